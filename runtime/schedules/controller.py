"""A model-predictive controller that brings a ship to a place and a heading, and holds her there."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common.errors import ShipgenError, checked_seed, suggest
from shipgen.generator.terms.layouts import ESTIMATED
from shipgen.model.arrays import finite, numbers
from shipgen.model.estimator import Estimator, in_seconds
from shipgen.model.frames import to_midship
from shipgen.model.levels import levels_of, usual_levels
from shipgen.model.loading import as_model
from shipgen.model.model import Model
from shipgen.numerics.signals import rotate
from shipgen.schedules.horizon import Horizon
from shipgen.schedules.obstacles import polygons_of
from shipgen.schedules.voyages import Voyages

# Times the usual levels. She must cope with weather even if her logs had none.
LEAST_WEATHER = {"current_size": 0.5, "breeze_size": 1.0, "breeze_drift": 3.0}
CLEAR_CURRENT, CLEAR_BREEZE = 0.5, 1.0  # of those sizes: weather of which a plan counts on half


class NoSafePlan(RuntimeWarning):
    """The best plan that was found touches what she must keep clear of."""


class Controller:
    """`target` is x, y and psi as her sensors report them. Call it at every sample; it returns the orders.

    `keep_clear` is a quay's two ends or a polygon's corners, in x and y, or a list of such outlines.
    Keywords replace the levels of its `estimator`.
    """

    def __init__(self, model: Model, target: ArrayLike, keep_clear: Any = None, seed: int = 0, **levels: float) -> None:
        model, seed = as_model(model), checked_seed(seed)
        pose = finite(target, "target", [(3,)], "x and y in metres, and the heading in radians")
        own, usual = levels_of(model), usual_levels(model)
        self._levels = {name: max(own[name], least * usual[name]) for name, least in LEAST_WEATHER.items()}
        self.model, self.target, self.estimator = model, pose, Estimator(model, **self._levels | levels)
        self.berth = to_midship(np.pad(pose, (0, 3)), model.ship.sensor, model.calibration.compass)[:3]
        voyages = Voyages(model)
        self.polygons = polygons_of(keep_clear, self.berth[:2], voyages.length)
        self._horizon = Horizon(voyages, self.berth[2], [own - self.berth[:2] for own in self.polygons], seed)
        self._orders, self._planned_at, self._located = voyages.resting, math.nan, np.zeros(3, bool)
        self.clearance = math.inf  # the least along the present plan, in metres

    @property
    def safe(self) -> bool:
        """Whether the present plan keeps clear."""
        return self.clearance > 0

    @property
    def track(self) -> np.ndarray:
        """The x, y and psi of midship along the present plan."""
        return self._horizon.track + np.append(self.berth[:2], 0.0)

    @property
    def period(self) -> float:
        """The seconds between two plans."""
        return self._horizon.tick

    def clearances(self, poses: ArrayLike) -> np.ndarray:
        """Of her hull from all that she must keep clear of, for each row of midship's x, y and psi."""
        return self._horizon.cost.clearances(np.atleast_2d(poses)[:, :3] - np.append(self.berth[:2], 0.0))

    def __call__(
        self,
        t: float,
        measured: ArrayLike,
        wind: ArrayLike | None = None,
        supply: float | None = None,
        inputs: Mapping[str, float] | None = None,
    ) -> np.ndarray:
        """`measured` and `wind` are as for `Estimator.update`. Thrust waits for a fix and a heading.

        `inputs` go by name, and hold until they are given again.
        """
        if supply is not None and not self.model.ship.supply:
            raise ShipgenError(f"{self.model.ship.name} has no [supply]. Leave it out.")
        self._take(dict(inputs or {}) | ({} if supply is None else {self.model.ship.inputs[0].name: supply}))
        self.estimator.update(t := float(in_seconds(t)), measured, self._orders, wind)
        self._located |= np.isfinite(np.asarray(measured, float)[:3]) & ~self.estimator.doubted[:3]
        elapsed = t - self._planned_at
        if self._located.all() and math.isfinite(t) and not 0 <= elapsed < self.period * (1 - 1e-6):
            start, positions, air = self.estimator.internals
            start = _believed(start, self._levels)
            start[ESTIMATED["place"]] -= self.berth[:2]
            self._orders, clearance = self._horizon.plan(elapsed, start, positions, air)
            if clearance <= 0 and self.safe:
                warnings.warn(f"At {t:g} s, no plan was found that keeps clear.", NoSafePlan, stacklevel=2)
            self._planned_at, self.clearance = t, clearance
            self.estimator.update(t, np.full(6, np.nan), self._orders)
        return self._orders.copy()

    def _take(self, inputs: Mapping[str, float]) -> None:
        """A value that is no reading leaves the last one standing."""
        ship = self.model.ship
        names = ship.channel_names[ship.order_count :]
        for name, value in inputs.items():
            if name not in names:
                raise ShipgenError(f"{name!r} is no input of {ship.name}. {suggest(str(name), names)}")
            if np.isfinite(numbers(value, name)) and (value > 0 or not ship.inputs[names.index(name)].positive):
                self._horizon.inputs[names.index(name)] = value
        self._orders = np.append(self._orders[: ship.order_count], self._horizon.inputs)


def _believed(states: np.ndarray, levels: dict[str, float]) -> np.ndarray:
    """Without the loads that soon pass, and without faint weather.

    Those are mostly the model's own errors. A ship that cannot push sideways would weave for ever to make up for them.
    """
    believed, clear = states.copy(), {"current": CLEAR_CURRENT, "breeze": CLEAR_BREEZE}
    clarity = sum(np.sum((states[ESTIMATED[kind]] / (clear[kind] * levels[f"{kind}_size"])) ** 2) for kind in clear)
    for kind in clear:
        believed[ESTIMATED[kind]] -= states[ESTIMATED[kind]] / (1 + clarity**2)
    north, east = (states - believed)[ESTIMATED["current"]]
    believed[ESTIMATED["water"]] += [*rotate(north, east, -states[ESTIMATED.at("psi")]), 0.0]
    believed[ESTIMATED["pushes"]] = 0.0
    return believed
