"""Every registered kind, on a synthetic ship, through all that shipgen does. A new kind is tested by being listed."""

import re
import runpy

import numpy as np
import pytest
import tomli_w
from exporting import Library
from support import ROOT, cli, make_ship

import shipgen
from shipgen.generator.forces import KINDS
from shipgen.schedules.rehearsal import rehearse

MOST_FILES = 8
REQUIRED_KEYS = {"thruster": {"angle": 20}}


def twins(kind, name):
    """The first lies to port."""
    keys = REQUIRED_KEYS.get(kind, {})
    port = {"name": f"{name}_port", "kind": kind, "mirror": f"{name}_stbd", **keys}
    return [port, {"name": f"{name}_stbd", "kind": kind, **{key: -value for key, value in keys.items()}}]


def ship_with(kind):
    """Two of the kind, and no more of others than she needs to berth."""
    force, bow = KINDS[kind], {"name": "bow", "kind": "tunnel"}
    if not force.modelled:
        paddles = {"name": "paddles", "X": "k * (unit_port + unit_stbd)", "N": "0.4 * k * (unit_port - unit_stbd)"}
        return make_ship(
            [*twins(kind, "unit"), bow], force=[paddles | {"parameters": {"k": {"value": 3, "spread": 2}}}]
        )
    if force.abeam_only:
        return make_ship([*twins("propeller", "screw"), {"name": "unit_bow", "kind": kind}])
    return make_ship([*twins(kind, "unit"), *([] if force.drives else twins("propeller", "screw")), bow])


@pytest.fixture(scope="module", params=KINDS)
def fitted(request, tmp_path_factory):
    """The model, the true one, and which channels are the kind's."""
    ship = ship_with(request.param)
    logs = shipgen.read_logs(ship, shipgen.write_trials(ship, tmp_path_factory.mktemp("trials"))["train"][:2])
    channels = np.array([channel.actuator.startswith("unit") for channel in ship.channels])
    return shipgen.identify(ship, logs, threads=1), shipgen.mmg_model(ship), channels


def states_and_orders(model, count=200):
    random = np.random.default_rng(0)
    states = np.pad(random.uniform([0, -0.03, -0.02], [0.4, 0.03, 0.02], (count, 3)), ((0, 0), (3, 0)))
    return states, random.uniform(*model.control_ranges.T, (count, len(model.ship.channels)))


@pytest.mark.slow
def test_it_compiles(fitted, tmp_path):
    ship = fitted[1].ship
    (tmp_path / "ship.toml").write_text(tomli_w.dumps(ship.model_dump(mode="json", exclude_defaults=True)))
    cli("compile", "ship.toml", "-o", "out", cwd=tmp_path)
    source, terms = (tmp_path / "out/boat.c").read_text(), (tmp_path / "out/terms.json").read_text()
    assert all(f"a_{name}" in source for name in ship.channel_names)
    assert all(name in terms for name in ship.variables)
    assert all(f"X_in_{declared.name}" in source for declared in ship.force or ())


@pytest.mark.sweep
def test_the_fit_finds_what_it_does(fitted):
    model, true, channels = fitted
    states, orders = states_and_orders(model)
    found, wanted = (
        (each.derivative(states, orders) - each.derivative(states, orders * ~channels))[:, 3:] * [1, 1, 1.5]
        for each in (model, true)
    )
    assert np.linalg.norm(found - wanted) < 0.25 * np.linalg.norm(wanted)
    assert model.scores["validation"]["relative_error"] < 0.2


@pytest.mark.sweep
def test_its_exports_agree(fitted, tmp_path):
    model = shipgen.load_model(fitted[0].save(tmp_path / "model.json"))
    (state, *_), (orders, *_) = states_and_orders(model)
    wanted = fitted[0].derivative(state, orders)
    shipgen.export(model, "c", tmp_path)
    _, (*_, rates) = Library(tmp_path, "boat")("derivative", state, orders, np.zeros(4), np.zeros(6))
    assert rates == pytest.approx(wanted, abs=1e-12)
    pytest.importorskip("casadi")
    derivative = runpy.run_path(str(*shipgen.export(model, "casadi", tmp_path)))["derivative"]
    assert derivative(state, orders, np.zeros(4)).full().ravel() == pytest.approx(wanted, abs=1e-12)


@pytest.mark.sweep
@pytest.mark.parametrize("form", ["mmg", "gazebo"])
def test_a_reduced_form_describes_it(fitted, form):
    document = shipgen.coefficients(fitted[0], form).document
    if fitted[0].ship.force and form == "gazebo":
        assert not document["usable"] and "The declared forces are left out: paddles." in document["notes"]
    else:
        assert document["usable"]


@pytest.mark.sweep
def test_a_planned_trial_uses_it(fitted):
    model, _, channels = fitted
    trial = shipgen.plan_trial(model, 200, 30, effort=0.1)
    assert trial.reach < 30 and trial.doubt_left < 1
    spans = np.where([channel.circular for channel in model.ship.channels], 2 * np.pi, np.ptp(model.control_ranges, 1))
    assert np.all((np.ptp(trial.orders, axis=0) > spans / 2)[channels])


@pytest.mark.sweep
def test_she_berths(fitted):
    assert rehearse(fitted[0], (-9, -4, 0.3), runs=1).successes == 1


@pytest.mark.parametrize("kind", KINDS)
def test_few_source_files_name_it(kind):
    sources = [*ROOT.glob("generator/**/*.py"), *ROOT.glob("runtime/**/*.py"), *ROOT.glob("templates/*.j2")]
    sources.remove(ROOT / "templates/first_card.toml.j2")  # a sample ship, like those in ships/
    naming = [path.relative_to(ROOT) for path in sources if re.search(f"[\"']{kind}[\"']", path.read_text())]
    assert 1 <= len(naming) <= MOST_FILES
    assert all(path.parts[:2] in (("generator", "forces"), ("runtime", "logs")) for path in naming)
