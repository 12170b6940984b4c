import numpy as np
import pandas
import pytest
from support import SMALL_ENVELOPE, SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen.generator.model.phrases import range_rows

FRAME = sail(hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE), 100).assign(n=np.linspace(0, 30, 100))


@pytest.mark.parametrize(
    ("header", "tables", "shown", "exported"),
    [
        ("n", {}, ["30", ""], "1"),
        ("n [rps]", {}, ["30", "rps"], "rps"),
        ("n (RPM)", {}, ["30", "rpm"], "rps"),
        ("n [%]", {}, ["30", "%"], "1"),
        ("n [kW]", {}, ["30", "kW"], "1"),
        ("n [kW]", {"log": {"columns": {"n": {"column": "n", "scale": 2}}}}, ["60", ""], "1"),
        ("n", {"log": {"columns": {"n": {"column": "n", "unit": "1/min"}}}}, ["30", "rpm"], "rps"),
        ("n [rps]", {"units": {"n": "rpm"}}, ["1,800", "rpm"], "rps"),
        ("n [*/ <b>]", {}, ["30", ""], "1"),
    ],
)
def test_a_throttle_is_shown_in_the_unit_that_was_given_or_none(header, tables, shown, exported):
    (log,) = shipgen.read_logs(make_ship(**tables), pandas.DataFrame(FRAME).rename(columns={"n": header}))
    assert range_rows(log.ship, {"n": (0, log.stretches[0].controls[:, 0].max())})[0][2:] == shown
    assert log.ship.channels[0].unit == exported
