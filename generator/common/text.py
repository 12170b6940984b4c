"""Paragraphs as lines."""

import textwrap

COLUMNS = 80
IN_A_COMMENT = COLUMNS - 4  # leaves room for the comment's mark


def wrapped(*paragraphs: str, width: int = COLUMNS) -> list[str]:
    return [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, width)]
