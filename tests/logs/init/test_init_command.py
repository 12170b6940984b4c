import tomllib

import numpy as np
import pandas
import pytest
from support import cli

import shipgen

SHIP = shipgen.load_ship("vectwin")


@pytest.fixture(scope="module")
def frame(trials):
    return pandas.read_csv(trials("vectwin", "train_random_1")[0])[:4000]


def test_init_guesses_a_mapping_that_reads_the_log(tmp_path, frame):
    headers = {"t": "Time", "x": "North", "y": "East", "psi": "Heading", "r": "YawRate [deg/s]", "n": 'Shaft "RPM"'}
    headers |= {
        "delta_s": "Rudder stbd (deg)",
        "delta_p": "Rudder port (deg)",
        "wind_speed": "TWS",
        "wind_from": "Wind dir [rad]",
    }
    logged = frame.assign(
        n=frame.n * 60, **{name: np.degrees(frame[name]) for name in ("psi", "r", "delta_s", "delta_p")}
    )
    logged.rename(columns=headers).to_csv(tmp_path / "log.csv", index=False)
    cli("init", "log.csv", cwd=tmp_path)
    text = (tmp_path / "ship.toml").read_text()
    assert [actuator["kind"] for actuator in tomllib.loads(text)["actuator"]] == ["propeller", "rudder", "rudder"]
    assert tomllib.loads(text)["actuator"][1]["mirror"] == "delta_2"
    assert "hull.length: this is required" in cli("inspect", "ship.toml", "log.csv", cwd=tmp_path, status=2).stderr
    assert "left alone" in cli("init", "log.csv", cwd=tmp_path, status=2).stderr
    (tmp_path / "ship.toml").write_text(
        "\n".join(line.removeprefix("# ") if "# FILL IN" in line[3:] else line for line in text.split("\n"))
    )
    ours, theirs = (
        shipgen.read_logs(shipgen.load_ship(tmp_path / "ship.toml"), tmp_path / "log.csv"),
        shipgen.read_logs(SHIP, frame),
    )
    for part in ("state", "controls", "wind"):
        assert getattr(ours[0].stretches[0], part) == pytest.approx(getattr(theirs[0].stretches[0], part))


def test_length_and_mass_make_a_file_that_needs_no_editing(tmp_path, frame):
    frame.to_csv(tmp_path / "log.csv", index=False)
    shown = cli("init", "log.csv", "--length", "3", "--mass", "172", cwd=tmp_path).stdout
    text = (tmp_path / "ship.toml").read_text()
    assert "FILL IN" not in text + shown
    assert all("CHECK" in line for line in text.splitlines() if "_area" in line)
    cli("inspect", "ship.toml", "log.csv", cwd=tmp_path)


def test_what_is_missing_is_named_on_the_terminal_and_in_the_file(tmp_path, frame):
    frame[["t", "x", "y"]].to_csv(tmp_path / "log.csv", index=False)
    assert "positive" in cli("init", "log.csv", "--length", "nan", cwd=tmp_path, status=2).stderr
    shown = cli("init", "log.csv", cwd=tmp_path).stdout
    for text in (shown, (tmp_path / "ship.toml").read_text()):
        assert "the heading" in text and "the actuators" in text
