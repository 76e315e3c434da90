"""The command line. Commands import the library when they run, so that --help is instant."""

import atexit
import gc
from typing import Annotated

import typer

from tailwait._cli import analyze, changes, demo, fit, forecast, pair, report, simulate, sweep
from tailwait._cli.command import command
from tailwait._version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_ANALYSES = (
    demo.demo,
    analyze.analyze,
    report.report,
    pair.pair,
    pair.chance,
    sweep.sweep,
    changes.changes,
    forecast.forecast,
)
for _function in (*_ANALYSES, simulate.simulate, fit.fit):
    app.command()(command(_function))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tailwait {__version__}")
        raise typer.Exit


@app.callback()
def _tailwait(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Whose extremes follow whose, how soon, and how sure are we?"""


def main() -> None:
    # Importing pandas and Numba makes many long-lived objects; sweeping them would cost a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(prog_name="tailwait")
