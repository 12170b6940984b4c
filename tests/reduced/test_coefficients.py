"""Each reduced form is simulated here from its written output alone, and must have the error that is stated."""

import json
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import cli, data_path

import shipgen
from shipgen.model.model import mmg_model

BOAT = """name = "boat"
description = "A \\"boat\\" --> <b>\\n[hull] \\u001b\\u0085 \\\\"
hull = { length = 1.6, mass = 40, added_mass_x = 4, added_mass_y = 30, yaw_inertia = 14 }
actuator = [{ name = "port", kind = "propeller", mirror = "stbd" }, { name = "stbd", kind = "propeller" }]
log.columns.t = "t"
"""
MIXED = {
    "name": "mixed",
    "log": {"window": 40},
    "hull": {"length": 20, "mass": 9e4, "x_g": 0.5, "added_mass_y": 1.2e5},
    "actuator": [
        {"name": "main", "kind": "cpp"},
        {"name": "helm", "kind": "rudder"},
        {"name": "bow", "kind": "tunnel"},
        {"name": "pod", "kind": "azimuth", "x": 5, "y": 1},
        {"name": "jet", "kind": "thruster", "angle": 60, "x": -6},
        {"name": "pump", "kind": "waterjet", "y": -1},
    ],
}
FORMAT_1 = Path(__file__).parents[1] / "released/formats/1/model.json"


def integrate(rates, start, controls, dt):
    path = [start]
    for control in controls[:-1]:
        now = path[-1]
        a = rates(now, control)
        b = rates(now + dt / 2 * a, control)
        c = rates(now + dt / 2 * b, control)
        path.append(now + dt / 6 * (a + 2 * b + 2 * c + rates(now + dt * c, control)))
    return np.array(path)


def rms(values):
    return np.sqrt(np.mean(values**2, axis=(0, 1)))


def relative_error(simulated, runs):
    arms = np.array([1, 1, runs.length / 2])
    changes = rms(runs.velocities - runs.velocities[0]) * arms
    return np.mean(rms(simulated - runs.velocities) * arms / np.maximum(changes, 0.02 * changes.max()))


@pytest.fixture(scope="module")
def boat(tmp_path_factory):
    def rates(state, command):
        (_, _, psi, u, v, r), (port, stbd) = state, 40 * command * abs(command)
        X = port + stbd + 70 * v * r - 12 * u - 20 * u * abs(u)
        Y = -44 * u * r - 45 * v - 60 * v * abs(v)
        N = 0.35 * (port - stbd) - 9 * r - 7 * r * abs(r)
        track = (u + 1j * v) * np.exp(1j * psi)
        return np.array([track.real, track.imag, r, X / 44, Y / 70, N / 14])

    folder = tmp_path_factory.mktemp("boat")
    commands = np.repeat(np.random.default_rng(1).uniform(-0.6, 1, (80, 2)), 40, axis=0)
    rows = np.column_stack([0.1 * np.arange(len(commands)), integrate(rates, np.zeros(6), commands, 0.1), commands])
    np.savetxt(folder / "log.csv", rows, "%.4f", ",", header="t,x,y,psi,u,v,r,port,stbd", comments="")
    (folder / "ship.toml").write_text(BOAT)
    ship = shipgen.load_ship(folder / "ship.toml")
    return shipgen.identify(ship, shipgen.read_logs(ship, [folder / "log.csv"])).save(folder / "model.json")


@pytest.fixture(params=["boat", "mixed", "format 1"])
def model(request, boat):
    if request.param == "mixed":
        return mmg_model(shipgen.Ship.model_validate(MIXED))
    return shipgen.load_model(boat if request.param == "boat" else FORMAT_1)


def actuators(form, u, v, channel):
    """Each one, the size of its force and its direction as X + iY."""
    bollard = {}
    for own in form["thrusters"]:
        name = own["name"]
        if own["kind"] == "waterjet":
            c, a, b = channel[f"{name}_rev"], channel[f"{name}_angle"], channel[f"{name}_bucket"] - own["neutral"]
            jet = np.where(b >= 0, own["ahead"], own["astern"]) * b * np.cos(a) + 1j * own["side"] * np.sin(a)
            yield own, 1, c**2 * jet - own["loss"] * abs(c) * (u + 1j * v)
            continue
        c, p = channel.get(name, channel.get(f"{name}_rev")), channel.get(f"{name}_pitch", 1)
        a = own["direction"] + own["sense"] * channel.get(f"{name}_angle", 0)
        bollard[name] = (np.where(c * p >= 0, own["ahead"], own["astern"]) * abs(c) + own["linear"]) * c * p
        yield own, bollard[name] - own["loss"] * abs(c) * (u * np.cos(a) + v * np.sin(a)), np.exp(1j * a)
    for own in form["rudders"]:
        size = own["lift"] * u * abs(u) + own["race"] * sum(np.maximum(bollard[n], 0) for n in own["propellers"])
        a = channel[own["name"]]
        yield own, size, -np.sin(a) * (own["drag"] * np.sin(a) + 1j * own["sense"] * np.cos(a))


def wrench(force, x, y):
    return np.array([force.real, force.imag, x * force.imag - y * force.real])


def test_a_boat_gives_back_its_true_coefficients(boat):
    form = json.loads(cli("coefficients", boat, "--form", "fossen", "--json").stdout)
    assert np.diag(form["M"]) == pytest.approx([44, 70, 14], rel=0.01)
    assert np.diag(form["D_linear"]) == pytest.approx([12, 45, 9], rel=0.05)
    assert form["D_quadratic"] == pytest.approx([20, 60, 7], rel=0.05)
    assert abs(form["munk"]) < 1 and form["relative_error"] < 0.03
    for own, y in zip(form["thrusters"], (-0.35, 0.35), strict=True):
        assert [own["ahead"], own["astern"], own["y"]] == pytest.approx([40, 40, y], rel=0.05)
        assert own["linear"] == own["loss"] == 0
    assert "Forces scale with the mass" in " ".join(form["notes"])


def test_fossen_has_its_stated_error(model):
    reduction = shipgen.coefficients(model, "fossen")
    form, runs, M = reduction.document, reduction.runs, np.array(reduction.document["M"])

    def rates(nu, control):
        (u, v, r), channel = nu.T, dict(zip(model.ship.channel_names, control.T, strict=True))
        tau = sum(wrench(size * way, own["x"], own["y"]) for own, size, way in actuators(form, u, v, channel))
        tau -= [-(M[1, 1] * v + M[1, 2] * r) * r, M[0, 0] * u * r, M[1, 2] * u * r + form["munk"] * u * v]
        return np.linalg.solve(M, tau - form["D_linear"] @ nu.T - (form["D_quadratic"] * abs(nu) * nu).T).T

    simulated = integrate(rates, runs.velocities[0], runs.controls, runs.step)
    assert relative_error(simulated, runs) == pytest.approx(form["relative_error"], abs=0.002)
    assert form["usable"] and max(map(len, reduction.text.splitlines())) <= 80


def test_gazebo_has_its_stated_error_in_its_own_frame(model):
    reduction = shipgen.coefficients(model, "gazebo")
    form, runs, sdf = reduction.document, reduction.runs, ElementTree.fromstring(reduction.text)
    link, flip = sdf.find("model/link/inertial"), np.array([1, -1, -1])
    m, x_g = float(link.findtext("mass")), float(link.findtext("pose").split()[0])
    xx, yy, yr, rr = (float(link.findtext(f"fluid_added_mass/{key}", "0")) for key in ("xx", "yy", "yr", "rr"))
    izz = float(link.findtext("inertia/izz")) + m * x_g**2
    body = np.array([[m + xx, 0, 0], [0, m + yy, m * x_g + yr], [0, m * x_g + yr, izz + rr]])
    terms = {tag.tag: float(tag.text) for tag in sdf.find("model/plugin") if "_" not in tag.tag}
    added = np.array([[terms.pop(f"{axis}Dot{name}", 0) for name in "UVR"] for axis in "xyn"])
    assert sdf.findtext("model/plugin/disable_coriolis") == "true" and bool(yy) == (model.ship.name != "boat")
    assert np.abs(np.linalg.eigvals(np.linalg.solve(body, added))).max() < 1
    assert ("Gazebo Garden or later" in " ".join(reduction.text.split())) == bool(yy)

    def rates(nu, control):
        (u, v, r), (p, q, _) = nu.T, body @ nu.T
        total = np.array([q * r, -p * r, p * v - q * u])
        speeds = {"U": u, "V": v, "R": r, "u": abs(u), "v": abs(v), "r": abs(r)}
        for key, value in terms.items():
            letters = key[1:] if "abs" not in key else key[1] + key[-1].lower()
            total["xyn".index(key[0])] += value * np.prod([speeds[letter] for letter in letters], axis=0)
        channel = dict(zip(model.ship.channel_names, control.T, strict=True))
        for own, size, way in actuators(form, u, -v, channel):
            name, x, y, way = own["name"], own["x"], -own["y"], way.conjugate()
            if own.get("kind", "waterjet") != "waterjet":
                x, y, *_, yaw = map(float, sdf.findtext(f"model/link[@name='{name}_propeller']/pose").split())
                axis = float(sdf.findtext(f"model/joint[@name='{name}_pod_joint']/axis/xyz", "0").split()[-1])
                way = np.exp(1j * (yaw + axis * channel.get(f"{name}_angle", 0)))
            total += wrench(size * way, x, y)
        return np.linalg.solve(body - added, total).T

    simulated = integrate(rates, runs.velocities[0] * flip, runs.controls, runs.step) * flip
    assert relative_error(simulated, runs) == pytest.approx(form["relative_error"], abs=0.002)
    assert ("relative_error_without_rudders" in form) == bool(model.ship.of_kind("rudder"))
    assert max(map(len, reduction.text.splitlines())) <= 80


def test_the_mmg_ship_file_runs_with_its_stated_error(model, tmp_path):
    reduction = shipgen.coefficients(model, "mmg")
    (tmp_path / "mmg.toml").write_text(reduction.text, "utf-8")
    reduced, runs = shipgen.load_model(tmp_path / "mmg.toml"), reduction.runs
    paths = [reduced.run([0, 0, 0, *nu], runs.controls[:, i], dt=runs.step) for i, nu in enumerate(runs.velocities[0])]
    error = relative_error(np.stack(paths, 1)[..., 3:], runs)
    assert error == pytest.approx(reduction.document["relative_error"], abs=0.002) and error < 0.4
    assert reduced.ship.description == model.ship.description and reduced.ship.log == model.ship.log
    assert reduced.synthetic == model.synthetic


def test_nomoto_has_its_stated_error(model):
    reduction = shipgen.coefficients(model, "nomoto")
    form, runs, (name, *_) = reduction.document, reduction.runs, reduction.document["steering"]
    helm = runs.controls[..., model.ship.channel_names.index(name)] - form["trim"][name] - form["neutral"]
    wanted = runs.velocities[..., 2]
    simulated = integrate(lambda r, angle: (form["K"] * angle - r) / form["T"], wanted[0], helm, runs.step)
    assert rms(simulated - wanted) / rms(wanted - wanted[0]) == pytest.approx(form["relative_error"], abs=0.002)
    assert abs(model.derivative([0, 0, 0, form["speed"], 0, 0], list(form["trim"].values()))[3]) < 1e-9


def test_nomoto_matches_the_boats_own_yaw_equation(boat):
    form = shipgen.coefficients(shipgen.load_model(boat), "nomoto", 0.5).document
    command = np.sqrt((12 * 0.5 + 20 * 0.5**2) / 80)
    assert form["K"] / form["T"] == pytest.approx(0.35 * 160 * command / 14, rel=0.1)
    assert form["steering"] == {"port": 1, "stbd": -1}


@pytest.mark.parametrize(("kind", "phrase"), [("propeller", "nothing steered"), ("tunnel", "nothing drives")])
def test_nomoto_refuses_a_ship_that_it_cannot_describe(kind, phrase):
    ship = shipgen.Ship.model_validate(MIXED | {"actuator": [{"name": "n", "kind": kind}]})
    with pytest.raises(shipgen.ShipgenError, match=phrase):
        shipgen.coefficients(mmg_model(ship), "nomoto")


@pytest.mark.parametrize(
    ("form", "speed", "phrase"),
    [("fosen", None, "fossen"), ("mmg", 1, "Leave it"), ("nomoto", np.nan, "above 0"), ("nomoto", 50, "up to")],
)
def test_mistakes_name_their_cure(boat, form, speed, phrase):
    with pytest.raises(shipgen.ShipgenError, match=phrase):
        shipgen.coefficients(shipgen.load_model(boat), form, speed)


def test_the_command_writes_its_file_but_never_over_the_model(boat, tmp_path):
    before = boat.read_bytes()
    cli("coefficients", boat.parent, "--form", "fossen", "-o", boat, status=2)
    assert boat.read_bytes() == before
    printed = json.loads(cli("coefficients", boat, "--form", "mmg", "--json", "-o", tmp_path / "a.toml").stdout)
    assert tomllib.loads((tmp_path / "a.toml").read_text("utf-8"))["mmg"] == printed["mmg"]


def test_the_mmg_form_says_which_it_is(boat):
    assert "Yoshimura's low-speed" in shipgen.coefficients(shipgen.load_model(boat), "mmg").text


@pytest.mark.slow
def test_the_twin_screw_boats_fossen_form_comes_to_rest():
    ship = shipgen.load_ship(data_path("twin_usv/ship.toml"))
    document = shipgen.coefficients(
        shipgen.identify(ship, shipgen.read_logs(ship, data_path("twin_usv/fit"))), "fossen"
    ).document
    assert (
        np.linalg.eigvals(np.linalg.solve(document["M"], document["D_linear"])).real.min() >= 0 and document["usable"]
    )
