"""Small pieces of wording, and the guards that keep users' text inert."""

import unicodedata
from collections.abc import Sequence

SMALLEST_SHOWN = 1e-10
"""A smaller p-value or q-value says no more, and no null is true to so many digits."""


def shown_q(q: float, is_bound: bool) -> tuple[float, bool]:
    """A q-value as it is told, and whether that is only an upper limit."""
    return (SMALLEST_SHOWN, True) if q < SMALLEST_SHOWN else (q, is_bound)


def printable(text: object) -> str:
    """Spell out control characters, so that a name cannot drive a terminal or break a line."""
    return "".join(c.encode("unicode_escape").decode() if _is_control(c) else c for c in str(text))


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or (
        unicodedata.bidirectional(character) in ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")
    )


def spreadsheet_safe(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r", "\n"))
    return "'" + cell if risky else cell


def prose(*sentences: str) -> str:
    """The sentences in a row, without the empty ones."""
    return " ".join(filter(None, sentences))


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """'1 pair', '2,000 pairs'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Sequence[object], most: int = 5) -> str:
    """'a, b, c and 4 more'."""
    shown = ", ".join(printable(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
