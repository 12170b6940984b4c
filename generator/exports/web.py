"""A model as one web page: the exported C as WebAssembly, with the script and the style that let a person sail her."""

import base64
import hashlib
import re
import sys
import tempfile
from importlib import resources
from pathlib import Path
from typing import Any

from shipgen.generator.common import import_extra
from shipgen.generator.common.rendering import render
from shipgen.generator.printers.c_printer import ScalarPrinter
from shipgen.generator.printers.embedded import STEP_SLACK, Embedded
from shipgen.generator.printers.estimator_c import initialisers
from shipgen.generator.ship.channels import STATE
from shipgen.generator.terms import layouts
from shipgen.generator.terms.envelope import MARGIN
from shipgen.generator.terms.status import MEANINGS
from shipgen.generator.toolchain import compiler
from shipgen.generator.toolchain.extension import kernel_source

MODULES = ("ship.js", "levers.js", "chart.js", "bridge.js")  # each after those that it imports
LEGS = 30  # of her foreseen track, which has room for the controller's too
GAP, QUAY, LAND = 0.1, 5.0, 3.0  # in lengths: off the quay at her berth, half the quay, and the land behind it
IN_WORDS = {"u": "her speed", "v": "her drift", "r": "her rate of turn", "wind_speed": "the wind"}
START = (-4.0, -1.5, 0.25)  # in lengths and radians


def web_page(model: Embedded, bridge: dict[str, Any], timings: list[float], synthetic: bool) -> str:
    """`bridge` says how she is handled. The berth is midship at the origin, heading north, with a quay to starboard."""
    ship, hull = model.dynamics.ship, bridge["hull"]
    length, edge, names = hull["length"], hull["beam"] / 2 + GAP * hull["length"], ship.channel_names
    land = [[end * QUAY * length, edge + deep * LAND * length] for end, deep in ((-1, 0), (1, 0), (1, 1), (-1, 1))]
    env = "wind_speed", "wind_from", "current_speed", "current_to"
    groups = {"state": STATE, "control": names, "order": names, "env": env, "water": layouts.WATER}
    layout = layouts.Layout(**groups, clearance=["clearance"], foreseen=STATE[:3] * (LEGS + 1))
    assert model.controller
    kinds = zip(("controller", "estimator"), model.controller, strict=True)
    setups = {kind: initialisers(ScalarPrinter(), dict(members)) for kind, members in kinds}
    layer = render(
        "web.c",
        ship=ship,
        vector=[*model.parameters, *model.settings],
        setups=setups,
        NU=len(names),
        layout=layout.constants("SHARED"),
        timings=timings,
        quay=[*land[0], *land[1]],
        legs=LEGS,
        approach_speed=bridge["approach_speed"],
        slack=STEP_SLACK,
    )
    margins = {name: MARGIN * max(high - low, abs(low), abs(high)) for name, (low, high) in model.ranges.items()}
    watched = [*STATE[3:], *names, *["wind_speed"] * bool(ship.wind)]
    bridge = bridge | {
        "name": ship.name,
        "orders": ship.order_count,
        "land": land,
        "start": [START[0] * length, START[1] * length, START[2], 0, 0, 0],
        "layout": {group: [layout[group].start, layout[group].stop] for group in layout.groups},
        "ranges": [
            [IN_WORDS.get(name, name), model.ranges[name][0] - margins[name], model.ranges[name][1] + margins[name]]
            for name in watched
        ],
        "faults": [[int(fault), meaning] for fault, meaning in MEANINGS.items()],
        "columns": ["t", *STATE, *names, *env, "synthetic"],
        "wasm": base64.b64encode(_compiled(kernel_source("controller", model.dynamics), layer)).decode(),
    }
    script = re.sub(r"(?m)^import .*\n|^export ", "", "".join(map(_source, MODULES)))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = {"script": script, "digest": digest, "style": _source("style.css"), "bridge": bridge}
    return render("web.html", ship=ship, notes=model.notes, synthetic=synthetic, **page)


def _source(name: str) -> str:
    return (resources.files("shipgen.templates") / "web" / name).read_text("utf-8")


def _compiled(controller: str, layer: str) -> bytes:
    """It takes only the mathematics of the C library, and so needs nothing from the browser."""
    import_extra("ziglang", "web")
    with tempfile.TemporaryDirectory() as name:
        for file, text in {"controller.c": controller, "web.c": layer}.items():
            Path(name, file).write_text(text)
        target = [
            "-target",
            "wasm32-wasi",
            "-mexec-model=reactor",
            "-msimd128",
            "-O2",
            "-s",
            "-fno-math-errno",
            "-ffp-contract=off",
        ]
        compiler.run([sys.executable, "-m", "ziglang", "cc", *target, "web.c", "-o", "web.wasm"], Path(name))
        return Path(name, "web.wasm").read_bytes()
