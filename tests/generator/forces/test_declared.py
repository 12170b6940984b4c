import importlib.util
import runpy

import numpy as np
import pytest
import sympy
from exporting import Library
from support import SCREW_AND_RUDDER, core_model, make_ship, sail

import shipgen
from shipgen.model.plant import Plant

WIND = {"frontal_area": 0.1, "lateral_area": 0.5}
ACTUATORS = [*SCREW_AND_RUDDER, {"name": "flap", "kind": "custom", "angular": True, "range": [-50, 50]}]
u, v, r, psi, flap, load = VARIABLES = sympy.symbols("u v r psi flap load", real=True)
WIND_SPEED, WIND_FROM, K = 1.5, 0.7, 0.8
LEAVES = {
    **{str(name): name for name in (u, v, r, flap, load)},
    "air_u": u + WIND_SPEED * sympy.cos(WIND_FROM - psi),
    "air_v": v + WIND_SPEED * sympy.sin(WIND_FROM - psi),
    **{"k": sympy.Float(K), "0.3": sympy.Float(0.3), "2": sympy.Integer(2), "pi": sympy.pi},
}


def either(test, then, otherwise):
    return sympy.Piecewise((then, test), (otherwise, True))


# Each is finite for any arguments.
FORMS = {
    "({} + {})": lambda a, b: a + b,
    "({} - {})": lambda a, b: a - b,
    "{} * {}": lambda a, b: a * b,
    "(-{})": lambda a: -a,
    "({} / (1.5 + sin({})))": lambda a, b: a / (1.5 + sympy.sin(b)),
    "({}) ** 3": lambda a: a**3,
    "(2 + cos({})) ** -2": lambda a: (2 + sympy.cos(a)) ** -2,
    "(0.1 + abs({})) ** 0.8": lambda a: (0.1 + abs(a)) ** 0.8,
    "(2 + sin({})) ** tanh({})": lambda a, b: (2 + sympy.sin(a)) ** sympy.tanh(b),
    "sqrt(1 + ({}) ** 2)": lambda a: sympy.sqrt(1 + a**2),
    "hypot({}, 0.2 + {})": lambda a, b: sympy.sqrt(a**2 + (0.2 + b) ** 2),
    "exp(sin({}))": lambda a: sympy.exp(sympy.sin(a)),
    "log(2 + cos({}))": lambda a: sympy.log(2 + sympy.cos(a)),
    "tan(sin({}))": lambda a: sympy.tan(sympy.sin(a)),
    "(asin(0.9 * sin({})) + acos(0.5 * cos({})))": lambda a, b: (
        sympy.asin(0.9 * sympy.sin(a)) + sympy.acos(0.5 * sympy.cos(b))
    ),
    "(atan({}) + atan2({}, 2 + sin(u)))": lambda a, b: sympy.atan(a) + sympy.atan2(b, 2 + sympy.sin(u)),
    "radians(degrees({}) + 1)": lambda a: a + sympy.pi / 180,
    "min({}, v, 0.25)": lambda a: either(a < v, either(a < 0.25, a, 0.25), either(v < 0.25, v, 0.25)),
    "max(u + 0.01, {})": lambda a: either(a > u + 0.01, a, u + 0.01),
    "clip({}, -0.2, 0.35)": lambda a: either(a < -0.2, -0.2, either(a > 0.35, 0.35, a)),
    "where(u > v or not r <= 0.1, {}, {})": lambda a, b: either((u > v) | (r > 0.1), a, b),
    "where(-0.3 < flap < 0.3 and load != 7, {}, {})": lambda a, b: either(abs(flap) < 0.3, a, b),
    "sign(v) * {}": lambda a: either(v > 0, a, -a),
}


def drawn(random, depth, form=None):
    """A text, and what it means to sympy."""
    if not depth:
        text = random.choice(list(LEAVES))
        return str(text), LEAVES[text]
    form = form or str(random.choice(list(FORMS)))
    texts, values = zip(*(drawn(random, depth - 1) for _ in range(form.count("{}"))), strict=True)
    return form.format(*texts), FORMS[form](*values)


def ship_with(**force):
    return make_ship(ACTUATORS, wind=WIND, input=[{"name": "load", "range": [-1, 1]}], force=[{"name": "f", **force}])


def exported(model, folder):
    shipgen.export(model, "c", folder)
    return Library(folder, "boat")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_have_sympys_values_and_slopes_everywhere(tmp_path, seed):
    random = np.random.default_rng(seed)
    texts, meanings = zip(*(drawn(random, 2, form) for form in FORMS), strict=True)
    sums = {axis: " + ".join(f"e{n}" for n in range(at, len(texts), 3)) for at, axis in enumerate("XYN")}
    model = shipgen.mmg_model(
        ship_with(let={f"e{n}": text for n, text in enumerate(texts)}, parameters={"k": K}, **sums)
    )
    bare = model.with_coefficients({"weight_on_f": 0})
    libraries = exported(model, tmp_path / "with"), exported(bare, tmp_path / "without")
    table = [[value, *(value.diff(by) for by in VARIABLES)] for value in meanings]
    oracle = sympy.lambdify(VARIABLES, table, [{"DiracDelta": lambda _: 0.0}, "math"], cse=True)
    answers = model.derivative(np.zeros(6), np.zeros(4), load=np.eye(4, 3))[:, 3:]
    mass, env = np.linalg.inv(answers[:3] - answers[3]), [WIND_SPEED, WIND_FROM, 0, 0]
    casadi = runpy.run_path(str(*shipgen.export(model, "casadi", tmp_path)))["derivative"] if has_casadi() else None
    points = random.uniform(-0.8, 0.8, (16, 6))
    states, controls = np.pad(points[:, [3, 0, 1, 2]], ((0, 0), (2, 0))), np.pad(points[:, 4:], ((0, 0), (2, 0)))
    for point, state, control in zip(points, states, controls, strict=True):
        parts, found = np.array(oracle(*point), float), []
        for library in libraries:
            _, (*_, rates) = library("derivative", state, control, env, np.zeros(6))
            _, (*_, by_state, by_control) = library(
                "jacobians", state, control, env, np.zeros((6, 6)), np.zeros((6, 4))
            )
            found.append(mass @ np.column_stack([rates, by_state[:, [3, 4, 5, 2]], by_control[:, 2:]])[3:])
        assert found[0] - found[1] == pytest.approx(np.array([parts[at::3].sum(axis=0) for at in range(3)]), abs=1e-8)
        if casadi:
            assert casadi(state, control, env).full().ravel() == pytest.approx(model.derivative(state, control, env))

    # The vector kernels, in single precision.
    plant = Plant(model, len(states))
    plant.place(np.arange(len(states)), states, np.array(env), np.zeros(len(states), int))
    plant.step(controls, 0.1)
    assert plant.states == pytest.approx(model.step(states, controls, env, 0.1), abs=1e-5)


def has_casadi():
    return importlib.util.find_spec("casadi") is not None


@pytest.mark.sweep
@pytest.mark.parametrize(
    "text",
    [
        "hypot(air_u, air_v) * air_v - 3 * u",
        "sqrt(abs(v)) * v + abs(v) ** 1.5 - 3 * u",
        "where(v > 0.1, 1 / v + sqrt(v), 0) + atan2(v, u) * r - 3 * u",
    ],
)
def test_a_slope_that_does_not_exist_at_rest_spoils_no_other(tmp_path, text):
    slopes = []
    for number, own in enumerate((text, "0")):
        library = exported(model := shipgen.mmg_model(ship_with(X=own)), tmp_path / str(number))
        slopes.append(library("jacobians", np.zeros(6), np.zeros(4), np.zeros(4), np.zeros((6, 6)), np.zeros(24))[1][3])
    wanted = np.zeros((6, 6))
    wanted[3, 3] = -3 / (model.ship.hull.mass + model.coefficients["added_mass_x"])
    assert slopes[0] - slopes[1] == pytest.approx(wanted, abs=1e-12)


def test_a_force_acts_at_midship_wherever_the_cores_centre_lies():
    model = core_model(ship_with(Y="5 + 7 * v"), centre=0.4)
    state, bare = [0, 0, 0, 0.3, 0.1, 0.05], model.with_coefficients({"weight_on_f": 0})
    assert model.forces(state, np.zeros(4)) - bare.forces(state, np.zeros(4)) == pytest.approx([0, 5.7, 0])


def test_lets_may_stand_in_any_order_and_names_of_c_are_no_trouble():
    ship = ship_with(X="double", let={"double": "2 * int", "int": "pow + 1"}, parameters={"pow": 3})
    assert shipgen.mmg_model(ship).forces(np.zeros(6), np.zeros(4))[0] == pytest.approx(8)


@pytest.mark.parametrize(
    ("force", "message"),
    [
        ({"X": "-gian * load", "parameters": {"gain": 1}}, r"force\[1\].X: 'gian' is unknown. Did you mean 'gain'"),
        (
            {"let": {"a": "b + 1", "b": "2 * a"}},
            r"force\[1\].let.\w: this needs itself: (a uses b uses a|b uses a uses b)",
        ),
        ({"let": {"a": "a"}}, r"force\[1\].let.a: this needs itself"),
        ({"Y": "v / u"}, r"force\[1\].Y: this is not finite at u = 0, v = 0"),
        ({"N": "2 * root", "let": {"root": "sqrt(load)"}}, r"force\[1\].let.root: this is not finite at load = -1"),
        ({"X": "exp(5000 * u)"}, r"force\[1\].X: this is not finite at u = 1"),
        ({"X": "u * 9 ** 9 ** 9 ** 9"}, r"force\[1\].X: its '\*\*' of plain numbers is not finite"),
        ({"X": "where(u > 99, 1 / 0, 0)"}, r"force\[1\].X: its '/' of plain numbers is not finite"),
        ({"parameters": {"k": {"value": float("nan"), "spread": 1}}}, r"force\[1\].parameters.k.value: "),
        ({"parameters": {"k": {"value": 1, "sprad": 1}}}, r"parameters.k.sprad: unknown key. Did you mean 'spread'"),
        ({"parameters": {"k": {"value": 1, "spread": -1}}}, r"parameters.k.spread: "),
        ({"parameters": {"u": 1}}, r"force\[1\].parameters.u: this name means something else"),
        ({"let": {"k": "1"}, "parameters": {"k": 1}}, r"force\[1\].let.k: this name means something else"),
        ({"parameters": {"x_of_n": 1}}, "holds the word 'of'"),
        ({"name": "delta"}, r"force\[1\].name: 'delta' is a duplicate"),
        ({"X": "load == 'on'"}, "cannot be compared with text"),
        ({"X": "u % 2"}, "not to forces"),
        ({"X": "u +"}, r"force\[1\].X: 'u \+' cannot be read"),
        ({"X": "u.real"}, "is no number"),
    ],
)
def test_a_mistake_is_pointed_at(force, message):
    with pytest.raises(shipgen.ShipgenError, match=message):
        ship_with(**force)


def test_the_text_is_never_run(tmp_path):
    for text in (f"open({str(tmp_path / 'ran')!r}, 'w')", f"__import__('os').mkdir({str(tmp_path / 'ran')!r})"):
        with pytest.raises(shipgen.ShipgenError, match=r"force\[1\].X"):
            ship_with(X=text)
    assert not (tmp_path / "ran").exists()


def test_the_air_needs_a_wind_table():
    with pytest.raises(shipgen.ShipgenError, match=r"air_u needs a \[wind\] table"):
        make_ship(force=[{"name": "f", "X": "air_u"}])


def test_a_logged_value_at_which_a_force_fails_is_named():
    ship = make_ship(input=[{"name": "load"}], force=[{"name": "f", "X": "sqrt(load)"}])
    frame = sail(shipgen.mmg_model(make_ship()), 300).assign(load=np.linspace(5, -0.5, 300))
    assert shipgen.read_logs(ship, frame[:250])
    with pytest.raises(shipgen.ShipgenError, match=r"DataFrame 1: force\[1\].X: this is not finite at load = -0"):
        shipgen.read_logs(ship, frame)
