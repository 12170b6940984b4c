"""The one error that users see, and the helpers that word it."""

import difflib
import importlib
from collections.abc import Iterable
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


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ShipgenError(
            f"This needs the package {module.split('.')[0]}. Install shipgen with the extra '{extra}': "
            f"pip install '.[{extra}]' in its checkout."
        ) from None
