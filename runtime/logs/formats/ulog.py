"""PX4's ULog. Its frames are ours."""

import contextlib
import io
from pathlib import Path

import numpy as np

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import TRUNCATED, Topic, on_one_clock

MEANINGS = table("""
vehicle_angular_velocity        | r           | xyz[2]                     | rad/s |
vehicle_attitude                | r           | yawspeed                   | rad/s |
vehicle_attitude                | psi         | q[1] q[2] q[3] q[0]        | rad   |
vehicle_local_position          | x y         | x y                        | m     | xy_valid
vehicle_local_position          | x_dot y_dot | vx vy                      | m/s   | v_xy_valid
vehicle_local_position          | psi         | heading                    | rad   |
vehicle_local_position          | psi         | yaw                        | rad   |
vehicle_global_position         | lat lon     | lat lon                    | deg   | lat_lon_valid
vehicle_gps_position sensor_gps | lat lon     | latitude_deg longitude_deg | deg   | fix_type >= 3
vehicle_gps_position sensor_gps | lat lon     | lat lon                    | degE7 | fix_type >= 3
vehicle_gps_position sensor_gps | x_dot y_dot | vel_n_m_s vel_e_m_s        | m/s   | fix_type >= 3 and vel_ned_valid
vehicle_gps_position sensor_gps | psi         | heading                    | rad   |
wind wind_estimate     | wind_speed wind_from | windspeed_north windspeed_east | m/s towards |
""")
HEADER_BYTES = 16


def read_ulog(path: Path) -> list[Sheet]:
    library, data, end = import_extra("pyulog", "px4"), path.read_bytes(), HEADER_BYTES
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints what it skips
            log = library.ULog(io.BytesIO(data))
    except Exception as error:  # on damaged files the library raises nearly any kind
        raise ShipgenError(f"{path}: not a readable ULog ({error}). Download it from the autopilot again.") from None
    while end < len(data):  # the library passes over a cut in silence
        end += 3 + int.from_bytes(data[end : end + 2], "little")
    topics = []
    for own in log.data_list:
        with np.errstate(all="ignore"):
            fields = {name: values.astype(float) for name, values in own.data.items()}
        if len(fields) > 1 and "timestamp" in fields:
            name = f"{own.name}[{own.multi_id}]" if own.multi_id else own.name
            sampled = fields["timestamp_sample"] / 1e6 if "timestamp_sample" in fields else None
            topics.append(Topic(own.name, name, fields["timestamp"] / 1e6, fields, own.multi_id, stamps=sampled))
    on_one_clock(topics, None)
    notes = [TRUNCATED.format(path.name)] * (log.file_corruption or end > len(data))
    return sheets_of(path, topics, MEANINGS, notes, filled=False)
