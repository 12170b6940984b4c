"""Figures as bytes."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.common.helper import aside

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture:
    """A figure that is drawn aside. As text, it is a data address."""

    def __init__(self, draw: Callable[..., "Figure"], *arguments: Any) -> None:
        self._address = aside(_svg_address, draw, arguments)

    def __str__(self) -> str:
        return self._address()


def _svg_address(draw: Callable[..., "Figure"], arguments: tuple[Any, ...]) -> str:
    """Inside an <img>, an SVG can run no script and fetch nothing."""
    import matplotlib

    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "shipgen"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser's fonts draw the text
        draw(*arguments).savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def png_of(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return buffer.getvalue()


def png_side_by_side(figures: Sequence["Figure"], dpi: int = 130) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.image import imsave

    pictures = []
    for figure in figures:
        figure.set(dpi=dpi, figheight=max(other.get_figheight() for other in figures))
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pictures.append(np.asarray(canvas.buffer_rgba()))
    buffer = io.BytesIO()
    imsave(buffer, np.hstack(pictures), format="png")
    return buffer.getvalue()
