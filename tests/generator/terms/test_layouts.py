from shipgen.generator.terms.layouts import Layout


def test_python_and_c_count_from_the_same_places():
    layout = Layout(place="xy", nothing=(), weather=["current", "breeze", "tide"])
    assert layout.names[layout["weather"]] == ("current", "breeze", "tide") and layout.at("breeze") == 3
    assert layout.constants("ALL") == {"PLACE": 0, "NOTHING": 2, "WEATHER": 2, "ALL": 5}
