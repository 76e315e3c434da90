"""`changes`: the pipeline from data to its result.

1. Turn `by` into sets of times (`sets.py`). Without it, search the whole record for a date, which gives two sets.
2. Cut the sets into blocks, and find the events (`layout.py`).
3. Find the pairs that are linked, and compare each between the sets (`_engine/changes.py`).
4. Test the network as a whole, and make the tables.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._api.changes.layout import Found, Layout, events_in
from tailwait._api.changes.result import Changes, changes_of
from tailwait._api.changes.sets import periods, sets_of
from tailwait._api.execution import seed_from
from tailwait._api.study import Study
from tailwait._engine.changes import Blocked, Comparison, Date, Linked, compare_sets, find_date, linked_pairs
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._errors import InputError, warn
from tailwait._events.partition import NO_PART, Partition
from tailwait._events.record import Record, Train
from tailwait._events.survey import Survey
from tailwait._inference.change import network
from tailwait._inference.change.compare import FEWEST_EVENTS, after_search
from tailwait._inference.change.tallies import Flanks
from tailwait._io import Binned, takes_data
from tailwait._io.time import stretches
from tailwait._options import EventKinds, Options, Quantiles, Span, Switches, Tails, Transforms, option
from tailwait._result.changes.findings import ChangeFindings, Division
from tailwait._result.changes.tables import pairs_table, sets_table
from tailwait._result.collect import check_room
from tailwait._result.error_notes import notes_on_errors
from tailwait._result.event_notes import account_of_changes, notes_on_events
from tailwait._result.tables import series_table
from tailwait._signals import stops_tidily
from tailwait._text import counted, listed, printable

_FLANK = 15
"""The target's rate by chance is taken from this many natural steps on either side of a source's event."""
_LEAST_MAX_LAG = 30
"""By default, lags are searched up to at least this many natural steps, as in `analyze`."""
_MOST_MAX_LAG = 2000
"""The default is cut to this many steps, which bounds the cost for a target with very rare events."""
_FLANKS_IN_DAY = 20
"""If a day is this many flanks long, a daily cycle is nearly straight across the two flanks, and cancels out."""


@takes_data
@stops_tidily
def changes(
    data: Any,
    by: Any = None,
    *,
    transform: Transforms = None,
    tail: Tails = "upper",
    quantile: Quantiles = "auto",
    high: Any = None,
    low: Any = None,
    seasonal: Switches | None = None,
    quiet: Span = None,
    events: EventKinds = "auto",
    months: Iterable[int] | None = None,
    during: Any = None,
    min_waits: int = 75,
    max_gap: Span = None,
    same_step: str = "count",
    max_lag: Span = None,
    timescale: Span = None,
    fdr: float = 0.05,
    sources: Iterable[str] | None = None,
    targets: Iterable[str] | None = None,
    pairs: Any = None,
    sites: Any = None,
    group: str | None = None,
    rng: int | np.random.Generator | None = None,
    jobs: int | None = None,
) -> Changes:
    """Test whether the links differ between sets of times: periods, seasons or conditions.

    1. Each value is ranked among its neighbours in time. So a change of level, spread or season alone leaves the events
       as they were, and is no change of a link.
    2. Each pair's window of lags is found once, from all the sets together. Only pairs with a clear link go on.
    3. Two things are compared between the sets. A link's *strength* is the share of the source's events that the target
       follows, less the share expected by chance. Its *timing* is the mean lag of those extra events.
    4. The network as a whole is tested too, since many small changes can add up.

    The keywords below are all that it takes from `analyze`, which explains the terms. It has its own test, so it takes
    no `test`, `null`, `period`, `block`, `trials`, `alternative`, `surrogates` or `bandwidth`; nor `direct`, `given`,
    `keep`, `client`, `progress`, `stream` or `checkpoint`.

    Parameters
    ----------
    data : DataFrame, array, DataArray, Events or path
        Whatever `analyze` takes.
    by : date, list of dates, "season", Series, array, mapping, table or path, optional
        The sets of times, from 2 to 24. They must not overlap.

        - By default, the likeliest date of a change is sought in the middle 80% of the record, or less of a short one.
        - A date, or several: each begins a new period. For times without dates, give numbers.
        - "season": Dec-Feb, Mar-May, Jun-Aug and Sep-Nov. To compare two of them, add `months`.
        - A label for each step, as a Series by time or as an array. Steps without a label are left out.
        - A mapping from labels to (start, stop) pairs, or a table or a file with the columns start, stop and label.
    transform : str or mapping, optional
        "log-returns", "returns", "diff" or "scaled-returns". By default there is none.
    tail : {"upper", "lower"} or mapping, default "upper"
        Whether the largest or the smallest values are the extremes.
    quantile : float, "auto" or mapping, default "auto"
        The threshold of an extreme among a value's neighbours in time, between 0.5 and 1. "auto" takes the highest that
        leaves each set twice `min_waits` events, and at least 0.9 if that leaves 30.
    high, low : float, list or mapping, optional
        Absolute levels in place of the quantile and the median. A series with either is not ranked.
    seasonal : bool or mapping, optional
        Whether to take a series' season out before it is ranked. By default that is done for each series that shows
        one.
    quiet : int, span or mapping, optional
        A spell of extremes ends after this long short of the threshold. By default it ends at `low`, or the median.
    events : {"auto", "crossings", "peaks"} or mapping, default "auto"
        What an event is, as in `analyze`. Here peaks must always reach the quantile.
    months : list of int, optional
        Use these months only, numbered from 1 to 12.
    during : list of (start, stop), boolean Series, table or path, optional
        Use these times only.
    min_waits : int, default 75
        The automatic quantile goes above 0.9 only if each set keeps twice this many events.
    max_gap : int or span, optional
        The longest run of missing steps that does not end a spell of extremes. By default 3 natural steps.
    same_step : {"count", "skip"}, default "count"
        Whether a target event at the source's own step counts as following.
    max_lag : int or span, optional
        The longest lag to search. By default it is the target's mean time between events, and at least 30 natural
        steps.
    timescale : int or span, optional
        Count only links at least this sharp, such as "10ms".
    fdr : float, default 0.05
        The false discovery rate over the pairs, and the level at which the network is said to have changed.
    sources, targets : str or list of str, optional
        Compare only the pairs with these sources, or these targets: names, groups or patterns. By default all.
    pairs : list of (source, target), mapping, table or path, optional
        Compare these pairs only.
    sites : DataFrame or path, optional
        The series' coordinates and groups. By default, any that came with the data.
    group : str, optional
        The column of `sites` that holds the groups, if it is not called group, region or sector.
    rng : int or numpy.random.Generator, optional
        The seed of the permutations. By default one is drawn, and kept as `Changes.seed`.
    jobs : int, optional
        The number of threads; by default one for each core.

    Returns
    -------
    Changes
        Print it for the findings in words. It has a p-value for the network, and tables of the pairs and the sets.

    Raises
    ------
    InputError
        If the data or the options cannot be used. Each set needs 160 natural steps and 10 events at the very least.

    See Also
    --------
    analyze : Find the links in the whole record.

    Notes
    -----
    - An extreme here is one *for its time*, so the events differ from those of `analyze`.
    - It takes about 100 events in a set to see a link halve.
    - A shared driver that has grown makes a link stronger too. Suppression is not compared.
    - A search gives one date, even for a gradual change or for several: look at `Changes.plot`. The p-values allow for
      the search, but the sizes of the changes do not.
    - Event times and series with absolute levels cannot be ranked. If their rates differ between the sets, measures of
      a link can disagree, and the answer is then "depends on the measure".

    References
    ----------
    - Chen, S. X. and Qin, Y.-L. (2010). A two-sample test for high-dimensional data with applications to gene-set
      testing. *Annals of Statistics* 38, 808-835.
    - Miller, R. and Siegmund, D. (1982). Maximally selected chi square statistics. *Biometrics* 38, 1011-1016.

    Examples
    --------
    After step 3,000 the valley gets the hill's rain four steps later, and no longer two.

    >>> import numpy as np, pandas as pd, tailwait as tw
    >>> rain = np.random.default_rng(0).exponential(size=6000)
    >>> valley = np.where(np.arange(6000) < 3000, np.roll(rain, 2), np.roll(rain, 4))
    >>> found = tw.changes(pd.DataFrame({"hill": rain, "valley": valley}), rng=0)
    >>> print(round(found.when, -2), found.pairs.loc[0, "change"])
    3000 later
    """
    given = {name: value for name, value in locals().items() if name in Options.__annotations__}
    given.update(seasonal=False if seasonal is None else seasonal, direct=False)
    options = Options(**given)
    seed, workers = seed_from(rng), Workers.of(jobs, None)
    return changes_of(_findings(Study.of(data, sites, options), by, seasonal is None, seed, workers))


def _findings(study: Study, by: Any, detects_seasons: bool, seed: int, workers: Workers) -> ChangeFindings:
    source, names, options = study.source, study.names, study.options
    rng = np.random.default_rng(seed)
    pairs = PairSet.chosen(names, options)
    check_room(len(pairs), options)

    def events_and_links(layout: Layout) -> tuple[Found, Blocked, Linked]:
        found = events_in(layout, study, detects_seasons, workers)
        record = _within_sets(found.detected.record, layout)
        if by is not None or len(layout.labels) == 1:  # a period that the search found is not refused
            _check_events(record, layout)
        max_lags = _max_lags(study, record, layout)
        data = Blocked(record, found.extremes, layout.blocks, options.first_lag, max_lags, _flanks(study))
        return found, data, linked_pairs(data, pairs, options.fdr, workers)

    def search_for_date() -> Date:
        whole = Layout.of(None, study, "search")
        data, linked = events_and_links(whole)[1:]
        return find_date(data, linked, whole.gaps, rng, workers)

    division: Division
    if by is None:
        date = search_for_date()
        sets, division = periods([date.steps[0]], source), "search"
    else:
        date = None
        sets, division = sets_of(by, source)
    layout = Layout.of(sets, study, division)
    found, data, linked = events_and_links(layout)
    labels, set_of_block, record = layout.labels, layout.set_of_block, data.events
    notes = study.notes + layout.notes + notes_on_events(names, found.detected, options, Survey(), lambda _: None)
    notes += notes_on_errors(source, found.detected)
    comparison = compare_sets(data, linked, set_of_block, workers)
    notes += _notes_on_uncompared(names, linked, comparison)
    for note in notes:
        warn(note)

    if date is None:
        p_together = network.p_between_sets(comparison.gram, set_of_block, rng)
        dates = None
    else:
        p_together = date.p
        comparison = _after_search(comparison, date, options.fdr)
        dates = pd.DataFrame({"step": date.steps, "time": source.times(np.array(date.steps))})
    table = pairs_table(pairs, linked, comparison, names, labels, options.fdr)
    max_lags = data.reaches[pairs.listed()[1]]
    return ChangeFindings(
        p=_p_of_network(p_together, table["q"]),
        pairs=table,
        sets=sets_table(linked, comparison, names, labels),
        labels=labels,
        division=division,
        dates=dates,
        blocks=_blocks_table(study, layout.blocks, pd.Index(labels).take(set_of_block), comparison),
        partition=layout.blocks,
        record=record,
        flanks=data.flanks,
        longest_lags=(int(max_lags.min()), int(max_lags.max())),
        window=found.window,
        series=_series_table(study, found, record),
        sites=study.sites,
        account=source.account + account_of_changes(found.detected),
        notes=(*source.notes, *notes),
        seed=seed,
        options=options,
        axis=study.axis,
    )


def _within_sets(record: Record, layout: Layout) -> Record:
    """Drop the events that lie in no set, and make those steps gaps of every series."""
    outside = layout.sets.intervals(NO_PART)
    trains = []
    for train in record.trains():
        kept = layout.sets.at(train.steps) != NO_PART
        gaps = stretches.merged(np.vstack([train.gaps.reshape(-1, 2), outside])).ravel()
        trains.append(Train(train.steps[kept], train.baseline[kept], train.ends[kept], gaps, train.holes))
    return Record.of(record.n_steps, trains)


def _check_events(record: Record, layout: Layout) -> None:
    counts = [np.bincount(layout.sets.at(train.steps), minlength=len(layout.labels)) for train in record.trains()]
    most = np.max(counts, axis=0)
    if most.min() < FEWEST_EVENTS:
        what = "The record" if len(most) == 1 else f"The set '{printable(layout.labels[most.argmin()])}'"
        raise InputError(
            f"{what} is too short: no series has {FEWEST_EVENTS} events in it. Give it more time; or, for values,"
            f" lower {option('quantile')}."
        )


def _flanks(study: Study) -> Flanks:
    """Choose the steps beside a source's event from which the target's rate by chance is taken.

    Values have had their daily cycle taken out, but event times have not. If their flanks cover much of a day, the rate
    there is not that at the event. The same time on the days before and after is then used.
    """
    axis = study.axis
    width = study.options.timescale or _FLANK * axis.natural_step
    is_dated = study.source.time_unit is None and axis.step_seconds is not None
    if isinstance(study.source, Binned) and is_dated:
        steps_in_day = axis.slots_in("day")
        if steps_in_day.is_integer() and 1 < steps_in_day < _FLANKS_IN_DAY * width:
            return Flanks(width, int(steps_in_day))
    return Flanks(width, 0)


def _max_lags(study: Study, record: Record, layout: Layout) -> np.ndarray:
    """For each series as a target, the longest lag to search: by default its mean time between events."""
    if (asked := study.options.lag_limit) is not None:
        return np.full(len(study.names), asked)
    # A lag must be short beside a block, or a source's event and the one that follows it would often lie in two blocks.
    quarter_block = np.median(layout.blocks.lengths(layout.gaps)) / 4
    least = _LEAST_MAX_LAG * study.axis.natural_step
    most = max(least, min(_MOST_MAX_LAG, quarter_block))
    mean_gaps = [train.mean_gap(record.n_steps) for train in record.trains()]
    return np.clip(mean_gaps, least, most).astype(np.int64)


def _notes_on_uncompared(names: list[str], linked: Linked, comparison: Comparison) -> list[str]:
    """Say how many linked pairs have no p-value, and name the series that are most often in them."""
    is_uncompared = np.isnan(comparison.pairs["p"])
    if not is_uncompared.any():
        return []
    counts = np.bincount(np.append(linked.sources[is_uncompared], linked.targets[is_uncompared]))
    commonest = [names[number] for number in np.argsort(-counts, kind="stable") if 2 * counts[number] > counts.max()]
    return [
        f"{counted(int(is_uncompared.sum()), 'linked pair')} could not be compared, chiefly of {listed(commonest)}:"
        f" one of the sets of times has under {FEWEST_EVENTS} of their events, or has them in too short a stretch."
    ]


def _after_search(comparison: Comparison, date: Date, fdr: float) -> Comparison:
    """Raise the pairs' p-values, since the date was chosen to make the sets differ.

    The wider the range of dates that chance could have picked, the more they rise. If the network clearly changed, that
    range is the date's interval. Otherwise it is all that was searched.
    """
    has_changed = 2 * date.p <= fdr  # doubled, as in `_p_of_network`
    shares = date.shares if has_changed else (network.TRIMMED, 1 - network.TRIMMED)
    raised = {name: after_search(comparison.pairs[name], *shares) for name in ("p", "p_strength", "p_timing", "p_any")}
    return comparison._replace(pairs=comparison.pairs | raised)


def _p_of_network(p_together: float, q: pd.Series) -> float:
    """Combine two tests by Bonferroni's rule: take the smaller p-value, and double it.

    `p_together` finds small changes in many pairs. The smallest q-value, which is the test of Simes (1986), finds a
    large change in a few.
    """
    return min(1.0, 2 * min(p_together, float(q.min()))) if q.notna().any() else np.nan


def _blocks_table(study: Study, blocks: Partition, sets: pd.Index, comparison: Comparison) -> pd.DataFrame:
    """A row for each block, for the plot over time. A block's time is the mean of its steps."""
    stretch_lengths = np.diff(blocks.edges)
    stretch_middles = blocks.edges[:-1] + stretch_lengths / 2
    middles = blocks.totals(stretch_lengths * stretch_middles) / blocks.totals(stretch_lengths)
    steps = middles.astype(np.int64)
    events, departure = comparison.by_block
    return pd.DataFrame(
        {"set": sets, "step": steps, "time": study.source.times(steps), "events": events, "departure": departure}
    )


def _series_table(study: Study, found: Found, record: Record) -> pd.DataFrame:
    """A row for each series. It has no thresholds, since those differ from window to window."""
    table = series_table(study.names, replace(found.detected, record=record), study.units)
    table["season_removed"] = np.isin(np.arange(len(table)), list(found.without_season))
    return table[["n_events", "missing_share", "n_gaps", "quantile", "season_removed", "note"]]
