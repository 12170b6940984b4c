"""Ships, models and logs that the tests make for themselves."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from forked import forked_command

import shipgen
from shipgen.fit.data.dataset import Dataset
from shipgen.fit.data.runs import find_runs
from shipgen.fit.data.split import cross_validation
from shipgen.generator.common.schema import validate
from shipgen.generator.forces.core import core_beliefs, usual_usage
from shipgen.generator.model.calibration import Calibration
from shipgen.generator.priors.core import logged_usage
from shipgen.generator.ship.description import Ship
from shipgen.generator.terms.envelope import Envelope
from shipgen.generator.terms.structure import Structure, parse_structure
from shipgen.logs.scales import find_scales, stretches_of
from shipgen.model.model import Model

ROOT = Path(__file__).resolve().parents[1]
STATE = ["x", "y", "psi", "u", "v", "r"]
SCREW_AND_RUDDER = [
    {"name": "n", "kind": "propeller", "range": [-10, 10]},
    {"name": "delta", "kind": "rudder", "range": [-35, 35]},
]
SHIP_TEXT = """name = "boat"
[hull]
length = 3.0
mass = 200
[[actuator]]
name = "n"
kind = "propeller"
[[actuator]]
name = "delta"
kind = "rudder"
"""
HOSTILE = 'a "quote", a \'tick\', */ /* ??/ \\\n<script>alert(1)</script> & {{ 7*7 }} """ $x^$ [bold]ä\x01'


def data_path(relative):
    path = Path(os.environ.get("SHIPGEN_DATA") or ROOT.parent / "shared" / "data") / relative
    if not path.exists():
        pytest.skip(f"the measured data is not part of the project; set SHIPGEN_DATA to a folder with {relative}")
    return path


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*command, cwd=None, status=0, env=None):
    result = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True, check=False)
    return _ended_with(status, result)


def cli(*arguments, cwd=None, status=0, env=None):
    """With an `env` of its own, it starts as a user's does. So do the commands in `released/` and `test_packaging`."""
    if env:
        return run(sys.executable, "-m", "shipgen", *arguments, cwd=cwd, status=status, env=env)
    return _ended_with(status, forked_command(list(map(str, arguments)), cwd or Path.cwd()))


def _ended_with(status, result):
    assert result.returncode == status, result.stdout + result.stderr
    assert "Traceback" not in result.stderr
    return result


def make_ship(actuators=SCREW_AND_RUDDER, **tables):
    return validate(
        Ship, {"name": "boat", "hull": {"length": 3.0, "mass": 200.0}, "actuator": actuators} | tables, "test"
    )


def hand_model(ship, forces, max_step=0.1, conditions=(), envelope=None):
    """`forces` maps each axis to its terms' coefficients, which all submodels share."""
    structure = parse_structure(ship, {axis: list(terms) for axis, terms in forces.items()}, conditions, "by hand")
    values = [value for axis in "XYN" for value in forces[axis].values()]
    wind = [0, -0.8, 0.05, 0.03, 1, 0.1, 0.1, 0.02, 0.1, 0.01] if ship.wind else []
    parameters = np.array([*ship.hull.inertias, *values * structure.submodels, *wind], float)
    return Model(structure, parameters, max_step, Calibration.declared(ship), envelope, 20.0)


def core_model(ship, **values):
    """The physical core of a usual ship of this size."""
    structure, beliefs = Structure(ship, (), (), "core", True), core_beliefs(usual_usage(ship))
    parameters = np.array([values.get(name, beliefs[name].centre) for name in structure.parameter_names])
    return Model(structure, parameters, 0.1, Calibration.declared(ship))


SMALL_FORCES = {
    "X": {"u*abs(u)": -25.0, "n*abs(n)": 0.08, "v*r": 60.0},
    "Y": {"v": -40.0, "v*abs(v)": -200.0, "sin(delta)*n*n": -0.03},
    "N": {"r": -90.0, "u*v": -20.0, "sin(delta)*n*n": 0.06},
}
SMALL_ENVELOPE = Envelope(
    {"u": (-0.4, 0.6), "v": (-0.1, 0.1), "r": (-0.1, 0.1), "n": (-10, 10), "delta": (-0.6, 0.6), "wind_speed": (0, 3)},
    (0.6, 0.2, 0.1),
    6.0,
)


def sail(model, rows=1200, seed=0, dt=0.1):
    """A noise-free log of random commands, as a DataFrame."""
    random = np.random.default_rng(seed)
    low, high = model.control_ranges.T
    controls = np.repeat(
        random.uniform(np.where(low < -1, low / 3, low), high, (rows // 80 + 1, len(low))), 80, axis=0
    )[:rows]
    env = np.column_stack([1.5 + np.sin(np.arange(rows) / 90), 1 + np.arange(rows) / 700, np.zeros((rows, 2))])
    states = model.run([1, 2, 0.3, 0.2, 0.01, -0.005], controls, env, dt)
    table = np.column_stack([np.round(dt * np.arange(rows), 6), states, controls, env[:, :2]])
    frame = pandas.DataFrame(table, columns=["t", *STATE, *model.ship.channel_names, "wind_speed", "wind_from"])
    return frame if model.ship.wind else frame.iloc[:, :-2]


def dataset(ship, logs, synthetic=False):
    """For logs of positions, which need no kernel."""
    scales = find_scales(ship, stretches_of(logs))
    return Dataset(ship, cross_validation(find_runs(logs), scales, synthetic), scales, Calibration.declared(ship), None)


def prior_beliefs(ship, frame, synthetic=False):
    return core_beliefs(logged_usage(dataset(ship, shipgen.read_logs(ship, frame), synthetic).survey))
