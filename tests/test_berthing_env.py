import pytest

import shipgen


def test_gymnasium_makes_the_environment_without_a_render_mode():
    gymnasium = pytest.importorskip("gymnasium")
    from shipgen.berthing_env import BerthingEnv

    model = shipgen.load_model("azimuth_ferry")
    spec = gymnasium.envs.registration.EnvSpec("Berthing-v0", "shipgen.berthing_env:BerthingEnv")
    env = gymnasium.make(spec, model=model, render_mode=None)
    env.reset(seed=0)
    assert env.step(env.action_space.sample())[0] in env.observation_space
    assert env.unwrapped.render() is None
    with pytest.raises(shipgen.ShipgenError, match="draws nothing"):
        BerthingEnv(model, render_mode="human")
