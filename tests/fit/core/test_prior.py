import numpy as np
import pytest
from support import SCREW_AND_RUDDER, SMALL_FORCES, hand_model, make_ship, prior_beliefs, sail

from shipgen.generator.priors.core import rescaled
from shipgen.generator.priors.prior import Prior
from shipgen.generator.ship.actuator import Actuator

SCREW, RUDDER = SCREW_AND_RUDDER
TABLE = {"hull": {"Y_v": -0.5}, "actuator": {"n": {"diameter": 0.2, "x": -1.1}, "delta": {"area": 0.02}}}


@pytest.fixture(scope="module")
def frame():
    return sail(hand_model(make_ship(), SMALL_FORCES))


def sharpened(ship, frame, synthetic=False):
    generic, beliefs = prior_beliefs(make_ship(), frame), prior_beliefs(ship, frame, synthetic)
    changed = {name: belief for name, belief in beliefs.items() if belief != generic[name]}
    assert all(belief.spread < generic[name].spread for name, belief in changed.items())
    return changed


@pytest.mark.parametrize("synthetic", [False, True])
def test_a_given_place_and_diameter_sharpen_the_prior(frame, synthetic):
    small, large = (
        sharpened(make_ship([SCREW | {"diameter": diameter, "x": -1.2}, RUDDER | {"x": -1.4}]), frame, synthetic)
        for diameter in (0.1, 0.2)
    )
    assert set(small) == {"x_of_n", "x_of_delta", "thrust_of_n", "slip_of_n"}
    assert (small["x_of_n"].centre, small["x_of_delta"].centre) == (-1.2, -1.4)
    assert large["thrust_of_n"].centre == pytest.approx(16 * small["thrust_of_n"].centre)


def test_a_given_side_settles_where_a_thruster_is(frame):
    thruster = {"name": "n", "kind": "thruster", "angle": 30}
    vague, known = (prior_beliefs(make_ship([own, RUDDER]), frame) for own in (thruster, thruster | {"y": 0.2}))
    assert known["y_of_n"].centre == 0.2 and known["y_of_n"].spread < vague["y_of_n"].spread / 2
    assert known["direction_of_n"].centre == pytest.approx(0.5236, abs=1e-4)


def test_an_mmg_table_sharpens_the_prior_unless_it_made_the_logs(frame):
    assert {"Y_uv", "thrust_of_n", "x_of_n", "lift_of_delta"} <= set(sharpened(make_ship(mmg=TABLE), frame))
    assert not sharpened(make_ship(mmg=TABLE), frame, synthetic=True)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("bowthruster", (1, 0)),
        ("podAftStbd", (-1, 1)),
        ("left2", (0, -1)),
        *((name, (0, 0)) for name in ("raft", "shaft", "elbow", "transport", "starter", "bright")),
    ],
)
def test_only_the_start_of_a_word_names_a_place(name, place):
    assert Actuator(name=name, kind="tunnel").named_place == place


def test_the_prior_narrows_for_a_generic_ship_and_widens_for_an_odd_one():
    count, own = 41, np.arange(40)
    prior = Prior(np.zeros(count), np.arange(count), np.ones(count), np.zeros(count, bool), np.eye(count))

    def variances(moved, left):
        return 1 / np.diag(rescaled(prior, np.full(count, moved), own, np.full(len(own), left)).precision)

    assert variances(0.1, 0.0)[0] < 0.25 and variances(2.0, 0.0)[0] > 4
    assert variances(0.0, 1.0)[0] >= 1, "logs that show nothing must not narrow it"
    assert variances(2.0, 0.0)[-1] == 1
