"""One run, written as PX4, a ground station, an NMEA 2000 gateway and MOOS would."""

import struct
from datetime import UTC, datetime

import numpy as np

EPOCH = 1_700_000_000


def rows_of(frame):
    for row in frame.itertuples():
        way = (row.u + 1j * row.v) * np.exp(1j * row.psi)
        yield row, way, 60 + row.x / 111_412, 5 + row.y / 55_800


def ulog(frame, reset_at=np.inf):
    """From `reset_at` on, the estimator has moved her by 5 m and turned her by 0.26 rad."""
    formats = {
        "vehicle_local_position": "float x;float y;float vx;float vy;bool xy_valid;bool v_xy_valid;",
        "vehicle_attitude": "float[4] q;",
        "vehicle_angular_velocity": "uint64_t timestamp_sample;float[3] xyz;",
        "actuator_motors": "float[2] control;",
        "actuator_servos": "float[2] control;",
    }
    if resetting := np.isfinite(reset_at):
        formats["vehicle_local_position"] += "float[2] delta_xy;uint8_t xy_reset_counter;"
        formats["vehicle_attitude"] += "float[4] delta_q_reset;uint8_t quat_reset_counter;"

    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    out = [b"ULog\x01\x12\x35\x01" + bytes(8), message(b"B", bytes(40))]
    out += [message(b"F", f"{name}:uint64_t timestamp;{fields}".encode()) for name, fields in formats.items()]
    out += [message(b"A", struct.pack("<BH", 0, number) + name.encode()) for number, name in enumerate(formats)]
    for row, way, _, _ in rows_of(frame):
        time = 5_000_000 + round(row.t * 1e6)
        resets = int(row.t >= reset_at)
        north, turn = 5.0 * resets, 0.26 * resets
        halves = [[np.cos(angle / 2), 0, 0, np.sin(angle / 2)] for angle in (row.psi + turn, turn)]
        bodies = (
            struct.pack("<Q4f??", time, row.x + north, row.y, way.real, way.imag, True, True)
            + struct.pack("<2fB", north, 0, resets) * int(resetting),
            struct.pack("<Q4f", time, *halves[0]) + struct.pack("<4fB", *halves[1], resets) * int(resetting),
            struct.pack("<QQ3f", time + 3_000, time, 0, 0, row.r),
            struct.pack("<Q2f", time, row.n / 40, np.nan),
            struct.pack("<Q2f", time, row.delta, np.nan),
        )
        out += [message(b"D", struct.pack("<H", number) + body) for number, body in enumerate(bodies)]
    return b"".join(out)


def tlog(frame):
    """Over a radio that delivers in bursts, beside another vehicle."""
    from pymavlink.dialects.v20 import ardupilotmega as dialect

    link, other, out = dialect.MAVLink(None, 1, 1), dialect.MAVLink(None, 7, 1), []
    for row, way, lat, lon in rows_of(frame):
        ms, arrived = 5_000 + round(row.t * 1e3), struct.pack(">Q", round((EPOCH + np.ceil(row.t * 2.5) / 2.5) * 1e6))
        place = round(lat * 1e7), round(lon * 1e7), 0, 0, round(100 * way.real), round(100 * way.imag), 0, 65535
        pulses = round(1500 + 500 * row.delta), 0, round(1500 + 40 * row.n), *[0] * 5
        messages = (
            link.attitude_encode(ms, 0, 0, np.angle(np.exp(1j * row.psi)), 0, 0, row.r),
            link.local_position_ned_encode(ms, row.x, row.y, 0, way.real, way.imag, 0),
            link.global_position_int_encode(ms, *place),
            link.servo_output_raw_encode(1000 * ms, 0, *pulses),
        )
        out += [arrived + message.pack(link, force_mavlink1=row.Index % 2) for message in messages]
        out.append(arrived + other.attitude_encode(ms, 0, 0, 1, 0, 0, 1).pack(other))
    return b"".join(out)


def _canboat(time, pgn, source, data):
    moment = datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")[:-6]
    return f"{moment}Z,2,{pgn},{source},255,8,{data.hex(',')}"


def _clock(time, form):
    return datetime.fromtimestamp(time, UTC).strftime(form)[:-3]


N2K_FORMS = {
    "canboat": _canboat,
    "candump -l": lambda time, pgn, source, data: (
        f"({time:.6f}) can0 {2 << 26 | pgn << 8 | source:08X}#{data.hex().upper()}"
    ),
    "candump -ta": lambda time, pgn, source, data: (
        f" ({time:.6f})  can0  {2 << 26 | pgn << 8 | source:08X}   [8]  {data.hex(' ').upper()}"
    ),
    "actisense": lambda time, pgn, source, data: (
        f"A{_clock(time, '%H%M%S.%f')} {source:02X}FF2 {pgn:05X} {data.hex().upper()}"
    ),
    "yacht devices": lambda time, pgn, source, data: (
        f"{_clock(time, '%H:%M:%S.%f')} R {2 << 26 | pgn << 8 | source:08X} {data.hex(' ').upper()}"
    ),
}


def nmea2000(frame, form):
    """Across midnight, with a magnetic compass and an engine that turns one way behind a gearbox."""
    lines = []
    for row, way, lat, lon in rows_of(frame):
        turn = 2 * np.pi
        frames = {
            127250: struct.pack("<BHhhB", 0, round((row.psi - 0.1) % turn * 1e4), 32767, 1000, 0xFD),
            127251: struct.pack("<Bi3s", 0, round(row.r / 3.125e-8), b"\xff" * 3),
            129025: struct.pack("<ii", round(lat * 1e7), round(lon * 1e7)),
            129026: struct.pack(
                "<BBHH2s", 0, 0xFC, round(np.angle(way) % turn * 1e4), round(abs(way) * 100), b"\xff" * 2
            ),
            127245: struct.pack("<BBhh2s", 0, 0xF8, 32767, round(row.delta * 1e4), b"\xff" * 2),
            127493: struct.pack("<BB6s", 0, 0xFC | (2 if row.n < 0 else 0), b"\xff" * 6),
            127488: struct.pack("<BH5s", 0, round(abs(row.n) * 240), b"\xff\xff\x7f\xff\xff"),
        }
        lines += [N2K_FORMS[form](EPOCH + 6390 + row.t, pgn, 35, data) for pgn, data in frames.items()]
    return "\n".join([*lines, ""]).encode()


def alog(frame):
    lines = ["%" * 60, "%% LOG FILE:       ./run.alog", f"%% LOGSTART               {EPOCH}", "%" * 60]
    for row, _, _, _ in rows_of(frame):
        values = {"NAV_X": row.y, "NAV_Y": row.x, "NAV_HEADING": np.degrees(row.psi) % 360}
        values |= {"DESIRED_THRUST": 100 * row.n, "DESIRED_RUDDER": np.degrees(row.delta) / 0.35, "MODE": "a b"}
        lines += [f"{row.t:<15.5f} {name:<20} pHelm {value} " for name, value in values.items()]
    return "\n".join([*lines, ""]).encode()
