"""Pictures of the water from above: a planned trial, and berthings."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from shipgen.generator.common.geometry import wrap
from shipgen.generator.ship.description import Ship
from shipgen.report import plots
from shipgen.report.chart import FAINT, MEASURED, MODEL, OTHER, Chart, Mark, Panel
from shipgen.report.views import hull_at, tracks
from shipgen.schedules.rehearsal import Rehearsal
from shipgen.schedules.trial import Trial

LAND, WATER = "#c9bfa8", "#e8f1f8"


def trial_tracks(trial: Trial) -> Figure:
    model = trial.model
    title = f"Expected track of {model.ship.name}{' (synthetic)' * model.synthetic}"
    chart = tracks(model.ship, {"the model": trial.tracks[0]}, title)
    others = np.pad(trial.tracks[1:, :, :2], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    circle = trial.radius * np.exp(1j * np.linspace(0, 2 * np.pi, 100))
    marks = [Mark("line", others[:, 1], others[:, 0], FAINT, "ships that she may be", 0.5), *chart.panels[0].marks]
    marks.append(Mark("dotted", circle.real, circle.imag, OTHER))
    figure = plots.figure_of(chart._replace(panels=[chart.panels[0]._replace(marks=marks)]))
    figure.axes[0].legend(frameon=False, fontsize=8, loc="upper left")
    return figure


def trial_orders(trial: Trial) -> Figure:
    t, panels = np.repeat(trial.t, 2)[1:-1], []
    for channel, orders in zip(trial.model.ship.channels, trial.orders.T, strict=False):
        panels.append(Panel([Mark("line", t, np.repeat(channel.factor * orders[:-1], 2))], " ", channel.heading))
    return plots.figure_of(Chart("Orders", "time [s]", max(3.9, len(panels)), panels, shared=False))


def berthing_tracks(rehearsal: Rehearsal) -> Figure:
    """The worst run has hull outlines."""
    ship, worst = rehearsal.model.ship, max(rehearsal.runs, key=lambda run: (not run.success, run.miss))
    title = f"{ship.name}: {rehearsal.successes} of {len(rehearsal.runs)} simulated runs berth"
    figure = plots.tracks(ship, {"worst": worst.states}, title)
    (ax,) = figure.axes
    for run in rehearsal.runs:
        colour = FAINT if run.success else OTHER
        ax.plot(run.states[:, 1], run.states[:, 0], color=colour, linewidth=0.6, zorder=1)
    _harbour(ax, ship, np.zeros(3), rehearsal.land)
    return figure


def berthing_misses(rehearsal: Rehearsal) -> Figure:
    places, headings = [], []
    for run in rehearsal.runs:
        colour = MODEL if run.success else OTHER
        places.append(Mark("line", rehearsal.t, np.hypot(*run.states[:, :2].T), colour, width=0.7))
        headings.append(Mark("line", rehearsal.t, np.degrees(wrap(run.states[:, 2])), colour, width=0.7))
    panels = [Panel(places, "distance [m]"), Panel(headings, "heading [°]")]
    return plots.figure_of(Chart("From the berth; failures in orange", "time [s]", 3.9, panels))


def scene(ship: Ship, state: np.ndarray, berth: np.ndarray, land: Sequence[np.ndarray], reach: float) -> np.ndarray:
    """Pixels, with north up and the berth in the middle."""
    canvas = FigureCanvasAgg(Figure((4, 4), dpi=100, facecolor=WATER))
    ax = canvas.figure.add_axes((0, 0, 1, 1))
    ax.set(xlim=(berth[1] - reach, berth[1] + reach), ylim=(berth[0] - reach, berth[0] + reach))
    ax.set_axis_off()
    _harbour(ax, ship, berth, land)
    ax.add_patch(Polygon(hull_at(ship, state), color=MODEL))
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3].copy()


def _harbour(ax: Axes, ship: Ship, berth: np.ndarray, land: Sequence[np.ndarray]) -> None:
    for corners in land:
        ax.add_artist(Polygon(corners[:, ::-1], color=LAND, linewidth=0, zorder=0))
    ax.add_patch(Polygon(hull_at(ship, berth), fill=False, color=MEASURED, linestyle=":"))
