"""A stress test that shares no code with the one in `identify`."""

import numpy as np


def stress_peak(model, count, seed=123):
    """The highest speed or yaw rate over the top logged one, in fresh random command sequences of three windows."""
    random, ranges = np.random.default_rng(seed), model.envelope.ranges
    low, high = model.control_ranges.T
    rows = round(3 * model.window / model.max_step)
    tops, peaks = [max(map(abs, ranges[name])) for name in "uvr"], []
    for _ in range(count):
        hold = int(random.integers(rows // 100, rows))
        shares = np.clip(random.uniform(-0.2, 1.2, (rows // hold + 1, len(low))), 0, 1)
        start = [0, 0, 0, *(random.uniform(*ranges[name]) * random.choice([0, 1]) for name in "uvr")]
        env = [random.uniform(0, 1.5 * ranges["wind_speed"][1]), random.uniform(0, 7), 0, 0]
        states = model.run(start, np.repeat(low + shares * (high - low), hold, axis=0)[:rows], env)
        peaks += [np.hypot(states[:, 3], states[:, 4]).max() / max(tops[:2]), np.abs(states[:, 5]).max() / tops[2]]
    return np.max(peaks)
