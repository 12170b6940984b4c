"""Arguments that several commands share."""

import contextlib
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from shipgen.generator.common import ShipgenError, guard_files, keep_inputs

if TYPE_CHECKING:
    from shipgen.generator.ship.description import Ship

BUILD = Path("build")
LAST_SHIP = BUILD / ".last-ship"


def _guard(force: bool) -> bool:
    guard_files(not force)
    return force


def kept(given: Any) -> Any:
    """Marks an argument's files as the command's inputs."""
    from shipgen.generator.ship.description import examples

    if isinstance(given, list):
        from shipgen.logs.formats.sources import list_sources

        keep_inputs(list_sources(given))
    else:
        keep_inputs([given, examples().get(given)])
    return given


ShipFile = Annotated[
    str, Argument(metavar="SHIP", callback=kept, help="A ship file, or an example's name such as vectwin.")
]
ModelFile = Annotated[
    str, Argument(metavar="MODEL", callback=kept, help="A model.json, or a ship file for its MMG model.")
]
Logs = Annotated[list[Path], Argument(metavar="LOG...", callback=kept, help="Log files, or folders of them.")]
Folder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write to.")]
BuildFolder = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Default: build/NAME.")]
AsJson = Annotated[bool, Option("--json", help="Print only JSON.")]
REPLACE = "Replace files that are no earlier results."
Replace = Annotated[bool, Option("--force", callback=_guard, help=REPLACE)]
Force = Annotated[
    bool,
    Option("--force", callback=_guard, help=f"Go on although the logs' channels disagree, and keep spells. {REPLACE}"),
]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same result.")]
LogCurrent = Annotated[
    str | None, Option(metavar="SPEED,TO|estimate", help="A steady current in m/s and degrees, or fit one to each run.")
]
SetCurrent = Annotated[str | None, Option(metavar="SPEED,TO", help="A steady current in m/s and degrees.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="An input, such as depth=12. Angles are in degrees.")
]
SetWind = Annotated[str | None, Option(metavar="SPEED,FROM", help="A steady wind in m/s and degrees.")]


def numbers(option: str, text: str, count: int, what: str, least_first: float = -math.inf) -> list[float]:
    with contextlib.suppress(ValueError):
        values = list(map(float, text.split(",")))
        if len(values) == count and all(map(math.isfinite, values)) and values[0] >= least_first:
            return values
    raise ShipgenError(f"{option}: {text!r} is not {what}.")


def speed_and_direction(option: str, text: str | None) -> tuple[float, float]:
    what = "a speed and a direction. Write m/s and degrees, such as 0.5,90"
    speed, degrees = numbers(option, text or "0,0", 2, what, least_first=0)
    return speed, math.radians(degrees)


def settings_of(ship: "Ship", texts: list[str] | None) -> dict[str, float]:
    settings, angles = {}, {channel.name for channel in ship.channels if channel.role == "angle"}
    for text in texts or ():
        if not (match := re.fullmatch(r"\s*(\w+)\s*=\s*([-+]?(\d{1,9}\.?\d*|\.\d+)([eE][-+]?\d)?)\s*", text)):
            raise ShipgenError(f"--set: {text!r} is not a setting. Write it like {ship.channel_names[-1]}=10.")
        settings[match[1]] = math.radians(float(match[2])) if match[1] in angles else float(match[2])
    return settings


def log_current(text: str | None) -> tuple[float, float] | str:
    return text if text == "estimate" else speed_and_direction("--current", text)


def remember_ship(path: Path) -> None:
    from shipgen.generator.common import write_atomically

    with contextlib.suppress(ShipgenError):  # a read-only folder is no reason to fail a compile
        write_atomically(LAST_SHIP, str(path.resolve()), private=True)


def last_ship() -> str:
    if not LAST_SHIP.is_file():
        raise ShipgenError(
            "No ship was named, and none was compiled here. Try 'shipgen identify vectwin', or name a .toml file."
        )
    return LAST_SHIP.read_text("utf-8")
