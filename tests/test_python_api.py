"""What a newcomer types: lists, whole numbers, one log for many, and a bare name to look at."""

import pickle
from html import escape
from pathlib import Path

import numpy as np
import pandas
import pytest
from support import HOSTILE, SMALL_FORCES, hand_model, make_ship, sail

import shipgen
from shipgen import uncertainty
from shipgen.maneuvers import imo, standard
from shipgen.maneuvers.pilot import Conditions
from shipgen.report import plots
from shipgen.scores import trace_logs

FORMATS = Path(__file__).parent / "released/formats"
STATE, ORDERS, ENV = [1, 2, 0, 1, 0, 0], [[5, 0, 0], [8, 1, 2], [8, 1, 2]], [2, 1, 0, 1]


@pytest.fixture(scope="module")
def model():
    return shipgen.load_model(FORMATS / "3/model.json")


@pytest.fixture(scope="module")
def logs(model):
    return shipgen.read_logs(model.ship, FORMATS / "2/synthetic_log.csv")


def estimated(model, n):
    estimator = shipgen.Estimator(model, noise_position=n(1))
    estimator.set_levels(noise_psi=n(1))
    estimator.update(n(0), n(STATE), n(ORDERS[0]), n([2, 1]))
    followed = estimator.follow(n([1, 2, 3]), n([STATE] * 3), n(ORDERS), n([[2, 1]] * 3))
    ahead = estimator.assuming(n([1, 1]), n([1, 0])).forecast(n(ORDERS), n(1), n([[2, 1]] * 3))
    return np.append(followed, ahead)


def steered(model, n):
    controller = shipgen.Controller(model, n([9, 0, 0]), n([[0, 9], [9, 9]]))
    return np.append(controller(n(0), n(STATE), n([2, 1])), controller.clearances(n([[0, 0, 0]])))


def weather(n):
    return Conditions(n(ENV), n(1), {"n": n(8)}, n(1))


def drawn(figure):
    return np.concatenate([line.get_xydata().ravel() for ax in figure.axes for line in ax.lines])


def objective(model, logs, n):
    own = shipgen.Objective(model.ship, logs, sigma_floor=n(1))
    population = n([[100] * 3 + [0] * (len(own.start) - 3)])
    return np.concatenate([own(population), own.total(population, n(1), n(1)), own.model(population[0]).parameters])


CALLS = {
    "step": lambda m, _, n: m.step(n(STATE), n(ORDERS[1]), n(ENV), n(1), n([1, 2, 3])),
    "derivative": lambda m, _, n: m.derivative(n(STATE), n(ORDERS), n(ENV), n([1, 2, 3])),
    "forces": lambda m, _, n: m.forces(n(STATE), n(ORDERS), n(ENV)),
    "actuate": lambda m, _, n: m.actuate(n(ORDERS[0]), n(ORDERS[1]), n(1)),
    "positions": lambda m, _, n: m.positions(n(ORDERS), n(1), n([[1, 2, 1], [2, 0, 0], [0, 0, 2]]), n([0] * 6)),
    "positions by row": lambda m, _, n: m.positions(n(ORDERS), n([1, 2, 1]), n([[1, 2], [2, 0], [0, 1]])),
    "run": lambda m, _, n: m.run(n(STATE), n(ORDERS), n(ENV), n([1, 2, 1]), n([1, 2, 3])),
    "with_parameters": lambda m, _, n: m.with_parameters(n([1] * len(m.parameters))).vector,
    "with_coefficients": lambda m, _, n: m.with_coefficients({"X_uu": n(30)}).vector,
    "Estimator": lambda m, _, n: estimated(m, n),
    "Controller": lambda m, _, n: steered(m, n),
    "plan_trial": lambda m, _, n: shipgen.plan_trial(m, n(60), n(30), n(2), effort=0.01).orders,
    "simulate": lambda m, logs, n: shipgen.simulate(m, logs[0], n([1, 1])).states,
    "evaluate": lambda m, logs, n: shipgen.evaluate(m, logs, n(20), n([1, 1])).loss,
    "trace_logs": lambda m, logs, n: trace_logs(m, logs, n(20), n([1, 1]))[0].simulated,
    "Objective": objective,
    "coefficients": lambda m, _, n: shipgen.coefficients(shipgen.load_model("twin_screw"), "nomoto", n(2)).document[
        "K"
    ],
    "turning_circle": lambda m, _, n: standard.turning_circle(m, n(1), weather(n)).states,
    "zigzag": lambda m, _, n: standard.zigzag(m, n(1), n(1), weather(n)).states,
    "crash_stop": lambda m, _, n: standard.crash_stop(m, weather(n)).states,
    "spiral": lambda m, _, n: standard.spiral(m, n(1), weather(n)).states,
    "crabbing": lambda m, _, n: standard.crabbing(m, n(1), weather(n)).states,
    "imo_criteria": lambda m, _, n: [own.value for own in imo.imo_criteria(m, weather(n))[0]],
    "tracks": lambda m, _, n: drawn(plots.tracks(m.ship, {"one": n([STATE, [0] * 6])})),
    "learning_curve": lambda m, _, n: drawn(plots.learning_curve({"one": n([3, 2])}, n([1, 2]), "", "")),
    "histograms": lambda m, _, n: plots.histograms({"one": n([1, 2, 2])}, "").axes[0].patches[0].get_data().values,
    "comparison": lambda m, _, n: [own.get_width() for own in plots.comparison({"one": n(2)}, "").axes[0].patches],
}


@pytest.mark.parametrize("name", CALLS)
def test_lists_and_whole_numbers_give_what_arrays_of_floats_do(model, logs, name):
    kinds = (lambda value: np.array(value, float)[()]), (lambda value: value), (lambda value: np.array(value)[()])
    expected, *others = (CALLS[name](model, logs, kind) for kind in kinds)
    assert np.isfinite(expected).any()
    for other in others:
        np.testing.assert_array_equal(other, expected)


def test_trials_and_their_logs_take_whole_numbers(tmp_path):
    ship, seas = make_ship(), (shipgen.Sea(1, 1, [0, 1], 0, 1), shipgen.Sea(1, 1.0, (0.0, 1.0), 0.0, 1.0))
    one, other = (shipgen.write_trials(ship, tmp_path / str(at), sea)["test"][0] for at, sea in enumerate(seas))
    assert one.read_bytes() == other.read_bytes()
    frame = (100 * pandas.read_csv(one, nrows=2000)).round().astype(int).assign(t=range(2000))
    whole, floats = (shipgen.read_logs(ship, own)[0].parts[0] for own in (frame, frame.astype(float)))
    np.testing.assert_equal(whole, floats)


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        (lambda m, _: m.positions([1, 2], 1), "rows of 3 values"),
        (lambda m, _: m.positions(ORDERS, [1, 2]), "one for each of 3 rows"),
        (lambda m, _: m.run(STATE, [[1, 2], [1]]), "rows of one length"),
        (lambda m, _: m.run(STATE, ORDERS, [ENV] * 2), "equally many"),
        (lambda m, _: shipgen.evaluate(m, "log.csv"), "read_logs"),
        (lambda m, _: shipgen.identify(m.ship, [Path("log.csv")]), "read_logs"),
        (lambda m, logs: shipgen.simulate(m, [*logs, *logs]), r"logs\[0\]"),
        (lambda m, _: m.with_coefficients({"X_uuu": 1}), "X_uu"),
        (lambda m, _: m.with_coefficients({"X_uu": np.nan}), "finite number"),
    ],
)
def test_mistakes_name_their_cure(model, logs, call, phrase):
    with pytest.raises(shipgen.ShipgenError, match=phrase):
        call(model, logs)


def test_one_log_and_a_list_of_one_are_the_same(model, logs):
    assert shipgen.evaluate(model, logs[0]) == shipgen.evaluate(model, logs)
    np.testing.assert_array_equal(shipgen.simulate(model, logs).states, shipgen.simulate(model, logs[0]).states)


def test_a_changed_coefficient_acts_is_saved_and_voids_the_scores(model, logs, tmp_path):
    before = model.coefficients["X_uu"]
    changed = shipgen.load_model(model.with_coefficients({"X_uu": 2 * before}).save(tmp_path / "model.json"))
    assert changed.coefficients == model.coefficients | {"X_uu": 2 * before} and model.coefficients["X_uu"] == before
    assert changed.forces(STATE, model.idle)[0] < 1.3 * model.forces(STATE, model.idle)[0]
    assert uncertainty.standard_errors(changed) == pytest.approx(uncertainty.standard_errors(model), abs=1e-9)
    assert "verdict" not in changed.scores and "X_uu" in changed.warnings[-1]
    assert "changed after the fit" in shipgen.write_report(changed, logs, tmp_path / "report.html").read_text()


def test_editing_the_copy_of_the_coefficients_still_works_but_names_the_way(model):
    copy = model.coefficients
    with pytest.warns(UserWarning, match=r"with_coefficients\(\{'X_uu': 1\}\)"):
        copy["X_uu"] = 1
    assert model.with_parameters(list(copy.values())).coefficients["X_uu"] == 1 != model.coefficients["X_uu"]
    assert pickle.loads(pickle.dumps(copy)) == copy


def test_objects_show_themselves_in_one_line_and_as_tables(model, logs):
    scores, trial = shipgen.evaluate(model, logs), shipgen.plan_trial(model, 60, 30, effort=0.01)
    tabled = {
        model: model.scores["verdict"]["headline"],
        shipgen.load_model(FORMATS / "1/model.json"): "The logs covered",
        logs[0]: "Read from",
        shipgen.simulate(model, logs[0]): "Last",
        standard.turning_circle(model): "tactical diameter",
        trial: "Keep watch",
    }
    others = (model.ship, "rudder"), (logs, "synthetic_log"), (scores, f"{scores.logs[0].relative_error:.3g}")
    for own, words in (*tabled.items(), *others):
        assert len(repr(own)) < 140 and "\n" not in repr(own) and str(own) == repr(own)
        assert words in own._repr_html_() and "<table>" in own._repr_html_() and len(own._repr_html_()) < 6000
    assert len(repr(trace_logs(model, logs)[0])) < 140 and "MMG" in shipgen.load_model("vectwin")._repr_html_()


def test_users_text_stays_text_in_a_notebook():
    page = make_ship(description=HOSTILE)._repr_html_()
    assert "<script>" not in page and escape("<script>alert(1)</script>") in page


def test_the_plots_take_a_simulation_across_gaps_and_a_reset_clock():
    model = hand_model(make_ship(), SMALL_FORCES)
    frame = pandas.concat([sail(model).drop(range(400, 700)), sail(model, seed=1)])
    (log,) = shipgen.read_logs(model.ship, frame)
    simulation = shipgen.simulate(model, log)
    assert len(log.parts) == 2 and len(log.stretches) == 3
    measured, simulated = (line.get_xydata() for line in plots.time_history(simulation).axes[0].lines)
    assert simulated == pytest.approx(measured, abs=1e-6) and np.all(np.diff(measured[:, 0]) > 0)
    for figure in (plots.tracks(model.ship, simulation), plots.window_track(model.ship, simulation)):
        assert [line.get_label() for line in figure.axes[0].lines] == ["measured", "model"]
    assert plots.error_histograms(simulation)._repr_png_().startswith(b"\x89PNG")
