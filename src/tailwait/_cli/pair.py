"""`tailwait pair` and `tailwait chance`, which ask further questions of a saved result."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tailwait._cli.flags import steps_or_span
from tailwait._files import check_file, replacing


def pair(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result saved by --out.")],
    source: str,
    target: str,
    level: Annotated[float, Option(help="Confidence level.")] = 0.95,
    within: Annotated[
        str | None,
        Option(metavar="SPAN", help="Add the chance of being followed within this span, by the size of the extreme."),
    ] = None,
) -> None:
    """Describe one pair of a saved result, with bootstrap intervals and its peaks."""
    from tailwait._api.loading import load_analysis
    from tailwait._api.result import findings_of
    from tailwait._cli.table import print_pair, print_sizes
    from tailwait._result.pairs.chance import steps_within

    result = load_analysis(folder)
    steps = None if within is None else steps_within(findings_of(result), steps_or_span(within))
    chosen = result.pair(source, target)
    print_pair(chosen, level)
    if steps is not None:
        print_sizes(chosen, steps, level)


def chance(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result saved by --out.")],
    within: Annotated[str, Option(metavar="SPAN", help="The longest lag: steps, or a span such as '3 days'.")],
    level: Annotated[float, Option(help="Confidence level.")] = 0.95,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write every pair here.")] = None,
    top: Annotated[int, Option(min=0, help="Rows of the table.")] = 15,
) -> None:
    """Give the chance that an extreme at the target follows one at the source, for each pair of a saved result."""
    if out is not None:
        check_file(out)

    from tailwait._api.loading import load_analysis
    from tailwait._api.result import findings_of
    from tailwait._cli.table import print_chances
    from tailwait._result.export import write_csv
    from tailwait._result.pairs.chance import steps_within

    result = load_analysis(folder)
    steps = steps_within(findings_of(result), steps_or_span(within))
    table = result.chance(steps, level=level)
    if out is not None:
        with replacing(out) as path:
            write_csv(table, path)
    print_chances(findings_of(result), table, steps, level, top)
