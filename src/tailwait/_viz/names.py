"""What a series is called in a picture."""

from __future__ import annotations

import pandas as pd

from tailwait._result import story
from tailwait._result.findings import Findings
from tailwait._result.story import labels, short_labels
from tailwait._text import printable

__all__ = ["communities", "groups", "labels", "short_labels"]


def groups(result: Findings) -> pd.Series | None:
    """By series: its group, if the sites name any."""
    if result.sites is None or "group" not in result.sites or result.sites["group"].isna().all():
        return None
    return result.sites["group"].astype(object).map(lambda group: "no group" if pd.isna(group) else printable(group))


def communities(result: Findings) -> pd.Series | None:
    """By series: its community as the findings number it, if the series divide into any."""
    member = story.communities(result)
    if member.max() < 2:
        return None
    titles = [*(f"community {number + 1}" for number in range(member.max())), "in none"]
    return pd.Series(pd.Categorical.from_codes((member - 1) % len(titles), pd.Index(titles)), member.index)
