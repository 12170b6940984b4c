"""The demo's model in synthetic crash-astern trials, of which its training logs hold none."""

from collections.abc import Iterator

from common import print_table
from synthetic import synthetic_fit

import shipgen

SEEDS = range(5)


def rows() -> Iterator[list[object]]:
    for seed in SEEDS:
        model, data = synthetic_fit("vectwin", seed)
        trials = data.tests["crash_astern"]
        ends = [float(shipgen.simulate(model, log).states[-1, 3]) for log in trials]
        logged = [float(log.stretches[-1].state[-1, 3]) for log in trials]
        yield [
            seed,
            f"{sum(end < 0 for end in ends)} of {len(trials)}",
            shipgen.evaluate(model, trials).relative_error,
            *(f"{min(speeds):.3f} to {max(speeds):.3f}" for speeds in (ends, logged)),
        ]


def run() -> None:
    headers = ["Seed", "Ends going astern", "Relative error", "Last u, m/s", "The trials' last u, m/s"]
    print_table("The demo's crash astern, synthetic", headers, rows())
