"""What every force has: parameters with their priors, and equations."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

WATER_DENSITY = 1000.0  # only for estimates of missing particulars
GRAVITY = 9.81
STILL_FROUDE = 1e-3  # keeps the direction of a flow defined at rest
MMG_STILL = 1e-16  # m²/s², which does the same in the MMG model
Expr = Any  # of sympy
Forces = tuple[Expr, Expr, Expr]  # X, Y and N


class Belief(NamedTuple):
    centre: float
    spread: float = 0.0  # the standard deviation; 0 holds the parameter
    relative: bool = False  # the spread is that of the logarithm
    rare: bool = False  # nearly always at its centre; the spread is for when it is not


def about(centre: float, spread: float) -> Belief:
    return Belief(centre, spread, relative=True)


class Parameter(NamedTuple):
    unit: str
    meaning: str
    belief: Belief
    in_twin: int = 1  # its sign in the mirror image; 0 where twins' values are unrelated
    like: str = ""  # another of this force's parameters, which it is near


class Wear(NamedTuple):
    parameters: tuple[str, ...]  # of the core, which one factor multiplies
    way: int = 0  # 1 if that usually grows, -1 if it usually falls


class Unknown(NamedTuple):
    """A coefficient of a reduced form."""

    start: float
    size: float  # of a large change
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Usage:
    """How a ship is sailed, which sizes her priors. Logs show it; without them she is taken for a usual ship."""

    ship: "Ship"
    speed: float
    top_speed: float
    full_orders: Mapping[str, float]  # by channel; for an input, its usual value
    thrust: float  # of one drive at a full order
    full_speed: float  # steady, at full orders


class Scope:
    """Where a force writes its equations. `m[key]` is one of its own symbols, and `m.let` assigns one."""

    def __init__(self, ship: "Ship", sway: str = "v") -> None:
        import sympy

        from shipgen.generator import program

        self.ship, self.length, self.program, self.suffix = ship, ship.hull.length, program.Program(), ""
        self.shared, self.variable, self._let = program.symbol, program.variable, program.let
        self.ramp, self.choose, self.clip, self.sign = program.Ramp, program.choose, program.clip, sympy.sign
        self.sqrt, self.exp, self.atan2 = sympy.sqrt, sympy.exp, sympy.atan2
        self.sin, self.cos = sympy.sin, sympy.cos
        self.u, self.v, self.r = program.symbols(["u", sway, "r"])  # through the water
        self.still = STILL_FROUDE**2 * GRAVITY * self.length
        self.races: dict[str, Any] = {}  # what each screw leaves for the rudders behind it
        self.feeding: Expr = 1  # the supply's factor on throttles
        self.centre: Expr = 0  # about which moments are taken, ahead of midship
        self.inputs: dict[str, Expr] = {}  # by channel, with the usual value where none is given
        # What stands for a value that inputs change.
        self.scaled: dict[str, Expr] = {"mass": ship.hull.mass, "present_draft": ship.hull.section[1]}

    def of(self, force: "Force") -> "Scope":
        scope = copy.copy(self)
        scope.suffix = force.name_of("")
        return scope

    def __getitem__(self, key: str) -> Expr:
        return self.scaled.get(key + self.suffix, self.shared(key + self.suffix))

    def scale(self, key: str, factor: Expr, cause: str) -> None:
        """For all later equations."""
        self.scaled[key] = self.let(f"{key}_{cause}", self[key] * factor)

    def let(self, key: str, value: Expr, comment: str = "") -> Expr:
        return self._let(self.program, key + self.suffix, value, comment)


class Force:
    """Its part in three models: the physical core, the low-speed MMG model and Fossen's. Damping is positive."""

    in_race = False  # its equations follow those of the screws
    stage = 0  # below 0, its equations come before all others
    heading = ""  # a comment above them

    def name_of(self, key: str) -> str:
        return key

    def parameters(self, usage: Usage) -> dict[str, Parameter]:
        """Of the core, with generic priors. Saved models keep their names and their order."""
        raise NotImplementedError

    def given(self, usage: Usage) -> dict[str, float]:
        """Parameters that follow from the ship file. They move and narrow the generic priors."""
        return {}

    def wear(self) -> dict[str, Wear]:
        """What may change in service, by the name that users are told."""
        return {}

    def vet(self, ship: "Ship", values: Mapping[str, np.ndarray]) -> list[str]:
        """Raises where it cannot take these rows of channels, and returns warnings."""
        return []

    def core(self, m: Scope) -> Forces:
        """Continuous, zero at rest, and with no trigonometry of the state."""
        return 0, 0, 0

    def mmg(self, m: Scope) -> Forces:
        return 0, 0, 0

    def fossen(self, m: Scope) -> Forces:
        return 0, 0, 0
