"""Models from trial figures: alone, with one figure doubled, and together with logs."""

import copy
from collections import Counter
from collections.abc import Iterator

import fleet
import numpy as np
from cases import ESSO, GUNNERUS, KVLCC2, ship_file
from common import command, print_table, scratch, side_by_side
from fleet.figures import Trial, sea_trials, trials_table, with_figures
from measuring import measured_trials
from vessels import SEEDS, for_each_vessel, true_error

import shipgen
from shipgen.scores.bands import band_coverage
from shipgen.scores.windows import trace_logs

NO_FIGURES = ("approach", "orders", "side", "heading")


def ship_from(text: str) -> shipgen.Ship:
    path = scratch("card") / "ship.toml"
    path.write_text(text)
    return shipgen.load_ship(path)


def modelled(vessel: fleet.Vessel, trials: list[Trial], *logs: object) -> shipgen.Model:
    ship = ship_from(with_figures(vessel, trials))
    return shipgen.identify(ship, shipgen.read_logs(ship, list(logs)) if logs else [], threads=1)


def scored(model: shipgen.Model, logs: list[shipgen.Log], window: float) -> list[float]:
    """The error, the bands' coverage, and the worst miss of a figure: as a share, and of an overshoot in degrees."""
    rows = model.scores["figures"]
    return [
        shipgen.evaluate(model, logs, window).relative_error,
        band_coverage(model, trace_logs(model, logs, window)),
        max(abs(row["model"] / row["given"] - 1) for row in rows if row["kind"] != "zigzag"),
        max((abs(row["model"] - row["given"]) for row in rows if row["kind"] == "zigzag"), default=0.0),
    ]


def alone(vessel: fleet.Vessel) -> list[list[float]]:
    trials, unseen = sea_trials(vessel), fleet.logs(vessel, "basin")[1]
    models = (modelled(vessel, own) for own in (trials, trials[3:5]))
    return [scored(model, shipgen.read_logs(model.ship, unseen), fleet.window(vessel)) for model in models]


def doublings(trials: list[Trial]) -> Iterator[tuple[str, list[Trial]]]:
    """Each figure's name, and the trials with that one doubled."""
    numbers = Counter()
    for at, (kind, keys) in enumerate(trials):
        numbers[kind] += 1
        for key in (key for key in keys if key not in NO_FIGURES):
            for index in range(np.size(keys[key])):
                changed = copy.deepcopy(trials)
                holder, place = (changed[at][1][key], index) if kind == "zigzag" else (changed[at][1], key)
                holder[place] *= 2
                yield f"{kind}[{numbers[kind]}].{key}" + f"[{index + 1}]" * (kind == "zigzag"), changed


def with_one_doubled(vessel: fleet.Vessel) -> list[float]:
    """The cases, those that were named, the sum of the rises in error, and the rises of a fifth or more."""
    trials, rises, named = sea_trials(vessel), [], 0
    right = modelled(vessel, trials)
    unseen = shipgen.read_logs(right.ship, fleet.logs(vessel, "basin")[1])
    least = shipgen.evaluate(right, unseen, fleet.window(vessel)).relative_error
    for name, changed in doublings(trials):
        model = modelled(vessel, changed)
        named += any(row["name"] == name and row["left_out"] for row in model.scores["figures"])
        rises.append(shipgen.evaluate(model, unseen, fleet.window(vessel)).relative_error / least - 1)
    return [len(rises), named, sum(rises), sum(rise >= 0.2 for rise in rises)]


def with_logs(vessel: fleet.Vessel) -> list[list[float]]:
    trials, errors = sea_trials(vessel), []
    for log, unseen in (fleet.logs(vessel, condition) for condition in ("mission", "basin")):
        model = modelled(vessel, trials, log)
        both = shipgen.evaluate(model, shipgen.read_logs(model.ship, unseen), fleet.window(vessel)).relative_error
        errors.append([true_error(vessel, log, unseen), both])
    return errors


def fleet_rows() -> Iterator[list[object]]:
    for label, seeds in SEEDS.items():
        table = for_each_vessel(alone, seeds).reshape(-1, 2, 4).transpose(1, 2, 0)
        for given, (errors, covered, shares, degrees) in zip(("all", "one speed, one turn"), table, strict=True):
            yield [
                label,
                given,
                errors.mean(),
                errors.max(),
                f"{covered.mean():.0%}",
                f"{shares.max():.1%}",
                degrees.max(),
            ]


def measured_rows() -> Iterator[list[object]]:
    for case in (ESSO, KVLCC2, GUNNERUS):
        table = trials_table(measured_trials(case.ship, case.fit_logs), case.ship.channel_names, [False, True])
        model = shipgen.identify(ship_from(ship_file(case.folder).read_text() + table), [])
        error, covered, *_ = scored(model, case.check_logs, case.window)
        yield [case.name, len(model.scores["figures"]), error, f"{covered:.0%}", f"{model.provenance['tolerance']:.0%}"]


def time_rows() -> Iterator[list[object]]:
    for vessel in (fleet.Vessel(layout, 1) for layout in ("single_screw", "catamaran", "tug")):
        folder = fleet.write(vessel, "basin", scratch("timed"))
        (folder / "card.toml").write_text(with_figures(vessel, sea_trials(vessel)))
        works = {
            name: lambda words=words, folder=folder: command("identify", *words, cache=folder)
            for name, words in {"figures": ["card.toml"], "log": ["ship.toml", "log.csv"]}.items()
        }
        side_by_side(works, 1)
        seconds = side_by_side(works)
        yield [f"`{vessel.layout}`", seconds["figures"] / seconds["log"]]


def run() -> None:
    headers = ["Seeds", "Figures", "Mean error", "Worst", "In the bands", "Worst figure", "Worst overshoot, °"]
    print_table("From figures alone, synthetic", headers, fleet_rows())
    print_table(
        "From figures alone, measured", ["Ship", "Figures", "Error", "In the bands", "Tolerance"], measured_rows()
    )
    cases, named, rises, large = for_each_vessel(with_one_doubled, SEEDS["1 to 3"]).sum(axis=(0, 1))
    row = [int(cases), f"{named / cases:.0%}", f"{rises / cases:.1%}", f"{large / cases:.0%}"]
    print_table("One figure doubled", ["Cases", "Named", "Mean rise of the error", "Rises of a fifth or more"], [row])
    means = for_each_vessel(with_logs, SEEDS["1 to 3"]).mean(axis=(0, 1))
    rows = [[f"`{condition}`", *own] for condition, own in zip(("mission", "basin"), means, strict=True)]
    print_table("Mean error with logs", ["Condition", "Logs alone", "With figures"], rows)
    print_table("The command's time, over that for a basin log", ["Vessel", "Ratio"], time_rows())
