"""What can go wrong on board, for a rehearsal."""

import math
from dataclasses import dataclass

import numpy as np

from shipgen.generator.common import ShipgenError, suggest
from shipgen.generator.ship.description import Ship

FAULTS = ("frozen-fix", "jumping-fix", "no-fix", "blind", "stopped-clock", "dead-drive")
JUMP = 0.5  # ship lengths


@dataclass(frozen=True)
class Fault:
    kind: str
    channel: int  # that is dead
    jump: float  # metres east

    def told(self, t: float, seen: np.ndarray, last: tuple[float, np.ndarray]) -> tuple[float, np.ndarray]:
        """The time and the readings that the controller gets, after the `last` ones."""
        fixes = {"frozen-fix": last[1][:2], "jumping-fix": np.add(seen[:2], [0, self.jump]), "no-fix": [math.nan] * 2}
        seen = np.full(6, math.nan) if self.kind == "blind" else np.append(fixes.get(self.kind, seen[:2]), seen[2:])
        return last[0] if self.kind == "stopped-clock" else t, seen

    def obeyed(self, orders: np.ndarray, resting: np.ndarray) -> np.ndarray:
        return np.where((self.kind == "dead-drive") & (np.arange(len(orders)) == self.channel), resting, orders)


def fault_named(text: str, ship: Ship, quay_side: float) -> Fault:
    """The fix jumps away from the quay, which lures her into it. A dead drive is her first, or `dead-drive:CHANNEL`."""
    (kind, _, name), names = text.partition(":"), [channel.name for channel in ship.orders]
    if kind not in FAULTS or (name and kind != "dead-drive"):
        raise ShipgenError(f"The fault {text!r} is unknown. {suggest(text, FAULTS)}")
    if name and name not in names:
        raise ShipgenError(f"{name!r} is no order of {ship.name}. {suggest(name, names)}")
    channel = names.index(name) if name else int(np.argmax([own.throttle for own in ship.orders]))
    return Fault(kind, channel, -quay_side * JUMP * ship.hull.length)
