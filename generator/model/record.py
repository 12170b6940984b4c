"""What a model consists of."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from shipgen.generator.common import ShipgenError, suggest
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.model.sensors import to_midship, to_sensor
from shipgen.generator.physics.mmg_structure import Dynamics, MmgStructure
from shipgen.generator.ship.actuator import Actuator
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.envelope import Envelope, kernel_settings
from shipgen.generator.terms.structure import Structure


class _Coefficients(dict[str, float]):
    """A copy. Released programs edit one and hand it to `with_parameters`, so a change can only warn."""

    def __setitem__(self, name: str, value: float) -> None:
        advice = f"For a changed model, use model.with_coefficients({{{name!r}: {value}}})."
        warnings.warn(f"This changes a copy of the coefficients, and not the model. {advice}", stacklevel=2)
        super().__setitem__(name, value)

    def update(self, *others: Any, **named: float) -> None:
        for name, value in dict(*others, **named).items():
            self[name] = value

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


@dataclass(frozen=True, eq=False, repr=False)
class ModelRecord:
    structure: Dynamics
    parameters: np.ndarray
    max_step: float
    calibration: Calibration
    envelope: Envelope | None = None  # None for a model that no data was fitted to
    window: float | None = None
    scores: dict[str, Any] = field(default_factory=dict)
    provenance: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    refits: tuple[np.ndarray, ...] = ()  # parameters fitted to resampled runs
    validation: tuple[Any, ...] = ()  # the traces of held-out windows; not saved
    levels: dict[str, float] = field(default_factory=dict)  # of noise and weather, as identified; see levels.py

    @classmethod
    def conventional(cls, ship: Ship) -> Self:
        structure = MmgStructure(ship)
        return cls(
            structure=structure,
            parameters=np.array(list(structure.values.values())),
            max_step=ship.hull.default_step,
            calibration=Calibration.declared(ship),
            window=ship.log.window,
            provenance={"synthetic": structure.table.synthetic or structure.table.is_empty},
        )

    @property
    def ship(self) -> Ship:
        return self.structure.ship

    @property
    def coefficients(self) -> dict[str, float]:
        return _Coefficients(zip(self.structure.parameter_names, self.parameters.tolist(), strict=True))

    @property
    def synthetic(self) -> bool:
        return bool(self.provenance.get("synthetic"))

    @property
    def has_no_logs(self) -> bool:
        """She was fitted to trial figures alone."""
        return self.provenance.get("logs") == []

    @property
    def is_guessed(self) -> bool:
        """Neither logs nor an [mmg] table have told her speed."""
        return not (self.envelope or self.ship.mmg)

    @property
    def core(self) -> Structure | None:
        """The equations of its physical core, if it has one."""
        return self.structure.core_alone if isinstance(self.structure, Structure) and self.structure.core else None

    @property
    def data_range(self) -> Envelope:
        """The envelope of a model that is known to be fitted."""
        assert self.envelope
        return self.envelope

    @property
    def centre(self) -> float:
        """How far a core's true midship lies ahead of the logged point."""
        return self.coefficients.get("centre", 0.0)

    @property
    def settings(self) -> tuple[float, ...]:
        return kernel_settings(self.ship, self.envelope, self.max_step)

    @property
    def idle(self) -> np.ndarray:
        """The controls with every actuator at zero, and each input at its usual value."""
        return np.array(
            [0.0 if channel.ordered else self.coefficients[channel.usual] for channel in self.ship.channels]
        )

    @property
    def resting(self) -> np.ndarray:
        """As `idle`, within the ranges."""
        return np.clip(self.idle, *self.order_ranges.T)

    @property
    def order_timings(self) -> np.ndarray:
        """[channel][timing]. Where logs of positions left them unknown, they are the ship file's."""
        stated = [(own.lag or 0.0, own.rate or 0.0, own.dead_time or 0.0) for own in self.ship.channels]
        return np.where(np.any(found := self.calibration.timings, axis=1)[:, None], found, stated)

    @property
    def order_ranges(self) -> np.ndarray:
        """As `control_ranges`, for whoever chooses orders: each input stays at its usual value."""
        return np.where([[channel.ordered] for channel in self.ship.channels], self.control_ranges, self.idle[:, None])

    @property
    def control_ranges(self) -> np.ndarray:
        """Each channel's lowest and highest value."""
        source = self.envelope or MmgStructure(self.ship)
        return np.array([source.range_of(channel) for channel in self.ship.channels], float)

    @property
    def logged_ranges(self) -> np.ndarray:
        """As `order_ranges`, but as far as the logs went. A model that no data was fitted to has only those."""
        ranges = self.order_ranges
        if self.envelope:
            ranges[: self.ship.order_count] = [self.envelope.ranges[channel.name] for channel in self.ship.orders]
        return ranges

    def vectors(self, parameters: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
        """As the kernels take them: each row of parameters, and then the settings."""
        return np.hstack([parameters, np.tile(self.settings, (len(parameters), 1))])

    def place_of(self, actuator: Actuator) -> tuple[float, float]:
        """The model's own x and y, or else the ship file's, or else the usual ones."""
        known = MmgStructure(self.ship).values | self.coefficients
        return known[actuator.force.name_of("x")] + self.centre, known.get(actuator.force.name_of("y"), 0.0)

    def at_midship(self, measured: np.ndarray) -> np.ndarray:
        return to_midship(measured, self.ship.sensor, self.calibration.compass)

    def as_sensed(self, states: np.ndarray) -> np.ndarray:
        return to_sensor(states, self.ship.sensor, self.calibration.compass)

    def with_parameters(self, parameters: ArrayLike) -> Self:
        values = np.array(parameters, float)
        if values.shape != self.parameters.shape:
            raise ShipgenError(f"This model has {len(self.parameters)} parameters, not the shape {values.shape}.")
        return replace(self, parameters=values)

    def with_coefficients(self, values: Mapping[str, float]) -> Self:
        """A copy with some `coefficients` changed. The refits move along. The scores no longer hold, and go."""
        own = dict(self.coefficients)
        for name, value in values.items():
            if name not in own:
                raise ShipgenError(f"This model has no coefficient {name!r}. {suggest(str(name), own)}")
            if not (isinstance(value, Real) and math.isfinite(value)):
                raise ShipgenError(f"The coefficient {name} is {value!r}. Give a finite number.")
        if not (changed := [name for name, value in values.items() if value != own[name]]):
            return self
        parameters = np.array(list((own | dict(values)).values()), float)
        note = f"These coefficients were changed after the fit, so it has no scores: {', '.join(changed)}."
        return replace(
            self,
            parameters=parameters,
            refits=tuple(refit + parameters - self.parameters for refit in self.refits),
            scores={key: own for key, own in self.scores.items() if key == "bands"},
            validation=(),
            warnings=(*self.warnings, *[note] * bool(self.scores)),
        )

    def with_inputs(self, /, **values: float) -> Self:
        """A copy whose usual inputs are these, such as `depth=12`. They hold wherever no others are given."""
        ship, names = self.ship.with_usual(values), self.structure.parameter_names
        at = [names.index(ship.channels[ship.channel_names.index(name)].usual) for name in values]
        members = np.array([self.parameters, *self.refits])
        members[:, at] = list(values.values())
        other = replace(
            self, structure=replace(self.structure, ship=ship), parameters=members[0], refits=(*members[1:],)
        )
        remarks = ship.vetted(dict(zip(ship.channel_names, other.idle[:, None], strict=True)))
        return replace(other, warnings=(*self.warnings, *(f"{remark}." for remark in remarks)))

    def without_corrections(self) -> Self:
        """The physical core alone. A model that has no core, or nothing else, stays as it is."""
        if not (isinstance(self.structure, Structure) and self.structure.core):
            return self
        parameters = self.parameters.copy()
        parameters[self.structure.coefficients] = 0.0
        return self.with_parameters(parameters)


M = TypeVar("M", bound=ModelRecord)
