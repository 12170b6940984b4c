"""The states that the core sails through, at which the prior holds a model's forces to its own."""

from collections.abc import Iterable

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.priors.polynomial import LOGGED_SHARE, States, weighed
from shipgen.generator.ship.channels import VELOCITIES
from shipgen.generator.terms.regressors import Values
from shipgen.maneuvers.helm import helm_of
from shipgen.model.model import Model

RUNS, ORDERS, STOP_LENGTHS = 16, 100, 25  # runs of each kind that the core sails; random orders in one
SAILING_STATES, SAILING_WEIGHT = 8000, 1e4
STOPPING_STATES, STOPPING_WEIGHT = 600, 1e5  # logs seldom hold a whole stop, and every berthing needs one


def sailing(core: Model, logged: Values) -> States:
    """Where she can get to: along the core's own runs under random orders, and along the logs."""
    random, (low, high) = np.random.default_rng(1), core.control_ranges.T
    holds = np.ceil(np.exp(random.uniform(-1, 2.5, (RUNS, ORDERS))) * core.data_range.time / core.max_step).astype(int)
    orders = low + np.clip(random.uniform(-0.1, 1.1, (RUNS, ORDERS, len(low))), 0, 1) * (high - low)
    table = _along(core, (np.repeat(*run, axis=0) for run in zip(orders, holds, strict=True)), SAILING_STATES)
    count = round(LOGGED_SHARE * len(table))
    table[:count] = random.choice(
        np.column_stack([logged[name] for name in (*VELOCITIES, *core.ship.channel_names)]), count
    )
    return weighed(core, table, SAILING_WEIGHT)


def stopping(core: Model) -> States | None:
    """Along the core's own runs ahead and then astern, at several powers."""
    try:
        helm = helm_of(core)
    except ShipgenError:
        return None
    rows = round(STOP_LENGTHS * core.data_range.time / core.max_step)
    orders = np.repeat([helm.ahead, helm.astern], [rows // 2, rows], axis=0)
    revolutions = [channel.throttle for channel in core.ship.channels]
    runs = (orders * np.where(revolutions, power, 1) for power in np.linspace(0.4, 1, RUNS))
    return weighed(core, _along(core, runs, STOPPING_STATES), STOPPING_WEIGHT)


def _along(core: Model, runs: Iterable[np.ndarray], count: int) -> np.ndarray:
    """Some rows of velocities and controls from runs that start at rest, in light winds."""
    random, tables = np.random.default_rng(0), []
    for orders in runs:
        wind = random.uniform(0, core.data_range.ranges["wind_speed"][1] / 2), random.uniform(0, 2 * np.pi)
        table = np.column_stack([core.run(np.zeros(6), orders, (*wind, 0, 0))[:, 3:], orders])
        tables.append(random.choice(table, count // RUNS))
    return random.permutation(np.concatenate(tables))
