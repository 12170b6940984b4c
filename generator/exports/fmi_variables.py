"""The variables of an FMU, in the order of their value references."""

from typing import NamedTuple

from shipgen.generator.printers.embedded import Embedded

# Each unit's powers of the base units.
UNITS = {
    "m": {"m": 1},
    "rad": {"rad": 1},
    "m/s": {"m": 1, "s": -1},
    "rad/s": {"rad": 1, "s": -1},
    "rps": {"s": -1},
    "1": {},
    "V": {"kg": 1, "m": 2, "s": -3, "A": -1},
    "s": {"s": 1},
    "N": {"kg": 1, "m": 1, "s": -2},
    "N.m": {"kg": 1, "m": 2, "s": -2},
}


class Variable(NamedTuple):
    name: str
    causality: str
    unit: str
    description: str
    calculated: bool = False
    start: float = 0


def fmi_variables(model: Embedded) -> list[Variable]:
    """State, environment, orders, actual positions, forces, range flag, time and load: the layout of fmu.c.j2.

    Importers store value references, so a new variable goes last.
    """
    ship = model.dynamics.ship
    logged = {name: f" (logged as {entry.formula or entry.column})" for name, entry in ship.log.columns.items()}
    state = [
        ("x", "m", "Position of midship, north"),
        ("y", "m", "Position of midship, east"),
        ("psi", "rad", "Heading, clockwise from north"),
        ("u", "m/s", "Surge speed over ground"),
        ("v", "m/s", "Sway speed over ground, to starboard"),
        ("r", "rad/s", "Yaw rate, clockwise"),
    ]
    environment = [
        ("wind_speed", "m/s", "True wind speed"),
        ("wind_from", "rad", "Where the wind comes from"),
        ("current_speed", "m/s", "Speed of the current"),
        ("current_to", "rad", "Where the current goes"),
    ]
    derived = [
        *(
            (f"actual.{channel.name}", channel.unit, f"Position of {channel.name} after its lag")
            for channel in ship.channels
        ),
        ("force.X", "N", "Surge force of water and wind"),
        ("force.Y", "N", "Sway force of water and wind"),
        ("force.N", "N.m", "Yaw moment of water and wind"),
        ("data.in_range", "1", "1 inside the range of the data that the model was fitted on, otherwise 0"),
    ]
    controls = [
        Variable(c.name, "input", c.unit, f"Order for {c.name}{logged.get(c.name, '')}")
        if c.ordered
        else Variable(
            c.name, "input", c.unit, f"The input {c.name}{logged.get(c.name, '')}", start=model.value_of(c.usual)
        )
        for c in ship.channels
    ]
    load = [
        ("load.X", "N", "External surge force, forward"),
        ("load.Y", "N", "External sway force at midship, to starboard"),
        ("load.N", "N.m", "External yaw moment about midship, clockwise"),
    ]
    return [
        *(Variable(name, "output", unit, text) for name, unit, text in state),
        *(Variable(name, "input", unit, text) for name, unit, text in environment),
        *controls,
        *(Variable(name, "output", unit, text, calculated=True) for name, unit, text in derived),
        Variable("time", "independent", "s", "Simulation time"),
        *(Variable(name, "input", unit, text) for name, unit, text in load),
    ]
