"""One column of a run with its own times, and a guess at how to read it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from shipgen.logs.formats import units
from shipgen.logs.init.vocabulary import ASIDES, GENERIC, ORDERS, Words, channel_named

USUAL_SHARE = 0.99  # of a column's values; the rest may be marks for no reading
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
    converted: bool = False  # a raw field of a message that also gives standard columns
    parts: tuple["Series", ...] = ()  # the components of a quaternion or a force

    @property
    def label(self) -> str:
        own = ", ".join(part.header for part in self.parts) or self.header or f"column {self.column}"
        return f"{self.table}: {own}" if self.table and not own.startswith(self.table) else own

    @property
    def all_words(self) -> frozenset[str]:
        return frozenset(self.words + self.context)

    @property
    def naming(self) -> Words:
        """A column called 'data' is named by its topic."""
        return tuple(word for word in self.words if word not in GENERIC) or self.context

    @property
    def measured(self) -> bool:
        return not (self.all_words & ORDERS or ASIDES.intersection(self.naming) or "guidance" in self.context)

    @cached_property
    def channel(self) -> str:
        return self.standard or ("psi" if self.parts else channel_named(self.naming))

    @cached_property
    def size(self) -> float:
        return float(np.quantile(np.abs(self.values), USUAL_SHARE)) if len(self.values) else 0.0

    @cached_property
    def moves(self) -> bool:
        return len(self.values) > 1 and bool(np.ptp(self.values) > ROUNDING * self.size)

    def stated_factor(self, quantity: str) -> float | None:
        """To SI units, where the mapping will know the unit without being told."""
        if self.standard or self.parts:
            return 1.0
        unit = units.split_header(self.header)[1] or units.split_suffix(self.header, quantity)[1]
        return units.factor(unit, quantity) if unit else None


@dataclass(frozen=True)
class Guess:
    series: Series
    unit: str | None = None  # only where the header states none
    offset: float = 0.0
    scale: float = 1.0
    doubt: str = ""

    def convert(self, values: np.ndarray, quantity: str) -> np.ndarray:
        factor = units.factor(self.unit, quantity) if self.unit else self.series.stated_factor(quantity)
        return (values + self.offset) * self.scale * (factor or 1.0)


@dataclass
class Findings:
    guesses: dict[str, Guess] = field(default_factory=dict)
    confirmed: int = 0  # how many comparisons between columns came out right
