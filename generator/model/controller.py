"""What the exported controller is told of a model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from shipgen.generator.model.levels import EstimatorSetup, estimator_setup, levels_of, usual_levels
from shipgen.generator.model.record import ModelRecord

# Times the usual levels. She must cope with weather even if her logs had none.
LEAST_WEATHER = {"current_size": 0.5, "breeze_size": 1.0, "breeze_drift": 3.0}
FAINT_WEATHER = {"current_size": 0.6, "breeze_size": 1.2}  # of those sizes: weather that plans ignore
FEEBLE = 0.1  # of her strongest push


class ControllerSetup(NamedTuple):
    own: dict[str, Any]  # the members of the C struct, in its order
    levels: EstimatorSetup


class Agility(NamedTuple):
    """As sailing the model shows."""

    speed: float  # her top one
    time: float  # in which she moves a length, or gathers the way for it
    longest_step: float  # that is stable
    pushes: tuple[float, float]  # her accelerations from rest, ahead and astern: the weaker, and the stronger

    @property
    def goes_both_ways(self) -> bool:
        """As stopping needs."""
        return self.pushes[0] > FEEBLE * self.pushes[1]


def berthing_weather(model: ModelRecord) -> dict[str, float]:
    own, usual = levels_of(model), usual_levels(model)
    return {name: max(own[name], least * usual[name]) for name, least in LEAST_WEATHER.items()}


def controller_setup(
    model: ModelRecord, agility: Agility, levels: Mapping[str, float] | None = None
) -> ControllerSetup:
    weather, count = berthing_weather(model), model.ship.order_count
    low, high = model.order_ranges[:count].T
    # Orders keep to a rate that only the ship file states. Then her actuators and the model's instant ones agree.
    ramps = (model.order_timings - model.calibration.timings) * [0, 1, 0]
    own = {
        "length": model.ship.hull.length,
        "beam": model.ship.hull.section[0],
        "centre": model.centre,
        "time": agility.time,
        "brake": max(agility.pushes[0], FEEBLE * agility.speed / agility.time),
        "longest_step": agility.longest_step,
        "faint": [share * weather[name] for name, share in FAINT_WEATHER.items()],
        "push_share": model.levels.get("push_share", 0.0),  # without logs to tell, pushes are mostly noise
        "low": low.tolist(),
        "rest": model.resting[:count].tolist(),
        "high": high.tolist(),
        "ramp": ramps[:count, 1].tolist(),
    }
    timing = {"timing": (model.order_timings - ramps).tolist()}
    return ControllerSetup(own, estimator_setup(model, weather | dict(levels or {})) | timing)
