"""Commands about logs: init, inspect and trials."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from shipgen.cli.arguments import AsJson, Folder, Logs, Replace, Seed, SetCurrent, ShipFile, kept, speed_and_direction
from shipgen.cli.output import say, say_json, table
from shipgen.generator.common import ShipgenError

FIRST_SHIP = Path("ship.toml")


def init(
    paths: Annotated[
        list[Path] | None,
        Argument(
            metavar="[LOG...]", callback=kept, help="Log files, or folders of them. Default: a pilot card to fill in."
        ),
    ] = None,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The ship file to write.")] = FIRST_SHIP,
    name: Annotated[str | None, Option(help="The ship's name. Default: the ship file's.")] = None,
    length: Annotated[float | None, Option(help="The ship's length in metres.")] = None,
    mass: Annotated[float | None, Option(help="The ship's mass in kilograms.")] = None,
) -> None:
    """Write a first ship file from the columns of a run, or one to fill in from a pilot card."""
    from shipgen.generator.common import write_atomically
    from shipgen.generator.ship.first_file import blank_card
    from shipgen.logs.init.contents import overview
    from shipgen.logs.init.guess import guess_ship, ship_file

    if output.exists() or output.is_symlink():
        raise ShipgenError(f"{output}: this exists already and was left alone. Choose another name with -o.")
    for flag, value, unit in (("--length", length, "metres"), ("--mass", mass, "kilograms")):
        if value is not None and not 0 < value < math.inf:
            raise ShipgenError(f"{flag} {value:g}: give a positive number of {unit}.")
    if not paths:
        write_atomically(output, blank_card(name or output.stem, length, mass))
        return say(f"Wrote {output}. Next, complete its lines marked FILL IN and CHECK, and run 'shipgen identify'.")
    draft = guess_ship(paths, length)
    write_atomically(output, ship_file(draft, name or output.stem, length, mass))
    rows = [[channel, guess.series.label, guess.unit or "", guess.doubt] for channel, guess in draft.guesses.items()]
    table("Found", ["Channel", "Read from", "As", "To check"], rows)
    if draft.unused:
        table("Not used", ["File or topic", "Columns"], overview(draft.unused))
    say()
    lacks = draft.missing + [f"the {key} (--{key})" for key, value in (("length", length), ("mass", mass)) if not value]
    for line in filter(None, [*draft.notes, draft.refusal, *(f"Missing {lack}" for lack in lacks)]):
        say(line)
    doubts = draft.doubtful or (draft.windy and length)
    steps = ["complete its lines marked FILL IN"] * bool(lacks) + ["confirm the lines marked CHECK"] * bool(doubts)
    say(f"Wrote {output}. Next, {', '.join([*steps, 'and run' if steps else 'run'])} 'shipgen inspect'.")


def inspect(
    ship_file: ShipFile,
    paths: Logs,
    as_json: AsJson = False,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also draw the logs on an HTML page.")] = None,
    force: Replace = False,
) -> None:
    """Show what is read from logs, and check it. Exits with 2 on a mismatch."""
    from shipgen.cli.inspection import inspection_text
    from shipgen.generator.ship.description import load_ship
    from shipgen.logs.checks.inspection import inspect_logs
    from shipgen.logs.reading import read_logs

    ship = load_ship(ship_file)
    logs = read_logs(ship, paths)
    found = inspect_logs(ship := logs[0].ship, logs)
    if report:
        from shipgen.report.inspection import write_inspection

        write_inspection(ship, logs, found, report)
    if as_json:
        say_json(found)
    else:
        say(inspection_text(ship, found))
        if report:
            say(f"Report: {report}")
    if found["mismatches"]:
        raise Exit(2)


def trials(
    ship_file: ShipFile,
    output: Folder,
    seed: Seed = 0,
    noise: Annotated[float, Option(help="Sensor noise, as a multiple of the usual.")] = 1.0,
    current: SetCurrent = None,
    misalignment: Annotated[float, Option(min=-45, max=45, help="Degrees that the compass reads too high.")] = 0.0,
    lag: Annotated[float, Option(help="Seconds of lag in every actuator; the logs then hold orders.")] = 0.0,
    force: Replace = False,
) -> None:
    """Write synthetic logs from a ship's MMG model."""
    from shipgen.generator.ship.description import load_ship
    from shipgen.maneuvers.trials import Sea, write_trials

    ship = load_ship(ship_file)
    sea = Sea(seed, noise, speed_and_direction("--current", current), math.radians(misalignment), lag)
    count = sum(map(len, write_trials(ship, output, sea).values()))
    source = "its [mmg] table" if ship.mmg else "a plausible MMG model of its size, as it has no [mmg] table"
    say(f"Wrote {count} synthetic logs of {ship.name} to {output}, simulated from {source}.")
