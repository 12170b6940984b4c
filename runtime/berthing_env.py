"""A Gymnasium environment in which an agent berths a model."""

from typing import TYPE_CHECKING, Any

import numpy as np

from shipgen.generator.common.errors import ShipgenError, import_extra
from shipgen.maneuvers.helm import Helm
from shipgen.model.model import Model
from shipgen.numerics.signals import rotate, wrap

if TYPE_CHECKING:
    import gymnasium
else:
    gymnasium = import_extra("gymnasium", "gym")

BERTHED = np.array([0.1, np.radians(5), 0.05])  # ship lengths, radians, and a share of the ship's speed
ARENA = 8.0  # ship lengths from the berth
BONUS = 100.0


class BerthingEnv(gymnasium.Env):
    """Bring the ship to rest at the origin, heading north, with a quay to starboard.

    An action is each channel's order, from -1 to 1 over its range. An observation is the berth's place in the ship's
    axes (in lengths), cos and sin of the heading, u, v and rL (in units of her speed), the actuators' positions, and
    the wind in the ship's axes. The reward is the progress made, with a bonus for berthing and a loss for a crash.
    """

    def __init__(self, model: Model, wind_speed: float = 0.0, steps: int = 400, render_mode: str | None = None) -> None:
        if render_mode is not None:
            raise ShipgenError(f"render_mode is {render_mode!r}, but this environment draws nothing. Give None.")
        if wind_speed < 0 or steps < 1:
            raise ShipgenError(
                "wind_speed is the strongest wind in m/s and steps the length of an episode. Give positive values."
            )
        self.model, self.wind_speed, self.steps = model, wind_speed, steps
        self.length, self.speed = model.ship.hull.length, Helm.of(model).speed
        self.dt = self.length / self.speed / 5
        self.low, self.high = model.control_ranges.T
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, self.low.shape, np.float32)
        self.observation_space = gymnasium.spaces.Box(-2 * ARENA, 2 * ARENA, (9 + len(self.low),), np.float32)
        self.state, self.positions, self.env, self.taken = np.zeros(6), self.low.copy(), np.zeros(4), 0
        self._dead_times = [(0.0, 0.0, dead_time) for _, _, dead_time in model.calibration.timings]
        self._orders = self.positions[None]  # the latest, for as long as the longest dead time

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        uniform = self.np_random.uniform
        place = uniform([-4, -2], [-2, -1]) * self.length
        self.state = np.array([*place, uniform(-0.2, 0.6), uniform(0, 0.3) * self.speed, 0, 0])
        self.env = np.array([uniform(0, self.wind_speed), uniform(0, 2 * np.pi), 0, 0])
        self.positions, self.taken = np.clip(0.0, self.low, self.high), 0
        self._orders = self.positions[None]
        return self._observe(), {"state": self.state.copy()}

    def step(self, action: np.ndarray) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        orders = self.low + (np.clip(action, -1, 1) + 1) / 2 * (self.high - self.low)
        before = self._distances()
        self._orders = np.vstack([self._orders, orders])[-2 - int(np.max(self._dead_times) / self.dt) :]
        arrived = self.model.positions(self._orders, self.dt, self._dead_times)[-1]
        self.positions = self.model.actuate(self.positions, arrived, self.dt)
        self.state = self.model.step(self.state, self.positions, self.env, self.dt)
        self.taken += 1
        after = self._distances()
        # The quay lies 0.15 lengths beyond the berthed ship's side.
        reach = self.state[1] / self.length + abs(np.sin(self.state[2])) / 2
        berthed, crashed = bool(np.all(after < BERTHED)), bool(reach > 0.15 or after[0] > ARENA)
        reward = float(np.sum(before - after)) + BONUS * (berthed - crashed)
        info = {"state": self.state.copy(), "is_success": berthed}
        return self._observe(), reward, berthed or crashed, self.taken >= self.steps, info

    def render(self) -> None:
        """Gymnasium asks that nothing happens where render_mode is None."""

    def _distances(self) -> np.ndarray:
        x, y, psi, u, v, r = self.state
        return np.array(
            [np.hypot(x, y) / self.length, abs(wrap(psi)), np.linalg.norm([u, v, r * self.length / 2]) / self.speed]
        )

    def _observe(self) -> np.ndarray:
        x, y, psi, u, v, r = self.state
        berth = rotate(-x / self.length, -y / self.length, -psi)
        wind = rotate(self.env[0] / (self.wind_speed or 1.0), 0.0, self.env[1] - psi)
        positions = 2 * (self.positions - self.low) / np.maximum(self.high - self.low, 1e-12) - 1
        motion = np.array([u, v, r * self.length]) / self.speed
        return np.clip([*berth, np.cos(psi), np.sin(psi), *motion, *positions, *wind], -2 * ARENA, 2 * ARENA).astype(
            np.float32
        )
