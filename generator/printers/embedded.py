"""What an export needs to know of a fitted model, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass

from shipgen.generator.model.controller import ControllerSetup
from shipgen.generator.model.levels import EstimatorSetup
from shipgen.generator.model.phrases import SYNTHETIC, verdict_notes
from shipgen.generator.model.record import ModelRecord
from shipgen.generator.physics.mmg_structure import Dynamics
from shipgen.generator.ship.channels import VELOCITIES

# A step this much longer than the model's own is still taken whole, so that rounded time stamps cost nothing.
STEP_SLACK = 1e-3
NO_LIMIT = 1e30  # fits single precision


@dataclass(frozen=True)
class Embedded:
    dynamics: Dynamics
    parameters: tuple[float, ...]
    settings: tuple[float, ...]  # see structure.setting_names
    guarded: bool
    ranges: Mapping[str, tuple[float, float]]  # of u, v, r, each channel and wind_speed, in the data
    lags: tuple[tuple[float, float], ...]  # each channel's time constant and top rate; 0 for none
    dead_times: tuple[float, ...]
    notes: tuple[str, ...]
    estimator: EstimatorSetup | None = None
    controller: ControllerSetup | None = None

    def value_of(self, name: str) -> float:
        return self.parameters[self.dynamics.parameter_names.index(name)]


def embedded(model: ModelRecord) -> Embedded:
    if model.envelope:
        names = (*VELOCITIES, *model.ship.channel_names, *["wind_speed"] * bool(model.ship.wind))
        ranges = {name: model.envelope.ranges[name] for name in names}
    else:
        ranges = dict.fromkeys((*VELOCITIES, "wind_speed"), (-NO_LIMIT, NO_LIMIT))
        ranges |= {
            name: (low, high)
            for name, (low, high) in zip(model.ship.channel_names, model.control_ranges.tolist(), strict=True)
        }
    notes = (SYNTHETIC,) * model.synthetic + verdict_notes(model) + model.warnings
    parameters, settings = tuple(model.parameters.tolist()), tuple(map(float, model.settings))
    lags, dead_times = model.calibration.lags, tuple(timing[2] for timing in model.calibration.timings)
    return Embedded(model.structure, parameters, settings, bool(model.envelope), ranges, lags, dead_times, notes)
