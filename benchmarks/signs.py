"""What finds the conventions and a clock's offset, and whether the sign of a log matters. The fleet is synthetic."""

from unittest import mock

import fleet
import numpy as np
from common import print_table
from vessels import for_each_vessel, true_error

from shipgen.fit.core import choices

SHORT, LOST = 60, 0.25  # ship lengths of a short log; an error that only a wrong optimum explains
FAULTS = ("As logged", "Every sign at random, and pods' zeros turned", "Orders stamped 1.5 lengths late")


def faulty_logs(vessel: fleet.Vessel) -> list[tuple]:
    log, unseen = fleet.logs(vessel, "field")
    random, mixed = np.random.default_rng(vessel.seed), (log.copy(), unseen.copy())
    for channel in vessel.channels:
        sign, turned = random.choice([-1, 1]), random.integers(-1, 2) * np.pi / 2 * (channel.top > 3)
        for frame in mixed:
            frame[channel.name] = sign * frame[channel.name] + turned
    late = log.assign(**log[vessel.names].shift(round(1.5 * vessel.time / vessel.dt)).bfill())
    return [(log, unseen), mixed, (late, unseen)]


def by_each_way(vessel: fleet.Vessel) -> list[list[float]]:
    errors = []
    for logs in faulty_logs(vessel):
        with mock.patch.object(choices, "_best_for", lambda problem, group, best: best):
            searched = true_error(vessel, *logs)
        errors.append([true_error(vessel, *logs, method="gauss-newton"), searched, true_error(vessel, *logs)])
    return errors


def changes_by_reversal(vessel: fleet.Vessel) -> float:
    """The largest, over her channels."""
    log, unseen = fleet.logs(vessel, "field", SHORT)
    usual = true_error(vessel, log, unseen)
    reversals = ([frame.assign(**{name: -frame[name]}) for frame in (log, unseen)] for name in vessel.names)
    return max(abs(true_error(vessel, *logs) / usual - 1) for logs in reversals)


def run() -> None:
    errors = for_each_vessel(by_each_way, (1,))[:, 0]
    rows = [
        [fault, *(f"{own.mean():.3f}; {np.sum(own > LOST)}" for own in errors[:, number].T)]
        for number, fault in enumerate(FAULTS)
    ]
    print_table(f"The mean error; fits over {LOST}", ["Logs", "Enumeration alone", "pycma alone", "Both"], rows)
    changes = for_each_vessel(changes_by_reversal, (1,))[:, 0]
    print_table(
        "The largest change from one reversed channel", list(fleet.LAYOUTS), [[f"{own:.1%}" for own in changes]]
    )
