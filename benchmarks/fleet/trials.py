"""The logs that a vessel is fitted to and scored on."""

from pathlib import Path

import pandas

from fleet.helms import autopilot, by_hand
from fleet.sailing import sail
from fleet.vessel import Vessel

# basin: calm water, and a sensor at midship. field: gusts, a tide, waves and an antenna off midship, none of them in
# the log or the ship file. mission: the field, sailed from waypoint to waypoint by an autopilot.
CONDITIONS = ("basin", "field", "mission")


def logs(vessel: Vessel, condition: str, lengths: float = 250) -> tuple[pandas.DataFrame, pandas.DataFrame]:
    """What her sensors recorded, and an unseen run in calm water without noise.

    The log lasts as long as she needs for so many ship lengths at top speed: ten minutes for a boat of 3 m.
    """
    outside = condition != "basin"
    helm = autopilot(vessel, 1) if condition == "mission" else by_hand(vessel, 1)
    return (
        sail(vessel, helm, lengths * vessel.time, rough=outside, offset=outside, noise=True, seed=1),
        sail(vessel, by_hand(vessel, 2), 300 * vessel.time, offset=outside),
    )


def window(vessel: Vessel) -> float:
    """The seconds of a scored window."""
    return 15 * vessel.time


def write(vessel: Vessel, condition: str, folder: Path) -> Path:
    """ship.toml, log.csv and unseen.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ship.toml").write_text(vessel.toml)
    for name, log in zip(("log", "unseen"), logs(vessel, condition), strict=True):
        log.to_csv(folder / f"{name}.csv", index=False, float_format="%.7g")
    return folder
