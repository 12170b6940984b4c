"""Faults on board, with a model from a field log and the true vessel. And the exported C on its own."""

import functools
from pathlib import Path

import fleet
import hazards
import numpy as np
import pytest
from fleet_fits import fit
from support import run, tool

import shipgen
from shipgen import Status

PROGRAM = Path(hazards.__file__).with_name("on_board.c")


@functools.cache
def fitted(layout, seed=1):
    vessel = fleet.Vessel(layout, seed)
    return vessel, fit(vessel, fleet.logs(vessel, "field")[0])


def bridge(layout="tug", base=hazards.Bridge, **changed):
    return type("Changed", (base,), changed)(*fitted(layout))


@pytest.mark.sweep
@pytest.mark.parametrize("hazard", hazards.HAZARDS)
@pytest.mark.parametrize("layout", ["tug", "single_screw"])
def test_each_hazard_goes_right(layout, hazard):
    assert hazard(*fitted(layout)).outcome().right


def test_without_a_fault_she_is_safe_throughout():
    assert not bridge(rough=True).steered().status.any()


@pytest.mark.parametrize(
    ("readings", "reason"),
    [
        (lambda self, now, seen: seen + (10 < now < 25) * np.array([0, 0.5, 0, 0, 0, 0]), Status.JUMPED),
        (lambda self, now, seen: seen + (10 < now < 25) * np.array([40, -30, 0, 0, 0, 0]), Status.LOST),
        (lambda self, now, seen: seen * (np.nan if 6 < now < 25 else 1), Status.LOST),
    ],
    ids=["towards the quay", "far away", "blind for a while"],
)
def test_she_names_the_reason_and_recovers(readings, reason):
    log = (own := bridge(start=hazards.ALONGSIDE, readings=readings)).steered()
    assert (log.status[log.now.between(21, 24)] & reason.value).all() and own.right(log)


def test_all_sensors_frozen_at_the_berth_are_noticed():
    log = bridge(base=hazards.FrozenFix, frozen=slice(0, 6), during=(20, 45)).steered()
    assert not log.status[log.now < 20].any() and log.status[log.now > 25].all()


def test_the_clearance_grows_with_the_doubt():
    log = bridge(base=hazards.FrozenFix, start=hazards.ALONGSIDE, during=(10, 18)).steered()
    assert log.east[log.now < 10].abs().max() < 0.05 and log.east[log.now < 20].min() < -0.2


@pytest.mark.parametrize(
    "changed",
    [
        {"clock": lambda self, now: np.floor(2 * now) / 2},
        {"clock": lambda self, now: 2 if 2 < now < 12 else now},
        {"clock": lambda self, now: now if now < 2 else max(2, now - 10)},
        {"obeyed": lambda self, now, orders: np.append(0, orders[1:]) if 2 < now < 10 else orders},
    ],
    ids=["a coarse clock", "a clock that catches up", "a clock that goes on", "a drive that comes back"],
)
def test_she_berths_after_all(changed):
    log = bridge(**changed).steered()
    assert log.status.iloc[-1] == 0 and log.miss.iloc[-1] < 0.05 and not log.touched.any()


@pytest.mark.slow
@pytest.mark.parametrize("ahead", [1.5, -1.5])
def test_a_boat_that_cannot_push_sideways_gets_off_a_quay_that_is_too_close(ahead):
    own = hazards.Bridge(*fitted("catamaran", 11))
    own.start = ahead, 0.095, 0, 0
    log = own.steered()
    assert log.miss.iloc[-1] < 0.5 and not log.touched.any()


def test_a_throttle_that_sticks_is_not_safe():
    log = bridge(obeyed=lambda self, now, orders: np.append(1.0, orders[1:]), lengths=20).steered()
    assert (log.status & (Status.DEAD_DRIVE | Status.UNEXPLAINED).value).any()
    assert not (log.touched & (log.status == 0)).any()


def built(folder, real, compiler, *flags):
    shipgen.export(fitted("tug")[1], "c", folder, single=real == "float")
    run(tool(compiler), "-std=c99", f"-DREAL={real}", *flags, "-I.", PROGRAM, "tug.c", "-lm", cwd=folder)
    return folder / "a.out"


@pytest.mark.slow
@pytest.mark.parametrize("real", ["double", "float"])
def test_the_exported_files_alone_berth_the_tug_in_little_memory(tmp_path, real):
    program = built(tmp_path, real, "gcc", "-O2", "-Wall", "-Werror")
    miss, clearance, status, _, state, stack = map(float, run(program, "0", "0").stdout.split())
    assert miss < 0.03 and clearance > 0.1 and status == 0 and stack > 1000 and state + stack < 128_000


@pytest.mark.slow
@pytest.mark.parametrize(("real", "seed"), [("double", "1"), ("float", "2")])
def test_it_is_clean_under_sanitizers_with_bad_arguments_and_recovers(tmp_path, real, seed):
    checks = "-fsanitize=address,undefined,float-cast-overflow,float-divide-by-zero", "-fno-sanitize-recover=all"
    program = built(tmp_path, real, "gcc", "-O1", *checks)
    miss, clearance, status, *_ = map(float, run(program, seed, "0.03").stdout.split())
    assert miss < 0.03 and clearance > 0 and status == 0


@pytest.mark.slow
def test_it_builds_for_a_cortex_m7_with_a_single_precision_unit(tmp_path):
    target = "-mcpu=cortex-m7", "-mthumb", "-mfpu=fpv5-sp-d16", "-mfloat-abi=hard", "-O2"
    built(tmp_path, "float", "arm-none-eabi-gcc", *target, "--specs=nosys.specs")
    run(tool("arm-none-eabi-gcc"), "-std=c99", *target, "-Wall", "-Werror", "-c", "tug.c", cwd=tmp_path)
    needed = run(tool("arm-none-eabi-nm"), "-u", "tug.o", cwd=tmp_path).stdout
    assert "sinf" in needed and "__aeabi_d" not in needed and "alloc" not in needed
