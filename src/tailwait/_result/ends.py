"""Matching the rows of tables of pairs or links by their ends: the source and the target."""

import numpy as np
import pandas as pd

ENDS = ["source", "target"]


def rows_in(table: pd.DataFrame, wanted: pd.DataFrame) -> np.ndarray:
    """For each row of `wanted`, the place in `table` of the same source and target; -1 if there is none."""
    return np.asarray(pd.MultiIndex.from_frame(table[ENDS]).get_indexer(pd.MultiIndex.from_frame(wanted[ENDS])))


def swapped(table: pd.DataFrame) -> pd.DataFrame:
    """The ends of each row, in the other order."""
    return table[ENDS[::-1]].set_axis(ENDS, axis=1)


def in_either_order(table: pd.DataFrame, wanted: pd.DataFrame) -> np.ndarray:
    """For each row of `wanted`, whether `table` has a row for the same two series."""
    return rows_in(pd.concat([table[ENDS], swapped(table)]).drop_duplicates(), wanted) >= 0


def couple_numbers(table: pd.DataFrame) -> pd.Series:
    """By the place of each row: a number that is the same for both orders of two series."""
    codes, names = pd.factorize(table[ENDS].to_numpy().ravel())
    first, second = np.sort(codes.reshape(-1, 2), axis=1).T
    return pd.Series(first * len(names) + second)
