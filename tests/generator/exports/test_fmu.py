import zipfile
from dataclasses import replace

import numpy as np
import pytest
from exporting import MODEL, Instance, voyage
from support import HOSTILE, STATE

import shipgen

fmpy = pytest.importorskip("fmpy")
# simulate moves the actuators once for each row, so these take one step for each.
LAGGING = replace(MODEL, max_step=0.1, calibration=replace(MODEL.calibration, lags=((2.0, 0.0), (0.3, 0.2))))
LATE = replace(LAGGING, calibration=replace(LAGGING.calibration, dead_times=(1.0, 0.25)))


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


@pytest.fixture(scope="module", params=[2, 3])
def late(request, tmp_path_factory):
    return shipgen.export(LATE, "fmu", tmp_path_factory.mktemp("fmu"), fmi=request.param)[0]


def test_the_communication_step_does_not_change_the_voyage(late):
    ends = []
    for dt in (0.1, 5.0):
        ship = Instance(late, [0, 0, 0, 0.3, 0, 0])
        for order in ([5, 0], [9, 0.5], [9, 0.5], [3, -0.5], [8, 0.2]):
            for _ in range(round(5 / dt)):
                ship.step([*order, 0, 0, 0, 0], dt)
        ends.append(ship.get([*STATE, "actual.n", "actual.delta"]))
    assert ends[0] == pytest.approx(ends[1], abs=1e-9)


def test_the_load_inputs_act_as_in_python(late):
    ship, load = Instance(late, np.zeros(6)), [3.0, -2.0, 1.5]
    ship.set(["load.X", "load.Y", "load.N"], load)
    assert ship.step(np.zeros(6), 5.0) == pytest.approx(LATE.step(np.zeros(6), [0, 0], dt=5, load=load), abs=1e-12)
    assert ship.references["data.in_range"] == 17 and ship.references.get("time", 18) == 18


def test_fmi_3_logs_nothing_while_logging_is_off(late):
    ship = Instance(late, [0] * 6, logging=False)
    for on in (False, True):
        with pytest.raises(fmpy.fmi1.FMICallException):
            ship.set(["n"], [np.nan])
        assert bool(ship.messages) == (on or ship.real == "Real")
        ship.fmu.setDebugLogging(True, [])


def test_a_refused_call_is_logged_and_changes_nothing(late):
    # FMPy sends all FMI 2 messages to the logger of the newest instance.
    twin, ship = (Instance(late, [0, 0, 0, 0.3, 0, 0]) for _ in range(2))
    for one in (ship, twin):
        one.step([5, 0.1, 0, 0, 0, 0])
    for call, message in (
        (lambda: ship.set(["n", "delta"], [9, np.nan]), "delta must be finite"),
        (lambda: ship.set(["load.N"], [np.inf]), "load.N must be finite"),
        (lambda: ship.set(["force.X"], [1]), "force.X is calculated"),
        (lambda: ship.fmu.doStep(0.1, np.inf), "cannot be taken"),
        (lambda: ship.fmu.doStep(0.1, -1), "cannot be taken"),
        (lambda: ship.fmu.doStep(np.nan, 0.1), "cannot be taken"),
        (lambda: (ship.set(["wind_speed"], [1e200]), ship.fmu.doStep(0.1, 1)), "would not stay finite"),
        (lambda: ship.fmu.getBoolean([0]), "no variable"),
    ):
        with pytest.raises(fmpy.fmi1.FMICallException):
            call()
        assert message in ship.messages.pop()
    ship.set(["wind_speed"], [0])
    for one in (ship, twin):
        one.fmu.doStep(0.1, 3)
    assert ship.get(STATE) == twin.get(STATE) and not twin.messages


@pytest.mark.slow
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
