"""A first ship file, from the headers and values of one log."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shipgen.generator.printers.rendering import render
from shipgen.generator.ship.channels import LOG_CHANNELS
from shipgen.generator.ship.description import SHIP_FORMAT, LogFormat
from shipgen.logs.cleaning import motion
from shipgen.logs.formats import units
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.tables import open_sheet
from shipgen.logs.mapping import clock
from shipgen.numerics.signals import wrap

_APPARENT, _DIRECTION = r"(?=.*(app|rel))", r"(?=.*(dir|from|ang))"
# Tried in this order against a header in lower case, with underscores between its words.
_MOTION = {
    "apparent_wind_from": rf"{_APPARENT}{_DIRECTION}.*wind.*|awa",
    "apparent_wind_speed": rf"{_APPARENT}.*wind.*|aws",
    "wind_from": rf"{_DIRECTION}.*wind.*|twd",
    "wind_speed": r".*wind.*|tws",
    "t": r"t|tvec|(.*_)?(time|timestamp|stamp|datetime|utc|epoch|secs?|seconds)(_.*)?",
    "x_dot": r"x_?dot|v_?n(orth)?|vel(ocity)?_n(orth)?|north_vel.*",
    "y_dot": r"y_?dot|v_?e(ast)?|vel(ocity)?_e(ast)?|east_vel.*",
    "sog": r"(.*_)?sog|speed_over_ground|(gps_|ground_)?speed",
    "cog": r"(.*_)?cog|course(_over_ground)?|track",
    "lat": r"(.*_)?lat(itude)?",
    "lon": r"(.*_)?(lon|long|lng|longitude)",
    "r": r"r|r_(ang.*|rate)|rot|rate_of_turn|.*(yaw|turn|heading)_?rate|.*(gyro|angular)_z|psi_?dot",
    "psi": r"(.*_)?(psi|heading|hdg|hdt|yaw)(_.*)?",
    "u": r"u|u_vel.*|surge(_.*)?|.*linear_x",
    "v": r"vm?|vm?_vel.*|sway(_.*)?|.*linear_y",
    "x": r"x0?|x_pos.*|north(ing)?|.*pos(ition)?_(x|n)",
    "y": r"y0?|y_pos.*|east(ing)?|.*pos(ition)?_(y|e)",
}
_ACTUATORS = {
    "tunnel": r".*(tunnel|bow|stern_thr).*",
    "azimuth": r".*(azi|pod).*",
    "rudder": r".*(rudder|delta|helm).*",
    "propeller": r"n|n_.*|.*(prop|rpm|rps|rev|throttle|pwm|shaft|motor|thrust).*",
}
_ENDS = r"bow|stern|f(ore|wd|orward|ront)|(^|_)aft|rear"  # two of a kind are twins, unless they are named for the ends


@dataclass
class _Guess:
    column: int
    unit: str | None = None
    doubt: str = ""
    extra: str = ""


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def guess_ship_file(path: Path, name: str | None = None) -> str:
    sheet = open_sheet(path, LogFormat())
    table = sheet.numbers(range(sheet.width), lenient=True)
    values = [column[np.isfinite(column)] for column in table.T]
    words = {
        index: re.sub(
            r"[^a-z0-9]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", units.split_header(header)[0]).lower()
        ).strip("_")
        for index, header in enumerate(sheet.headers)
    }
    if {"n", "e"} <= set(words.values()):
        words = {index: {"n": "north", "e": "east"}.get(word, word) for index, word in words.items()}
    guesses: dict[str, _Guess] = {}
    for channel, pattern in _MOTION.items():
        quantity = LOG_CHANNELS[channel]
        fitting = [i for i, word in words.items() if re.fullmatch(pattern, units.split_suffix(word, quantity)[0])]
        if fitting:
            guesses[channel] = _with_unit(sheet, fitting[0], values[fitting[0]], channel, quantity)
            del words[fitting[0]]
    if "t" not in guesses:
        rising = (
            i
            for i, v in enumerate(values)
            if clock.holds_moments(sheet, i) or (len(v) > 2 and np.mean(np.diff(v) > 0) > 0.9)
        )
        guesses["t"] = _Guess(next(rising, 0), doubt="is this the time, in seconds?")
    if {"psi", "r"} <= guesses.keys() and guesses["r"].doubt:
        guesses["r"].unit = _rate_unit(sheet, table, guesses)
    actuators = _guess_actuators(sheet, words, values, guesses)

    def entry(guess: _Guess) -> str:
        header = sheet.headers[guess.column] if sheet.headers else ""
        column = _quoted(header) if header and sheet.headers.count(header) == 1 else guess.column + 1
        extra = (f', unit = "{guess.unit}"' if guess.unit else "") + guess.extra
        text = f"{{ column = {column}{extra} }}" if extra or isinstance(column, int) else str(column)
        return text + f"    # CHECK: {guess.doubt}" * bool(guess.doubt)

    used = {guess.column for guess in guesses.values()}
    stem = re.sub(r"\W+", "_", name or path.stem, flags=re.ASCII).strip("_")[:35]
    return render(
        "ship.toml",
        format=SHIP_FORMAT,
        name=stem if stem[:1].isalpha() else f"ship_{stem}".rstrip("_"),
        windy=bool(motion.first_pair(guesses, motion.WIND_PAIRS)),
        moving=bool(motion.motion_channels(guesses)),
        actuators=actuators,
        entries={channel: entry(guess) for channel, guess in sorted(guesses.items(), key=lambda item: item[1].column)},
        unused=[
            f"{ascii(sheet.describe(i))[1:-1]}: " + (f"{v.min():.5g} to {v.max():.5g}" if len(v) else "no numbers")
            for i, v in enumerate(values)
            if i not in used
        ],
    )


def _with_unit(sheet: Sheet, column: int, values: np.ndarray, channel: str, quantity: str) -> _Guess:
    header = sheet.headers[column]
    stated = units.split_header(header)[1] or units.split_suffix(header, quantity)[1]
    size = float(np.quantile(np.abs(values), 0.99)) if len(values) else 0.0
    if stated and units.factor(stated, quantity):
        return _Guess(column)
    if quantity == "angle":
        degrees = size > 7 or channel in ("lat", "lon") or (size > 2 and channel not in LOG_CHANNELS)
        return _Guess(
            column, "deg" if degrees else None, f"taken as {'degrees' if degrees else 'radians'} from its size"
        )
    if quantity == "rate":
        return _Guess(column, "deg/min" if size > 90 else "deg/s" if size > 1.5 else None, "rad/s, deg/s or deg/min?")
    if quantity == "rev":
        if len(values) and 900 <= values.min() <= values.max() <= 2100 and "rpm" not in header.lower():
            return _Guess(column, None, "taken as a PWM throttle with 1500 at rest", ", offset = -1500, scale = 0.0025")
        return _Guess(column, "rpm" if "rpm" in header.lower() else None)
    return _Guess(column, None, 'taken as m/s; for knots add unit = "kn"' * (quantity == "speed"))


def _rate_unit(sheet: Sheet, table: np.ndarray, guesses: dict[str, _Guess]) -> str | None:
    """The unit with which r is as large as the change of heading."""
    t, psi, r = (table[:, guesses[name].column] for name in ("t", "psi", "r"))
    if clock.holds_moments(sheet, guesses["t"].column):
        t = clock.read_moments(sheet, guesses["t"].column, None)
    lag = min(10, len(t) // 3)
    turn = (
        (psi[lag:] - psi[:-lag]) * (units.DEGREE if np.nanmax(np.abs(psi), initial=0) > 7 else 1)
        if lag
        else np.empty(0)
    )
    with np.errstate(all="ignore"):
        rates = np.abs(wrap(turn) / (t[lag:] - t[: len(t) - lag])[: len(turn)] / clock.epoch_factor(t))
        if not (np.isfinite(rates).any() and np.isfinite(r).any()):
            return guesses["r"].unit
        ratio = np.nanquantile(rates, 0.8) / np.nanquantile(np.abs(r), 0.8)
    return None if not ratio < 0.13 else "deg/s" if ratio > 0.002 else "deg/min"


def _guess_actuators(
    sheet: Sheet, words: dict[int, str], values: list[np.ndarray], guesses: dict[str, _Guess]
) -> list[dict[str, str]]:
    kinds = {
        i: next((kind for kind, pattern in _ACTUATORS.items() if re.fullmatch(pattern, word)), "")
        for i, word in words.items()
    }
    by_kind = {kind: [i for i in kinds if kinds[i] == kind] for kind in _ACTUATORS}
    revs = [i for i in by_kind["azimuth"] if re.search("rpm|rps|rev|speed", words[i])]
    angles = [i for i in by_kind["azimuth"] if i not in revs]
    by_kind["propeller"] = revs + by_kind["propeller"]
    del angles[len(by_kind["propeller"]) :]
    actuators = []
    for kind, stem in (("azimuth", "pod"), ("propeller", "n"), ("rudder", "delta"), ("tunnel", "tunnel")):
        columns = angles if kind == "azimuth" else by_kind[kind]
        for number, column in enumerate(columns, 1):
            name = f"{stem}_{number}" if len(columns) > 1 else stem
            parts = {name: (column, "angle" if kind == "rudder" else "rev")}
            if kind == "azimuth":
                parts = {f"{name}_rev": (by_kind["propeller"].pop(0), "rev"), f"{name}_angle": (column, "angle")}
            guesses |= {
                channel: _with_unit(sheet, at, values[at], channel, role) for channel, (at, role) in parts.items()
            }
            paired = len(columns) == 2 and number == 1 and kind != "tunnel" and not re.search(_ENDS, words[column])
            actuators.append({"name": name, "kind": kind, "mirror": f"{stem}_2" if paired else ""})
    return actuators
