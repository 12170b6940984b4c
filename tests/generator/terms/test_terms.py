import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, data_path, make_ship

import shipgen
from shipgen import ShipgenError
from shipgen.generator.terms.derive import derive
from shipgen.generator.terms.regressors import active_submodels

TWIN = [{"name": "port", "kind": "propeller", "mirror": "stbd"}, {"name": "stbd", "kind": "propeller"}]


def values_of(spelled, values):
    return np.array([eval(term, {"sin": np.sin, "cos": np.cos}, values) for term in spelled])


def test_vectwin_has_the_papers_terms():
    paper = json.loads(data_path("terms/vectwin_paper.json").read_text())
    ours = json.loads(cli("terms", "vectwin", "--json").stdout)
    assert [set(ours[axis]) for axis in "XYN"] == [set(paper[axis]) for axis in "XYN"]


@pytest.mark.parametrize(
    ("order", "submodels", "count"),
    [(2, "sm2", 133), (2, "sm3", 193), (2, "sm4", 253), (3, "sm2", 413), (3, "sm3", 613)],
)
def test_the_papers_parameter_counts(order, submodels, count):
    assert (
        len(derive(shipgen.load_ship("vectwin").with_model(order=order, submodels=submodels)).parameter_names) == count
    )


@st.composite
def actuator_lists(draw):
    actuators = []
    kinds = st.sampled_from(["propeller", "rudder", "tunnel", "azimuth", "cpp"])
    for number, (kind, paired, coupled) in enumerate(
        draw(st.lists(st.tuples(kinds, st.booleans(), st.booleans()), min_size=1, max_size=3))
    ):
        extra = {"coupled": coupled} if kind == "tunnel" else {}
        actuators.append({"name": f"a{number}", "kind": kind, **extra})
        if paired:
            actuators.append({"name": f"b{number}", "kind": kind, "mirror": f"a{number}", **extra})
    return actuators


def mirror_image(actuators, values):
    image = {"u": values["u"], "v": -values["v"], "r": -values["r"]}
    for actuator in actuators:
        name, kind = actuator["name"], actuator["kind"]
        twin = {"a": "b", "b": "a"}[name[0]] + name[1:]
        other = twin if any(one["name"] == twin for one in actuators) else name
        signs = {"azimuth": {"_rev": 1, "_angle": -1}, "cpp": {"_rev": 1, "_pitch": 1}}.get(
            kind, {"": 1 if kind == "propeller" else -1}
        )
        image |= {name + suffix: sign * values[other + suffix] for suffix, sign in signs.items()}
    return image


@settings(max_examples=60)
@given(actuator_lists(), st.sampled_from(["paper", "physical"]), st.sampled_from([2, 3]))
def test_x_is_even_and_y_and_n_are_odd_in_the_mirror(actuators, terms, order):
    ship = make_ship(
        actuators, model={"terms": terms, "order": 2 if terms == "paper" and len(actuators) > 4 else order}
    )
    values = dict(zip(ship.variables, np.random.default_rng(0).uniform(-1, 1, len(ship.variables)), strict=True))
    single = [screw.name for screw in ship.of_kind("propeller", "cpp")]
    for axis, spelled in derive(ship).spelled_terms.items():
        ratios = values_of(spelled, mirror_image(actuators, values)) / values_of(spelled, values)
        for term in np.array(spelled)[~np.isclose(ratios, 1 if axis == "X" else -1)]:
            papers_own_flaw = terms == "paper" and ("v*abs(v)" in term or "r*abs(r)" in term)
            propeller_walk = (
                terms == "physical" and len(single) == 1 and single[0] in term and not {"v", "r"} & set(term.split("*"))
            )
            assert axis != "X" and (papers_own_flaw or propeller_walk), term


@settings(max_examples=60)
@given(actuator_lists(), st.booleans(), st.booleans())
def test_no_physical_term_pushes_a_ship_at_rest(actuators, linear, asymmetric):
    ship = make_ship(actuators, model={"terms": "physical", "linear": linear, "asymmetric": asymmetric})
    values = dict.fromkeys("uvr", 0.0) | {
        channel.name: 0.0 if channel.role == "rev" else 0.7 for channel in ship.channels
    }
    assert not any(values_of(spelled, values).any() for spelled in derive(ship).spelled_terms.values())


@settings(max_examples=30)
@given(actuator_lists())
def test_physical_terms_follow_the_froude_law(actuators):
    ship = make_ship(actuators, model={"terms": "physical"})
    values = dict(zip(ship.variables, np.random.default_rng(0).uniform(-1, 1, len(ship.variables)), strict=True))
    faster = values | {
        name: 3 * values[name] for name in ["u", "v", "r", *(c.name for c in ship.channels if c.role == "rev")]
    }
    for spelled in derive(ship).spelled_terms.values():
        assert values_of(spelled, faster) == pytest.approx(9 * values_of(spelled, values))


@pytest.mark.parametrize("terms", ["paper", "physical"])
def test_differential_thrust_and_a_tunnel_act_from_rest(terms):
    spelled = derive(make_ship([*TWIN, {"name": "bow", "kind": "tunnel"}], model={"terms": terms})).spelled_terms
    rest = dict.fromkeys(["u", "v", "r", "port", "stbd", "bow"], 0.0)
    assert values_of(spelled["N"], rest | {"port": 5, "stbd": -5}).any()
    assert not values_of(spelled["N"], rest | {"port": 5, "stbd": 5}).any()
    assert values_of(spelled["Y"], rest | {"bow": 5}).any()
    assert not any("bow" in term for term in spelled["X"])


@pytest.mark.parametrize("terms", ["paper", "physical"])
def test_a_coupled_tunnel_meets_the_rudder(terms):
    for coupled in (False, True):
        actuators = [{"name": "delta", "kind": "rudder"}, {"name": "stern", "kind": "tunnel", "coupled": coupled}]
        spelled = derive(make_ship(actuators, model={"terms": terms})).spelled_terms
        assert any("stern" in term and "delta" in term for term in spelled["Y"]) == coupled


def test_terms_can_be_added_and_dropped():
    spelled = derive(make_ship(model={"add": {"N": ["r**3"]}, "drop": {"X": ["r*v"]}})).spelled_terms
    assert "r*r*r" in spelled["N"] and "v*r" not in spelled["X"] and "v*v" in spelled["X"]
    with pytest.raises(ShipgenError, match="has no term"):
        derive(make_ship(model={"drop": {"X": ["u*v"]}}))


@pytest.mark.parametrize(
    ("submodels", "expected"),
    [
        ("quadrants", [0, 1, 2, 3]),
        (["u >= 0", "u < 0"], [0, 0, 1, 1]),
        (["abs(delta) > 20 and not n < 0", "u >= 0"], [0, 1, 2, 2]),
    ],
)
def test_submodels_switch_as_written_in_degrees(submodels, expected):
    structure = derive(make_ship(model={"submodels": submodels}))
    values = {"u": [1, 1, -1, -1], "v": [0] * 4, "r": [0] * 4, "n": [1, -1, 1, -1], "delta": [0.5, 0.5, 0.3, 0]}
    assert structure.submodels == max(expected) + 1
    assert active_submodels(structure, {name: np.array(row) for name, row in values.items()}).tolist() == expected


def test_physical_terms_grow_linearly_and_a_huge_expansion_is_refused():
    def pods(count, **model):
        return derive(make_ship([{"name": f"pod{i}", "kind": "azimuth"} for i in range(count)], model=model))

    two, five, eight = (len(pods(count).terms) for count in (2, 5, 8))
    assert eight - five == five - two
    assert len(pods(4, terms="paper", order=3).terms) > 500
    with pytest.raises(ShipgenError, match=r"[\d,]+ monomials, over the limit.*physical"):
        pods(8, terms="paper", order=4)
    with pytest.raises(ShipgenError, match=r"[\d,]+ parameters, over the limit"):
        pods(4, terms="paper", order=3, submodels="quadrants")
