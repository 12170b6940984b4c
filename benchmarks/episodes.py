"""Steps of the Gymnasium environment in a second, on one core. Each episode has a refit, a wind and a current."""

import time

import gymnasium
from common import print_table
from synthetic import synthetic_fit

from shipgen.berthing_env import ID

CALLS = 1000


def run() -> None:
    choices = {"model": synthetic_fit("azimuth_ferry", 0)[0], "wind_speed": 5, "current_speed": 0.3, "refits": True}
    rates = {}
    for mode, count in (("sync", 16), *(("vector_entry_point", count) for count in (16, 64, 256, 1024))):
        env = gymnasium.make_vec(ID, count, mode, **choices)
        env.reset(seed=0)
        actions, started = [env.action_space.sample() for _ in range(CALLS)], time.perf_counter()
        for action in actions:
            env.step(action)
        rates[mode, count] = CALLS * count / (time.perf_counter() - started)
    rows = [
        ["Gymnasium's loop" if mode == "sync" else "Native", count, f"{rate:,.0f}", f"{rate / rates['sync', 16]:.0f}"]
        for (mode, count), rate in rates.items()
    ]
    print_table("The vector environment, synthetic ferry", ["Form", "Ships", "Steps a second", "Ratio"], rows)
