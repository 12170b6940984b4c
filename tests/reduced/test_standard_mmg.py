"""The standard MMG form is run in shipmmg, which shares no code with shipgen."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import cli

import shipgen

MAIN = Path(__file__).parents[1] / "released/formats/3/model.json"


def in_shipmmg(form, t, start, n, delta):
    mmg = pytest.importorskip("shipmmg.mmg_3dof")
    basic = mmg.Mmg3DofBasicParams(**form["basic_params"])
    derivatives = mmg.Mmg3DofManeuveringParams(**form["maneuvering_params"])
    # It integrates a spline's slope for each order, which drifts unless its steps are short.
    solved = mmg.simulate_mmg_3dof(basic, derivatives, t, delta, n, *start, ρ=form["ρ"], max_step=t[1] / 2)
    return solved.sol(t)[:3].T


@pytest.mark.slow
def test_shipmmg_follows_the_full_model_with_the_stated_error(fitted):
    reduction = shipgen.coefficients(fitted("twin_screw"), "mmg-standard")
    form, runs = json.loads(json.dumps(reduction.document)), reduction.runs
    assert form["channels"] == {"n": {"n_port": 1, "n_stbd": 1}, "δ": {"delta_port": 1, "delta_stbd": 1}}
    orders = dict(zip(fitted("twin_screw").ship.channel_names, np.moveaxis(runs.controls, -1, 0), strict=True))
    t = runs.step * np.arange(len(runs.controls))
    # Its splines pass through the rows, where shipgen holds each row until the next.
    n, delta = ((own + np.vstack([own[:1], own[:-1]])) / 2 for own in (orders["n_port"], orders["delta_port"]))
    paths = [in_shipmmg(form, t, start, n[:, i], delta[:, i]) for i, start in enumerate(runs.velocities[0])]
    assert runs.errors(np.stack(paths, 1)).mean() == pytest.approx(form["relative_error"], abs=0.005)
    assert form["relative_error"] < 0.1


def test_a_rudder_that_is_logged_the_other_way_round_still_turns_her_to_starboard():
    model = shipgen.load_model(MAIN)
    model = model.with_coefficients({"sense_of_delta": -model.coefficients["sense_of_delta"]}).without_corrections()
    form = shipgen.coefficients(model, "mmg-standard").document
    ((name, share),), n = form["channels"]["δ"].items(), model.envelope.ranges["n"][1]
    t, start = model.max_step * np.arange(300), [0.7 * model.envelope.ranges["u"][1], 0, 0]
    own = model.run([0, 0, 0, *start], [[n, 0.3 * share, 0]] * len(t))[-1, 3:]
    assert (name, share) == ("delta", -1) and own[2] > 0
    assert in_shipmmg(form, t, start, n + 0 * t, 0.3 + 0 * t)[-1, ::2] == pytest.approx(own[::2], rel=0.1)


def test_the_command_writes_json_and_refuses_a_ship_with_pods(tmp_path):
    assert "Yasukawa" in cli("coefficients", "esso_osaka", "--form", "mmg-standard", "-o", tmp_path / "a.json").stdout
    assert json.loads((tmp_path / "a.json").read_text())["maneuvering_params"]["Y_v_dash"] < 0
    assert "Use --form mmg" in cli("coefficients", "azimuth_ferry", "--form", "mmg-standard", status=2).stderr
