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
) -> None:
    """Describe one pair of a saved result, with bootstrap intervals and its peaks."""
    import tailwait
    from tailwait._cli.table import print_pair

    print_pair(tailwait.load(folder).pair(source, target), level)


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

    import tailwait
    from tailwait._api.result import findings_of, steps_within
    from tailwait._cli.table import print_chances
    from tailwait._result.export import write_csv

    result = tailwait.load(folder)
    steps = steps_within(findings_of(result), steps_or_span(within))
    table = result.chance(steps, level=level)
    if out is not None:
        with replacing(out) as path:
            write_csv(table, path)
    print_chances(findings_of(result), table, steps, level, top)
