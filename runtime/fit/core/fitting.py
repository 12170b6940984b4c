"""Solve the problem: search a sample of the logs, settle what has several optima, then finish on all of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from shipgen.fit.core.card import FigureErrors
from shipgen.fit.core.choices import likeliest, weather_or_calm
from shipgen.fit.core.correction import Weather, corrected, find_weather
from shipgen.fit.core.descent import Descent, descend
from shipgen.fit.core.evidence import Evidence, plainest
from shipgen.fit.core.findings import contradictions, findings
from shipgen.fit.core.passages import make_passages
from shipgen.fit.core.problem import Problem
from shipgen.fit.core.refits import draw_refits
from shipgen.fit.core.search import search
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.options import Options
from shipgen.generator.model.levels import LEVEL_NAMES
from shipgen.generator.priors.core import rescaled
from shipgen.generator.priors.surroundings import stated_values
from shipgen.generator.priors.unknowns import Guess, Unknowns
from shipgen.generator.terms.envelope import widened
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.surroundings import timing_kind
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.model import Model
from shipgen.numerics.native import in_turn_or_together

# The most and the fewest response times of the logs that each step sees.
SEARCHED, SETTLED, FINISHED = (150, 0), (300, 150), (3000, 700)
MISLED = 0.9  # of the errors of her simulations; no measured ship comes below 0.92
NEAR_THE_FIT = 0.005  # of the errors; a fold that gains less has hardly left the whole fit, so one step has arrived
Figures = Callable[[Unknowns], tuple[FigureErrors, Guess]]  # their block, and a start that meets them


@dataclass(frozen=True, eq=False)
class CoreFit:
    model: Model
    data: Dataset  # with the errors of the sensors and the clock, and the weather, taken out
    without: dict[int, np.ndarray]  # the parameters from all but each held-out fold
    record: dict[str, Any]


class Pilot(NamedTuple):
    """The estimate from a sample of the logs."""

    sample: Problem
    descent: Descent
    levels: dict[str, float]  # of noise and weather, also where the fit goes on in calm
    record: dict[str, Any]

    @property
    def values(self) -> dict[str, float]:
        return self.sample.unknowns.named(self.descent.guess)

    def model(self, structure: Structure, data: Dataset) -> Model:
        """The core, in a structure whose kernel the fit compiles anyway."""
        data, values = corrected(data, self.values, Weather({}, {})), self.values
        structure = replace(structure if structure.core else structure.core_alone, ship=data.ship)
        parameters = np.array([values.get(name, 0.0) for name in structure.parameter_names])
        envelope, levels = widened(data.envelope, data.ship), self.levels | {"response": data.scales.response}
        return Model(structure, parameters, data.scales.step, data.calibration, envelope, levels=levels)


def fit_pilot(structure: Structure, data: Dataset, options: Options, figures: Figures | None = None) -> Pilot:
    core = structure.core_alone
    pose, unknowns = partial(posed, load_extension("filter", core), data, options), Unknowns.of(core, data.survey)
    options.progress("Searching for each actuator's sign and timing")
    starts, record = search(pose(unknowns, SEARCHED), data, options)
    sample = pose(unknowns, SETTLED)
    if figures:
        errors, start = figures(unknowns)
        sample, starts = replace(sample, figures=errors), [*starts, start]
    weathered = likeliest(sample, data.ship, starts)
    levels = {name: value for name, value in unknowns.named(weathered.guess).items() if name in LEVEL_NAMES}
    return Pilot(*weather_or_calm(sample, weathered), levels, record)


def fit_core(structure: Structure, data: Dataset, options: Options, pilot: Pilot) -> CoreFit:
    """The core that belongs under this structure."""
    core, (sample, first, levels, record) = structure.core_alone, pilot
    options.progress("Fitting the ship, her sensors and the weather")
    problem = replace(
        posed(sample.kernel, data, options, sample.unknowns, FINISHED), exact=True, figures=sample.figures
    )
    stated = stated_values(data.ship)
    problem, last = _finish(problem, _with_delay_in_clock(sample.unknowns, first.guess, stated), stated, structure)
    problem, last = _unless_misled(problem, last)

    unknowns, evidence = problem.unknowns, Evidence.of(problem, last)
    weather = find_weather(problem, last.guess, data)
    record["curves"]["levenberg_marquardt"] = problem.relative(last.curve)
    record["weights"] = {"core_ridge": 1 / problem.weights.max()}
    record["contradictions"] = contradictions(data.ship, Evidence.of(sample, first), evidence)
    record |= findings(data, evidence, weather)
    data = corrected(data, evidence.values, weather)

    own, among = slice(len(core.parameter_names)), unknowns.among(core.parameter_names)
    parameters, linear = unknowns.values(*last.guess)[own], last.linear.first(len(among))
    refits = draw_refits(problem, last.guess, linear, among, options.seed)[:, own]
    envelope, core = widened(data.envelope, data.ship), replace(core, ship=data.ship)
    model = Model(core, parameters, data.scales.step, data.calibration, envelope, refits=tuple(refits), levels=levels)

    def without(fold: int) -> np.ndarray:
        if fold not in data.split.training:
            return parameters
        return unknowns.values(*descend(problem.without(fold), last.guess, among, 3, linear, NEAR_THE_FIT).guess)[own]

    fits = in_turn_or_together(without, data.split.held_out, options.threads)
    return CoreFit(model, data, dict(zip(data.split.held_out, fits, strict=True)), record)


def posed(kernel: ModuleType, data: Dataset, options: Options, unknowns: Unknowns, amount: tuple[int, int]) -> Problem:
    return Problem.over(kernel, make_passages(kernel, data, *amount), unknowns, options.threads)


def _with_delay_in_clock(unknowns: Unknowns, guess: Guess, stated: dict[str, float]) -> Guess:
    """What the actuators were found late by, beyond their stated timing, can only be the clock's."""
    found, point, at = unknowns.named(guess), guess.point.copy(), unknowns.free.index("clock")
    delays = [name for name in unknowns.free if timing_kind(name) in ("lag", "dead_time")]
    if delays and stated.keys() >= set(delays):
        point[at] += 2 * np.mean([stated[name] - found[name] for name in delays]) / unknowns.prior.sizes[at]
    return guess._replace(point=point)


def _finish(problem: Problem, guess: Guess, held: dict[str, float], structure: Structure) -> tuple[Problem, Descent]:
    """First what the ship file states is held, and then each effect that the logs do not show, until none is left.

    The curve holds only the gains of the descents.
    """
    problem, guess = _holding(problem, guess, held, structure)
    descent = descend(problem, guess, problem.unknowns.physical, 5)
    curve, (guess, held) = descent.curve, plainest(problem, descent)
    problem = _with_her_own_prior(problem, descent, structure.core_alone)
    while True:
        problem, guess = _holding(problem, guess, held, structure)
        descent = descend(problem, guess, problem.unknowns.physical, 5)
        curve = [*curve, *np.add(descent.curve[1:], curve[-1] - descent.curve[0])]
        guess, held = plainest(problem, descent)
        if not held:
            return problem, descent._replace(curve=curve)


def _unless_misled(problem: Problem, descent: Descent) -> tuple[Problem, Descent]:
    """Sensors that contradict each other bend the filter's ship. If plain least squares on the simulations would do
    much better, which the last slopes tell at no cost, that is the fit."""
    plain, among = problem.forecasts_alone(), problem.unknowns.physical
    model = plain.normal(descent.linear, descent.guess, among)
    if plain.relative([0.0, -model.gradient @ np.linalg.solve(model.matrix, model.gradient)])[1] > MISLED:
        return problem, descent
    better = descend(plain, descent.guess, among, 8, descent.linear)
    gains = np.add(better.curve[1:], descent.cost - better.curve[0])
    return plain, better._replace(curve=[*descent.curve, *gains])


def _with_her_own_prior(problem: Problem, descent: Descent, core: Structure) -> Problem:
    unknowns, point, among = problem.unknowns, descent.guess.point, problem.unknowns.physical
    own, curvature = unknowns.among(core.parameter_names), unknowns.prior.curvature(point)[np.ix_(among, among)]
    matrix = problem.normal(descent.linear, descent.guess, among).matrix
    variances = np.diag(np.linalg.solve(matrix, curvature))[: len(own)]
    return replace(problem, unknowns=replace(unknowns, prior=rescaled(unknowns.prior, point, own, variances)))


def _holding(problem: Problem, guess: Guess, values: dict[str, float], structure: Structure) -> tuple[Problem, Guess]:
    """Once the antenna's place ahead is held, a core's centre is free to take up what is left of it."""
    unknowns, point = problem.unknowns, guess.point.copy()
    held = {**unknowns.held, **values}
    if structure.core and "antenna_x" in values:
        at = unknowns.free.index("centre")
        point[at] = (values["antenna_x"] - unknowns.named(guess)["antenna_x"]) / unknowns.prior.sizes[at]
        del held["centre"]
    return replace(problem, unknowns=replace(unknowns, held=held)), guess._replace(point=point)
