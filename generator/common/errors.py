"""The one error that users see, and the helpers that word it."""

import difflib
import importlib
from collections.abc import Iterable
from numbers import Integral
from types import ModuleType


class ShipgenError(ValueError):
    """A mistake in the input. Its message names the file, the place and the cure."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid spelling, or else all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {by_lower[nearest[0]]!r}?"
    return f"Choose from: {', '.join(list(by_lower.values())[:30]) or 'nothing is available here'}."


def checked_seed(seed: object) -> int:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise ShipgenError(f"seed: {seed!r} is not valid. Give a whole number of 0 or more.")
    return int(seed)


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ShipgenError(
            f"This needs the package {module.split('.')[0]}. Install shipgen with the extra '{extra}': "
            f"pip install '.[{extra}]' in its checkout."
        ) from None
