"""No command destroys a file of the user's, or leaves half of its results."""

import os
import signal
from itertools import product

import pytest
from support import SHIP_TEXT, SMALL_ENVELOPE, SMALL_FORCES, cli, hand_model, make_ship, sail

import shipgen
from shipgen.generator.common.files import write_together
from shipgen.maneuvers.schedule import follow_schedule

MODEL = hand_model(make_ship(), SMALL_FORCES, envelope=SMALL_ENVELOPE)
LOG = sail(MODEL).to_csv(index=False)
PLAN = "plan model.json --seconds 30 --radius 30 -o"
# A command, and the file of the user's that is in its way.
CASES = {
    "berth model.json --runs 1 --seconds 5 -o boat.toml": ("boat.toml", SHIP_TEXT),
    f"{PLAN} orders.csv": ("orders.csv", LOG),
    f"{PLAN} photo.csv": ("photo.png", "\x89PNG a photo"),
    "coefficients model.json --form mmg -o boat.toml": ("boat.toml", SHIP_TEXT),
    "export model.json -o src": ("src/boat.c", "int main(void) {}"),
    "export model.json --format casadi -o boat.py": ("boat.py", "print(1)"),
    "export model.json --format fmu -o boat.fmu": ("boat.fmu", "PK another tool's"),
    "simulate model.json log.csv -o older": ("older/log.csv", LOG),
    "maneuver model.json crash-stop -o out": ("out/crash_stop.csv", "time,speed\n0,1\n"),
    "evaluate model.json log.csv --report notes.html": ("notes.html", "<!DOCTYPE html>"),
    "inspect ship.toml log.csv --report notes.html": ("notes.html", "<!DOCTYPE html>"),
    "identify ship.toml log.csv -o out": ("out/model.json", '{"weights": [1, 2]}'),
    "trials ship.toml -o out": ("out/README-synthetic.txt", "mine"),
}


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.sweep
@pytest.mark.parametrize("command", CASES)
def test_a_foreign_file_is_replaced_only_by_force_and_an_earlier_result_always(tmp_path, command):
    name, content = CASES[command]
    MODEL.save(tmp_path / "model.json")
    for own, text in (("ship.toml", SHIP_TEXT), ("log.csv", LOG), (name, content)):
        (tmp_path / own).parent.mkdir(exist_ok=True)
        (tmp_path / own).write_bytes(text.encode("latin-1"))
    before = files_in(tmp_path)
    assert "--force" in cli(*command.split(), cwd=tmp_path, status=2).stderr and files_in(tmp_path) == before
    cli(*command.split(), "--force", cwd=tmp_path)
    assert (tmp_path / name).read_bytes() != before[tmp_path / name]
    cli(*command.split(), cwd=tmp_path)


def test_a_pipe_is_never_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(shipgen.ShipgenError, match="device or a pipe"):
        MODEL.save(pipe)
    assert pipe.is_fifo()


@pytest.mark.parametrize("stop", ["signal", "failure"])
def test_two_files_are_both_replaced_or_neither(tmp_path, monkeypatch, request, stop):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    paths, replace = [tmp_path / "orders.csv", tmp_path / "orders.png"], os.replace
    write_together(dict.fromkeys(paths, "old"))

    def stopped(draft, path):
        if path == paths[1] and stop == "failure":
            raise OSError(28, "No space left on device")
        replace(draft, path)
        if stop == "signal":
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(os, "replace", stopped)
    with pytest.raises(KeyboardInterrupt if stop == "signal" else shipgen.ShipgenError):
        write_together(dict.fromkeys(paths, "new"))
    assert files_in(tmp_path) == dict.fromkeys(paths, b"new" if stop == "signal" else b"old")


@pytest.mark.parametrize(
    ("row", "place"), [*product(["{};10;0.5", ",10,0.5", "{},10,hard", "{},inf,0"], [0, 2, 5]), ("{},,0.5", 0)]
)
def test_a_schedule_loses_no_row(tmp_path, row, place):
    rows = [(row if number == place else "{},5,0.1").format(10 * number) for number in range(6)]
    (path := tmp_path / "orders.csv").write_text("\n".join(["t,n,delta", *rows, ""]))
    with pytest.raises(shipgen.ShipgenError, match=f"line {place + 2}"):
        follow_schedule(MODEL, path)
