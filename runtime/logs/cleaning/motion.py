"""The six states and the true wind, from whichever channels a log has."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from shipgen.generator.common.geometry import metres_per_radian, rotate
from shipgen.generator.ship.channels import Channels
from shipgen.generator.ship.description import Ship
from shipgen.logs.cleaning import unmeasured
from shipgen.numerics.signals import differentiate, integrate, without_false_fixes, without_jumps

VELOCITY_PAIRS = (("u", "v"), ("x_dot", "y_dot"), ("sog", "cog"))
POSITION_PAIRS = (("x", "y"), ("lat", "lon"))
WIND_PAIRS = (("wind_speed", "wind_from"), ("apparent_wind_speed", "apparent_wind_from"))


def first_pair(names: Collection[str], pairs: tuple[tuple[str, str], ...]) -> tuple[str, ...]:
    return next((pair for pair in pairs if set(pair) <= set(names)), ())


def motion_channels(names: Collection[str]) -> tuple[str, ...]:
    """The channels that u, v and r will come from; none if these do not determine them."""
    moving = first_pair(names, VELOCITY_PAIRS + POSITION_PAIRS)
    turning = tuple(name for name in ("psi", "r") if name in names)
    enough = turning if moving == ("u", "v") else moving and "psi" in names
    return moving + turning if enough else ()


def usable_channels(names: Collection[str]) -> tuple[str, ...]:
    """Failing those, the channels that do with a stand-in for her heading or her sway."""
    turning = tuple(name for name in ("psi", "r") if name in names)
    if way := motion_channels(names) or first_pair(names, VELOCITY_PAIRS[1:] + POSITION_PAIRS):
        return tuple(dict.fromkeys(way + turning))
    speed = tuple(name for name in ("u", "sog") if name in names)[:1]
    return speed + turning if speed and turning else ()


def positions(channels: Channels) -> tuple[np.ndarray, np.ndarray] | None:
    """Metres north and east. Degrees are summed step by step, so that north stays north on a long passage."""
    pair = first_pair(channels, POSITION_PAIRS)
    if pair != ("lat", "lon"):
        return (channels["x"], channels["y"]) if pair else None
    north, east = metres_per_radian(channels["lat"])
    return integrate(north, np.diff(channels["lat"])), integrate(east, np.diff(channels["lon"]))


def body_velocity(channels: Channels) -> tuple[np.ndarray, np.ndarray] | None:
    """u and v where the log measures a velocity, row by row."""
    match first_pair(channels, VELOCITY_PAIRS):
        case ("u", "v"):
            return channels["u"], channels["v"]
        case ("x_dot", "y_dot") if "psi" in channels:
            return rotate(channels["x_dot"], channels["y_dot"], -channels["psi"])
        case ("sog", "cog") if "psi" in channels:
            return rotate(channels["sog"], 0.0, channels["cog"] - channels["psi"])
    return None


def rates(ship: Ship, channels: Channels, dt: float, repairs: Counter[str]) -> Channels:
    """r from any heading, and x_dot and y_dot from any positions, on a uniform grid."""
    length, wave_speed = ship.hull.length, ship.hull.wave_speed
    longest = 6 * length / wave_speed  # the time to cover one ship length at a brisk harbour speed
    found = {}
    if "psi" in channels:
        found["r"] = differentiate(channels["psi"], dt, longest, 3e-4 * wave_speed / length)
    if track := positions(channels):
        repaired = [without_jumps(axis, 0.02 * wave_speed * dt) for axis in track]
        repairs["position jumps"] += max(count for _, count in repaired)
        found["x_dot"], found["y_dot"] = (differentiate(axis, dt, longest, 2e-4 * wave_speed) for axis, _ in repaired)
    return found


def reckon_between(state: np.ndarray, times: np.ndarray, fixes: np.ndarray) -> None:
    """Where several rows pass without a fix, the track follows the velocities instead of a straight line."""
    fixes = fixes[(times[0] <= fixes) & (fixes <= times[-1])]
    if len(fixes) and np.diff(fixes, prepend=times[0], append=times[-1]).max() > 3 * (times[1] - times[0]):
        for axis, rate in enumerate(rotate(state[:, 3], state[:, 4], state[:, 2])):
            sailed = integrate(rate, np.diff(times))
            state[:, axis] = sailed + np.interp(times, fixes, np.interp(fixes, times, state[:, axis] - sailed))


def states(
    ship: Ship, channels: Channels, dt: float, repairs: Counter[str], as_logged: bool = False
) -> tuple[np.ndarray, str]:
    """x, y, psi, u, v and r on a uniform grid, and a warning if one of them is a stand-in."""
    if not motion_channels(channels):
        return _with_stand_in(ship, channels, dt, repairs)
    psi = channels["psi"] if "psi" in channels else integrate(channels["r"], dt)
    r = channels["r"] if "r" in channels else rates(ship, {"psi": psi}, dt, repairs)["r"]
    track, velocity = positions(channels), body_velocity(channels)
    # Beside logged velocities, scores compare with the fixes as they are. But a false one starts no run.
    mended = len(psi) if velocity is None else 1
    if velocity is None:
        way = _way(ship, channels, dt, repairs)
        velocity = rotate(way.real, way.imag, -psi)
    if track is None:
        north, east = rotate(*velocity, psi)
        track = integrate(north, dt), integrate(east, dt)
    elif not as_logged:
        x, y = (np.append(without_false_fixes(axis)[:mended], axis[mended:]) for axis in track)
        track = x, y
    return np.column_stack([*track, psi, *velocity, r]), ""


def _way(ship: Ship, channels: Channels, dt: float, repairs: Counter[str]) -> np.ndarray:
    """Her velocity over ground, as north plus i times east."""
    if {"sog", "cog"} <= channels.keys():
        return channels["sog"] * np.exp(1j * channels["cog"])
    if not {"x_dot", "y_dot"} <= channels.keys():
        channels = rates(ship, {name: channels[name] for name in first_pair(channels, POSITION_PAIRS)}, dt, repairs)
    return channels["x_dot"] + 1j * channels["y_dot"]


def _with_stand_in(ship: Ship, channels: Channels, dt: float, repairs: Counter[str]) -> tuple[np.ndarray, str]:
    if not first_pair(channels, VELOCITY_PAIRS[1:] + POSITION_PAIRS):
        u = channels["u" if "u" in channels else "sog"]
        r = channels["r"] if "r" in channels else rates(ship, channels, dt, repairs)["r"]
        added, warning = {"u": u, "v": unmeasured.usual_sway(ship, u, r), "r": r}, unmeasured.NO_SWAY
        return states(ship, channels | added, dt, repairs)[0], warning
    way = _way(ship, channels, dt, repairs)
    if "r" in channels:
        psi, warning = unmeasured.heading_from_gyro(ship, way, channels["r"], dt), unmeasured.FROM_GYRO
    else:
        orders = np.column_stack([channels[name] for name in ship.channel_names])
        psi, warning = unmeasured.heading_from_course(ship, way, orders, dt), unmeasured.FROM_COURSE
    u, v = rotate(way.real, way.imag, -psi)
    return states(ship, channels | {"psi": psi, "u": u, "v": v * ("r" in channels)}, dt, repairs)[0], warning


def true_wind(channels: Channels, state: np.ndarray) -> np.ndarray:
    """Speed, and where it comes from; calm where the log has no wind."""
    match first_pair(channels, WIND_PAIRS):
        case ("wind_speed", "wind_from"):
            return np.column_stack([channels["wind_speed"], channels["wind_from"]])
        case (speed, bearing):
            ahead, abeam = rotate(channels[speed], 0.0, channels[bearing])
            north, east = rotate(ahead - state[:, 3], abeam - state[:, 4], state[:, 2])
            return np.column_stack([np.hypot(north, east), np.arctan2(east, north)])
    return np.zeros((len(state), 2))
