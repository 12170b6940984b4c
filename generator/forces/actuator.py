"""What every kind of actuator states. The defaults here are those of the commonest kinds."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from shipgen.generator.forces.force import Belief, Expr, Force, Forces, Parameter, Scope, Unknown, Usage, Wear

if TYPE_CHECKING:
    from shipgen.generator.ship.actuator import Actuator
    from shipgen.generator.ship.description import Ship
    from shipgen.generator.ship.mmg_table import MmgActuator

PLACE_SPREAD = 0.02  # ship lengths, for a given place: the mass matrix is rough, and a lever makes up for it
Speed = tuple[tuple[str, str], ...]  # a product of channels, each plain or under "abs"
Change = tuple[str, Any, Any]  # a parameter, a factor on it, and what is then added
Signature = tuple[list[np.ndarray], list[np.ndarray]]


class Control(NamedTuple):
    """One of an actuator's channels."""

    part: str  # ends its name, and starts its keys
    role: str  # what it measures: "rev", "angle", "pitch", "bucket" or "value"
    sign: str  # the parameter that is negative where it counts the other way
    steers: bool = False  # it changes sign in the mirror image
    throttle: bool = False  # the thrust grows with its size, and she coasts at zero
    message: str = ""  # what standard messages, such as NMEA's, call it


ANGLE = Control("angle", "angle", "sense", steers=True)


class Found(NamedTuple):
    """What a full model shows of an actuator and her ship, which sizes Fossen's unknowns."""

    length: float
    speed: float
    surge: float  # the sizes of her forces
    sway: float
    x: float
    y: float
    direction: float  # of its force at an angle of 0
    sense: float  # 1 where its force turns clockwise as its angle grows, else -1
    ranges: Mapping[str, np.ndarray]  # of the logs, by part
    ahead: Mapping[str, float]  # the orders for full ahead, by part

    def top(self, part: str) -> float:
        return float(np.abs(self.ranges[part]).max()) or 1.0

    def place(self, start: float) -> Unknown:
        return Unknown(float(np.clip(start, -self.length, self.length)), self.length / 20, -self.length, self.length)


class ActuatorForce(Force):
    kind: str
    controls: tuple[Control, ...]
    reverser: str  # the part whose sign is that of its force
    keys: dict[str, Any] = {}  # of the ship file, with their types, beyond those that every kind has

    modelled = True  # it has equations, Taylor terms and a place of its own
    drives = True  # it pushes a ship at rest
    main_drive = True  # it is meant to drive her ahead
    abeam_only = False  # it has Taylor terms of its own, and none in surge
    has_race = False  # rudders may lie behind it
    at_stern = False  # and side by side, if there are two
    vectored = False  # it pushes any way round
    lifts = True  # turning it makes a force from the hull's own speed
    end = -1  # where a lone one is expected, if not at the stern: 1 forward, -1 aft, 0 anywhere

    # For the search: how many strengths it has, the parameter that the first scales, and its other conventions.
    # Those are in quarter turns, of which two reverse a sign. The first reverses its side force, if it has one.
    strengths, strength = 1, "thrust"
    alternatives: Sequence[Mapping[str, int]] = ({"full": 2},)

    mmg_keys: tuple[str, ...]
    mmg_x = -0.45  # ship lengths
    fossen_equation: tuple[str, str]  # its name, and its text
    gazebo_note = ""

    def __init__(self, actuator: "Actuator") -> None:
        self.actuator, self.heading = actuator, f"The {self.kind} {actuator.name}"

    def name_of(self, key: str) -> str:
        return f"{key}_of_{self.actuator.name}"

    def wear(self) -> dict[str, Wear]:
        weakening = Wear((self.name_of(self.strength),), -1)
        return {f"{self.actuator.name}.{self.strength}": weakening} if self.modelled else {}

    def check(self) -> None:
        """Raises a ValueError for a key that is missing."""

    def stated(self, part: str, key: str) -> Any:
        """The range or the rate of one of its channels."""
        return getattr(self.actuator, self.actuator.key_of(part, key))

    @property
    def direction(self) -> float:
        """Of the force of a positive order, in radians from ahead, with any angle channel at zero."""
        return 0.0

    @property
    def turns_round(self) -> bool:
        return self.vectored and ANGLE in self.controls

    @property
    def power(self) -> str:
        """The part with which a pilot sets her speed."""
        return self.reverser

    @property
    def thrust_channels(self) -> list[str]:
        """Those whose squares add up to how hard it works."""
        return [self.actuator.inputs[self.reverser]] if self.drives else []

    @property
    def push_channels(self) -> list[str]:
        """Those whose product has the sign of its force."""
        return [self.actuator.inputs[control.part] for control in self.controls if not control.steers]

    def place(self, usage: Usage) -> dict[str, Parameter]:
        """Users' sides and ends are often not the documented ones, so without a stated place these only lean."""
        ship, actuator, length = usage.ship, self.actuator, usage.ship.hull.length
        paired = ship.partner(actuator) != actuator.name
        several = len(ship.of_kind(self.kind)) - paired > 1
        end = actuator.named_place[0] or (0 if several else self.end)
        x = Belief(end * 0.35 * length, (0.3 if end else 0.35) * length)
        if self.at_stern:
            x = Belief(-0.47 * length, 0.05 * length)
        side = (actuator.named_place[1] or ship.side_of(actuator)) * paired
        y = Belief(
            0.3 * ship.hull.section[0] * side, (0.15 if paired or not self.end else 0.05 if several else 0.005) * length
        )
        module = ship.mmg_module(actuator)
        stated = (getattr(module, key) if getattr(actuator, key) is None else getattr(actuator, key) for key in "xy")
        x, y = (
            usual if at is None else Belief(at, PLACE_SPREAD * length) for usual, at in zip((x, y), stated, strict=True)
        )
        return {"x": Parameter("m", "place ahead of midship", x), "y": Parameter("m", "place to starboard", y, -1)}

    def order(self, m: Scope, part: str) -> Expr:
        (control,) = (control for control in self.controls if control.part == part)
        return m.variable(self.actuator.inputs[part]) * (m.feeding if control.throttle else 1)

    def cos_sin(self, m: Scope) -> tuple[Expr, Expr]:
        """Of its angle. Kernels get them with the orders."""
        return m.shared(f"cos_{self.actuator.inputs['angle']}"), m.shared(f"sin_{self.actuator.inputs['angle']}")

    def flow(self, m: Scope) -> tuple[Expr, Expr]:
        """Its own velocity through the water."""
        return m.let("u", m.u - m["y"] * m.r), m.let("v", m.v + m["x"] * m.r)

    def at_place(self, m: Scope, X: Expr, Y: Expr) -> Forces:
        X, Y = m.let("X", X), m.let("Y", Y)
        return X, Y, m.let("N", m["x"] * Y - m["y"] * X)

    def speeds(self, ship: "Ship") -> list[Speed]:
        """For Taylor terms: what its own flow scales with. The first two also stand alone in linear terms."""
        return []

    def drivers(self, ship: "Ship") -> list["Actuator"]:
        """The actuators whose flow meets it, if it has an angle."""
        return [self.actuator]

    def searched(self, strengths: np.ndarray, leanings: Mapping[str, float]) -> list[Change]:
        """A sign is searched as a strength that may pass through zero, from the sign that its channel mostly has.

        A second strength is that of the side force.
        """
        changes: list[Change] = [(self.strength, np.abs(strengths[0]), 0.0)]
        for control in self.controls:
            factor: Any = 1.0
            if control.part == self.reverser:
                factor = np.copysign(1, strengths[0])
            elif control.steers:
                factor = np.clip(strengths[1] / (np.abs(strengths[0]) + 1e-9), -1.5, 1.5)
            changes.append((control.sign, factor * leanings[control.part], 0.0))
        return changes

    @staticmethod
    def signature(orders: Sequence[np.ndarray], u: Any, race: Any) -> Signature:
        """Crude terms of its surge force, and of its sway and yaw, by which a log's columns are judged.

        The first of each is its main effect. Throttles count in their usual size.
        """
        raise NotImplementedError

    def usual_range(self, ship: "Ship", part: str) -> tuple[float, float]:
        """For the MMG model, where the ship file gives none."""
        return (-math.radians(35), math.radians(35)) if part == "angle" else (-1.0, 1.0)

    def mmg_sizes(self, ship: "Ship", module: "MmgActuator") -> dict[str, float]:
        """Those of its MMG values that follow from the ship, where none are given."""
        raise NotImplementedError

    def fossen_unknowns(self, ship: "Ship", found: Found) -> dict[str, Unknown | float]:
        raise NotImplementedError
