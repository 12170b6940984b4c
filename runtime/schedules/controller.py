"""The exported C controller, from Python. It brings a ship to a place, and holds her there."""

import contextlib
import copy
import math
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import ShipgenError, checked_seed, suggest
from shipgen.generator.model.controller import berthing_weather, controller_setup
from shipgen.generator.terms.status import MOST_CORNERS, Status
from shipgen.generator.toolchain.extension import load_extension
from shipgen.model.arrays import numbers, rows_of
from shipgen.model.estimator import Estimator, in_seconds
from shipgen.model.model import Model, as_model
from shipgen.numerics.native import call
from shipgen.schedules.voyages import agility_of

GIVEN_CORNERS = MOST_CORNERS // 2  # a quay's two ends make four


class NoSafePlan(RuntimeWarning):
    """The best plan that was found touches what she must keep clear of."""


class Controller:
    """`target` is x, y and psi as her sensors report them, or None for psi. Call it at every sample for the orders.

    `keep_clear` is a quay's two ends or a polygon's corners, in x and y, or a list of such outlines.
    Other keywords replace the levels of its `estimator`.
    """

    def __init__(
        self,
        model: Model,
        target: Any,
        keep_clear: Any = None,
        seed: int = 0,
        *,
        approach_speed: float | None = None,
        **levels: float,
    ) -> None:
        self.model, seed = as_model(model), checked_seed(seed)
        self.estimator = Estimator(self.model, **berthing_weather(self.model) | levels)
        self._attach()
        setups = zip(
            ("controller", "estimator"), controller_setup(self.model, agility_of(self.model), levels), strict=True
        )
        self._call("init", _pose(target), *(self._kernel.ffi.new(f"ship_{kind}_setup *", own) for kind, own in setups))
        self._c.random = int(np.random.default_rng(seed).integers(1, 2**32))
        outlines = _outlines(keep_clear)
        if any(self._call("keep_clear", own, len(own)) for own in outlines):
            raise ShipgenError(_NO_OUTLINE)
        self.target, self.approach_speed = target, approach_speed

    def _attach(self, saved: bytes = b"") -> None:
        self._kernel = load_extension("controller", self.model.structure)
        self._c = self._kernel.ffi.new("ship_controller *")
        self._kernel.ffi.memmove(self._c, saved, len(saved))
        self.estimator.live_in(self._kernel.ffi.buffer(self._c))

    def _call(self, function: str, *arguments: Any) -> Any:
        return call(self._kernel, f"ship_controller_{function}", self._c, *arguments)

    def __getstate__(self) -> dict[str, Any]:
        """It holds no pointers, so a copy or another process goes on from its bytes."""
        return self.__dict__ | {"_c": bytes(self._kernel.ffi.buffer(self._c)), "_kernel": None}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self.__dict__.update(saved, estimator=copy.copy(saved["estimator"]))
        self._attach(saved["_c"])

    @property
    def target(self) -> np.ndarray:
        """It can be assigned at any time. A free heading reads as NaN."""
        return self._target

    @target.setter
    def target(self, target: Any) -> None:
        before, self._c.target = list(self._c.target), (pose := _pose(target)).tolist()
        if (room := self._call("room")) <= 0:
            self._c.target = before
            raise ShipgenError(
                f"At the target, her hull would lie {-room:.3g} m inside what she must keep clear of. Move either."
            )
        self._target = pose

    @property
    def approach_speed(self) -> float | None:
        """Her greatest speed over ground, in m/s. It can be assigned at any time."""
        return None if math.isinf(self._c.approach_speed) else float(self._c.approach_speed)

    @approach_speed.setter
    def approach_speed(self, speed: float | None) -> None:
        if not (speed is None or (isinstance(speed, Real) and speed > 0)):
            raise ShipgenError(f"approach_speed is {speed!r}. Give a positive speed in m/s, or None.")
        self._c.approach_speed = math.inf if speed is None else float(speed)

    @property
    def berth(self) -> np.ndarray:
        """The x, y and psi of midship at the target."""
        return self.model.at_midship(np.pad(self.target, (0, 3)))[:3]

    @property
    def status(self) -> Status:
        """The reasons why she is not safe."""
        return Status(self._c.status)

    @property
    def safe(self) -> bool:
        """Whether she knows where she is, her clock runs, her drives answer and her plan keeps clear."""
        return not self._c.status

    @property
    def dead(self) -> list[str]:
        """The channels that do not answer."""
        return [channel.name for channel, dead in zip(self.model.ship.orders, self._c.dead, strict=True) if dead]

    @property
    def clearance(self) -> float:
        """The least along the present plan, in metres."""
        return float(self._c.clearance)

    @property
    def doubt(self) -> float:
        """How far her hull may be from where she believes it, in metres."""
        return float(self._c.doubt)

    @property
    def track(self) -> np.ndarray:
        """The x, y and psi of midship along the present plan."""
        return np.array([list(pose) for pose in self._c.track if self._c.planning]).reshape(-1, 3)

    @property
    def period(self) -> float:
        """The seconds between two plans."""
        return float(self._c.period)

    @property
    def polygons(self) -> list[np.ndarray]:
        land = self._c.land
        corners = np.add([[edge.x, edge.y] for edge in land.edges], list(land.origin))
        return np.split(corners, list(land.ends[0 : land.polygons]))[:-1]

    def clearances(self, poses: ArrayLike) -> np.ndarray:
        """Of her hull from all that she must keep clear of, for each row of midship's x, y and psi."""
        return np.array([self._call("clearance", pose) for pose in rows_of(np.atleast_2d(poses)[:, :3], 3, "poses")])

    def __call__(
        self,
        t: float,
        measured: ArrayLike,
        wind: ArrayLike | None = None,
        supply: float | None = None,
        inputs: Mapping[str, float] | None = None,
    ) -> np.ndarray:
        """`measured` and `wind` are as for `Estimator.update`. `inputs` go by name, and hold until given again."""
        ship, was_clear = self.model.ship, self.clearance > 0
        names, orders = ship.channel_names[ship.order_count :], np.empty(len(ship.channels))
        if supply is not None and not ship.supply:
            raise ShipgenError(f"{ship.name} has no [supply]. Leave it out.")
        for name, value in (dict(inputs or {}) | ({} if supply is None else {names[0]: supply})).items():
            if name not in names:
                raise ShipgenError(f"{name!r} is no input of {ship.name}. {suggest(str(name), names)}")
            self._c.inputs[names.index(name)] = float(numbers(value, name))
        given = (measured, 6, "measured"), (wind, 2, "wind")
        readings = [
            None if row is None else rows_of(numbers(row, name, width)[None], width, name) for row, width, name in given
        ]
        (dt,), self._c.target = self.estimator.intervals(in_seconds(t).reshape(1)), self._target.tolist()
        call(self._kernel, "ship_controller_update", self.model.vector, self._c, dt, *readings, orders)
        if was_clear and self.clearance <= 0:
            warnings.warn(f"At {in_seconds(t):g} s, no plan was found that keeps clear.", NoSafePlan, stacklevel=2)
        return orders


def _pose(target: Any) -> np.ndarray:
    with contextlib.suppress(TypeError, ValueError):
        if (pose := np.array(target, float)).shape == (3,) and np.isfinite(pose[:2]).all() and not np.isinf(pose[2]):
            return pose
    raise ShipgenError(f"target is {target!r}. Give x and y in metres, and the heading in radians or None.")


_NO_OUTLINE = "keep_clear needs the x and y of a quay's two ends or of a polygon's corners, or a list of such outlines."


def _outlines(keep_clear: Any) -> list[np.ndarray]:
    try:
        nested = keep_clear is not None and len(keep_clear) and np.ndim(keep_clear[0]) > 1
        given = keep_clear if nested else [keep_clear]
        outlines = [np.array(own, float) for own in given if own is not None and len(own)]
    except (TypeError, ValueError):
        raise ShipgenError(_NO_OUTLINE) from None
    if any(own.shape[1:] != (2,) for own in outlines):
        raise ShipgenError(_NO_OUTLINE)
    if (count := sum(map(len, outlines))) > GIVEN_CORNERS:
        raise ShipgenError(f"keep_clear has {count} corners, over the limit of {GIVEN_CORNERS}. Simplify the outlines.")
    return outlines
