"""The paper's optimiser: CMA-ES from nothing, in a box, with restarts, choosing among its means by validation loss."""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from shipgen.fit.cma.checkpoint import SearchState, load_checkpoint, save_checkpoint
from shipgen.fit.cma.metric import whitening
from shipgen.fit.cma.population import DeviationPenalty, norm_over, penalties
from shipgen.fit.data.dataset import WHOLE, Dataset
from shipgen.fit.least_squares.residuals import Simulator
from shipgen.fit.options import Options
from shipgen.generator.common import ShipgenError
from shipgen.generator.priors.cold_search import search_box, tether
from shipgen.generator.terms.envelope import kernel_settings
from shipgen.generator.terms.regressors import damped_parameters
from shipgen.generator.terms.structure import Structure
from shipgen.generator.toolchain.extension import load_extension
from shipgen.logs.stretch import Stretch
from shipgen.numerics.strategy import Strategy

EPOCH = 25  # generations between two whitenings, and between the means that validation chooses among
FIRST_SIZE, LARGEST_SIZE = 64, 256
DEFAULT_GENERATIONS = 1_000
FIRST_SPREAD = 0.05
FIRST_PULL = 5.0
SINGLE_SUFFICES = 1e-3  # the share by which the loss in single precision may differ from that in double
SIGMA_FLOOR = 0.05
STALL_GAIN, STALLS_TO_RESTART = 1e-3, 16
REPLAY_TOLERANCE = 1e-4  # on the logarithm of the objective
SAVE_EVERY = 20.0  # s


def pull_after(epochs: int) -> float:
    """The weight of the tether's cost, beside the objective's logarithm."""
    return FIRST_PULL / (1 + epochs) ** 2


class GlobalSearch:
    """Each epoch is a new pycma run from the last one's mean and step size, so its state is a few plain arrays.

    No candidate is dropped early: they are so alike that it would save only 4% of the windows.
    """

    def __init__(self, structure: Structure, data: Dataset, stretches: Sequence[Stretch], options: Options) -> None:
        self.options = options
        self.low, self.high = search_box(structure, data.survey, options.box)
        self.start = np.clip(damped_parameters(structure, data.envelope), self.low, self.high)
        simulator = Simulator(load_extension("population", structure), data, data.envelope, options.threads)
        unguarded = np.array(kernel_settings(structure.ship, None, data.scales.step))
        self.training, self.validation = (
            replace(norm_over(simulator, folds, data.scales.window, SIGMA_FLOOR), settings=unguarded)
            for folds in (data.split.training, data.split.held_out)
        )
        self.ranking = replace(self.training, kernel=load_extension("ranking", structure))
        self.residuals = replace(simulator, kernel=data.module).residuals(WHOLE._replace(tracked=False))
        self.penalty = DeviationPenalty.derived(structure.ship, self.training, data.scales.window)
        self.tether = tether(self.start, structure, data.survey)
        weights = float(options.alpha), float(options.l1)
        posed = structure.parameter_names, structure.conditions, options.seed, weights, options.box
        # The logs as read, not as prepared, so that rounding on another machine does not refuse a checkpoint.
        logged = (np.hstack([s.state[:, 3:], s.controls]).astype(np.float32).tobytes() for s in stretches)
        ship = structure.ship
        self.problem = hashlib.sha256(
            repr((*posed, ship.hull.mass, data.scales.window)).encode() + b"".join(logged)
        ).hexdigest()
        self.state = self._resume() or SearchState(
            self.problem, self.start, self._shape(self.start, FIRST_SPREAD, 0), FIRST_SIZE, 0, 0,
            np.empty((0, FIRST_SIZE)), np.inf, 0, self.start, np.array([self._curve_point(0, self.start)]),
            FIRST_SPREAD, 0, True, pull_after(0),
        )  # fmt: skip

    def run(self, on_best: Callable[[np.ndarray], object]) -> tuple[np.ndarray, np.ndarray]:
        """The best parameters and the learning curve. Generations count from the very first run, seconds from now."""
        options = self.options
        last = options.generations or (DEFAULT_GENERATIONS if options.seconds is None else np.inf)
        strategy = self._strategy()  # before the clock starts, or replaying an epoch could eat a short budget whole
        saved_at = time.monotonic()
        deadline = np.inf if options.seconds is None else saved_at + options.seconds
        try:
            while self.generation < last and time.monotonic() < deadline:
                values = self._ranked(strategy.ask())
                strategy.tell(values)
                self.state = replace(self.state, told=np.vstack([self.state.told, values]))
                if len(self.state.told) >= EPOCH:
                    self.state = self._next_epoch(strategy)
                    strategy = self._strategy()
                if self.generation % 10 == 0:
                    options.progress(
                        f"CMA-ES generation {self.generation}: validation L′ {self.state.curve[:, 2].min():.4g}"
                    )
                if time.monotonic() - saved_at > SAVE_EVERY:
                    self._save(strategy, on_best)
                    saved_at = time.monotonic()
        finally:
            result = self._save(strategy, on_best)
        return result

    @property
    def generation(self) -> int:
        return self.state.generation + len(self.state.told)

    def _resume(self) -> SearchState | None:
        path = self.options.checkpoint
        if not path or not path.exists():
            return None
        state = load_checkpoint(path)
        if state.problem != self.problem:
            raise ShipgenError(
                f"{path}: this checkpoint belongs to other logs, another structure or other options. "
                "Delete it to start again, or write to another folder."
            )
        return state

    def _save(self, strategy: Strategy, on_best: Callable[[np.ndarray], object]) -> tuple[np.ndarray, np.ndarray]:
        """The running mean competes for the model but stays out of the state, so stopping changes nothing later."""
        if self.options.checkpoint:
            save_checkpoint(self.state, self.options.checkpoint)
        best, curve = self._with_mean(strategy) if len(self.state.told) else (self.state.best, self.state.curve)
        on_best(best)
        return best, curve

    def _shape(self, mean: np.ndarray, spread: float, age: int) -> np.ndarray:
        inside, damping = np.clip(mean, self.low, self.high), pull_after(age) * self.tether.precision
        return spread * whitening(self.residuals, inside, self.tether.sizes, damping)

    def _strategy(self) -> Strategy:
        state = self.state
        strategy = Strategy(state.mean, state.shape, state.size, [self.options.seed, state.epoch], state.whitened)
        single, double = (
            norm(np.clip(state.mean, self.low, self.high)[None])[0] for norm in (self.ranking, self.training)
        )
        self._norm = (
            self.ranking if state.whitened and abs(single - double) < SINGLE_SUFFICES * double else self.training
        )
        for number, values in enumerate(state.told, 1):
            candidates = strategy.ask()
            # Another version of pycma draws other samples. The epoch then starts again, from its saved distribution.
            checked = number in (1, len(state.told))
            if checked and np.median(np.abs(self._ranked(candidates) - values)) > REPLAY_TOLERANCE:
                self.state = replace(state, told=state.told[:0])
                return self._strategy()
            strategy.tell(values)
        return strategy

    def _objective(self, population: np.ndarray) -> np.ndarray:
        return self._norm(population) + penalties(self.penalty, population, self.options.alpha, self.options.l1)

    def _ranked(self, candidates: np.ndarray) -> np.ndarray:
        """A candidate outside the box scores as its nearest point inside, plus its distance in standard deviations."""
        inside = np.clip(candidates, self.low, self.high)
        strain = self.tether.costs((inside - self.start) / self.tether.sizes)
        values = np.log(self._objective(inside) + 1e-300) + self.state.pull * strain
        outside = np.sum(((candidates - inside) / (candidates.std(axis=0) + 1e-300)) ** 2, axis=1)
        lowest, middle = np.quantile(values, [0.1, 0.5])
        return values + max(middle - lowest, 1e-12) * outside / np.sqrt(len(self.low))

    def _curve_point(self, generation: int, parameters: np.ndarray) -> list[float]:
        return [generation, *(norm(parameters[None])[0] / norm.duration for norm in (self.training, self.validation))]

    def _with_mean(self, strategy: Strategy) -> tuple[np.ndarray, np.ndarray]:
        mean = np.clip(strategy.mean, self.low, self.high)
        point = self._curve_point(self.generation, mean)
        best = mean if point[2] < self.state.curve[:, 2].min() else self.state.best
        return best, np.vstack([self.state.curve, point])

    def _next_epoch(self, strategy: Strategy) -> SearchState:
        state = self.state
        best, curve = self._with_mean(strategy)
        reached = float(self._objective(np.clip(strategy.mean, self.low, self.high)[None])[0])
        stalls = state.stalls + 1 if reached > state.record * (1 - STALL_GAIN) else 0
        state = replace(state, epoch=state.epoch + 1, generation=self.generation, best=best, curve=curve)
        if stalls < STALLS_TO_RESTART:
            spread, age = state.spread * (strategy.growth if state.whitened else 1), state.age + 1
            state = replace(state, mean=strategy.mean, stalls=stalls, record=min(reached, state.record))
        else:
            spread, age = FIRST_SPREAD, 0
            state = replace(state, mean=self.start, size=min(2 * state.size, LARGEST_SIZE), stalls=0, record=np.inf)
        state = replace(state, shape=self._shape(state.mean, spread, age), spread=spread, age=age, whitened=True)
        pull = pull_after(age) if state.pull or not age else 0.0  # a search that began untethered stays so
        return replace(state, told=np.empty((0, state.size)), pull=pull)
