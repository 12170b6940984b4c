import math

import numpy as np
import pytest
from support import make_ship

import shipgen

gymnasium = pytest.importorskip("gymnasium")
ID = "shipgen.berthing_env:shipgen/Berthing-v0"
STOPPED = np.array([-1, 0, -1, 0])


def make(**choices):
    return gymnasium.make(ID, **choices).unwrapped


def test_gymnasiums_checks_pass_with_every_choice_and_it_draws(fitted):
    from gymnasium.utils.env_checker import check_env

    choices = {"wind_speed": 3, "current_speed": 0.2, "refits": True, "berth": (500, -70, 2), "quay": "port"}
    env = make(model=fitted("azimuth_ferry"), render_mode="rgb_array", **choices)
    check_env(env)
    frames, members = [], set()
    for seed in range(6):
        env.reset(seed=seed)
        frames.append(env.render()), members.add(int(env.task.plant.members[0]))
    assert frames[0].shape == (400, 400, 3) and not np.array_equal(*frames[:2]) and len(members - {0}) > 2
    assert make().render() is None


def test_the_task_is_the_same_at_any_berth():
    results = []
    for env in (make(), make(berth=(900, -40, 2.5))):
        env.reset(seed=1)
        results.append([np.append(*env.step([0.5, 0.1, 0.2, -0.1])[:2]) for _ in range(20)])
    assert np.allclose(*results, atol=1e-5)


@pytest.mark.parametrize(("quay", "crashes"), [("starboard", [False, True]), ("port", [True, False]), (None, [0, 0])])
def test_the_quay_lies_on_its_side(quay, crashes):
    env = make(quay=quay)
    for east, crash in zip((-12, 12), crashes, strict=True):
        assert env.reset(options={"start": (0, east, 0)})[1]["state"].tolist() == [0, east, 0, 0, 0, 0]
        assert env.step(STOPPED)[2] == crash


def test_starts_are_drawn_from_a_box_and_a_current_carries_her():
    env = make(start=[[-100, -60, 0], [-90, -50, 0]], current_speed=1.0)
    x, y = env.reset(seed=0)[1]["state"][:2]
    for _ in range(50):
        env.step(STOPPED)
    assert -100 < x < -90 and -60 < y < -50 and math.hypot(*env.state[:2] - [x, y]) > 1


def test_the_vector_form_steps_as_single_ships_do_and_starts_them_again(fitted):
    choices = {"model": fitted("azimuth_ferry"), "start": (-100, -60, 0.3), "steps": 7}
    native, looped = (gymnasium.make_vec(ID, 3, mode, **choices) for mode in (None, "sync"))
    assert type(native).__name__ == "BerthingVectorEnv" and native.observation_space == looped.observation_space
    assert np.array_equal(native.reset(seed=0)[0], looped.reset(seed=0)[0])
    native.action_space.seed(0)
    recorded, lengths = gymnasium.wrappers.vector.RecordEpisodeStatistics(native), []
    recorded.reset()
    for _ in range(20):
        actions = native.action_space.sample()
        *ours, info = recorded.step(actions)
        for own, expected in zip(ours, looped.step(actions), strict=False):
            assert own == pytest.approx(expected, abs=1e-5)
        assert ours[0] in native.observation_space
        lengths += list(info.get("episode", {}).get("l", []))
    assert lengths == [7] * 6


def test_a_nan_action_is_an_error_and_changes_nothing():
    env = make()
    before = env.reset(seed=0)[1]["state"]
    for action, message in (([0, math.nan, 0, 0], "NaN"), ([0, 0], "4 numbers")):
        with pytest.raises(shipgen.ShipgenError, match=message):
            env.step(action)
    assert np.array_equal(env.state, before)


def test_a_supply_is_no_action():
    assert make(model=shipgen.mmg_model(make_ship(supply={"name": "volts"}))).action_space.shape == (2,)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"wind_speed": 3}, r"no \[wind\]"),
        ({"current_speed": math.nan}, "positive values"),
        ({"refits": True}, "no refits"),
        ({"quay": "left"}, "quay is"),
        ({"berth": (0, 0)}, "berth is"),
        ({"start": (1e4, 0, 0)}, "within 8"),
        ({"render_mode": "human"}, "rgb_array"),
    ],
)
def test_mistakes_are_named(choices, message):
    from shipgen.berthing_env import BerthingEnv

    with pytest.raises(shipgen.ShipgenError, match=message):
        BerthingEnv(shipgen.mmg_model(make_ship()), **choices)
