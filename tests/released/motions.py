"""What released models do, as numbers. `motions-*.json` beside this file hold those of each release."""

import json
from pathlib import Path

import numpy as np

import shipgen

FORMATS = Path(__file__).parent / "formats"
MODELS = ("1/model.json", "2/model.json", "3/model.json", "3/every_kind/model.json", "3/every_kind/ship.toml")
WEATHER = (1.5, 1.0, 0.05, 2.0)


def motions(name):
    """Every hundredth state under changing orders, and the estimator's view of that run."""
    model, rows = shipgen.load_model(FORMATS / name), np.arange(601)
    low, high = model.control_ranges.T
    orders = low + (high - low) * (0.5 + 0.5 * np.sin(np.outer(rows // 40 + 1, np.arange(len(low)) + 1.3)))
    positions = model.positions(orders, 0.1)
    states = model.run([1, 2, 0.3, 0.2, 0.01, -0.005], positions, WEATHER, 0.1)
    estimator = shipgen.Estimator(model)
    estimates = estimator.follow(0.1 * rows, states, orders, np.tile(WEATHER[:2], (len(rows), 1)))
    return {
        "positions": positions[100::100].tolist(),
        "states": states[100::100].tolist(),
        "estimate": estimates[-1].tolist(),
        "forecast": estimator.forecast(orders[:50], 0.2)[-1].tolist(),
    }


if __name__ == "__main__":
    print("{\n" + ",\n".join(f' "{name}": {json.dumps(motions(name))}' for name in MODELS) + "\n}")
