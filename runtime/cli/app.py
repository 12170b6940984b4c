"""The `shipgen` command."""

import gc
import os
import signal
import sys

import typer

from shipgen.cli import building, coefficients, fitting, logs, running, serving, steering
from shipgen.generator.common import STOPPING, ShipgenError

app = typer.Typer(
    help="From a ship file and trial logs to an embeddable manoeuvring model.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    logs.init,
    logs.inspect,
    fitting.identify,
    running.evaluate,
    fitting.changes,
    running.simulate,
    running.maneuver,
    steering.plan,
    steering.berth,
    serving.serve,
    building.export,
    coefficients.coefficients,
    building.terms,
    building.compile,
    logs.trials,
    fitting.study,
):
    app.command()(command)


def main() -> None:
    # Nothing here gains from BLAS threads, and starting them costs time in every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for number in (own for own in STOPPING if signal.getsignal(own) != signal.SIG_IGN):
        signal.signal(number, signal.default_int_handler)  # so that a long search saves its state, and no draft stays
    gc.set_threshold(200_000)  # importing sympy and matplotlib otherwise spends a fifth of its time collecting
    try:
        app(prog_name="shipgen")
    except ShipgenError as error:
        print(f"Error: {error}".replace("\x1b", "?"), file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # and so would the exit
