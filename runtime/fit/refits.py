"""Refits on resampled runs. Their spread is the uncertainty of the coefficients."""

from collections import Counter
from dataclasses import replace

import numpy as np

from shipgen.fit.least_squares import Fit
from shipgen.fit.normal import FREE


def refit_resampled(fit: Fit, count: int, seed: int) -> tuple[np.ndarray, ...]:
    """How far each refit lies from their mean.

    Each also draws its own prior centre, so that they disagree where no run says anything.
    """
    fitter, split = fit.fitter, fit.fitter.data.split
    groups = sorted(
        {
            w.piece.group
            for batch in fitter.residuals(fit.weights).batches
            for w in batch.windows
            if batch.fold in split.training
        }
    )
    random = np.random.default_rng([seed, 2])
    prior = fitter.prior
    usual = np.median(np.abs((fit.parameters - prior.centre)[FREE] / prior.sizes)) / 0.675
    refits = []
    for _ in range(count):
        residuals = fitter.residuals(fit.weights, Counter(random.choice(groups, len(groups)).tolist()))
        shift = np.concatenate([np.zeros(FREE.start), usual * prior.sizes * random.standard_normal(len(prior.sizes))])
        drawn = replace(fitter, prior=prior.shifted(shift))
        refits.append(drawn.minimise(residuals, fit.parameters, fit.weights.ridge, split.training, 1))
    return tuple(refits - np.mean(refits, axis=0))
