"""What a user may choose about a fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from shipgen.generator.common import Progress, ShipgenError, checked_seed, silent, suggest
from shipgen.model.model import Model

METHODS = ("auto", "gauss-newton", "cma")
BOXES = ("auto", "paper")


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    seed: int = 0
    threads: int | None = None  # None for every core; the result is the same for any number
    alpha: float = 0.0  # the weight of the deviation penalty
    l1: float = 0.0  # the paper's lambda
    generations: int | None = None  # of CMA-ES
    seconds: float | None = None  # for the cold search
    box: str = "auto"
    checkpoint: Path | None = None  # the cold search keeps its state here, and resumes from it
    force: bool = False  # take every log as it is, although its channels disagree or it has spells
    progress: Progress = silent  # is told each stage; in a notebook, the default shows them
    save_best: Callable[[Model], object] = lambda model: None  # called during the cold search

    def __post_init__(self) -> None:
        checked_seed(self.seed)
        for name, choices in (("method", METHODS), ("box", BOXES)):
            if getattr(self, name) not in choices:
                raise ShipgenError(
                    f"{name}: {getattr(self, name)!r} is unknown. {suggest(getattr(self, name), choices)}"
                )
        for name, least in (("threads", 1), ("alpha", 0), ("l1", 0), ("generations", 1), ("seconds", 0)):
            value = getattr(self, name)
            if value is not None and not least <= value < math.inf:
                raise ShipgenError(f"{name}: {value} is not valid. Give a number of {least} or more.")
        if self.alpha and self.method == "gauss-newton":
            raise ShipgenError("alpha: the deviation penalty has no gradient. Use the method auto or cma with it.")
        if self.method != "cma" and (self.seconds is not None or self.box != "auto"):
            raise ShipgenError("seconds and box belong to the cold search. Use them with the method cma.")
