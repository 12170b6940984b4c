"""Judge a set of logs: a mistake in the mapping stops a fit, and a fault of the odd run does not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.generator.ship.mass import mass_mistake
from shipgen.logs.checks.diagnosis import Diagnosis, Finding
from shipgen.logs.checks.plausibility import implausible_inputs, implausible_motion, is_ordinary
from shipgen.logs.judge.kinematics import MOVING, TURNING
from shipgen.logs.log import Log, as_logs

MOST_SHOWN = 8


@dataclass(frozen=True)
class Mismatch:
    message: str
    logs: tuple[str, ...]  # none where the ship file alone is at fault

    def __str__(self) -> str:
        others = f" and {len(self.logs) - 1} more" * (len(self.logs) > 1)
        return f"{self.logs[0] if self.logs else 'the ship file'}{others}: {self.message}"


class Judgement(NamedTuple):
    mismatches: list[Mismatch]  # these stop a fit
    odd: list[tuple[Log, str]]  # runs that are grossly wrong where most are right, and how
    remarks: list[tuple[Log, str]]  # on runs that are still of use
    runs: list[Diagnosis]

    def warnings(self, force: bool = False) -> list[str]:
        """With `force`, for a fit that takes every log as it is."""
        fate = "was fitted with --force, though it is" if force else "is left out of fits, as it is"
        return [
            *(f"Fitted with --force, despite a mismatch in {mismatch}" for mismatch in self.mismatches if force),
            *(f"{log.name} {fate} unlike most runs: {message}" for log, message in self.odd),
            *(f"{log.name}: {message}" for log, message in self.remarks),
        ]

    def kept(self, logs: Sequence[Log]) -> list[Log]:
        return [log for log in logs if all(log is not odd for odd, _ in self.odd)]


def find_mismatches(logs: Sequence[Log]) -> list[Mismatch]:
    """What would stop a fit."""
    return judge_set(as_logs(logs)).mismatches


def require_consistent(logs: Sequence[Log]) -> Judgement:
    judgement = judge_set(logs)
    if mismatches := judgement.mismatches:
        in_logs = any(mismatch.logs for mismatch in mismatches)
        cause, place = ("The logs' channels disagree", "log.columns") if in_logs else ("No hull is like this", "hull")
        raise ShipgenError(
            f"{cause}, and a fit would give a wrong ship.\n"
            + "".join(f"  {mismatch}\n" for mismatch in mismatches[:MOST_SHOWN])
            + f"Correct [{place}] in the ship file, or go on regardless with --force (force=True in Python)."
        )
    return judgement


@np.errstate(all="ignore")  # columns are tried as what they are not
def judge_set(logs: Sequence[Log]) -> Judgement:
    """A fault is a run's own if the sound runs that would have shown it last longer than the faulty ones."""
    runs = {log: Diagnosis(log) for log in logs}
    motion = {log: run.findings or _implausible(log) for log, run in runs.items()}
    inputs = {log: implausible_inputs(log) for log in runs}
    cured = any(finding.cure for own in motion.values() for finding in own)
    faulty = _seconds(log for log in runs if motion[log])
    outvoted: dict[str, bool] = {}
    stopping: dict[str, list[str]] = {}
    odd: list[tuple[Log, str]] = []
    remarks = [(log, run.remark) for log, run in runs.items() if run.remark]
    for log in runs:
        for finding in motion[log]:
            if finding.message not in outvoted:
                against = _seconds(other for other, run in runs.items() if not motion[other] and run.refutes(finding))
                outvoted[finding.message] = faulty < against
        for name, message in inputs[log].items():
            if message not in outvoted:
                against = _seconds(other for other in runs if name not in inputs[other] and is_ordinary(other, name))
                outvoted[message] = _seconds(other for other in runs if name in inputs[other]) < against
        found = [(finding.message, finding.gross) for finding in motion[log]]
        for message, gross in [*found, *((message, True) for message in inputs[log].values())]:
            if not outvoted[message]:
                if not cured or message in inputs[log].values() or any(own.cure for own in motion[log]):
                    stopping.setdefault(message, []).append(log.name)
            else:
                # A change of the mapping would spoil the other runs, so only the finding is passed on.
                (odd if gross else remarks).append((log, message.split(". ")[0] + "."))
    masses = dict.fromkeys(filter(None, (mass_mistake(log.ship.hull) for log in runs)))
    mismatches = [Mismatch(message, ()) for message in masses]
    mismatches += [Mismatch(text, tuple(names)) for text, names in stopping.items()]
    return Judgement(mismatches, odd, remarks, list(runs.values()))


def _implausible(log: Log) -> list[Finding]:
    return [Finding(message, TURNING if name == "r" else MOVING) for name, message in implausible_motion(log).items()]


def _seconds(logs: Iterable[Log]) -> float:
    return sum(log.duration for log in logs)
