"""Checks that judge several runs together, frames, the ship's mass, and cuts of a run."""

import numpy as np
import pandas
import pytest
from support import cli, make_ship

import shipgen
from shipgen.fit import identification
from shipgen.fit.data.runs import without_copies
from shipgen.generator.common.geometry import rotate, wrap
from shipgen.generator.ship.description import Hull, find_example
from shipgen.generator.ship.mass import mass_mistake
from shipgen.logs.checks.mismatches import judge_set
from shipgen.logs.checks.overlap import find_overlaps
from shipgen.numerics.signals import integrate

SHIP = make_ship()


def sailed(seed, helm=1.0, seconds=120, heading=1.0):
    random, t = np.random.default_rng(seed), np.arange(0, seconds, 0.1)

    def wave(size):
        return size * np.sin(t[:, None] * random.uniform(0.1, 0.5, 3) + random.uniform(0, 6, 3)).mean(axis=1)

    delta, n = wave(0.6 * helm), 10 + wave(4)
    u, r = 0.08 * np.roll(n, 10), 0.4 * np.roll(delta, 10)
    v, psi = -1.2 * r, heading + integrate(r, 0.1)
    x, y = (integrate(rate, 0.1) for rate in rotate(u, v, psi))
    motion = {"x": x, "y": y, "psi": psi, "u": u, "v": v, "r": r}
    noisy = {name: values + random.normal(0, 5e-4, len(t)) for name, values in motion.items()}
    return pandas.DataFrame({"t": t, **noisy, "n": n, "delta": delta})


def judged(*frames):
    return judge_set(shipgen.read_logs(SHIP, list(frames)))


def by_satellite(f):
    return f.assign(lat=1.0 + f.x / 6.381e6, lon=0.2 + f.y / (6.393e6 * np.cos(1.0))).drop(columns=["x", "y"])


@pytest.mark.parametrize("others", [0, 3])
def test_a_wandering_compass_on_a_straight_run_is_a_warning(others):
    straight = sailed(9, helm=0.01).assign(psi=lambda f: f.psi + 0.05 * np.sin(0.4 * f.t))
    found = judged(straight, *map(sailed, range(others)))
    assert not found.mismatches and not found.odd and "compass" in found.warnings()[0]


@pytest.mark.parametrize("heading", [0.04, np.pi / 4 + 0.04, 2.0])
def test_a_compass_offset_on_a_straight_run_is_no_mismatch(heading):
    assert not judged(sailed(1, helm=0.01, heading=heading).assign(psi=lambda f: f.psi - 0.08)).mismatches


@pytest.mark.parametrize("fault", [{"r": lambda f: -f.r}, {"r": sailed(7).r}, {"delta": lambda f: 57.3 * f.delta}])
def test_the_odd_run_is_left_out_but_most_runs_are_a_mismatch(fault):
    found = judged(sailed(0).assign(**fault), sailed(1), sailed(2))
    assert not found.mismatches and len(found.odd) == 1
    assert judged(sailed(0).assign(**fault), sailed(1).assign(**fault), sailed(2)).mismatches


def test_straight_runs_do_not_vouch_for_the_sign_of_r():
    (mismatch,) = judged(*(sailed(i, helm=1e-3 if i else 1).assign(r=lambda f: -f.r) for i in range(4))).mismatches
    assert "sign of r" in mismatch.message


def test_neither_a_steady_column_nor_an_actuator_is_offered_as_a_cure():
    f = sailed(0)
    (mismatch,) = judged(f.assign(r=sailed(5).r, delta=f.r, battery=0.1)).mismatches
    assert "r does not match" in mismatch.message


def test_the_model_tells_of_a_run_left_out_and_of_force():
    logs = shipgen.read_logs(SHIP, [sailed(0).assign(r=lambda f: -f.r), sailed(1), sailed(2)])
    model = shipgen.identify(SHIP, logs, method="gauss-newton")
    assert "left out" in model.warnings[0] and len(model.provenance["logs"]) == 2
    assert "--force" in shipgen.identify(SHIP, logs[:1], method="gauss-newton", force=True).warnings[0]
    assert not judge_set(logs[1:]).warnings(force=True)


@pytest.mark.parametrize("slow", [("x", "y"), ("u", "v"), ("psi",)])
def test_slow_channels_and_long_holes_neither_make_nor_hide_a_mismatch(slow):
    f = sailed(3, seconds=300)
    f.loc[(f.index % 10 > 0) | f.t.between(100, 190), list(slow)] = np.nan
    assert not judged(f).mismatches
    assert "knots" in judged(f.assign(u=1.944 * f.u, v=1.944 * f.v)).mismatches[0].message


FRAMES = {
    "from east, as in east-north-up": lambda f: by_satellite(f).assign(psi=np.pi / 2 - f.psi, v=-f.v, r=-f.r),
    "Exchange their columns. Also, the sign of v and r": lambda f: f.assign(x=f.y, y=f.x, v=-f.v, r=-f.r),
    "the others are not: psi seems to count": lambda f: f.assign(psi=np.pi / 2 - f.psi, v=-f.v, r=-f.r),
    "psi, v and r seems flipped, as with y to port": lambda f: by_satellite(f).assign(psi=-f.psi, v=-f.v, r=-f.r),
    "of v and r seems flipped": lambda f: by_satellite(f).assign(v=-f.v, r=-f.r),
}


@pytest.mark.parametrize("words", FRAMES)
def test_another_frame_is_named_in_one_message(words):
    (mismatch,) = judged(FRAMES[words](sailed(0))).mismatches
    assert words in mismatch.message


@pytest.mark.parametrize(
    "hull",
    [
        {"length": 30, "mass": 3e5},
        {"length": 30, "mass": 3e5, "beam": 7, "draft": 2.3},
        {"length": 1.3, "mass": 25},
        {"length": 320, "mass": 3.2e8},
    ],
)
def test_a_mass_in_tonnes_or_grams_is_named(hull):
    assert not mass_mistake(Hull(**hull))
    assert "seems to be in tonnes" in mass_mistake(Hull(**hull | {"mass": hull["mass"] / 1e3}))
    assert "seems to be in grams" in mass_mistake(Hull(**hull | {"mass": hull["mass"] * 1e3}))


def test_light_craft_pass():
    assert not mass_mistake(Hull(length=18, mass=850)) and not mass_mistake(Hull(length=12, mass=6e3, beam=7, draft=2))


def test_a_mass_in_tonnes_stops_every_command(tmp_path, trials):
    ship, log = tmp_path / "ship.toml", trials("vectwin", "train_random_1")[0]
    ship.write_text(find_example("vectwin").read_text().replace("mass = 170.0", "mass = 0.17"))
    for command in ("inspect", "identify", "evaluate"):
        done = cli(command, ship, log, status=2, cwd=tmp_path)
        assert "The mass seems to be in tonnes" in done.stdout + done.stderr


def test_an_oversized_penalty_grid_is_refused_before_compiling(monkeypatch):
    monkeypatch.setattr(identification, "load_extension", None)
    ship = make_ship(penalty={"grid": dict.fromkeys(SHIP.variables, tuple(range(8)))})
    with pytest.raises(shipgen.ShipgenError, match="32,768 cases"):
        shipgen.identify(ship, shipgen.read_logs(ship, sailed(0)), alpha=1)


def turned_to_its_start(f):
    x, y = rotate(f.x - f.x.iloc[0], f.y - f.y.iloc[0], -f.psi.iloc[0])
    return f.assign(x=x, y=y, psi=wrap(f.psi - f.psi.iloc[0]))


@pytest.mark.parametrize("dropped", [[], ["u", "v", "r"], ["x", "y", "psi"]])
@pytest.mark.parametrize(
    "change",
    [
        lambda f: f,
        lambda f: f.round(3),
        lambda f: f.round(2),
        lambda f: f.assign(t=f.t * 1.001 + 1e4),
        turned_to_its_start,
    ],
)
def test_a_changed_cut_is_left_out(dropped, change):
    frames = [change(sailed(0)[300:800]), sailed(0), sailed(1)]
    logs = shipgen.read_logs(SHIP, [f.drop(columns=dropped) for f in frames])
    assert without_copies(logs)[0] == logs[1:]


def test_repeats_of_one_trial_do_not_overlap():
    f, random = sailed(0), np.random.default_rng(0)
    again = f.assign(**{name: f[name] + random.normal(0, 0.01, len(f)) for name in ("x", "y", "psi", "u", "v", "r")})
    assert not find_overlaps(shipgen.read_logs(SHIP, [f, again]))
