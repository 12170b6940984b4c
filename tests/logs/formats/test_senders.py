"""Whose a message is, and what a format says of resets, units and invalid values."""

import struct
import subprocess
import sys

import buses
import numpy as np
import pytest
from recordings import voyage
from support import cli, make_ship

import shipgen
from shipgen.logs.init.guess import guess_ship, ship_file

FRAME = voyage()
TWINS = [{"name": "left", "kind": "propeller", "mirror": "right"}, {"name": "right", "kind": "propeller"}]
PX4 = {"n": {"column": "actuator_motors:control[0]", "scale": 40}, "delta": "actuator_servos:control[0]"}


def read(tmp_path, content, ship=None):
    (path := tmp_path / "run.log").write_bytes(content)
    (log,) = shipgen.read_logs(ship or make_ship(), path)
    return log


def controls(log):
    (stretch,) = log.stretches
    return stretch.controls[5:385]


def on_the_bus(*drives, form="canboat"):
    """Each drive gives a row's PGN, source and payload, in place of the engine and its gearbox."""
    pytest.importorskip("nmea2000")
    write, lines = buses.N2K_FORMS[form], buses.nmea2000(FRAME, form).decode().splitlines()
    frames = [
        [*lines[7 * row.Index : 7 * row.Index + 5], *(write(buses.EPOCH + 6390 + row.t, *own(row)) for own in drives)]
        for row in FRAME.itertuples()
    ]
    return "".join(f"{line}\n" for own in frames for line in own).encode()


def engine(source, share=1.0):
    return lambda row: (
        127488,
        source,
        struct.pack("<BH5s", 0, round(abs(row.n) * share * 240), b"\xff\xff\x7f\xff\xff"),
    )


def motor(source, instance, share=1.0):
    return lambda row: (
        128002,
        source,
        struct.pack("<BBH4s", instance, 0xFF, round(abs(row.n) * share * 240), bytes(4)),
    )


def gearbox(gear):
    return lambda row: (127493, 40, struct.pack("<BB6s", 0, 0xFC | gear(row), b"\xff" * 6))


def test_electric_twins_from_two_addresses_are_port_and_starboard(tmp_path):
    found = controls(read(tmp_path, on_the_bus(motor(41, 1, 0.5), motor(40, 0)), make_ship(TWINS)))
    assert found == pytest.approx(np.outer(FRAME.n.abs()[5:385], [1, 0.5]), abs=0.01)
    assert [one.kind for one in guess_ship([tmp_path / "run.log"]).actuators].count("propeller") == 2


def test_two_engines_with_one_instance_never_share_a_column(tmp_path):
    (path := tmp_path / "run.log").write_bytes(on_the_bus(engine(40), engine(41, 0.5)))
    second = "engineParametersRapidUpdate[41]:@revolutions 1"
    (log,) = shipgen.read_logs(make_ship(TWINS, log={"columns": {"right": second}}), path)
    assert controls(log) == pytest.approx(np.outer(FRAME.n.abs()[5:385], [1, 0.5]), abs=0.01)
    assert any("which is port?" in note for note in log.notes)


def test_a_gear_signs_an_electric_drive_too(tmp_path):
    found = controls(read(tmp_path, on_the_bus(motor(40, 0), gearbox(lambda row: 2 * (row.n < 0)))))
    assert FRAME.n.min() < 0 and found[:, 0] == pytest.approx(FRAME.n[5:385], abs=0.01)


def test_an_unknown_gear_is_ahead_with_a_note(tmp_path):
    log = read(tmp_path, on_the_bus(engine(40), gearbox(lambda row: 3)))
    assert controls(log)[:, 0] == pytest.approx(FRAME.n.abs()[5:385], abs=0.01) and "always ahead" in str(log.notes)


def test_python_cans_log_is_read_and_the_library_keeps_quiet(tmp_path):
    content = on_the_bus(engine(40), lambda row: (65000, 9, bytes(8)), form="candump -l").replace(b"\n", b" R\n")
    assert controls(read(tmp_path, content))[:, 1] == pytest.approx(FRAME.delta[5:385], abs=1e-3)
    assert "PGN" not in cli("init", "run.log", cwd=tmp_path).stderr


def test_a_plain_name_means_port_0(tmp_path):
    dialect = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega")
    link = dialect.MAVLink(None, 1, 1)
    others = b"".join(
        struct.pack(">Q", round((buses.EPOCH + t) * 1e6))
        + link.servo_output_raw_encode(round(5e6 + t * 1e6), 1, *[1900] * 8).pack(link)
        for t in np.arange(0, 40, 0.05)
    )
    entries = {
        name: {"column": f"SERVO_OUTPUT_RAW:{field}", "offset": -1500, "scale": 1 / 500}
        for name, field in (("n", "1.servo1_raw"), ("delta", "servo1_raw"))
    }
    found = controls(read(tmp_path, buses.tlog(FRAME) + others, make_ship(log={"columns": entries})))
    assert found[:, 1] == pytest.approx(FRAME.delta[5:385], abs=0.01) and found[:, 0] == pytest.approx(0.8)


def test_moos_has_one_stream_for_a_variable_and_a_rudder_in_percent(tmp_path):
    lines = buses.alog(FRAME).decode().splitlines(keepends=True)
    steered = [own.replace("pHelm", "iJoystick") if 600 < at < 1500 else own for at, own in enumerate(lines)]
    found = controls(read(tmp_path, "".join(steered).encode()))
    assert found == pytest.approx(FRAME[["n", "delta"]][5:385].to_numpy())
    assert "scale = 0.35 }    # CHECK: 100%" in ship_file(guess_ship([tmp_path / "run.log"]), "boat")


def test_the_estimators_resets_are_no_motion(tmp_path):
    pytest.importorskip("pyulog")
    ship = make_ship(log={"columns": PX4})
    clean, reset = (read(tmp_path, buses.ulog(FRAME, at), ship).stretches[0].state for at in (np.inf, 20))
    assert np.diff(reset[:, :3], axis=0) == pytest.approx(np.diff(clean[:, :3], axis=0), abs=1e-4)


def test_a_motor_that_px4_has_stopped_gives_no_thrust(tmp_path):
    pytest.importorskip("pyulog")
    stopped = FRAME.assign(n=FRAME.n.where((FRAME.t < 10) | (FRAME.t > 25)))
    found = controls(read(tmp_path, buses.ulog(stopped), make_ship(log={"columns": PX4})))
    assert found[:, 0] == pytest.approx(stopped.n.fillna(0)[5:385], abs=1e-4)


def test_a_ulog_that_is_damaged_among_its_definitions_ends(tmp_path):
    """pyulog steps back by the size that a damaged message claims, also where the file is shorter."""
    pytest.importorskip("pyulog")
    whole = buses.ulog(FRAME[:20])
    (path := tmp_path / "run.ulg").write_bytes(whole[:59] + struct.pack("<HB", len(whole) - 59, 0) + whole[59:-3])
    done = subprocess.run([sys.executable, "-m", "shipgen", "init", path], cwd=tmp_path, timeout=120, check=False)
    assert done.returncode in (0, 2)
