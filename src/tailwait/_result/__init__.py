"""The result of an analysis: its tables, its words, and its files."""

from tailwait._result.pair import Pair
from tailwait._result.result import Result, load

__all__ = ["Pair", "Result", "load"]
