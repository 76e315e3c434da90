"""Where a time has several rows, find what tells them apart. Resampling would average unlike things."""

from itertools import combinations

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.time_columns import Timing
from tailwait._io.units import stamp

_LEADING_COLUMNS = 12
"""A long table has its labels near the front or the end, and a wide one may have thousands of columns to search."""
_LABELS_PER_REPEAT = 4
"""A label takes at most this many values for each row of the busiest time, as not all occur at every time."""
_ROWS_PER_LABEL = 3
_UNEXPLAINED = 0.05
"""The share of the repeats that may remain, as rows that were simply doubled."""
_FEW_REPEATS = 0.1
"""Up to this share of the rows, small counts could tell the repeats apart by chance."""


def telling_columns(sheet: Sheet, keys: list[pd.Series | pd.Index], columns: list[int]) -> list[int]:
    """One or two of the `columns` that tell apart the rows that agree in all `keys`; none if there are none."""
    if not columns:
        return []
    groups = _joint(keys)
    sizes = np.bincount(groups)
    if not (repeated := 1 - len(sizes) / sheet.n_rows):
        return []
    most = min(_LABELS_PER_REPEAT * sizes.max(), sheet.n_rows / _ROWS_PER_LABEL)
    near = dict.fromkeys(columns[:_LEADING_COLUMNS] + columns[-_LEADING_COLUMNS:])
    labels = {c: codes for c in near if 1 < (codes := _joint([sheet.columns[c]])).max() + 1 <= most}
    if repeated <= _FEW_REPEATS:  # Then only a column that holds its values in blocks is believed.
        labels = {c: codes for c, codes in labels.items() if np.count_nonzero(np.diff(codes)) <= 2 * codes.max()}
    for some in (*combinations(labels, 1), *combinations(labels, 2)):
        n_labels = _joint([labels[c] for c in some]).max() + 1
        if n_labels <= most and sheet.repeats(groups, *(labels[c] for c in some)) <= _UNEXPLAINED * repeated:
            return list(some)
    return []


def _joint(keys: list) -> np.ndarray:
    codes = pd.factorize(keys[0], use_na_sentinel=False)[0]
    for key in keys[1:]:
        others, distinct = pd.factorize(key, use_na_sentinel=False)
        codes = pd.factorize(codes * len(distinct) + others)[0]
    return codes


def refuse_mixed_rows(when: Timing, rest: list[int], options: ReadOptions) -> None:
    """For a table that would be read as wide."""
    if when.index.is_unique or (options.layout == "wide" and options.resample is not None):
        return
    sheet, times = when.sheet, when.local(options)
    if telling := telling_columns(sheet, [times], rest):
        titles = [sheet.header[c] for c in telling]
        raise InputError(
            f"each time occurs once for each value of {' and '.join(map(quoted, titles))}. To take each value as a "
            f"series, say {option('series_column', ','.join(titles))}; or else keep the rows of one value."
        )
    if options.resample is None and times.dtype != object:
        _refuse_second_record(sheet, times, rest)


def _refuse_second_record(sheet: Sheet, times: pd.Index, rest: list[int]) -> None:
    """Times that run through once and then again with other values belong to a second series."""
    back = np.flatnonzero(np.asarray(times[1:] < times[:-1])) + 1
    if not 0 < len(back) < len(times) / 20:
        return
    again = times.duplicated()
    start, n_again = int(back[0]), int(again.sum())
    unlike = 2 * sheet.repeats(times, *(sheet.columns[c] for c in rest[:_LEADING_COLUMNS])) * len(times) < n_again
    if not again[:start].any() and 2 * n_again > min(start, len(times) - start) >= 10 and unlike:
        raise InputError(
            f"the times start again from {stamp(times[start])} at {sheet.place(start)}, with other values. "
            "Put each record in a file of its own, or add a column that names it."
        )
