"""The interface of the installed shipgen as plain data, in the form of the `interface-*.json` beside this file.

After a release, pin what it adds with: python tests/released/interface.py > tests/released/interface-VERSION.json
"""

import importlib
import inspect
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pydantic
import typer

import shipgen
from shipgen.cli.app import app

FIRST, SECOND, THIRD = (Path(__file__).parent / f"formats/{number}" for number in (1, 2, 3))
DOCUMENTED = {
    "shipgen": shipgen.__all__,
    "shipgen.berthing_env": ["BerthingEnv", "BerthingVectorEnv"],
    "shipgen.cli.app": ["main"],
    "shipgen.maneuvers.imo": ["Criterion", "imo_criteria", "overshoot_limits"],
    "shipgen.maneuvers.pilot": ["Conditions"],
    "shipgen.maneuvers.schedule": ["follow_schedule"],
    "shipgen.maneuvers.standard": ["crabbing", "crash_stop", "spiral", "turning_circle", "zigzag"],
    "shipgen.report.plots": [
        *("comparison", "error_histograms", "histograms", "learning_curve"),
        *("maneuver_history", "time_history", "tracks", "window_track"),
    ],
    "shipgen.schedules.controller": ["NoSafePlan"],
    "shipgen.scores": ["trace_logs"],
    "shipgen.uncertainty": ["band_coverage", "bands", "next_trials", "undetermined"],
}
IDENTIFY_KEYWORDS = {
    **{"method": "cma", "seed": 0, "threads": 1, "alpha": 0.0, "l1": 0.0},
    **{"generations": 2, "seconds": 60.0, "box": "auto", "force": True},
}


def arguments(function):
    """Each as NAME, NAME=DEFAULT, *NAME=DEFAULT (by keyword only) or **NAME. Only plain defaults are spelled out."""

    def spelled(argument):
        stars = {argument.KEYWORD_ONLY: "*", argument.VAR_KEYWORD: "**"}.get(argument.kind, "")
        plain = isinstance(argument.default, int | float | str | tuple | None)
        default = "" if argument.default is argument.empty else f"={argument.default!r}" if plain else "=..."
        return stars + argument.name + default

    return [spelled(argument) for argument in inspect.signature(function).parameters.values()]


def python_calls():
    calls = {}
    for module, names in DOCUMENTED.items():
        for name in names:
            found, path = getattr(importlib.import_module(module), name), f"{module}.{name}"
            calls[path] = [] if name in ("ShipgenError", "Ship", "NoSafePlan") else arguments(found)
            for owner in found.__mro__ if inspect.isclass(found) else ():
                for member, value in vars(owner).items() if owner.__module__.startswith("shipgen") else ():
                    if inspect.isfunction(value) and (member == "__call__" or not member.startswith(("_", "model_"))):
                        calls.setdefault(f"{path}.{member}", arguments(value))
    return calls


def commands():
    """Each command's arguments in order, and its flags with their defaults."""
    return {
        name: [
            f"{flag}={one.default!r}" if flag.startswith("-") else f"argument {number}"
            for number, one in enumerate(command.params, 1)
            for flag in one.opts
        ]
        for name, command in typer.main.get_command(app).commands.items()
    }


def key_paths(document, prefix=""):
    if isinstance(document, list):
        return {path for item in document for path in key_paths(item, prefix)}
    if not isinstance(document, dict):
        return set()
    return {path for key, value in document.items() for path in {prefix + key, *key_paths(value, f"{prefix}{key}/")}}


def attributes(value):
    inherited = dir(pydantic.BaseModel) if isinstance(value, pydantic.BaseModel) else ()
    inherited = [
        *inherited,
        *(name for base in type(value).__mro__ if "gymnasium" in base.__module__ for name in dir(base)),
    ]
    return [name for name in dir(value) if not name.startswith("_") and name not in inherited]


def c_symbols(header):
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)
    declarations = [
        " ".join(part.split()) for part in re.findall(r"^(?:extern const|void|int|double) .*?;", text, re.M | re.S)
    ]
    return declarations + re.findall(r"#define (\w+)", text) + re.findall(r"^} (\w+);", text, re.M)


def c_members(header):
    """Of the estimator's setup, in their order, and those of the estimator that users read."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)
    setup, estimator = (
        re.findall(r"(\w+(?:\[\d+\])*)[,;]", re.search(rf"{{([^{{}}]*)}} boat_{name};", text)[1])
        for name in ("estimator_setup", "estimator")
    )
    return [*(f"setup {number}: {member}" for number, member in enumerate(setup)), *estimator[:3]]


def steering(model):
    """What estimates, plans and berths."""
    import gymnasium

    from shipgen import berthing_env

    single, several = gymnasium.make(berthing_env.ID, model=model), gymnasium.make_vec(berthing_env.ID, 2, model=model)
    names = {"shipgen.berthing_env": [*berthing_env.__all__, berthing_env.ID]}
    for name, env in (("BerthingEnv", single), ("BerthingVectorEnv", several)):
        env.reset(seed=0)
        info = env.step(0 * env.action_space.sample())[-1]
        shapes = f"actions {env.action_space.shape}", f"observations {env.observation_space.shape}"
        names[name] = [*attributes(env.unwrapped), *shapes, *(f"info {key}" for key in info)]
    returned = {
        "Estimator": shipgen.Estimator(model),
        "Controller": shipgen.Controller(model, (0, 0, 0)),
        "Trial": shipgen.plan_trial(model, 100, 30, effort=0.01),
    }
    return names | {name: attributes(value) for name, value in returned.items()}


def products(folder):
    """The names in everything that the commands print and write, and on the objects that the functions return."""

    def printed(*words):
        command = [sys.executable, "-m", "shipgen", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder).stdout

    from shipgen.maneuvers.standard import turning_circle
    from shipgen.scores.windows import trace_logs

    ship_file, model_file, log_file = (FIRST / name for name in ("ship.toml", "model.json", "synthetic_log.csv"))
    ship, model = shipgen.load_ship(ship_file), shipgen.load_model(model_file)
    logs = shipgen.read_logs(ship, log_file)
    fitted = shipgen.identify(ship, logs, **IDENTIFY_KEYWORDS)
    later_ship = shipgen.load_ship(SECOND / "ship.toml")
    cored = shipgen.identify(later_ship, shipgen.read_logs(later_ship, SECOND / "synthetic_log.csv"))
    (folder / "study.toml").write_text(f"ship = '{ship_file}'\ntrain = '{log_file}'\nmethod = 'cma'\ngenerations = 2")
    names = {
        f"{command} --json": key_paths(json.loads(printed(command, *words, "--json")))
        for command, words in {
            "terms": [ship_file],
            "inspect": [ship_file, log_file],
            "evaluate": [model_file, log_file],
            "maneuver": ["esso_osaka"],
            "study": ["study.toml"],
            "plan": [THIRD / "model.json", "--seconds", 60, "--radius", 30],
            "berth": [THIRD / "model.json", "--runs", 1, "--seconds", 20],
        }.items()
    }
    for form in ("mmg", "mmg-standard", "fossen", "nomoto", "gazebo"):
        names[f"coefficients --form {form} --json"] = key_paths(shipgen.coefficients(cored, form).document)
    names["model.json of the default method"] = key_paths(json.loads(cored.save(folder / "cored.json").read_text()))
    names["model.json"] = key_paths(json.loads(fitted.save(folder / "model.json").read_text()))
    printed("compile", ship_file, "-o", "compiled")
    names["compiled C"] = c_symbols(folder / "compiled/boat.h")
    names["exported C"] = c_symbols(shipgen.export(model, "c", folder)[0])
    names["the estimator's C"] = c_members(folder / "boat.h")
    names["levels"] = list(cored.levels)
    names |= steering(shipgen.load_model(THIRD / "model.json"))
    casadi_text = shipgen.export(model, "casadi", folder)[0].read_text()
    names["CasADi"] = re.findall(r"^(?:def )?([A-Za-z]\w*(?:\(.*\)|(?= = )))", casadi_text, re.M)
    with zipfile.ZipFile(shipgen.export(model, "fmu", folder)[0]) as fmu:
        names["FMU"] = re.findall(r'name="[^"]*" valueReference="\d+"', fmu.read("modelDescription.xml").decode())
    returned = {
        "Model": fitted,
        "Calibration": cored.calibration,
        "Coefficients": shipgen.coefficients(cored, "nomoto"),
        "Ship": ship,
        "Actuator": ship.actuator[0],
        "Hull": ship.hull,
        "Channel": ship.channels[0],
        "Log": logs[0],
        "Objective": shipgen.Objective(ship, logs),
        "Scores": shipgen.evaluate(model, logs),
        "Simulation": shipgen.simulate(model, logs[0]),
        "Trace": trace_logs(model, logs)[0],
        "Maneuver": turning_circle(shipgen.mmg_model(ship)),
        "Study": shipgen.run_study(folder / "study.toml", folder / "study", workers=1),
    }
    names |= {name: attributes(value) for name, value in returned.items()}
    return {name: sorted(found) for name, found in names.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"python": python_calls(), "commands": commands(), "products": products(Path(scratch))}
    lines = {
        part: ",\n".join(f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in own.items())
        for part, own in parts.items()
    }
    print("{\n" + ",\n".join(f' "{part}": {{\n{text}\n }}' for part, text in lines.items()) + "\n}")
