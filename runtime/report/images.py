"""Figures as bytes."""

import base64
import io
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave


def svg_address(figure: Figure) -> str:
    """A data address. Inside an <img>, an SVG can run no script and fetch nothing."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "shipgen"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser's fonts draw the text
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def png_side_by_side(figures: Sequence[Figure], dpi: int = 130) -> bytes:
    pictures = []
    for figure in figures:
        figure.set(dpi=dpi, figheight=max(other.get_figheight() for other in figures))
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pictures.append(np.asarray(canvas.buffer_rgba()))
    buffer = io.BytesIO()
    imsave(buffer, np.hstack(pictures), format="png")
    return buffer.getvalue()
