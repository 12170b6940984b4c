"""The states at which the prior holds a model's forces to the core's, each with a weight."""

from typing import NamedTuple

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.maneuvers.helm import Helm
from shipgen.model.envelope import Envelope
from shipgen.model.model import Model
from shipgen.model.regressors import Values, random_states

STATES, COASTING_STATES, STOPPING_STATES = 3000, 600, 600
LOGGED_SHARE = 0.3  # of the first
SLOWEST = 0.03  # of the logged velocities, among the coasting states
STOPS, STOP_LENGTHS = 16, 25
STOPPING_WEIGHT = 8000.0  # logs seldom hold a whole stop, and every berthing needs one


class States(NamedTuple):
    values: dict[str, np.ndarray]
    roots: np.ndarray  # of the weights

    def joined(self, other: "States") -> "States":
        values = {name: np.concatenate([own, other.values[name]]) for name, own in self.values.items()}
        return States(values, np.concatenate([self.roots, other.roots]))


def everywhere(ship: Ship, envelope: Envelope, logged: Values) -> States:
    """All over the data's range, and of a coasting ship."""
    random = np.random.default_rng(0)
    states = random_states(ship, envelope, STATES + COASTING_STATES)
    for name in ("v", "r"):
        states[name] *= random.random(len(states[name]))  # ships spend most of their time at little drift
    rows = random.integers(len(logged["u"]), size=round(LOGGED_SHARE * STATES))
    for name in states:
        states[name][: len(rows)] = logged[name][rows]
    slowness = SLOWEST ** random.random(COASTING_STATES)
    for name in VELOCITIES:
        states[name][STATES:] *= slowness
    for name in (channel.name for channel in ship.channels if channel.role == "rev"):
        states[name][STATES:] = 0.0
    return States(states, np.concatenate([np.ones(STATES), 1 / slowness]) / np.sqrt(STATES))


def stopping(core: Model) -> States | None:
    """Along the core's own runs ahead and then astern, at several powers and in light winds."""
    try:
        helm = Helm.of(core)
    except ShipgenError:
        return None
    assert core.envelope
    random, rows = np.random.default_rng(0), round(STOP_LENGTHS * core.envelope.time / core.max_step)
    revolutions, tables = [channel.role == "rev" for channel in core.ship.channels], []
    for power in np.linspace(0.4, 1, STOPS):
        orders = np.repeat([helm.ahead, helm.astern], [rows // 2, rows], axis=0) * np.where(revolutions, power, 1)
        wind = random.uniform(0, core.envelope.ranges["wind_speed"][1] / 2), random.uniform(0, 2 * np.pi)
        tables.append(np.column_stack([core.run(np.zeros(6), orders, (*wind, 0, 0))[:, 3:], orders]))
    table = random.choice(np.concatenate(tables), STOPPING_STATES)
    values = dict(zip((*VELOCITIES, *core.ship.channel_names), table.T, strict=True))
    return States(values, np.full(STOPPING_STATES, np.sqrt(STOPPING_WEIGHT / STOPPING_STATES)))
