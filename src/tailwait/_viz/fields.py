"""What is known of each series and can be shown on a map. Figures and the report share it."""

from __future__ import annotations

import pandas as pd

from tailwait._result.findings import Findings
from tailwait._result.story import per_series
from tailwait._viz.cells import number
from tailwait._viz.scales import Statistic

ON_MAPS = ("n_links", "mean_link_length", "earliness")


def table(result: Findings) -> pd.DataFrame:
    """By series: `ON_MAPS`, and the numeric columns of `series`, in the units that `describe` names."""
    own = per_series(result)
    own["earliness"] *= result.axis.lag_unit.per_step
    return own.join(result.series.select_dtypes("number").drop(columns=own.columns, errors="ignore"))


def text(name: str, value: float) -> str:
    """Earliness has two digits, as in the findings. It is fitted, so its 0 can come with a rounding error."""
    return number(float(f"{round(value, 9):z.2g}") if name == "earliness" else value)


def describe(result: Findings, name: str) -> Statistic:
    km = " (km)" if result.sites is not None and "lat" in result.sites else ""
    known = {
        "n_links": Statistic(
            "Number of linked series",
            "How many series each one is linked with, directly or not. A place at the edge has fewer neighbours.",
            from_zero=False,
        ),
        "mean_link_length": Statistic(
            f"Mean link length{km}",
            "The mean distance from each series to those that it is linked with.",
            from_zero=False,
        ),
        "earliness": Statistic(
            f"Earliness ({result.axis.lag_unit.name})",
            "How much earlier (red) or later (blue) each series has its events than the average of the series that"
            " links connect it to. It is an estimate, with no test.",
            centre=0,
            notable=0.5 * result.axis.natural_step * result.axis.lag_unit.per_step,
        ),
        "n_events": Statistic("Number of events"),
        "high": Statistic("Threshold", from_zero=False),
        "low": Statistic("Reset level", from_zero=False),
        "missing_share": Statistic("Share missing"),
    }
    return known.get(name, Statistic(name))
