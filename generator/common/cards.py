"""How objects show themselves: one line in a terminal, and a few tables in a notebook."""

from collections.abc import Sequence
from typing import Any

MOST_ROWS = 30
Part = str | Sequence[Sequence[Any]]  # a paragraph, or a table that begins with its headers


class Shown:
    """A dataclass needs repr=False, or it writes its own."""

    def _title(self) -> str:
        raise NotImplementedError

    def _details(self) -> list[Part]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        from shipgen.generator.common.rendering import render

        return render("card.html", title=self._title(), parts=self._details(), most=MOST_ROWS)
