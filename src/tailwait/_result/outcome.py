"""What every kind of result says of its input and of how it was made."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from tailwait._axis import TimeAxis
from tailwait._options import Options
from tailwait._version import __version__


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outcome:
    series: pd.DataFrame
    sites: pd.DataFrame | None
    account: str
    notes: tuple[str, ...]
    seed: int
    version: str = __version__
    options: Options
    axis: TimeAxis
    command: str | None = None
    """The command line that repeats the run, if it came from one."""

    @property
    def names(self) -> list[str]:
        return list(self.series.index)

    @property
    def is_event_times(self) -> bool:
        raise NotImplementedError

    def unit_after_transform(self, series: str) -> str:
        """Empty if the file gave none, and for returns, which have none."""
        return self.units.get(series, "") if self.options.transform_of(series) in (None, "diff") else ""

    @cached_property
    def units(self) -> dict[str, str]:
        """By series, where the file gave one."""
        units = self.series["unit"].items() if "unit" in self.series else ()
        return {str(name): unit for name, unit in units if unit}
