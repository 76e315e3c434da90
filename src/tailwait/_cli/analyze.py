"""`tailwait analyze`."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tailwait._cli.command import say
from tailwait._cli.flags import AnalysisFlags
from tailwait._cli.output import Output
from tailwait._cli.reading import ReadFlags


def analyze(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Time series: files, a folder, or - for stdin.")],
    output: Output,
    flags: AnalysisFlags,
    reading: ReadFlags,
    sites: Annotated[Path | None, Option(metavar="FILE", help="Coordinates and groups of the series.")] = None,
    seed: Annotated[int | None, Option(help="Seed, to repeat a run exactly.")] = None,
    jobs: Annotated[int | None, Option(help="Threads; all cores by default.")] = None,
    progress: Annotated[bool, Option(help="Show progress on standard error.")] = True,
) -> None:
    """Rank every ordered pair of series by how its extremes follow each other."""
    flags.keywords([])  # a mistyped flag should not wait for a large file
    output.check()
    data = reading.open(files)
    say(data.account)

    import tailwait

    result = tailwait.analyze(data, **flags.keywords(data.names), sites=sites, rng=seed, jobs=jobs, progress=progress)
    seeded = [] if seed is not None else ["--seed", str(result.seed)]
    output.deliver(replace(result, _command=shlex.join(["tailwait", *sys.argv[1:], *seeded])))
