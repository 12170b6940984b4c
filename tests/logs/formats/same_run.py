"""One synthetic run, to be written in every format."""

from functools import cache

import numpy as np
from support import SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen.generator.ship.log_table import LogFormat
from shipgen.logs.formats.tables import open_sheets


@cache
def run():
    return sail(hand_model(make_ship(), SMALL_FORCES), rows=400)


def csv_bytes(columns=slice(None)):
    return run().loc[:, columns].to_csv(index=False).encode()


def sheets(path):
    return open_sheets(path, LogFormat())


def column(found, header):
    (sheet,) = [sheet for sheet in found if header in sheet.headers]
    return sheet.numbers([sheet.headers.index(header)])[:, 0]


def assert_same_run(path, names=("u", "v", "r", "psi", "n", "delta"), tolerance=1e-9, **columns):
    (log,) = shipgen.read_logs(make_ship(log={"columns": columns}), path)
    (part,) = log.parts
    for name in names:
        known = np.isfinite(part[name])
        assert known.sum() >= len(run()) / 2
        expected = np.interp(part["t"][known] - part["t"][0], run()["t"], run()[name])
        assert np.abs(np.exp(1j * part[name][known]) - np.exp(1j * expected)).max() < tolerance, name
    return log
