"""The states at which the prior holds a model's forces to the core's, each with a weight."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from shipgen.generator.common.errors import ShipgenError
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.regressors import Values, random_states
from shipgen.maneuvers.helm import Helm
from shipgen.model.model import Model

STATES, COASTING_STATES, STOPPING_STATES = 3000, 600, 600
LOGGED_SHARE = 0.3  # of the states everywhere, and of the sailing ones
SLOWEST = 0.03  # of the logged velocities, among the coasting states
RUNS, ORDERS, STOP_LENGTHS = 16, 100, 25  # runs of each kind that the core sails; random orders in one
SAILING_STATES, SAILING_WEIGHT = 8000, 1e4
STOPPING_WEIGHT = 1e5  # logs seldom hold a whole stop, and every berthing needs one
SLOW = 0.2  # of her top speed. The slower she is, the longer a wrong force acts before her drag balances it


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
    for name in (channel.name for channel in ship.channels if channel.throttle):
        states[name][STATES:] = 0.0
    return States(states, np.concatenate([np.ones(STATES), 1 / slowness]) / np.sqrt(STATES))


def sailing(core: Model, logged: Values) -> States:
    """Where she can get to: along the core's own runs under random orders, and along the logs."""
    assert core.envelope
    random, (low, high) = np.random.default_rng(1), core.control_ranges.T
    holds = np.ceil(np.exp(random.uniform(-1, 2.5, (RUNS, ORDERS))) * core.envelope.time / core.max_step).astype(int)
    orders = low + np.clip(random.uniform(-0.1, 1.1, (RUNS, ORDERS, len(low))), 0, 1) * (high - low)
    table = _along(core, (np.repeat(*run, axis=0) for run in zip(orders, holds, strict=True)), SAILING_STATES)
    count = round(LOGGED_SHARE * len(table))
    table[:count] = random.choice(np.column_stack([logged[name] for name in _columns(core)]), count)
    return _weighed(core, table, SAILING_WEIGHT)


def stopping(core: Model) -> States | None:
    """Along the core's own runs ahead and then astern, at several powers."""
    try:
        helm = Helm.of(core)
    except ShipgenError:
        return None
    assert core.envelope
    rows = round(STOP_LENGTHS * core.envelope.time / core.max_step)
    orders = np.repeat([helm.ahead, helm.astern], [rows // 2, rows], axis=0)
    revolutions = [channel.throttle for channel in core.ship.channels]
    runs = (orders * np.where(revolutions, power, 1) for power in np.linspace(0.4, 1, RUNS))
    return _weighed(core, _along(core, runs, STOPPING_STATES), STOPPING_WEIGHT)


def _along(core: Model, runs: Iterable[np.ndarray], count: int) -> np.ndarray:
    """Some rows of velocities and controls from runs that start at rest, in light winds."""
    assert core.envelope
    random, tables = np.random.default_rng(0), []
    for orders in runs:
        wind = random.uniform(0, core.envelope.ranges["wind_speed"][1] / 2), random.uniform(0, 2 * np.pi)
        table = np.column_stack([core.run(np.zeros(6), orders, (*wind, 0, 0))[:, 3:], orders])
        tables.append(random.choice(table, count // RUNS))
    return random.permutation(np.concatenate(tables))


def _weighed(core: Model, table: np.ndarray, weight: float) -> States:
    assert core.envelope
    roots = 1 / (np.hypot(table[:, 0], table[:, 1]) / core.envelope.speed + SLOW)
    return States(dict(zip(_columns(core), table.T, strict=True)), roots * np.sqrt(weight / np.sum(roots**2)))


def _columns(core: Model) -> tuple[str, ...]:
    return *VELOCITIES, *core.ship.channel_names
