"""One column of a run with its own times, and a guess at how to read it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from shipgen.generator.common import units
from shipgen.generator.ship.conversion import without_idle_pulses
from shipgen.logs.judge.vocabulary import ASIDES, GENERIC, ORDERS, Words, channel_named, names_an_actuator
from shipgen.logs.mapping.coordinates import in_degrees

USUAL_SHARE = 0.99  # of a column's values; the rest may be marks for no reading
LEAST_CHANGE = 0.05  # of its size
ROUNDING = 1e-12  # a relative change this small is no change


@dataclass(eq=False)
class Series:
    header: str  # empty where the file has none
    column: str | int  # as an entry names it
    table: str  # the topic, or what tells its file from the others of the run
    words: Words
    context: Words  # of the table
    t: np.ndarray  # as its clock counts, with only the times that have a value
    values: np.ndarray
    shared: bool = False  # other files of the run have such a column too
    standard: str = ""  # the channel that its message defines it as
    rank: int = 0
    converted: bool = False  # text, or a raw field of a message that also gives standard columns
    parts: tuple["Series", ...] = ()  # the components of a quaternion, or a formula's operands
    in_percent: bool = False  # its standard degrees are a percentage of her range
    formula: str = ""
    levels: tuple[str, ...] = ()  # of a column of a few words, such as a gear; its values are places in these

    @property
    def label(self) -> str:
        own = self.formula or ", ".join(part.header for part in self.parts) or self.header or f"column {self.column}"
        return f"{self.table}: {own}" if self.table and not own.startswith(self.table) else own

    @property
    def recorded(self) -> bool:
        """It is a field of a recording's topic."""
        return self.header.startswith(f"{self.table}:")

    @property
    def all_words(self) -> frozenset[str]:
        return frozenset(self.words + self.context)

    @property
    def naming(self) -> Words:
        """A column called 'data' is named by its topic."""
        own = tuple(word for word in self.words if word not in GENERIC)
        return self.context + own if all(map(str.isdigit, own)) else own

    @property
    def measured(self) -> bool:
        return not (self.all_words & ORDERS or ASIDES.intersection(self.naming) or "guidance" in self.context)

    @property
    def of_an_actuator(self) -> bool:
        """Also the speed in a motor's own topic."""
        return names_an_actuator(self.context + self.naming) and (
            not self.channel or self.naming[:1] in (("speed",), ("spd",))
        )

    @cached_property
    def channel(self) -> str:
        return self.standard or ("psi" if len(self.parts) == 4 else channel_named(self.naming))

    @cached_property
    def size(self) -> float:
        return float(np.quantile(np.abs(self.values), USUAL_SHARE)) if len(self.values) else 0.0

    @cached_property
    def moves(self) -> bool:
        return len(self.values) > 1 and bool(np.ptp(self.values) > ROUNDING * self.size)

    @cached_property
    def varies(self) -> bool:
        return self.moves and bool(np.ptp(np.quantile(self.values, [0.02, 0.98])) > LEAST_CHANGE * self.size)

    @cached_property
    def roughness(self) -> float:
        """Its usual change over a hundredth of the rows, as a share of its range. Places and headings have little."""
        lag = 1 + min(len(self.values) // 100, 30)
        changes = np.abs(self.values[lag:] - self.values[:-lag])
        spread = np.ptp(np.quantile(self.values, [0.02, 0.98])) if len(changes) else 0.0
        return float(np.quantile(changes, 0.8) / spread or 1.0) if spread else 1.0

    @property
    def states_a_unit(self) -> bool:
        return units.is_unit(unit := units.split_header(self.header)[1] or "?") or units.plain(unit) in units.FOREIGN

    def stated_factor(self, quantity: str) -> float | None:
        """To SI units, where the mapping will know the unit without being told."""
        if self.standard or self.parts:
            return 1.0
        unit = units.stated(self.header, quantity)
        return units.factor(unit, quantity) if unit else None


@dataclass(frozen=True)
class Guess:
    series: Series
    unit: str | None = None  # only where the header states none, or a wrong one
    offset: float = 0.0
    scale: float = 1.0
    form: str = ""  # of a latitude or longitude, which the mapping tells by itself
    cost: float = field(default=0.0, compare=False)  # how unlikely its name, its size and its frame make it
    doubt: str = field(default="", compare=False)

    def factor(self, quantity: str) -> float:
        return (units.factor(self.unit, quantity) if self.unit else self.series.stated_factor(quantity)) or 1.0

    def convert(self, values: np.ndarray, quantity: str) -> np.ndarray:
        if self.form:
            return np.radians(in_degrees(values, self.form))
        return (without_idle_pulses(values, self.offset) + self.offset) * self.scale * self.factor(quantity)
