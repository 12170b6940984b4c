"""Refits on resampled runs. Their spread is the uncertainty of the coefficients."""

from dataclasses import replace

import numpy as np

from shipgen.fit.least_squares.fitter import Fit
from shipgen.fit.least_squares.levenberg_marquardt import FREE


def refit_resampled(fit: Fit, count: int, seed: int) -> tuple[np.ndarray, ...]:
    """How far each refit lies from their mean.

    Each also draws its own prior centre, so that they disagree where no run says anything.
    """
    fitter, split = fit.fitter, fit.fitter.data.split
    logged = fitter.residuals(fit.weights)
    batches = [batch for batch in logged.batches if batch.fold in split.training]
    groups = np.unique(np.concatenate([batch.groups for batch in batches]))
    random = np.random.default_rng([seed, 2])
    prior = fitter.prior
    usual = np.median(np.abs((fit.parameters - prior.centre)[FREE] / prior.sizes)) / 0.675
    refits = []
    for _ in range(count):
        counts = np.bincount(random.choice(groups, len(groups)), minlength=groups[-1] + 1)
        resampled = [replace(batch, counts=counts[batch.groups, None]) for batch in batches]
        residuals = replace(logged, batches=[batch for batch in resampled if batch.counts.any()])
        shift = np.concatenate([np.zeros(FREE.start), usual * prior.sizes * random.standard_normal(len(prior.sizes))])
        drawn = replace(fitter, shift=shift)
        refits.append(drawn.minimise(residuals, fit.parameters, fit.weights.ridge, split.training, 1))
    return tuple(refits - np.mean(refits, axis=0))
