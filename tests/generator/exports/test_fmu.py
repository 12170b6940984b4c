import tempfile
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from exporting import MODEL, voyage
from support import HOSTILE, STATE

import shipgen

fmpy = pytest.importorskip("fmpy")
INPUTS = ["n", "delta", "wind_speed", "wind_from", "current_speed", "current_to"]
LAGGING = replace(MODEL, calibration=replace(MODEL.calibration, lags=((2.0, 0.0), (0.3, 0.2))))
LATE = replace(LAGGING, calibration=replace(LAGGING.calibration, dead_times=(1.0, 0.25)))


class Instance:
    def __init__(self, path, start):
        description = fmpy.read_model_description(path)
        self.fmu, self.t = fmpy.instantiate_fmu(fmpy.extract(path, tempfile.mkdtemp(dir=path.parent)), description), 0.0
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.real = "Real" if description.fmiVersion == "2.0" else "Float64"
        self.fmu.enterInitializationMode()
        self.set(STATE, start)
        self.fmu.exitInitializationMode()

    def set(self, names, values):
        getattr(self.fmu, f"set{self.real}")([self.references[name] for name in names], list(values))

    def get(self, names):
        return getattr(self.fmu, f"get{self.real}")([self.references[name] for name in names])

    def step(self, inputs):
        self.set(INPUTS, inputs)
        self.fmu.doStep(self.t, 0.1)
        self.t += 0.1
        return self.get(STATE)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("model", [MODEL, LAGGING, LATE], ids=["plain", "lagging", "dead time"])
def test_it_validates_and_reproduces_simulate_beside_another_instance(tmp_path, version, model):
    from fmpy.validation import validate_fmu

    (path,) = shipgen.export(model, "fmu", tmp_path / "boat.fmu", fmi=version)
    assert validate_fmu(str(path)) == []
    assert fmpy.read_model_description(path).description.replace("\n", " ").startswith(HOSTILE[:-1].replace("\n", " "))
    controls, envs, expected = voyage(model)
    ours, other = Instance(path, expected[0]), Instance(path, np.zeros(6))
    for inputs, state in zip(np.hstack([controls, envs]), expected[1:], strict=False):
        assert ours.step(inputs) == pytest.approx(state, abs=1e-9)
        assert other.step(np.zeros(6)) == [0] * 6
    forces = model.forces(expected[-1], ours.get(["actual.n", "actual.delta"]), envs[-2])
    assert ours.get(["force.X", "force.Y", "force.N"]) == pytest.approx(forces)

    names = ("getFMUstate", "serializeFMUstate", "deSerializeFMUstate", "setFMUstate")
    names = names if version == 2 else [name.replace("state", "State").replace("deS", "des") for name in names]
    get, serialise, deserialise, put = names
    saved = getattr(ours.fmu, serialise)(getattr(ours.fmu, get)())
    getattr(other.fmu, put)(getattr(other.fmu, deserialise)(saved))
    assert other.step(np.ones(6)) == ours.step(np.ones(6))


def test_binaries_for_other_systems_are_built(tmp_path):
    pytest.importorskip("ziglang")
    (path,) = shipgen.export(MODEL, "fmu", tmp_path, cross=True)
    with zipfile.ZipFile(path) as archive:
        windows, mac = archive.read("binaries/win64/boat.dll"), archive.read("binaries/darwin64/boat.dylib")
        assert {"sources/boat.c", "sources/boat.h", "sources/boat_fmi.c"} <= set(archive.namelist())
    assert (
        windows.startswith(b"MZ")
        and mac.startswith(b"\xcf\xfa\xed\xfe")
        and b"fmi2DoStep" in windows
        and b"fmi2DoStep" in mac
    )
