"""A ship's trials as legs, and how far some figures are from hers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shipgen.generator.forces.force import Usage
from shipgen.generator.maneuvers import legs
from shipgen.generator.maneuvers.legs import Sailed
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.figures import Figure, Trial, mirrored
from shipgen.generator.terms.envelope import Envelope, find_envelope, kernel_settings
from shipgen.generator.terms.figured import figured_usage, power
from shipgen.generator.terms.scales import usual_times
from shipgen.generator.terms.structure import Structure
from shipgen.generator.terms.surroundings import timing_names_of

PATIENCE = 50  # lengths at the approach speed
FROM_REST = 0.5  # of her top speed, which stands for the approach speed
# Under these, an error counts as a share of them and not of the figure: in lengths, top speeds, times and radians.
SMALL = {"distance": 0.3, "speed": 0.05, "time": 0.3, "rate": 0.02, "angle": math.radians(15)}
NEVER = 2.0  # the misfit of a figure that she does not reach in time, at least
LEAST_DRIFT, LEAST_TURN = 0.1, 0.2  # v / U and r L / U: the sizes of a ship of which no turn is known


@dataclass(frozen=True, eq=False)
class Card:
    core: Structure
    usage: Usage
    envelope: Envelope  # whose guard leaves her trials alone
    step: float

    @staticmethod
    def of(core: Structure) -> "Card":
        ship, usage = core.ship, figured_usage(core.ship)
        speed, (time, step) = usage.speed, usual_times(ship, usage.speed)
        ranges = dict.fromkeys([*ship.variables, "wind_speed"], (0.0, 0.0))
        return Card(core, usage, Envelope(ranges, (3 * speed, 2 * speed, 8 * speed / ship.hull.length), time), step)

    @cached_property
    def trials(self) -> tuple[Trial, ...]:
        return self.core.ship.sea_trials

    @cached_property
    def figures(self) -> list[tuple[Trial, Figure]]:
        return [(trial, figure) for trial in self.trials for figure in trial.figures]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the values that her figures depend on."""
        timings = (name for channel in self.core.ship.channel_names for name in timing_names_of(channel))
        return *self.core.parameter_names, *timings

    def controls(self, row: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(row), [self.usage.full_orders[name] for name in self.core.ship.channel_names], row)

    def vectors_and_timings(self, names: Sequence[str], values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As the kernel takes them, from rows of values that start with the core's parameters."""
        ship, settings = self.core.ship, kernel_settings(self.core.ship, self.envelope, self.step)
        timings = values[:, [[names.index(name) for name in timing_names_of(own)] for own in ship.channel_names]]
        return np.hstack([values[:, : len(self.core.parameter_names)], np.tile(settings, (len(values), 1))]), timings

    def readings(self, sailed: Sequence[Sailed]) -> np.ndarray:
        """[value or short][...][figure]. A speed astern counts by its size."""
        table = np.array(
            [run.figures[one.key] for trial, run in zip(self.trials, sailed, strict=True) for one in trial.figures]
        )
        speeds = [figure.key == "speed" for _, figure in self.figures]
        table[speeds] = np.abs(table[speeds])
        return np.moveaxis(table, 0, -1)

    def _legs_of(self, trial: Trial) -> legs.Legs:
        ship, orders = self.core.ship, self.controls(trial.orders)
        speed = self.usage.speed * (FROM_REST if trial.from_rest else power(ship, trial, self.usage.full_orders))
        patience = PATIENCE * ship.hull.length / speed
        if trial.kind == "turn":
            steady = any(figure.key in ("final_speed", "turning_rate") for figure in trial.figures)
            return legs.turn(orders, trial.side, patience, steady)
        if trial.kind == "zigzag":
            return legs.zigzag(orders, mirrored(ship, orders), 1, trial.heading, len(trial.figures), 2 * patience)
        return legs.stop(orders, speed, patience) if trial.kind == "stop" else legs.STRAIGHT

    def misfits(self, readings: np.ndarray) -> np.ndarray:
        """About the logarithm of the candidate's figure over the given one."""
        values, short = readings
        misfits = np.arcsinh(values / self._small) - np.arcsinh(self.given)
        return np.nan_to_num(np.where(short == 0, misfits, NEVER + np.log1p(short)), nan=5 * NEVER)

    @cached_property
    def given(self) -> np.ndarray:
        """Each figure, over what is small for it."""
        return np.array([figure.value for _, figure in self.figures]) / self._small

    @cached_property
    def courses(self) -> list[legs.Legs]:
        return [self._legs_of(trial) for trial in self.trials]

    @cached_property
    def _small(self) -> np.ndarray:
        length, speed = self.core.ship.hull.length, self.usage.speed
        sizes = {"distance": length, "speed": speed, "time": length / speed, "rate": speed / length, "angle": 1.0}
        return np.array([SMALL[figure.quantity] * sizes[figure.quantity] for _, figure in self.figures])

    def range_of(self, model: ModelRecord, sailed: Sequence[Sailed]) -> Envelope:
        """To either side, as she is taken to be nearly symmetric."""
        ship, speed = model.ship, self.usage.speed
        rows = [self.controls(row) for trial in self.trials for row in (trial.approach, trial.orders)]
        controls = np.array([*rows, *(mirrored(ship, row) for row in rows), model.idle])
        least = np.array([0, LEAST_DRIFT * speed, LEAST_TURN * speed / ship.hull.length])
        steady = np.array([[own.figures["speed"].value, 0, 0] for own in sailed])
        velocity = np.vstack([least, steady, *(own.states[:, 3:] for own in sailed)])
        columns = (*np.vstack([velocity, velocity * [1, -1, -1]]).T, *controls.T, np.zeros(1))
        values = dict(zip((*VELOCITIES, *ship.channel_names, "wind_speed"), columns, strict=True))
        return find_envelope(values, ship.hull.length, self.envelope.time)
