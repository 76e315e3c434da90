"""What a series is called in a picture."""

from __future__ import annotations

import pandas as pd

from tailwait._result.findings import Findings
from tailwait._text import printable

_LONGEST = 32


def labels(result: Findings) -> pd.Series:
    """By series: the sites' `name` where there is one, with the series' own added if that is ambiguous."""
    own = result.series.index.to_series()
    columns = [] if result.sites is None else [name for name in result.sites if str(name).lower() == "name"]
    if result.sites is None or not columns:
        return own.map(printable)
    given = result.sites[columns[0]].astype(object)
    named = given.where(given.notna() & (given != ""), own).map(str)
    return named.where(~named.duplicated(keep=False) | (named == own), named + " (" + own + ")").map(printable)


def shortened(names: pd.Series) -> pd.Series:
    """Very long labels lose their middle, unless that would make two alike."""
    half = _LONGEST // 2
    short = names.map(lambda name: name if len(name) <= _LONGEST else f"{name[:half]}…{name[1 - half :]}")
    return short.where(names.groupby(short).transform("nunique") == 1, names)


def groups(result: Findings) -> pd.Series | None:
    """By series: its group, if the sites name any."""
    if result.sites is None or "group" not in result.sites or result.sites["group"].isna().all():
        return None
    return result.sites["group"].astype(object).map(lambda group: "no group" if pd.isna(group) else printable(group))
