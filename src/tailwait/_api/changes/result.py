"""`Changes`: what `changes` returns and `load` reopens."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tailwait._errors import InputError
from tailwait._keywords import methods_check_keywords
from tailwait._options import position
from tailwait._result.changes import storage, words
from tailwait._result.changes.findings import ChangeFindings
from tailwait._result.story.parts import as_text
from tailwait._text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@methods_check_keywords
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Changes:
    """The outcome of `changes`. Lags are in steps."""

    p: float
    """For the network: the p-value of no change in any link. NaN if no pair has a link to compare."""
    pairs: pd.DataFrame
    """One row per ordered pair: whether it changed, how, and by how much. Pairs without a link have no p-value."""
    sets: pd.DataFrame
    """One row per compared pair and set of times: its events, the share followed, and the likeliest lag."""
    account: str
    """How the input was understood."""
    notes: tuple[str, ...]
    """Every warning about the data."""
    seed: int
    """Pass it as `rng` to repeat the run."""
    _findings: ChangeFindings

    @property
    def when(self) -> Any:
        """The first time after the change. None if `by` was given, or if the network did not clearly change."""
        dates = self._findings.dates
        return dates["time"].iloc[0] if dates is not None and self._findings.has_changed else None

    def summary(self, top: int = 5) -> str:
        """The findings in plain words, with the `top` clearest changes."""
        return as_text(words.story(self._findings, top))

    def plot(
        self, source: str | None = None, target: str | None = None, *, ax: tuple[Axes, Axes] | None = None
    ) -> tuple[Axes, Axes]:
        """The sets side by side, and the strength over time: of all compared pairs, or of one.

        It draws on the two axes of `ax`, or in a new figure, and returns them.
        """
        from tailwait._viz.changes.figures import all_pairs, one_pair

        if source is None and target is None:
            return all_pairs(self._findings, ax)
        return one_pair(self._findings, self._row_of(source, target), ax)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write a report: one HTML file that works offline."""
        from tailwait._viz.changes.report import write_report

        return write_report(self._findings, Path(path).expanduser())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result to `folder`, for `load` and for spreadsheets. Other files there are left alone."""
        storage.save(self._findings, folder)

    def __repr__(self) -> str:
        return self.summary()

    def _row_of(self, source: str | None, target: str | None) -> int:
        if source is None or target is None:
            raise InputError("Give both the source and the target, or neither.")
        names, compared = self._findings.names, self._findings.compared
        source, target = (names[position(name, names)] for name in (source, target))
        rows = compared.index[(compared["source"] == source) & (compared["target"] == target)]
        if rows.empty:
            raise InputError(
                f"'{printable(source)}' to '{printable(target)}' was not compared: it has no clear link, or too few"
                " events. The compared pairs are those in .sets."
            )
        return int(rows[0])


def changes_of(findings: ChangeFindings) -> Changes:
    shown = {field.name: getattr(findings, field.name) for field in fields(Changes) if field.name != "_findings"}
    return Changes(**shown, _findings=findings)


def findings_of(changes: Changes) -> ChangeFindings:
    return changes._findings  # noqa: SLF001
