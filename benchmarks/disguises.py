"""`init` on synthetic fleet logs with random units, frames, signs, column orders and names, and distracting columns."""

import contextlib
import functools
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, TypeVar

import fleet
import numpy as np
import pandas
from common import print_table, scratch
from distractors import distractors
from fleet.helms import by_hand
from fleet.sailing import sail

import shipgen
from shipgen.logs.init.guess import guess_ship, ship_file

LENGTHS = 120
HELD_OUT = range(4000, 4400)  # the tests have the first seeds
NAMINGS = ("helpful", "useless", "misleading")
NAMES = {
    "t": ("time", "timestamp", "t"),
    "x": ("x", "pos_x"),
    "y": ("y", "pos_y"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude"),
    "psi": ("yaw", "psi", "heading"),
    "r": ("r", "yaw_rate", "gyro_z"),
    "u": ("u", "surge", "vx"),
    "v": ("v", "sway", "vy"),
    "x_dot": ("vx", "x_dot"),
    "y_dot": ("vy", "y_dot"),
    "sog": ("sog", "gps_speed"),
    "cog": ("cog", "course"),
}
ACTUATOR_NAMES = {"propeller": "throttle", "rudder": "rudder", "tunnel": "bow_thruster", "thruster": "thruster"}
SPEEDS = {"m/s": 1.0, "kn": 3600 / 1852, "km/h": 3.6, "cm/s": 100.0}
TICKS = {"s": 1.0, "ms": 1e3, "us": 1e6}
T = TypeVar("T")
ANGLES = {"rad": 1.0, "deg": 180 / np.pi}


class Disguised(NamedTuple):
    vessel: fleet.Vessel
    naming: str
    truth: pandas.DataFrame
    log: pandas.DataFrame
    headers: dict[str, str]  # by the fleet's channel


@functools.cache
def sailed(layout: str, seed: int, rough: bool) -> tuple[fleet.Vessel, pandas.DataFrame]:
    vessel = fleet.Vessel(layout, seed)
    return vessel, sail(vessel, by_hand(vessel, 1), LENGTHS * vessel.time, rough, rough, noise=True, seed=1)


def disguised(seed: int) -> Disguised:
    random = np.random.default_rng(seed)

    def one_of(options: Iterable[T]) -> T:
        return (listed := list(options))[random.integers(len(listed))]

    vessel, truth = sailed(one_of(fleet.LAYOUTS), 1 + seed % 5, seed % 2 == 1)
    naming, frame, speed, angle = NAMINGS[seed % 3], one_of(("ned", "enu", "nwu")), one_of(SPEEDS), one_of(ANGLES)
    x, y, psi, u, v, r = (truth[name].to_numpy() for name in ("x", "y", "psi", "u", "v", "r"))
    way, side = (u + 1j * v) * np.exp(1j * psi), 1 if frame == "ned" else -1

    def earth(north: np.ndarray, east: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (east, north) if frame == "enu" else (north, side * east)

    tick, rate = one_of(TICKS), one_of(ANGLES)
    lowest = one_of((0, -np.pi))
    heading = (side * psi + (frame == "enu") * np.pi / 2 - lowest) % (2 * np.pi) + lowest
    columns = {"t": ((truth.t + 50) * TICKS[tick], tick), "psi": (heading * ANGLES[angle], angle)}
    if random.random() < 0.3:
        lat = 50 + np.degrees(x / 6.373e6)
        columns |= {"lat": (lat, "deg"), "lon": (4 + np.degrees(y / 6.391e6 / np.cos(np.radians(50))), "deg")}
    else:
        columns |= {name: (own, "m") for name, own in zip("xy", earth(x, y), strict=True)}
    if random.random() < 0.75:
        columns["r"] = side * r * ANGLES[rate], f"{rate}/s"
    north_east = (way.real, way.imag) if "lat" in columns else earth(way.real, way.imag)
    pair = one_of(
        ({"u": u, "v": side * v}, dict(zip(("x_dot", "y_dot"), north_east, strict=True)), {}, {"sog": abs(way)})
    )
    columns |= {name: (own * SPEEDS[speed], speed) for name, own in pair.items()}
    if "sog" in pair:
        columns["cog"] = np.degrees(np.angle(way)) % 360, "deg"
    style = random.integers(3)
    names = {name: NAMES[name][style % len(NAMES[name])] for name in columns}
    if frame != "ned":  # a compass's name on an angle that is none would not be helpful
        names["psi"] = "yaw"
    steering, throttle = one_of(ANGLES), one_of(((0, 1, ""), (0, 100, "%"), (1500, 400, "")))
    for channel in vessel.channels:
        mount, values = channel.unit.mount, truth[channel.name].to_numpy()
        place = {-1: "left", 0: "", 1: "right"}[int(np.sign(mount.y))]
        place = ("fore_" if mount.x > 0 else "aft_") * (vessel.layout in ("ferry", "x_frame")) + place
        word = ACTUATOR_NAMES.get(mount.kind) or ("azimuth_angle" if channel.is_angle else "azimuth_throttle")
        names[channel.name] = f"{word}_{place}".strip("_")
        sign = -1 if random.random() < 0.2 and (channel.is_angle or mount.kind != "azimuth") else 1
        if channel.is_angle:
            columns[channel.name] = sign * values * ANGLES[steering], steering
        else:
            columns[channel.name] = (
                throttle[0] + np.round(sign * values / channel.top * throttle[1], 3 * (not throttle[0])),
                throttle[2],
            )
    for name, own in distractors(vessel, truth, random).items():
        columns[name], names[name] = own, name
    stated, order = random.random() < 0.4, [str(name) for name in random.permutation(list(columns))]
    headers = {name: names[name] + f" [{columns[name][1]}]" * bool(stated and columns[name][1]) for name in order}
    if naming == "useless":
        headers = {name: f"col{number}" for number, name in enumerate(order)}
    elif naming == "misleading":  # two or three columns trade their names
        traded = [
            str(name) for name in random.choice([name for name in order if name != "t"], one_of((2, 3)), replace=False)
        ]
        headers = {name: names[name] for name in order} | {
            a: names[b] for a, b in zip(traded, np.roll(traded, 1), strict=True)
        }
    return Disguised(
        vessel, naming, truth, pandas.DataFrame({headers[name]: columns[name][0] for name in order}), headers
    )


class Outcome(NamedTuple):
    wrong: set[str]  # the lines that are wrong or missing
    unmarked: set[str]  # those of them that have no mark
    mirrored: bool  # she is right, but for being her own mirror image


def outcome(case: Disguised, folder: Path) -> Outcome:
    case.log.to_csv(log := folder / "log.csv", index=False)
    text = ship_file(guess_ship([log], case.vessel.length), "boat", case.vessel.length, case.vessel.mass)
    (folder / "ship.toml").write_text(text)
    document, checked = tomllib.loads(text), {line.split()[0] for line in text.splitlines() if "# CHECK" in line}
    entries = {
        name: own if isinstance(own, str) else own.get("column") for name, own in document["log"]["columns"].items()
    }
    wrong, mirrored = {"motion"}, False
    with contextlib.suppress(shipgen.ShipgenError, ValueError):
        (stretch,) = shipgen.read_logs(ship := shipgen.load_ship(folder / "ship.toml"), log)[0].stretches
        wrong, mirrored = _wrong_motion(case, stretch, entries)
        for block in text.split("[[actuator]]")[1:]:
            if "# CHECK" in block.split("\n")[2]:  # its kind
                checked |= {name for name in entries if name.startswith(block.split('"')[1])}
        wrong |= _wrong_actuators(case, ship, stretch, entries)
    # Latitudes and twins' names tell her from her mirror image. Where nothing does, a mark must say so.
    told = "lat" in case.headers or (case.naming, case.vessel.layout) == ("helpful", "catamaran")
    wrong |= {"psi"} if mirrored and (told or "psi" not in checked) else set()
    checked |= {line for line in wrong if line.startswith("none for") and "# CHECK: is another actuator" in text}
    marked = "FILL IN" in text or (wrong == {"motion"} and checked)
    return Outcome(wrong, set() if marked else wrong - checked, mirrored)


def _wrong_motion(case: Disguised, stretch: shipgen.Log, entries: dict[str, str]) -> tuple[set[str], bool]:
    """Her velocities are compared, since the earth's axes may be turned at will."""
    if len(stretch) != len(case.truth) or abs(stretch.dt / case.vessel.dt - 1) > 0.01:
        return {"t"}, False
    found, true = stretch.state[:, 3:], case.truth[["u", "v", "r"]].to_numpy()
    errors = {
        side: np.std(found * [1, side, side] - true, axis=0) / np.sqrt(np.mean(true**2, axis=0)) for side in (1, -1)
    }
    side = min(errors, key=lambda own: errors[own].sum())
    off = errors[side] > [0.25, 0.6, 0.45]
    moving = [name for name in ("u", "x_dot", "sog", "x", "lat") if name in entries][:1]
    wrong = {("v" if moving == ["u"] and not off[0] else "psi" if moving != ["u"] else "u")} if off[:2].any() else set()
    return wrong | ({"r" if "r" in entries else "psi"} if off[2] else set()), side < 0


def _wrong_actuators(case: Disguised, ship: shipgen.Ship, stretch: shipgen.Log, entries: dict[str, str]) -> set[str]:
    true = {case.headers[channel.name]: channel for channel in case.vessel.channels}
    wrong = {f"none for {header}" for header in true.keys() - entries.values()}
    for channel, values in zip(ship.channels, stretch.controls.T, strict=True):
        own, kind = (
            true.get(entries[channel.name]),
            next(one.kind for one in ship.actuator if one.name == channel.actuator),
        )
        if not own or own.unit.mount.kind != kind or own.is_angle != (channel.role == "angle"):
            wrong.add(channel.name)
            continue
        orders = case.truth[own.name].to_numpy()[: len(values)]
        slope, offset = np.polyfit(orders, values, 1)
        right = abs(abs(slope) - 1) < 0.01 if own.is_angle else slope > 0 or kind != "propeller"
        wrong |= {channel.name} if not right or abs(offset) > 0.1 * abs(slope) * own.top else set()
    return wrong


def run() -> None:
    folder, rows = scratch("disguises"), []
    outcomes = [(case.naming, outcome(case, folder)) for case in map(disguised, HELD_OUT)]
    for naming in (*NAMINGS, "all"):
        own = [result for name, result in outcomes if naming in (name, "all")]
        right = [result for result in own if not result.wrong]
        counts = len(right), sum(result.mirrored for result in right), sum(bool(result.unmarked) for result in own)
        rows.append([naming, len(own), *counts])
    print_table(
        "init, synthetic", ["Names", "Logs", "Right", "Of them, as her mirror image", "Wrong without a mark"], rows
    )
