"""Named columns of cells, before it is known which are times, names and values."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import ReadOptions, quoted


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    columns: list[pd.Series]
    time: int | None = None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Sheet":
        return cls([str(title) for title in frame.columns], [column for _, column in frame.items()])

    @property
    def n_rows(self) -> int:
        return len(self.columns[0])

    def words(self, column: int) -> np.ndarray:
        return self.columns[column].astype(object).fillna("").astype(str).to_numpy()

    def natural(self, column: int) -> Any:
        return self.columns[column].to_numpy()

    def numbers(self, column: int, options: ReadOptions) -> np.ndarray:
        cells = self.columns[column]
        values = pd.to_numeric(cells, errors="coerce")
        wrong = np.flatnonzero(values.isna() & cells.notna())
        if wrong.size:
            raise InputError(
                f"row {wrong[0] + 1}, column {quoted(self.header[column])}: "
                f"{quoted(cells.iloc[wrong[0]])} is not a number. Correct it or leave the cell empty."
            )
        return values.to_numpy(np.float64, na_value=np.nan)
