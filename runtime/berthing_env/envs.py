"""The task in Gymnasium's two forms."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from shipgen.berthing_env.task import ARENA, Task
from shipgen.generator.common import ShipgenError, import_extra
from shipgen.model.model import Model

if TYPE_CHECKING:
    import gymnasium
else:
    gymnasium = import_extra("gymnasium", "gym")

METADATA = {"render_modes": ["rgb_array"], "render_fps": 15}
Info = dict[str, Any]


def _of_the_ship(field: str) -> Any:
    def assign(env: "BerthingEnv", value: Any) -> None:
        getattr(env.task.plant, field)[0] = value

    return property(lambda env: getattr(env.task.plant, field)[0], assign)


class BerthingEnv(gymnasium.Env):
    """Bring the ship to rest at a berth: by default the origin, heading north, with a quay to starboard.

    An action is each channel's order, from -1 to 1 over its range. An observation is the berth's place in the ship's
    axes (in lengths), cos and sin of the heading from the berth's, u, v and rL (in units of her speed), the actuators'
    positions, and the wind in the ship's axes. The reward is the progress made, with a bonus for berthing and a loss
    for a crash.
    """

    metadata = METADATA
    state, positions, env, taken = map(_of_the_ship, ("states", "positions", "envs", "ages"))

    def __init__(
        self,
        model: Model | str | Path,
        wind_speed: float = 0.0,
        steps: int = 400,
        render_mode: str | None = None,
        *,
        current_speed: float = 0.0,
        berth: ArrayLike = (0.0, 0.0, 0.0),
        quay: str | None = "starboard",
        start: ArrayLike | None = None,
        refits: bool = False,
    ) -> None:
        self.render_mode = _checked(render_mode)
        self.task = Task(model, 1, wind_speed, steps, current_speed, berth, quay, start, refits)
        self.action_space, self.observation_space = _spaces(task := self.task)
        self.model, self.wind_speed, self.steps, self.dt = task.model, wind_speed, steps, task.dt
        self.length, self.speed, self.low, self.high = task.length, task.speed, task.low, task.high

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[np.ndarray, Info]:
        """`options` may hold this episode's `start`."""
        super().reset(seed=seed)
        self.task.reset(np.arange(1), self.np_random, (options or {}).get("start"))
        return self.task.observations()[0], {"state": self.state.copy()}

    def step(self, action: np.ndarray) -> tuple[np.ndarray, float, bool, bool, Info]:
        reward, berthed, crashed, late = (own.item() for own in _stepped(self.task, action))
        info = {"state": self.state.copy(), "is_success": berthed}
        return self.task.observations()[0], reward, berthed or crashed, late, info

    def render(self) -> Any:
        return _frame(self.task, 0) if self.render_mode else None


class BerthingVectorEnv(gymnasium.vector.VectorEnv):
    """Many of `BerthingEnv`, in one call of the compiled model. The step after an episode's end starts the next."""

    metadata = METADATA | {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        model: Model | str | Path,
        num_envs: int = 1,
        wind_speed: float = 0.0,
        steps: int = 400,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        **choices: Any,
    ) -> None:
        if not (isinstance(num_envs, int | np.integer) and num_envs > 0):
            raise ShipgenError(f"num_envs is {num_envs!r}. Give the number of ships.")
        self.num_envs, self.render_mode = num_envs, _checked(render_mode)
        self.task = Task(model, num_envs, wind_speed, max_episode_steps or steps, **choices)
        self.single_action_space, self.single_observation_space = spaces = _spaces(self.task)
        self.action_space, self.observation_space = (gymnasium.vector.utils.batch_space(s, num_envs) for s in spaces)
        self._ended, self._all = np.zeros(num_envs, bool), np.ones(num_envs, bool)

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[np.ndarray, Info]:
        """`options` may hold a `start`, and a `reset_mask` that picks the ships."""
        super().reset(seed=seed)
        which = np.flatnonzero((options or {}).get("reset_mask", self._all))
        self.task.reset(which, self.np_random, (options or {}).get("start"))
        self._ended[which] = False
        return self.task.observations(), self._info()

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, Info]:
        rewards, berthed, crashed, late = results = _stepped(self.task, actions)
        if len(restarting := np.flatnonzero(self._ended)):
            self.task.reset(restarting, self.np_random)
            for own in results:
                own[restarting] = 0
        self._ended = berthed | crashed | late
        return self.task.observations(), rewards, berthed | crashed, late, self._info(is_success=berthed)

    def render(self) -> Any:
        return tuple(_frame(self.task, ship) for ship in range(self.num_envs)) if self.render_mode else None

    def _info(self, **more: np.ndarray) -> Info:
        info = {"state": self.task.plant.states.copy(), **more}
        return info | {f"_{key}": self._all.copy() for key in info}


def _stepped(task: Task, actions: np.ndarray) -> tuple[np.ndarray, ...]:
    if not task.placed.all():
        raise gymnasium.error.ResetNeeded("Call reset before the first step.")
    return task.step(actions)


def _checked(render_mode: str | None) -> str | None:
    if render_mode not in (None, "rgb_array"):
        raise ShipgenError(f"render_mode is {render_mode!r}. Give 'rgb_array' or None; gymnasium.make adds 'human'.")
    return render_mode


def _spaces(task: Task) -> tuple[gymnasium.spaces.Box, gymnasium.spaces.Box]:
    box, channels = gymnasium.spaces.Box, len(task.low)
    return box(-1.0, 1.0, (channels,), np.float32), box(-2 * ARENA, 2 * ARENA, (9 + channels,), np.float32)


def _frame(task: Task, ship: int) -> np.ndarray:
    from shipgen.report import harbour

    return harbour.scene(task.model.ship, task.plant.states[ship], task.berth, task.land, 0.7 * ARENA * task.length)
