import json
from dataclasses import replace

import numpy as np
import pytest
from stressing import stress_peak
from support import SMALL_ENVELOPE, SMALL_FORCES, dataset, hand_model, make_ship, sail

import shipgen
from shipgen import uncertainty
from shipgen.fit import default_method
from shipgen.generator.model.saving import model_document
from shipgen.generator.terms.continuity import jump_matrix
from shipgen.generator.terms.derive import derive
from shipgen.generator.terms.regressors import natural_forces, random_states
from shipgen.maneuvers import behaviour
from shipgen.scores.windows import trace_logs

SHIP = make_ship(log={"window": 30})
TRUTH = hand_model(SHIP, SMALL_FORCES)
FIXED = {"terms": "physical", "order": 3, "submodels": "none"}


def noisy_frames(seeds):
    frames = [sail(TRUTH, 2000, seed) for seed in seeds]
    for seed, frame in zip(seeds, frames, strict=True):
        frame[["u", "v", "r"]] += np.random.default_rng(seed).normal(0, [2e-3, 1e-3, 5e-4], (2000, 3))
    return frames


def noisy_logs(seeds):
    return shipgen.read_logs(SHIP, noisy_frames(seeds))


@pytest.fixture(scope="module")
def model():
    return shipgen.identify(SHIP, noisy_logs(range(5)), seed=3, threads=1)


def test_defaults_recover_a_known_ship(model):
    assert shipgen.evaluate(model, shipgen.read_logs(SHIP, sail(TRUTH, 2000, seed=9))).relative_error < 0.05
    assert model.structure.core and model.structure.terms and 0 <= model.provenance["cma_gain"] < 1
    core, corrected = (stage["error"] for stage in model.provenance["stages"])
    assert corrected <= core
    assert model.calibration == TRUTH.calibration and not model.provenance["currents"]
    assert not model.run(np.zeros(6), np.tile([0, 0.5], (5000, 1))).any()
    assert stress_peak(model, 200) < 3 and not behaviour.calm_water_failures(model)


def test_the_same_seed_gives_the_same_model_on_any_thread_count(model):
    assert model_document(shipgen.identify(SHIP, noisy_logs(range(5)), seed=3, threads=3)) == model_document(model)


def test_a_saved_model_comes_back_whole(model, tmp_path):
    path = model.save(tmp_path / "model.json")
    assert model_document(shipgen.load_model(path)) == model_document(model) == json.loads(path.read_text())


def test_bands_cover_new_logs_and_doubt_is_greatest_where_the_logs_are_thin(model):
    assert 0.75 < uncertainty.band_coverage(model, trace_logs(model, noisy_logs([7, 8]))) < 0.99
    assert "astern" in uncertainty.next_trials(model)[0][0]
    assert 0 < len(uncertainty.undetermined(model)) < len(model.parameters) - 6


def test_a_constant_channel_and_unvisited_quadrants_give_warnings_and_a_stable_model():
    frames = [sail(TRUTH, 1500, seed).assign(n=8.0) for seed in range(2)]
    for frame in frames:
        frame.iloc[:, 1:7] = TRUTH.run([0, 0, 0, 0.4, 0, 0], frame[["n", "delta"]].to_numpy())
    model = shipgen.identify(SHIP.with_model(**FIXED), shipgen.read_logs(SHIP, frames), method="gauss-newton")
    assert (
        "n never changes" in model.warnings[0]
        and "never show the ship going ahead with thrust astern" in model.warnings[1]
    )
    assert stress_peak(model, 200) < 3
    assert abs(model.run([0, 0, 0, 0.4, 0, 0], np.zeros((6000, 2)))[-1, 3]) < 0.2
    (log,) = shipgen.read_logs(SHIP, sail(TRUTH, 500))
    assert "n reaches" in shipgen.simulate(model, log).warnings[0]


def test_only_what_differs_at_the_switch_counts_as_a_jump():
    forces = {"X": {"u*abs(u)": 0, "n*abs(n)": 0}, "Y": {"v": 0}, "N": {"r": 0}}
    structure = hand_model(SHIP, forces, conditions=("u >= 0",)).structure
    logged = random_states(SHIP, SMALL_ENVELOPE, 500)
    jumps = jump_matrix(structure, SMALL_ENVELOPE, logged, np.ones(structure.submodels * len(structure.terms)))
    other_drag, same_thrust, other_thrust = np.eye(8)[0], np.eye(8)[1] + np.eye(8)[5], np.eye(8)[1]
    assert [c @ jumps @ c for c in (other_drag, same_thrust)] == pytest.approx([0, 0], abs=1e-9)
    mean_square = 10**4 / 5 / natural_forces(structure, SMALL_ENVELOPE, logged)[0] ** 2
    assert other_thrust @ jumps @ other_thrust == pytest.approx(mean_square, rel=0.2)


@pytest.mark.slow
def test_clean_logs_still_show_a_real_jump():
    truth = hand_model(SHIP, SMALL_FORCES, conditions=("delta >= 0",))
    truth = truth.with_parameters(truth.parameters * [1.5 if n == "X[n*abs(n)]@2" else 1 for n in truth.coefficients])
    *logs, unseen = shipgen.read_logs(SHIP, [sail(truth, 2000, seed) for seed in range(5)])
    model = shipgen.identify(SHIP.with_model(terms="physical", order=2, linear=True, submodels=("delta >= 0",)), logs)
    assert shipgen.evaluate(model, [unseen]).relative_error < 0.04


def test_a_diverging_fit_gives_way_to_a_stiffer_one_or_is_rejected(monkeypatch):
    tried, failures = [], 1

    def stress(model, seed, threads):
        tried.append(model.parameters)
        return behaviour.stress(model, seed)._replace(diverged=int(len(tried) <= failures))

    monkeypatch.setattr(default_method, "stress", stress)
    model = shipgen.identify(SHIP.with_model(**FIXED), noisy_logs([0]), method="gauss-newton")
    assert not model.provenance["stress"]["diverged"] and not np.array_equal(model.parameters, tried[0])
    failures = np.inf
    with pytest.raises(shipgen.ShipgenError, match="every fit diverges"):
        shipgen.identify(SHIP.with_model(**FIXED), noisy_logs([0]), method="gauss-newton")


@pytest.mark.slow
def test_named_terms_order_and_submodels_give_exactly_that_polynomial(fitted):
    for model in (fitted("vectwin"), fitted("twin_screw")):
        assert not model.structure.core
        assert model.structure.parameter_names == derive(model.ship).parameter_names


@pytest.mark.slow
def test_other_file_names_and_cuts_give_the_same_model(model, tmp_path):
    frames = noisy_frames(range(5))
    parts = [frames[0][:700], frames[0][700:1500], frames[0][1500:], frames[1][:900], frames[1][900:], *frames[2:]]
    for name, part in zip("hcfagbed", parts, strict=True):
        part.to_csv(tmp_path / f"{name}.csv", index=False)
    other = shipgen.identify(SHIP, shipgen.read_logs(SHIP, sorted(tmp_path.glob("*.csv"))), seed=3)
    errors = [shipgen.evaluate(one, noisy_logs([9])).relative_error for one in (model, other)]
    assert errors[1] == pytest.approx(errors[0], rel=0.02)


@pytest.mark.slow
def test_a_model_fitted_at_half_speed_can_go_faster():
    ship = make_ship(mmg={"synthetic": True})
    truth = shipgen.mmg_model(ship)
    frames = [sail(truth, 3000, seed) for seed in range(3)]
    for frame in frames:
        frame["n"] /= 2
        frame.iloc[:, 1:7] = truth.run(np.zeros(6), frame[["n", "delta"]].to_numpy(), dt=0.1)
    model = shipgen.identify(SHIP, shipgen.read_logs(SHIP, frames), method="gauss-newton")
    ours, true = (one.run(np.zeros(6), np.tile([10, 0], (3000, 1)), dt=0.1)[-1, 3] for one in (model, truth))
    assert true > 2 * model.envelope.ranges["u"][1] and ours == pytest.approx(true, rel=0.25)
    assert not behaviour.stress(model, seed=1).diverged


def test_a_dead_time_of_one_second_is_told_from_a_lag():
    late = replace(shipgen.mmg_model(SHIP), calibration=replace(TRUTH.calibration, dead_times=(1.0, 1.0)))
    frames = [sail(late, 2000, seed) for seed in range(4)]
    for seed, frame in enumerate(frames):
        states = late.run(frame.iloc[0, 1:7], late.positions(frame[["n", "delta"]].to_numpy(), 0.1), dt=0.1)
        frame.iloc[:, 1:7] = states + np.random.default_rng(seed).normal(0, 5e-4, states.shape)
    model = shipgen.identify(SHIP, shipgen.read_logs(SHIP, frames))
    for lag, _, dead_time in model.calibration.timings:
        assert dead_time == pytest.approx(1, abs=0.2) and lag < 0.2


def test_a_split_never_parts_overlapping_logs():
    frames = [sail(TRUTH, 1500, seed) for seed in range(6)]
    logs = shipgen.read_logs(SHIP, [frames[0][:1000], *frames[1:], frames[0][600:], frames[1][200:700]])
    made = dataset(SHIP, logs).split
    folds = {made.names[piece.stretch]: piece.fold for piece in made.pieces}
    assert folds["DataFrame 1"] == folds["DataFrame 7"] and "DataFrame 8" not in folds and len(set(folds.values())) == 4


def test_too_little_data_is_explained():
    with pytest.raises(shipgen.ShipgenError, match="hold only 3 s"):
        shipgen.identify(SHIP, shipgen.read_logs(SHIP, sail(TRUTH, 30)))


def test_lag_rate_misalignment_and_current_are_recovered(tmp_path):
    actuators = [
        {"name": "n", "kind": "propeller", "range": [-15, 15]},
        {"name": "delta", "kind": "rudder", "range": [-35, 35]},
    ]
    true = make_ship([actuators[0], actuators[1] | {"rate": 10}], sensor={"x": 0.6, "y": -0.1})
    sea = shipgen.Sea(current=(0.05, 2.0), misalignment=np.radians(3), lag=1.2)
    ship = make_ship(actuators, sensor=true.sensor, model=FIXED)
    logs = shipgen.read_logs(ship, shipgen.write_trials(true, tmp_path, sea)["train"][:5])
    model = shipgen.identify(ship, logs[:4], method="gauss-newton")
    true_values = {"lag[n]": 1.2, "lag[delta]": 1.2, "rate[delta]": np.radians(10), "misalignment": np.radians(3)}
    assert model.provenance["findings"].keys() == true_values.keys()
    for name, found in model.provenance["findings"].items():
        assert abs(found["value"] - true_values[name]) < 2 * found["error"] < 0.3 * true_values[name], name
    screw, (rudder_lag, rudder_rate) = model.calibration.lags
    assert [*screw, rudder_rate] == pytest.approx([1.2, 0, np.radians(10)], rel=0.1)
    assert rudder_lag == pytest.approx(1.2, rel=0.15)
    assert model.calibration.misalignment == pytest.approx(np.radians(3), rel=0.1)
    currents = [current["speed"] * np.exp(1j * current["to"]) for current in model.provenance["currents"]]
    assert currents == pytest.approx([0.05 * np.exp(2j)] * 4, abs=0.005)
    ignored, given, estimated = (
        shipgen.evaluate(model, logs[4:], current=c).relative_error for c in ((0, 0), sea.current, "estimate")
    )
    assert max(given, estimated) < ignored / 2


@pytest.mark.slow
def test_a_froude_scaled_ship_gets_the_same_error(tmp_path):
    errors = []
    for length in (1.0, 300.0):
        top = 26 / length**0.5
        actuators = [
            {"name": "n", "kind": "propeller", "range": [-top, top]},
            {"name": "delta", "kind": "rudder", "range": [-35, 35]},
        ]
        wind = {"frontal_area": 0.015 * length**2, "lateral_area": 0.05 * length**2}
        ship = make_ship(actuators, hull={"length": length, "mass": 8 * length**3}, wind=wind, model=FIXED)
        sets = shipgen.write_trials(ship, tmp_path / str(length))
        model = shipgen.identify(ship, shipgen.read_logs(ship, sets["train"][:4]), method="gauss-newton")
        errors.append(shipgen.evaluate(model, shipgen.read_logs(ship, sets["test"])).relative_error)
    assert max(errors) < 0.2 and errors[0] == pytest.approx(errors[1], abs=0.02)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["vectwin", "twin_screw", "azimuth_ferry"])
def test_example_ships_predict_other_trials_and_stay_bounded(fitted, trials, name):
    model = fitted(name)
    assert model.synthetic and stress_peak(model, 200) < 3
    assert shipgen.evaluate(model, shipgen.read_logs(model.ship, trials(name, seed=1))).relative_error <= 0.25


def test_a_fitted_twin_screw_yaws_and_crabs_from_rest(fitted):
    rates = fitted("twin_screw").derivative(np.zeros(6), [[4, -4, 0, 0, 0], [0, 0, 0, 0, 10]])
    assert rates == pytest.approx(
        shipgen.load_model("twin_screw").derivative(np.zeros(6), [[4, -4, 0, 0, 0], [0, 0, 0, 0, 10]]),
        rel=0.3,
        abs=0.005,
    )
    assert rates[0, 5] > 0 and rates[1, 4] > 0


@pytest.mark.slow
def test_a_fit_to_synthetic_trials_is_the_same_without_the_table_that_made_them():
    table = {"hull": {"Y_v": -0.5}, "actuator": {"n": {"diameter": 0.2}}}
    frames = [frame.assign(synthetic=1) for frame in noisy_frames([0])]
    bare, tabled = (
        shipgen.identify(ship, shipgen.read_logs(ship, frames), method="gauss-newton")
        for ship in (SHIP, make_ship(log={"window": 30}, mmg=table))
    )
    assert tabled.synthetic and np.array_equal(bare.parameters, tabled.parameters)


def test_a_larger_lambda_gives_smaller_coefficients():
    ship, logs = SHIP.with_model(**FIXED), noisy_logs([0])
    models = [shipgen.identify(ship, logs, method="gauss-newton", l1=l1) for l1 in (0, 100)]
    free, penalised = (np.abs(one.parameters[one.structure.coefficients]).sum() for one in models)
    assert penalised < free / 10
