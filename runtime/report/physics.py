"""The physical picture of a model: where its actuators lie, what they do, and how much is correction."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from shipgen.generator.common import with_error
from shipgen.generator.forces.core import core_parameters
from shipgen.generator.model import phrases
from shipgen.generator.ship.actuator import Actuator
from shipgen.logs.stretch import Stretch
from shipgen.model.model import Model
from shipgen.report.chart import COLOURS, MEASURED, Chart, Mark, Panel, picture
from shipgen.report.views import band_between, hull_at
from shipgen.uncertainty import standard_errors

SWEEP, SOME_ROWS = 41, 2000


def physical_picture(model: Model, stretches: Sequence[Stretch]) -> dict[str, Any] | None:
    if not model.envelope:
        return None
    curves = {"curves": picture(_curves(model)) if model.ship.modelled else None}
    if not (core := model.core):
        return curves
    errors = standard_errors(model)
    doubt = dict(zip(model.coefficients, np.zeros(len(model.parameters)) if errors is None else errors, strict=True))

    def figure(name: str) -> str:
        value, error = model.coefficients[name], float(doubt[name])
        return with_error(value, error).replace(" ", "\xa0") if error > 1e-9 * abs(value) else phrases.number(value)

    return curves | {
        "layout": picture(_layout(model, doubt)),
        "places": [
            [one.name, one.kind, *(figure(one.force.name_of(key)) for key in "xy")] for one in model.ship.modelled
        ],
        "parameters": [
            [name, figure(name), own.unit, own.meaning]
            for name, own in core_parameters(model.ship, core.core_version).items()
        ],
        "shares": stretches and correction_shares(model, stretches),
    }


def correction_shares(model: Model, stretches: Sequence[Stretch]) -> list[float]:
    """Of X, Y and N at the logged states, without wind: the corrections' RMS over that plus the core's."""
    table = np.concatenate([np.column_stack([s.without_spikes, s.controls]) for s in stretches])
    states, controls = np.hsplit(table[:: 1 + len(table) // SOME_ROWS], [6])
    states = model.at_midship(states)
    core = model.without_corrections().forces(states, controls)
    added, own = (np.linalg.norm(forces, axis=0) for forces in (model.forces(states, controls) - core, core))
    return [float(share) for share in added / np.maximum(added + own, 1e-300)]


def _layout(model: Model, doubt: dict[str, float]) -> Chart:
    values, ship = model.coefficients, model.ship
    abeam, ahead = hull_at(ship, np.zeros(3)).T
    marks = [Mark("area", abeam, ahead, MEASURED)]
    marks.append(Mark("dots", ship.sensor.y, ship.sensor.x - values["centre"], MEASURED, "the logged point"))
    across, along = np.array([[-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1]])
    for actuator, colour in zip(ship.modelled, cycle(COLOURS)):
        x, y = (actuator.force.name_of(key) for key in "xy")
        marks.append(Mark("dots", values[y], values[x], colour, actuator.name))
        marks.append(Mark("line", values[y] + doubt[y] * across, values[x] + doubt[x] * along, colour, width=0.8))
    title = f"Where the actuators {'are assumed' if model.has_no_logs else 'were found'}"
    return Chart(title, "to starboard [m]", 3.9, [Panel(marks, "ahead [m]")], to_scale=True)


def _sweep(model: Model, actuator: Actuator) -> tuple[str, np.ndarray, np.ndarray, np.ndarray]:
    """The channel that sets its force, its values, and the state and controls to measure that force at."""
    names, speed = list(model.ship.channel_names), 0.0 if actuator.force.drives else model.data_range.sizes[0]
    name = actuator.inputs[actuator.reverser]
    low, high = model.control_ranges[names.index(name)]
    controls = np.tile(model.idle, (SWEEP + 1, 1))  # the last row is the force without it
    if (rev := actuator.inputs.get("rev", name)) != name:
        controls[:-1, names.index(rev)] = max(model.data_range.ranges[rev], key=abs)
    controls[:-1, names.index(name)] = values = np.linspace(min(low, 0), max(high, 0), SWEEP)
    return name, values, np.array([0, 0, 0, speed, 0, 0]), controls


def _curves(model: Model) -> Chart:
    """Thrust at rest, and a rudder's side force at the top logged speed. The logged range is drawn solid."""
    ship, members, panels = model.ship, [model, *map(model.with_parameters, model.refits)], []
    for actuator in ship.modelled:
        name, values, state, controls = _sweep(model, actuator)
        forces = np.array([member.forces(state, controls)[:, :2] for member in members])
        direction = actuator.direction if actuator.force.drives else np.pi / 2
        direction = model.coefficients.get(actuator.force.name_of("direction"), direction)
        along = (forces[:, :-1] - forces[:, -1:]) @ [np.cos(direction), np.sin(direction)]
        unit, factor = phrases.display_unit(ship, name)
        low, high = model.data_range.ranges[name]
        x, logged = factor * values, np.where((low <= values) & (values <= high), along[0], np.nan)
        marks = [band_between(x, *np.quantile(along, [0.05, 0.95], axis=0)), Mark("dotted", x, along[0])]
        panels.append(
            Panel([*marks, Mark("line", x, logged, width=1.6)], "force [N]", f"{name} [{unit}]" if unit else name)
        )
    return Chart("The force of each actuator", "", 0.7 + 1.5 * len(panels), panels, shared=False)
