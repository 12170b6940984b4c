"""A model that exercises every feature of an export, and what each export must reproduce."""

import ctypes
import tempfile
from dataclasses import replace

import numpy as np
import pytest
from support import HOSTILE, SMALL_ENVELOPE, SMALL_FORCES, STATE, hand_model, make_ship, run, sail, tool

import shipgen

WEATHER = ["wind_speed", "wind_from", "current_speed", "current_to"]
CURRENT = (0.07, 2.0)
SHIP = make_ship(
    description=HOSTILE,
    hull={"length": 3.0, "mass": 200.0, "x_g": 0.1},
    wind={"frontal_area": 0.15, "lateral_area": 0.5},
    log={"columns": {"n": HOSTILE}},
)
_PLAIN = hand_model(SHIP, SMALL_FORCES, 0.05, ("u >= 0.2 and not (n < 0 or abs(delta) > 20)",), SMALL_ENVELOPE)
MODEL = replace(_PLAIN, parameters=_PLAIN.parameters * np.linspace(1, 1.3, len(_PLAIN.parameters)), warnings=(HOSTILE,))


def voyage(model):
    """Controls, environments and the states of `simulate`, over 100 s with wind and current."""
    frame = sail(model, 1001)
    env = np.column_stack([frame[["wind_speed", "wind_from"]], np.tile(CURRENT, (1001, 1))])
    states = shipgen.simulate(model, shipgen.read_logs(model.ship, frame)[0], CURRENT).states
    return frame[list(model.ship.channel_names)].to_numpy(), env, states


class Library:
    def __init__(self, folder, name, real=np.float64):
        run(tool("cc"), "-O2", "-shared", "-fPIC", f"{name}.c", "-lm", "-o", "model.so", cwd=folder)
        self.library, self.name, self.real = ctypes.CDLL(str(folder / "model.so")), name, real

    def __call__(self, function, *arguments, returns=ctypes.c_int):
        """The result, and the arrays after the call."""
        arrays = [x if isinstance(x, float | bytes) else np.array(x, self.real) for x in arguments]
        scalar = np.ctypeslib.as_ctypes_type(self.real)
        called = getattr(self.library, f"{self.name}_{function}")
        called.restype = returns
        return called(*(scalar(x) if isinstance(x, float) else getattr(x, "ctypes", x) for x in arrays)), arrays


class Instance:
    def __init__(self, path, start, logging=True, channels=("n", "delta")):
        fmpy, self.inputs = pytest.importorskip("fmpy"), [*channels, *WEATHER]
        description = fmpy.read_model_description(path)
        self.t, self.messages = 0.0, []
        folder = fmpy.extract(path, tempfile.mkdtemp(dir=path.parent))
        self.fmu = fmpy.instantiate_fmu(
            folder, description, debug_logging=logging, logger=lambda *call: self.messages.append(call[-1].decode())
        )
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.real = "Real" if description.fmiVersion == "2.0" else "Float64"
        self.fmu.enterInitializationMode()
        self.set(STATE, start)
        self.fmu.exitInitializationMode()

    def set(self, names, values):
        getattr(self.fmu, f"set{self.real}")([self.references[name] for name in names], list(values))

    def get(self, names):
        return getattr(self.fmu, f"get{self.real}")([self.references[name] for name in names])

    def step(self, inputs, dt=0.1):
        self.set(self.inputs, inputs)
        self.fmu.doStep(self.t, dt)
        self.t += dt
        return self.get(STATE)
