import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHIP_TEXT

import shipgen
from shipgen import ShipgenError
from shipgen.generator.ship.conditions import parse_condition
from shipgen.generator.ship.description import examples
from shipgen.generator.ship.term import parse_term

VARIABLES = {"u": False, "v": False, "r": False, "delta": True, "n": False}
SECOND_RUDDER = '[[actuator]]\nname = "other"\nkind = "rudder"\nhelm = "delta"\n'


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "boat.toml").write_bytes(text.encode(encoding))
    return shipgen.load_ship(tmp_path / "boat.toml")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("length", "lenght", "hull.lenght: unknown key. Did you mean 'length'"),
        ('"rudder"', '"ruder"', r"actuator\[2\].kind: 'ruder' is not valid. Did you mean 'rudder'"),
        ('"delta"', '"n"', r"actuator\[2\].name: 'n' is a duplicate"),
        ('"delta"', '"psi"', "reserved"),
        ('"delta"', '"lambda"', "reserved"),
        ('"boat"', '"a; system(1)"', "not a valid name"),
        ("mass = 200", "mass = -1", "hull.mass"),
        ("mass = 200", "mass = nan", "hull.mass"),
        ("mass = 200", "mass = 200,5", "line 4"),
        ("mass = 200", "", "hull.mass: this is required"),
        ('kind = "rudder"', 'kind = "rudder"\nmirror = "n"', "not another rudder"),
        ('kind = "rudder"', 'kind = "rudder"\nrange = [35, -35]', "not a range"),
        ('kind = "rudder"', 'kind = "rudder"\ncoupled = true', "belongs to the kind tunnel"),
        ('kind = "propeller"', 'kind = "propeller"\nhelm = "bar"', "belongs to the kind rudder or"),
        ('kind = "rudder"', 'kind = "rudder"\nhelm = "n"', r"actuator\[2\].helm: 'n' is a duplicate"),
        ('kind = "rudder"', f'kind = "rudder"\nlag = 1\n{SECOND_RUDDER}lag = 2', "differ in lag"),
        ("[hull]", '[supply]\nname = "n"\n[hull]', "supply.name: 'n' is a duplicate"),
        ("[hull]", '[supply]\nname = "volts"\nrange = [0, 12]\n[hull]', "supply.range: .* reaches zero"),
        ("[hull]", '[units]\ndelta = "deg"\n[hull]', "units.delta: unknown key"),
        ("[hull]", "format = 99\n[hull]", "Upgrade"),
        ("[hull]", '[model]\nsubmodels = "quadrant"\n[hull]', "Did you mean 'quadrants'"),
        ("[hull]", "[model]\norder = 40\n[hull]", "model.order"),
        ("[hull]", '[model]\nsubmodels = ["detla > 0"]\n[hull]', r"model.submodels\[1\].*'delta'"),
        ("[hull]", '[log.columns]\ndetla = "x"\n[hull]', "log.columns.detla.*'delta'"),
        ("[hull]", '[log.columns]\nu = { colum = "x" }\n[hull]', "Did you mean 'column'"),
    ],
)
def test_a_mistake_names_the_file_the_place_and_the_cure(tmp_path, old, new, expected):
    with pytest.raises(ShipgenError, match=f"boat.toml: .*{expected}"):
        load(tmp_path, SHIP_TEXT.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_and_line_end_gives_the_same_ship(tmp_path, encoding):
    text = f'description = "Fähre, 35°"\n{SHIP_TEXT}'
    assert load(tmp_path, text.replace("\n", "\r\n"), encoding) == load(tmp_path, text)


@pytest.mark.parametrize("table", ["[model]\nsubmodels = [{}]", "[model.add]\nX = [{}]"])
def test_text_is_never_evaluated(tmp_path, table):
    code = f"\"open('{tmp_path}/ran', 'w').write('') > u\""
    with pytest.raises(ShipgenError):
        load(tmp_path, SHIP_TEXT + table.format(code))
    assert not (tmp_path / "ran").exists()


def test_examples_are_found_by_name():
    assert {"vectwin", "esso_osaka", "gunnerus", "kvlcc2_hsva", "twin_screw", "azimuth_ferry"} <= examples().keys()
    assert all(shipgen.load_ship(name).name == name for name in examples())


WORDS = [
    *VARIABLES,
    "abs(",
    "sin(",
    "cos(",
    "(",
    ")",
    "*",
    "**",
    "+",
    "-",
    "<",
    ">=",
    " and ",
    " or ",
    "not ",
    "2",
    "1e999",
    ".",
    "\0",
]


@settings(max_examples=1500)
@given(st.text(max_size=30) | st.lists(st.sampled_from(WORDS), max_size=12).map("".join))
def test_the_parsers_accept_or_explain_any_text(text):
    with contextlib.suppress(ShipgenError):
        assert isinstance(parse_condition(text, VARIABLES), tuple)
    with contextlib.suppress(ShipgenError):
        term = parse_term(text, VARIABLES)
        assert parse_term(str(term), VARIABLES) == term


@pytest.mark.parametrize("text", ["-" * 900 + "u > 0", "+".join("u" * 490) + ">0", "(" * 400 + "u" + ")" * 400])
def test_deep_expressions_are_refused(text):
    for parse in (parse_condition, parse_term):
        with pytest.raises(ShipgenError):
            parse(text, VARIABLES)
