"""Notes on the nulls' fit to the data."""

import math

from tailwait._inference.nulls.phases import has_unkept_season
from tailwait._inference.significance.tester import Tester


def notes_on_nulls(tester: Tester | None, n_pairs: int) -> list[str]:
    if tester is None:
        return []
    chooser, notes = tester.chooser, []
    if has_unkept_season(tester.record, chooser.axis):
        notes.append(
            "The events crowd into the same few weeks of each year, and the record has too few years for any null to"
            " keep such a season fully, so links may be no more than that."
            " Take the season out of the values, or use a longer record."
        )
    if chooser.rules.null == "years":
        n_periods = round(chooser.rules.n_slots / chooser.rules.period)
        if math.factorial(min(n_periods, 20)) * tester.options.fdr < 3 * n_pairs:
            notes.append(
                f"The record has only {n_periods} periods, whose few orders put a floor under the p-values:"
                " a lone link cannot become significant. The 'local' null has no such floor."
            )
    return notes
