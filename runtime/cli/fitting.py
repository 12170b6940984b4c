"""Commands that fit: identify, changes and study."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from shipgen.cli.arguments import BUILD, AsJson, BuildFolder, Force, Logs, ModelFile, Seed, Settings, last_ship
from shipgen.cli.loading import load_with_logs
from shipgen.cli.output import progress, say, say_json, table, warn

COLD = "With --method cma: "


def identify(
    inputs: Annotated[
        list[str] | None,
        Argument(
            metavar="[SHIP] [LOG...]",
            help="Default ship: the last compiled here. With no logs: her [trials], or else synthetic logs.",
        ),
    ] = None,
    output: BuildFolder = None,
    method: Annotated[
        str,
        Option(metavar="auto|gauss-newton|cma", help="gauss-newton is the quickest; cma is the paper's cold search."),
    ] = "auto",
    seed: Seed = 0,
    threads: Annotated[int | None, Option(min=1, help="Default: every core. The result is the same.")] = None,
    validation: Annotated[
        list[Path] | None, Option(metavar="LOG", help="Validate on these, instead of cross-validating.")
    ] = None,
    alpha: Annotated[float, Option(help="The weight of the deviation penalty.")] = 0.0,
    l1: Annotated[float, Option("--lambda", help="The weight of the L1 penalty.")] = 0.0,
    generations: Annotated[
        int | None, Option(min=1, help="The budget of CMA-ES, counted over all resumed runs.")
    ] = None,
    seconds: Annotated[float | None, Option(help=f"{COLD}the time budget of this run.")] = None,
    box: Annotated[str, Option(metavar="auto|paper", help=f"{COLD}the bounds.")] = "auto",
    force: Force = False,
) -> None:
    """Fit a model to trial logs or figures, and write model.json and report.html."""
    from shipgen.cli.summary import summarise_fit
    from shipgen.fit import identification
    from shipgen.fit.kernels import kernels_needed
    from shipgen.fit.options import Options
    from shipgen.generator.common import keep_inputs, require_writable
    from shipgen.generator.ship.description import load_ship
    from shipgen.generator.toolchain.extension import building_aside
    from shipgen.logs.reading import read_logs
    from shipgen.numerics.strategy import import_lean_pycma
    from shipgen.report.results import MODEL, place_for_unfinished, require_room, write_results
    from shipgen.study.plan import StudyData, synthetic_data
    from shipgen.verdict.judging import with_test_scores

    names, validation = list(inputs or []), validation or []
    options: dict[str, Any] = {"method": method, "seed": seed, "threads": threads, "alpha": alpha, "l1": l1}
    options |= {"generations": generations, "seconds": seconds, "box": box, "force": force}
    ship = load_ship(names.pop(0) if names and _names_a_ship(names[0]) else last_ship())
    folder = output or BUILD / ship.name
    require_writable(folder)
    options["checkpoint"] = folder / "checkpoint.npz"
    keep_inputs(path for path in (*map(Path, names), *validation) if path.is_file())
    require_room(folder)
    chosen = Options(**options)
    unfinished = place_for_unfinished(folder) if chosen.method == "cma" else folder / MODEL
    identification.require_feasible(ship, chosen)  # so that a mistake shows before the logs are read
    figured = bool(ship.trials) and not names
    with building_aside(kernels_needed(ship, chosen, logs=not figured)), progress() as step:
        import_lean_pycma()
        if names or figured:
            step("Reading the logs")
            data = StudyData(read_logs(ship, names) if names else [], [], {})
        else:
            step("No logs were given: simulating synthetic trials")
            data = synthetic_data(ship, folder / "trials", chosen.seed)
        held_out = read_logs(ship, validation) if validation else data.validation
        try:
            model = identification.identify(
                ship, data.train, held_out, **options, progress=step, save_best=lambda best: best.save(unfinished)
            )
        except KeyboardInterrupt:
            if chosen.method == "cma":
                warn(f"Stopped. The best model so far is {unfinished}; the same command resumes the search.")
            raise Exit(130) from None
        model = with_test_scores(model, data.tests)
        step("Writing the report")
        write_results(model, [*data.train, *held_out], folder, tests=data.tests)
    summarise_fit(model, folder)


def _names_a_ship(name: str) -> bool:
    """A bare word is an example's name, unless it is a log or a folder and no example."""
    from shipgen.generator.ship.description import examples

    path = Path(name)
    is_word = path.name == name and not path.suffix and not path.exists()
    return is_word or path.suffix.lower() == ".toml" or name in examples()


def changes(
    model_file: ModelFile,
    paths: Logs,
    settings: Settings = None,
    as_json: AsJson = False,
    force: Annotated[bool, Option("--force", help="Go on although the logs' channels disagree.")] = False,
) -> None:
    """Say what has changed since a model was made, such as a fouled hull or a weak thruster."""
    from shipgen.cli.summary import summarise_changes
    from shipgen.fit.changes import find_changes

    model, logs = load_with_logs(model_file, paths, settings)
    with progress() as step:
        step("Fitting her drag, her thrusts and the weather")
        found = find_changes(model, logs, force)
    if as_json:
        return say_json({"changes": [one._asdict() for one in found.changes], "undetermined": found.undetermined})
    summarise_changes(model, found)


def study(
    study_file: Annotated[
        str, Argument(metavar="STUDY", help="A study file, or an example's name: paper, paper_seeds.")
    ],
    output: BuildFolder = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    workers: Annotated[int | None, Option(min=1, help="Local processes. Default: one for each core.")] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Fit a grid of structures, penalties and seeds, and rank them."""
    from shipgen.cli.summary import results
    from shipgen.study.plan import load_plan
    from shipgen.study.runner import run_study

    plan = load_plan(study_file)
    folder = output or BUILD / plan.name
    with progress() as step:
        result = run_study(plan, folder, scheduler=scheduler, workers=workers, force=force, progress=step, report=True)
    if as_json:
        return say_json({"cases": result.rows, "baseline": result.baseline, "synthetic": result.winner.synthetic})
    headers = list(result.rows[0])
    rows = [[row.get(key, "") for key in headers] for row in filter(None, [*result.rows, result.baseline])]
    title = f"Loss L′, ranked by validation ({result.reused} of {len(result.rows)} cases were already finished)"
    table(title, headers, rows)
    say("\n".join(["", *results(result.winner, folder)]))
