import numpy as np
import pytest
from support import data_path, make_ship

import shipgen
from shipgen.maneuvers.helm import helm_of


def test_it_matches_the_laboratorys_accelerations():
    table = np.loadtxt(data_path("esso_osaka/mmg/accelerations.csv"), delimiter=",", skiprows=1)
    none = np.zeros((len(table), 2))
    rates = shipgen.load_model("esso_osaka").derivative(
        np.c_[none, table[:, 3], table[:, :3]], table[:, 4:6], np.c_[table[:, 6:8], none]
    )
    assert np.all(np.abs(rates[:, 3:] - table[:, 8:]) < 1e-3 * table[:, 8:].std(axis=0))


def test_it_scores_as_published():
    model = shipgen.load_model("esso_osaka")
    scores = shipgen.evaluate(model, shipgen.read_logs(model.ship, data_path("esso_osaka/check")))
    assert (scores.windows, scores.loss, scores.position_error) == (
        14,
        pytest.approx(7.15, abs=0.05),
        pytest.approx(2.91, abs=0.01),
    )


def test_the_synthetic_vectwin_behaves_as_the_paper_says():
    model = shipgen.load_model("vectwin")
    helm = helm_of(model)
    assert helm.speed == pytest.approx(0.6, abs=0.03)
    assert helm.astern == pytest.approx([12.5, np.radians(105), np.radians(-105)])
    assert model.run([0, 0, 0, 0.6, 0, 0], np.tile(helm.astern, (3000, 1)))[-1, 3] < -0.05


def test_each_module_pushes_the_right_way_from_its_place():
    actuators = [
        {"name": "port", "kind": "cpp", "mirror": "stbd"},
        {"name": "stbd", "kind": "cpp"},
        {"name": "bow", "kind": "tunnel"},
        {"name": "pod", "kind": "azimuth"},
    ]
    model = shipgen.mmg_model(make_ship(actuators))

    def signs(*control):
        return np.sign(np.round(model.forces(np.zeros(6), control), 9)).tolist()

    assert signs(0, 0, 0, 0, 0, 0, 0) == [0, 0, 0]
    assert signs(10, 1, 10, -1, 0, 0, 0) == [0, 0, 1]
    assert signs(0, 0, 0, 0, 10, 0, 0) == [0, 1, 1]
    assert signs(0, 0, 0, 0, 0, 10, np.pi / 2) == [0, 1, -1]


def test_trials_are_sized_as_in_the_paper_labelled_and_repeatable(trials, tmp_path):
    ship = shipgen.load_ship("vectwin")
    for name, seconds in {"train": 7407.4, "validation": 1201.2, "test": 1201.2, "crash_astern": 1647.7}.items():
        logs = shipgen.read_logs(ship, trials("vectwin", f"{name}*"))
        assert sum(log.duration for log in logs) == pytest.approx(seconds)
        assert all(log.synthetic for log in logs) and not shipgen.find_mismatches(logs)
    assert np.abs(np.diff(logs[0].stretches[0].controls[:, 1])).max() == pytest.approx(np.radians(20) * 0.1)
    (again,) = shipgen.write_trials(ship, tmp_path)["test"]
    assert (
        again.read_bytes()
        == trials("vectwin", "test*")[0].read_bytes()
        != trials("vectwin", "test*", seed=1)[0].read_bytes()
    )
