"""What a release offered stays. The pinned files are never regenerated; each release adds one of its own."""

import json
from pathlib import Path

import pytest
from released import interface

RELEASES = [json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("interface-*.json"))]


def test_every_released_call_still_binds():
    now = interface.python_calls()
    for name, released in (call for release in RELEASES for call in release["python"].items()):
        positional = [argument for argument in released if not argument.startswith("*")]
        assert now[name][: len(positional)] == positional and set(released) <= set(now[name]), name
        assert all("=" in argument for argument in set(now[name]) - set(released)), name


def test_every_released_flag_is_still_there():
    now = interface.commands()
    for name, released in (command for release in RELEASES for command in release["commands"].items()):
        assert set(released) <= set(now[name]), name


def test_every_released_key_symbol_and_attribute_is_still_there(tmp_path):
    pytest.importorskip("fmpy")
    pytest.importorskip("gymnasium")
    now = interface.products(tmp_path)
    for name, released in (product for release in RELEASES for product in release["products"].items()):
        assert not set(released) - set(now[name]), name
