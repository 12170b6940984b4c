"""ArduPilot's JSON simulator protocol: each packet of servo pulses is answered with the state one frame later."""

import cmath
import json
import struct
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from shipgen.generator.forms.servos import Servo
from shipgen.model.model import Model
from shipgen.model.simulator import Simulator

PACKETS = {18458: struct.Struct("<HHI16H"), 29569: struct.Struct("<HHI32H")}  # by their first field
GRAVITY = 9.80665  # as ArduPilot has it
COMPACT = json.JSONEncoder(separators=(",", ":"))  # its parser allows no space after a colon
USUAL_RATE = 400  # frames a second, where a packet states none
LATE = 16  # frames: one that is further behind comes from a restarted autopilot


class Lockstep:
    def __init__(
        self, model: Model, servos: Mapping[int, Servo], env: Sequence[float], tell: Callable[[str], None]
    ) -> None:
        self.ship, self._servos, self._env, self._tell = Simulator(model), servos, env, tell
        self._wind, self._current = (pair if pair[0] else None for pair in (env[:2], env[2:]))
        self._idle, self._frame, self._reply = self.ship.orders, -1, b""

    def answer(self, packet: bytes) -> bytes | None:
        """None for what is no such packet. A frame that comes again or late moves nothing, and gets the last reply."""
        layout = PACKETS.get(int.from_bytes(packet[:2], "little"))
        if not layout or len(packet) != layout.size:
            return None
        _, rate, frame, *pulses = layout.unpack(packet)
        behind = (self._frame - frame) % 2**32
        if not self._reply:
            self._tell("An autopilot has connected.")
        elif behind == 0 or (behind <= LATE and frame > 1):
            return self._reply
        elif behind < 2**31:
            self._tell("The autopilot has restarted, and so does she.")
            self.ship = Simulator(self.ship.model)
        orders = self._idle.copy()
        for at, servo in self._servos.items():
            if servo.output <= len(pulses) and pulses[servo.output - 1]:  # 0 is an output that is off
                orders[at] = servo.order(pulses[servo.output - 1])
        self._frame, self._reply = frame, self._stepped(orders, 1 / (rate or USUAL_RATE))
        return self._reply

    def _stepped(self, orders: np.ndarray, dt: float) -> bytes:
        """The gyro and the accelerometer give the means over the frame, so that they integrate to her track."""
        _, _, heading, *before, _ = self.ship.state.tolist()
        x, y, psi, u, v, _ = self.ship.step(orders, dt, self._wind, self._current).tolist()
        bow = cmath.rect(1, psi)
        velocity = complex(u, v) * bow
        felt = (velocity - complex(*before) * cmath.rect(1, heading)) / dt / bow
        apparent = (cmath.rect(*self._env[:2]) + velocity) / bow
        reply = {
            "timestamp": self.ship.t,
            "imu": {"gyro": [0, 0, (psi - heading) / dt], "accel_body": [felt.real, felt.imag, -GRAVITY]},
            "position": [x, y, 0],
            "attitude": [0, 0, cmath.phase(bow)],
            "velocity": [velocity.real, velocity.imag, 0],
            "windvane": {"direction": cmath.phase(apparent), "speed": abs(apparent)},
        }
        return f"\n{COMPACT.encode(reply)}\n".encode()
