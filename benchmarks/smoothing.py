"""The fleet, with one of her velocities smoothed on board."""

from itertools import product

import fleet
import numpy as np
import pandas
from common import print_table, scratch

import shipgen

LENGTHS = 0.6  # the smoothing's time, over her time for a length
KINDS = ("first order", "trailing mean", "centred mean")


def smoothed(values: pandas.Series, rows: float, kind: str) -> pandas.Series:
    if kind == "first order":
        return values.ewm(alpha=1 / (1 + rows), adjust=False).mean()
    return values.rolling(round(rows) | 1, min_periods=1, center=kind == "centred mean").mean()


def errors(layout: str, seed: int, condition: str, changes: list[tuple[str, str]]) -> list[float]:
    """On an unseen run whose sensors are sharp. An empty channel is the clean log."""
    vessel = fleet.Vessel(layout, seed)
    log, unseen = fleet.logs(vessel, condition)
    (path := scratch("smoothing") / f"{layout}{seed}.toml").write_text(vessel.toml)
    ship, rows, found = shipgen.load_ship(path), LENGTHS * vessel.time / vessel.dt, []
    for name, kind in changes:
        own = log.assign(**{name: smoothed(log[name], rows, kind)}) if name else log
        model = shipgen.identify(ship, shipgen.read_logs(ship, own))
        found.append(shipgen.evaluate(model, shipgen.read_logs(ship, unseen), fleet.window(vessel)).relative_error)
    return found


def run() -> None:
    changes, rows = [("", ""), *product("uvr", KINDS[:1])], []
    for condition in ("basin", "field"):
        table = [errors(layout, seed, condition, changes) for layout, seed in product(fleet.LAYOUTS, (1, 2, 3))]
        rows.append([condition, *np.mean(table, axis=0).tolist()])
    print_table("Mean relative error, synthetic", ["Logs", "Clean", "u smoothed", "v smoothed", "r smoothed"], rows)
