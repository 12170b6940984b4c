"""PX4's ULog. Its frames are ours."""

import contextlib
import io
from pathlib import Path

import numpy as np

from shipgen.generator.common import ShipgenError, import_extra
from shipgen.generator.common.formulas import yaw_of
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import TRUNCATED, Columns, Topic, on_one_clock

MEANINGS = table("""
vehicle_angular_velocity        | r           | xyz[2]                     | rad/s |
vehicle_attitude                | r           | yawspeed                   | rad/s |
vehicle_attitude                | psi         | _yaw+_psi_reset            | rad   |
vehicle_local_position          | x y         | x+_x_reset y+_y_reset      | m     | xy_valid
vehicle_local_position          | x_dot y_dot | vx vy                      | m/s   | v_xy_valid
vehicle_local_position          | psi         | heading+_psi_reset         | rad   |
vehicle_local_position          | psi         | yaw                        | rad   |
vehicle_global_position         | lat lon     | lat lon                    | deg   | lat_lon_valid
vehicle_gps_position sensor_gps | lat lon     | latitude_deg longitude_deg | deg   | fix_type >= 3
vehicle_gps_position sensor_gps | lat lon     | lat lon                    | degE7 | fix_type >= 3
vehicle_gps_position sensor_gps | x_dot y_dot | vel_n_m_s vel_e_m_s        | m/s   | fix_type >= 3 and vel_ned_valid
vehicle_gps_position sensor_gps | psi         | heading                    | rad   |
wind wind_estimate     | wind_speed wind_from | windspeed_north windspeed_east | m/s towards |
""")
HEADER_BYTES = 16
# The estimator counts each jump that it makes, and logs its size.
RESETS = (
    ("x", "xy_reset_counter", "delta_xy[0]"),
    ("y", "xy_reset_counter", "delta_xy[1]"),
    ("psi", "heading_reset_counter", "delta_heading"),
    ("psi", "quat_reset_counter", "_delta_yaw"),
)


class _Endless(io.BytesIO):
    """pyulog steps back by what it asked for. After a short read at the end, it would go round for ever."""

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        if size and len(data) < size:
            self.seek(size - len(data), io.SEEK_CUR)
        return data


def read_ulog(path: Path) -> list[Sheet]:
    library, data, end = import_extra("pyulog", "px4"), path.read_bytes(), HEADER_BYTES
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints what it skips
            log = library.ULog(_Endless(data))
    except Exception as error:  # on damaged files the library raises nearly any kind
        raise ShipgenError(f"{path}: not a readable ULog ({error}). Download it from the autopilot again.") from None
    while end < len(data):  # the library passes over a cut in silence
        end += 3 + int.from_bytes(data[end : end + 2], "little")
    topics, notes = [], [TRUNCATED.format(path.name)] * (log.file_corruption or end > len(data))
    for own in log.data_list:
        with np.errstate(all="ignore"):
            fields = {name: values.astype(float) for name, values in own.data.items()}
            notes += _as_specified(own.name, fields)
        if len(fields) > 1 and "timestamp" in fields:
            name = f"{own.name}[{own.multi_id}]" if own.multi_id else own.name
            sampled = fields["timestamp_sample"] / 1e6 if "timestamp_sample" in fields else None
            topics.append(Topic(own.name, name, fields["timestamp"] / 1e6, fields, own.multi_id, stamps=sampled))
    on_one_clock(topics, None)
    return sheets_of(path, topics, MEANINGS, notes, filled=False)


def _as_specified(kind: str, fields: Columns) -> list[str]:
    """NaN stops a motor or a servo. The estimate after a reset is the better one, so the earlier rows move to it."""
    for name, values in fields.items() if kind in ("actuator_motors", "actuator_servos") else ():
        if name.startswith("control[") and np.isfinite(values).any():
            values[np.isnan(values)] = 0.0
    for key, stem in (("_yaw", "q"), ("_delta_yaw", "delta_q_reset")):
        names = [f"{stem}[{index}]" for index in (1, 2, 3, 0)]
        if set(names) <= fields.keys():
            fields[key] = yaw_of(*(fields[name] for name in names))
    notes = []
    for name, counter, size in RESETS:
        if counter in fields and size in fields:
            jumps = np.nan_to_num(fields[size]) * (np.diff(fields[counter], prepend=fields[counter][0]) != 0)
            fields[f"_{name}_reset"] = jumps.sum() - np.cumsum(jumps)
            notes += [f"{kind}: the estimator's resets of {name} were taken out"] * bool(jumps.any())
    return notes
