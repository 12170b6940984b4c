"""A ship's state as NMEA 0183, for any number of TCP clients."""

import cmath
import contextlib
import math
import socket
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor

from shipgen.generator.common.geometry import metres_per_radian
from shipgen.generator.common.units import KNOT
from shipgen.model.simulator import Simulator

MOST_CLIENTS = 64


class Plotters:
    """A client that does not read misses whole fixes, and holds nothing up."""

    def __init__(self, listener: socket.socket, origin: tuple[float, float]) -> None:
        self.listener, self.origin = listener, origin
        self.unsent: dict[socket.socket, bytes] = {}
        self._clock = datetime.now(UTC).replace(microsecond=0)

    def accept(self) -> None:
        with contextlib.suppress(OSError):
            client = self.listener.accept()[0]
            client.setblocking(False)
            self.unsent[client] = b""
            if len(self.unsent) > MOST_CLIENTS:
                self.drop(max(self.unsent, key=lambda own: len(self.unsent[own])))

    def send(self, ship: Simulator, seconds: float) -> None:
        text = sentences(ship.state.tolist(), self.origin, self._clock + timedelta(seconds=round(seconds, 2)))
        for client, unsent in list(self.unsent.items()):
            try:
                with contextlib.suppress(BlockingIOError):
                    client.recv(65536)  # closing with its own words unread would cut off ours
                with contextlib.suppress(BlockingIOError):
                    self.unsent[client] = (unsent or text)[client.send(unsent or text) :]
            except OSError:
                self.drop(client)

    def drop(self, client: socket.socket) -> None:
        del self.unsent[client]
        client.close()


def sentences(state: list[float], origin: tuple[float, float], now: datetime) -> bytes:
    """`origin` is in degrees. The earth is taken as flat around it."""
    x, y, psi, u, v, r = state
    north, east = metres_per_radian(math.radians(origin[0]))
    latitude = origin[0] + math.degrees(x / north)
    longitude = (origin[1] + math.degrees(y / east) + 180) % 360 - 180
    time = f"{now:%H%M%S}.{now.microsecond // 10000:02}"
    place = f"{_coordinate(max(-90, min(latitude, 90)), 2, 'NS')},{_coordinate(longitude, 3, 'EW')}"
    speed, course = math.hypot(u, v) / KNOT, _bearing(psi + cmath.phase(complex(u, v)))
    bodies = (
        f"GPRMC,{time},A,{place},{speed:.3f},{course},{now:%d%m%y},,,A",
        f"GPGGA,{time},{place},1,12,1.0,0.0,M,0.0,M,,",
        f"GPVTG,{course},T,,M,{speed:.3f},N,{speed * 1.852:.3f},K,A",
        f"GPHDT,{_bearing(psi)},T",  # as from a satellite compass; gpsd 3.22 ignores a gyro's
        f"GPROT,{60 * math.degrees(r):z.2f},A",
    )
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies).encode()


def _coordinate(degrees: float, width: int, letters: str) -> str:
    whole, millionths = divmod(round(abs(degrees) * 60e6), 60_000_000)
    return f"{whole:0{width}}{millionths / 1e6:09.6f},{letters[degrees < 0]}"


def _bearing(angle: float) -> str:
    return f"{round(math.degrees(angle), 2) % 360:.2f}"
