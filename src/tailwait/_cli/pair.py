"""`tailwait pair`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def pair(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result saved by --out.")],
    source: str,
    target: str,
    level: Annotated[float, Option(help="Confidence level.")] = 0.95,
) -> None:
    """Describe one pair of a saved result, with bootstrap intervals."""
    import tailwait
    from tailwait._cli.table import print_pair

    print_pair(tailwait.load(folder).pair(source, target), level)
