"""Who keeps the time: the autopilot, frame by frame, or else the clock on the wall."""

import contextlib
import itertools
import select
import socket
import time
from collections.abc import Sequence

import numpy as np

from shipgen.generator.common import ShipgenError
from shipgen.model.simulator import Simulator
from shipgen.serving.ardupilot import Lockstep
from shipgen.serving.nmea import Plotters

FIX_INTERVAL = 0.2  # seconds of her time


def listening(host: str, port: int, kind: socket.SocketKind) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=kind)[0]
        if kind == socket.SOCK_STREAM:
            server = socket.create_server(address, family=family)
        else:
            (server := socket.socket(family, kind)).bind(address)
    except (OSError, UnicodeError) as error:
        raise ShipgenError(f"Cannot listen on {host}, port {port} ({error}). Choose another port or --host.") from None
    server.setblocking(False)
    return server


def in_lock_step(server: socket.socket, lockstep: Lockstep, plotters: Plotters | None) -> None:
    """For ever. The plotters' clock runs on through a restart."""
    sailed = next_fix = 0.0
    while True:
        ready = select.select([server, *([plotters.listener] if plotters else [])], [], [])[0]
        if plotters and plotters.listener in ready:
            plotters.accept()
        before = lockstep.ship.t
        with contextlib.suppress(OSError):
            packet, sender = server.recvfrom(2048)
            if reply := lockstep.answer(packet):
                server.sendto(reply, sender)
        sailed += max(lockstep.ship.t - before, 0)
        if plotters and sailed > next_fix - 1e-6:
            plotters.send(lockstep.ship, sailed)
            next_fix = FIX_INTERVAL * (round(sailed / FIX_INTERVAL) + 1)


def by_the_clock(
    ship: Simulator, t: np.ndarray, orders: np.ndarray, env: Sequence[float], plotters: Plotters, speedup: float
) -> None:
    """From when the first client connects, until the last of the times `t`."""
    while not plotters.unsent:
        select.select([plotters.listener], [], [])
        plotters.accept()
    began, row = time.monotonic(), 0
    for fix in (FIX_INTERVAL * count for count in itertools.count()):
        while ship.t < min(fix, t[-1]) - 1e-9:
            row = max(row, int(np.searchsorted(t, ship.t + 1e-9)) - 1)
            ship.step(orders[row], min(fix, t[row + 1]) - ship.t, env[:2], env[2:])
        while select.select([plotters.listener], [], [], max(began + ship.t / speedup - time.monotonic(), 0))[0]:
            plotters.accept()
        plotters.send(ship, ship.t)
        if fix >= t[-1] - 1e-9:
            return
