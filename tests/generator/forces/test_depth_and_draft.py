import math

import numpy as np
import pytest
from support import core_model, make_ship, sail

import shipgen

HULL = {"length": 3.0, "mass": 200.0, "draft": 0.2}
DEPTH, DRAFT = ({"name": kind, "kind": kind} for kind in ("depth", "draft"))
BOTH = make_ship(hull=HULL, input=[DEPTH, DRAFT])
FRAME = sail(shipgen.mmg_model(make_ship(hull=HULL)), 300)
DRIFTING = [0, 0, 0, 0, 0.1, 0]


def masses(model, control):
    rates = model.derivative(np.zeros(6), control, load=np.eye(4, 3))[:, 3:]
    return np.diag(np.linalg.inv(rates[:3] - rates[3]))


@pytest.mark.parametrize("made", [core_model, shipgen.mmg_model])
def test_in_deep_water_at_her_design_draft_she_is_the_plain_ship(made):
    state = [0, 0, 0, 0.4, 0.05, 0.02]
    plain = made(make_ship(hull=HULL)).derivative(state, [8, 0.2])
    assert made(BOTH).derivative(state, [8, 0.2, 1e4, 0.2]) == pytest.approx(plain, rel=1e-9)


def test_the_shallows_follow_the_cube_and_stay_bounded():
    model = core_model(BOTH)
    deep, at_2, at_limit, aground = (model.forces(DRIFTING, [0, 0, depth, 0.2])[1] for depth in (1e4, 0.4, 0.24, 0.01))
    others = model.with_coefficients({"Y_cross": 0.0}).forces(DRIFTING, [0, 0, 1e4, 0.2])[1]
    assert (at_2 - others) / (deep - others) == pytest.approx(1 + 8 / 2**3)
    assert aground == pytest.approx(at_limit) and at_limit < at_2
    added = masses(model, [0, 0, 0.4, 0.2])[1] - HULL["mass"]
    assert added == pytest.approx(model.coefficients["added_mass_y"] * (1 + 2.5 / 2**3))


def test_the_depth_counts_in_her_present_drafts():
    model = core_model(BOTH)
    deep, shallow = (masses(model, [0, 0, depth, 0.1])[1] for depth in (1e4, 0.2))
    mass = masses(model, [0, 0, 1e4, 0.1])[0] * HULL["mass"] / masses(model, [0, 0, 1e4, 0.2])[0]
    assert (shallow - mass) / (deep - mass) == pytest.approx(1 + 2.5 / 2**3)


def test_her_mass_follows_her_draft():
    model = core_model(BOTH, draft_power_mass=1.0, draft_power_sway=2.0)
    surge, sway, _ = masses(model, [0, 0, 1e4, 0.1])
    assert surge == pytest.approx((HULL["mass"] + model.coefficients["added_mass_x"]) / 2)
    assert sway == pytest.approx(HULL["mass"] / 2 + model.coefficients["added_mass_y"] / 4)
    assert all((masses(model, [0, 0, 1e4, draft]) > 0).all() for draft in (1e-9, 0.05, 50))


def test_an_input_that_is_left_out_has_its_usual_value():
    ship = make_ship(
        hull=HULL,
        input=[DEPTH | {"usual": 0.3}, {"name": "pull", "usual": 4}, {"name": "lead", "kind": "angle", "usual": 30}],
        force=[{"name": "tow", "X": "-pull * cos(lead)"}],
    )
    model = shipgen.mmg_model(ship)
    wanted = model.derivative(DRIFTING, [5, 0, 0.3, 4, math.pi / 6])
    for control in ([5, 0], [5, 0, 0, math.nan, math.nan]):
        assert model.derivative(DRIFTING, control) == pytest.approx(wanted)
    assert model.derivative(DRIFTING, [5, 0, 0.3, 0, 0]) != pytest.approx(wanted)
    other = model.with_inputs(depth=0.5, lead=0.1)
    assert other.derivative(DRIFTING, [5, 0]) == pytest.approx(model.derivative(DRIFTING, [5, 0, 0.5, 4, 0.1]))
    assert other.kernel is model.kernel

    (log,) = shipgen.read_logs(ship, FRAME)
    assert log.stretches[0].controls[0, 2:] == pytest.approx([0.3, 4, math.pi / 6])
    assert "no column for lead, so it is taken as 30°" in log.warnings


def test_a_plain_input_with_no_usual_value_must_be_logged():
    with pytest.raises(shipgen.ShipgenError, match="no values for the channel pull"):
        shipgen.read_logs(make_ship(input=[{"name": "pull"}]), FRAME)


@pytest.mark.parametrize(
    ("header", "kind", "wanted"),
    [
        ("a [kN]", "value", 2000),
        ("a [kn]", "value", 2 * 1852 / 3600),
        ("a [kg]", "value", 2),
        ("a [ft]", "depth", 0.6096),
    ],
)
def test_an_inputs_unit_is_honoured(header, kind, wanted):
    (log,) = shipgen.read_logs(make_ship(hull=HULL, input=[{"name": "a", "kind": kind}]), FRAME.assign(**{header: 2}))
    assert log.stretches[0].controls[:, 2] == pytest.approx(wanted)


def test_a_plain_input_may_be_zero_or_negative_but_a_depth_of_zero_is_no_reading():
    ship = make_ship(
        hull=HULL, input=[DEPTH, {"name": "pull"}], log={"columns": {"depth": {"column": "echo", "offset": 0.2}}}
    )
    frame = FRAME.assign(echo=np.where(FRAME.index % 50 == 7, 0, 1.0), pull=np.round(np.sin(FRAME.t)))
    (stretch,) = shipgen.read_logs(ship, frame)[0].stretches
    assert stretch.controls[:, 2] == pytest.approx(1.2) and stretch.controls[:, 3] == pytest.approx(frame.pull)


def test_little_water_is_warned_of_and_too_little_is_refused():
    def read(depth):
        return shipgen.read_logs(BOTH, FRAME.assign(depth=np.linspace(1, depth, len(FRAME)), draft=0.1))[0]

    assert not read(0.12).warnings
    assert read(0.11).warnings == ("depth falls to 1.10 drafts, and the model takes that as 1.2",)
    with pytest.raises(shipgen.ShipgenError, match=r"depth is 0.09 m, which is less than her draft of 0.1 m.*offset"):
        read(0.09)
    model = shipgen.mmg_model(BOTH)
    assert "1.10 drafts" in model.with_inputs(depth=0.22).warnings[0]
    with pytest.raises(shipgen.ShipgenError, match="less than her draft"):
        model.with_inputs(depth=0.19)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"dept": 3}, "Did you mean 'depth'"),
        ({"depth": -1}, "above 0"),
        ({"depth": math.nan}, "depth is nan"),
        ({"n": 1}, "no input"),
    ],
)
def test_a_wrong_usual_value_is_refused(values, message):
    with pytest.raises(shipgen.ShipgenError, match=message):
        shipgen.mmg_model(BOTH).with_inputs(**values)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"input": [DEPTH]}, "hull.draft: a depth means nothing without her draft"),
        ({"input": [DRAFT, DRAFT | {"name": "aft"}]}, r"input\[2\].kind: she has a draft already"),
        ({"input": [DRAFT | {"range": [0, 1]}]}, r"input\[1\]: its range reaches 0"),
        ({"input": [{"name": "n"}]}, r"input\[1\].name: 'n' is a duplicate"),
        ({"input": [{"name": "psi"}]}, "is reserved"),
        ({"input": [{"name": "h", "kind": "dept"}]}, "Did you mean 'depth'"),
        ({"actuator": [{"name": "wing", "kind": "custom", "x": 1}]}, "has no x or y"),
    ],
)
def test_a_mistake_in_the_ship_file_is_named(tables, message):
    with pytest.raises(shipgen.ShipgenError, match=message):
        make_ship(**tables)
