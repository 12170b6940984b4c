"""The full model's own runs, to which a reduced form is fitted and on which it is scored."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.forms.common import Score, usual_speed
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.maneuvers.helm import steering
from shipgen.model.model import Model

KEPT = 24  # runs to fit to, and as many again to score on
CANDIDATES = 6 * KEPT
STEPS = (60, 400)  # the fewest and most in a run
HOLD = (0.08, 0.4)  # how long a command stands, as a share of a run
SAMPLES = 1500  # states for a fit of accelerations
STILL = 0.02  # a velocity that changes by less than this share of the liveliest is measured against that share


@dataclass(frozen=True, eq=False)
class Runs:
    step: float
    controls: np.ndarray  # time, run, channel: actual positions, each held for one step
    velocities: np.ndarray  # time, run, then u, v and r
    length: float  # of the ship

    @property
    def count(self) -> int:
        return int(self.controls.shape[1])

    @property
    def changes(self) -> np.ndarray:
        """The RMS error of holding each run's first u, v and r."""
        return self._floored(self.velocities - self.velocities[0])

    def take(self, chosen: np.ndarray) -> "Runs":
        return Runs(self.step, self.controls[:, chosen], self.velocities[:, chosen], self.length)

    def followed_by(self, model: Model, exact: bool = False) -> np.ndarray:
        """Its velocities under these controls. `exact` takes Euler's bias out, by extrapolating from half steps."""
        whole = sail(model, self.velocities[0], self.controls, self.step)
        if not exact:
            return whole
        with np.errstate(all="ignore"):
            return 2 * sail(model, self.velocities[0], np.repeat(self.controls, 2, axis=0), self.step / 2)[::2] - whole

    @property
    def seconds(self) -> float:
        return self.step * (len(self.controls) - 1)

    def score(self, form: Model, exact: bool = False) -> Score:
        return Score(self.errors(self.followed_by(form, exact)), self.count, self.seconds)

    def errors(self, simulated: np.ndarray) -> np.ndarray:
        """The relative error in each of u, v and r; infinite where the simulation diverged."""
        with np.errstate(all="ignore"):
            errors = np.sqrt(np.mean((simulated - self.velocities) ** 2, axis=(0, 1))) / self.changes
        return np.where(np.isfinite(errors), errors, np.inf)

    def sample(self, model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Some velocities and controls, the model's accelerations there, and the size of those."""
        stride = max(1, len(self.controls) * self.count // SAMPLES)
        velocities, controls = (np.concatenate(list(table[::stride])) for table in (self.velocities, self.controls))
        accelerations = model.derivative(states(velocities), controls)[:, 3:]
        return velocities, controls, accelerations, self._floored(accelerations)

    def _floored(self, values: np.ndarray) -> np.ndarray:
        arms = np.array([1, 1, self.length / 2])
        sizes = np.sqrt(np.mean(values.reshape(-1, 3) ** 2, axis=0)) * arms
        return np.asarray(np.maximum(sizes, STILL * sizes.max()) / arms)


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    document: dict[str, Any]  # what --json prints
    text: str  # the ship file, the SDF, or a summary to read
    runs: Runs | None = None  # the full model's runs on which the error is stated

    def __repr__(self) -> str:
        return self.text


def states(velocities: np.ndarray) -> np.ndarray:
    return np.concatenate([np.zeros_like(velocities), velocities], axis=-1)


def helm_shares(model: Model, speed: float, trim: np.ndarray) -> tuple[np.ndarray, bool]:
    """Each channel's share of a helm to starboard, and whether it is an angle. Rudders that moved steer alone."""
    ship, moved = model.ship, np.ptp(model.logged_ranges, axis=1) > 0
    rudders = moved & np.isin(ship.channel_names, [rudder.inputs["angle"] for rudder in ship.rudders])
    shares = np.sign(steering(model, trim, speed, rudders if rudders.any() else moved))
    return shares, any(channel.role == "angle" for channel, share in zip(ship.channels, shares, strict=True) if share)


def run_steps(model: Model) -> int:
    return int(np.clip(model.window / model.max_step, *STEPS)) if model.window else STEPS[1]


def random_steps(random: np.random.Generator, steps: int, shape: tuple[int, ...]) -> np.ndarray:
    """Series of levels between 0 and 1, for a lead-in and a run of `steps` each."""
    ends = np.cumsum(random.uniform(*HOLD, (math.ceil(2 / HOLD[0]) + 1, *shape)) * steps, axis=0)
    held = np.stack([np.sum(ends <= step, axis=0) for step in range(2 * steps)])
    return np.take_along_axis(random.random(ends.shape), held, axis=0)


def sail(model: Model, starts: np.ndarray, controls: np.ndarray, step: float) -> np.ndarray:
    """u, v and r of each run, in calm water."""
    runs = [model.run(start, controls[:, index], dt=step) for index, start in enumerate(states(starts))]
    return np.stack(runs, axis=1)[..., 3:]


def after_lead_in(model: Model, speeds: np.ndarray, controls: np.ndarray) -> Runs:
    """The second half of each run that stays finite."""
    velocities, half = sail(model, np.outer(speeds, [1, 0, 0]), controls, model.max_step), len(controls) // 2
    runs = Runs(model.max_step, controls[half:], velocities[half:], model.ship.hull.length)
    runs = runs.take(np.flatnonzero(np.isfinite(velocities).all(axis=(0, 2))))
    if runs.count < 2 * KEPT or not runs.changes.all():
        raise ShipgenError(
            f"{model.ship.name}: this model diverges or never changes its motion under its logged commands, so there "
            "is nothing to reduce. Identify it from logs in which the actuators move."
        )
    return runs


def reference_runs(model: Model) -> tuple[Runs, Runs]:
    """Runs to fit to and runs to score on, the same on every call."""
    random, (low, high) = np.random.default_rng(0), model.logged_ranges.T
    controls = low + (high - low) * random_steps(random, run_steps(model), (CANDIDATES, len(low)))
    speeds = model.envelope.ranges["u"] if model.envelope else (0.0, usual_speed(model))
    return split_runs(model, controls, random.uniform(*speeds, CANDIDATES))


def split_runs(model: Model, controls: np.ndarray, speeds: np.ndarray) -> tuple[Runs, Runs]:
    """Of the runs under these controls, those that stray least from the data, in two halves."""
    runs = after_lead_in(model, speeds, controls)
    order = np.arange(runs.count)
    if model.envelope:
        # Commands that were each logged can still combine into motion that never was.
        low, high = np.array([model.envelope.ranges[name] for name in VELOCITIES]).T
        beyond = np.abs(runs.velocities - np.clip(runs.velocities, low, high)) / model.envelope.sizes
        order = np.argsort(beyond.mean(axis=(0, 2)), kind="stable")
    return runs.take(order[: 2 * KEPT : 2]), runs.take(order[1 : 2 * KEPT : 2])
