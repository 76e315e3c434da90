"""`analyze`: the pipeline from data to a result."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._api.direct import with_direct_links
from tailwait._api.execution import Execution, FilePath
from tailwait._api.given import given_drivers
from tailwait._api.result import Result, result_of
from tailwait._api.study import Study
from tailwait._api.warm_up import compiling_ahead
from tailwait._engine.jobs import group_job, series_job
from tailwait._engine.placebo import checked_by_placebo
from tailwait._engine.run import run
from tailwait._engine.runner import Runner
from tailwait._engine.tasks import Job
from tailwait._engine.tiles import PairSet
from tailwait._errors import TailwaitWarning, warn
from tailwait._events.detect import each_values
from tailwait._files import check_not_input
from tailwait._inference.nulls.choice import Chooser
from tailwait._io import Binned, takes_data
from tailwait._options import EventKinds, Options, Quantiles, Span, Switches, Tails, Transforms
from tailwait._result.collect import add_direct_columns, check_room, collect
from tailwait._result.error_notes import notes_on_errors
from tailwait._result.event_notes import account_of_changes
from tailwait._result.findings import Findings
from tailwait._result.notes import notes_on_nulls
from tailwait._result.pairs.timing import timing
from tailwait._result.placebo import notes as placebo_notes
from tailwait._result.story.community import communities
from tailwait._result.story.dating import dating_notes
from tailwait._result.tables import event_times, group_members, series_in_order, series_table
from tailwait._signals import stops_tidily
from tailwait._times import trial_steps


@takes_data
@stops_tidily
def analyze(
    data: Any,
    *,
    transform: Transforms = None,
    tail: Tails = "upper",
    quantile: Quantiles = "auto",
    high: Any = None,
    low: Any = None,
    min_waits: int = 75,
    max_gap: Span = None,
    same_step: str = "count",
    bandwidth: float | str = 1.0,
    test: str = "scan",
    null: str = "auto",
    period: Any = None,
    block: Span = None,
    max_lag: Span = None,
    alternative: str = "sooner",
    surrogates: int | None = None,
    fdr: float = 0.05,
    sources: Iterable[str] | None = None,
    targets: Iterable[str] | None = None,
    sites: Any = None,
    group: str | None = None,
    keep: str = "all",
    timescale: Span = None,
    trials: Any = None,
    direct: bool | str = "auto",
    given: Any = None,
    seasonal: Switches = False,
    quiet: Span = None,
    months: Iterable[int] | None = None,
    events: EventKinds = "auto",
    during: Any = None,
    pairs: Any = None,
    rng: int | np.random.Generator | None = None,
    jobs: int | None = None,
    client: Any = None,
    progress: bool = False,
    stream: FilePath | None = None,
    checkpoint: FilePath | None = None,
) -> Result:
    """Find whose extremes follow whose, for every ordered pair of series.

    Parameters
    ----------
    data
        A DataFrame with one column per series, a (time, series) array, an xarray DataArray, `Events`,
        or the path of a file.
    transform
        None, "log-returns", "returns", "diff", or "scaled-returns" for log returns over their own trailing
        volatility. Prices need one. A change runs from the last observation, across a holiday or a short gap.
    tail
        "upper" or "lower".
    quantile
        The threshold of an extreme, between 0.5 and 1; 0.9 with the lower tail is the lowest tenth.
        "auto" takes the highest of 0.8 to 0.999 that leaves the pairs `min_waits` waits; a few poor series aside.
        Unlike series, such as rain and flow, each get their own.
    high, low
        Absolute levels in place of the quantile and the median: one number, or one per series as a list
        or by name. An event is a move from `low` to `high`, so with the lower tail `high` is the smaller.
    min_waits
        The number of waits that a pair should have.
    max_gap
        Up to this many missing steps in a row, or a span such as "6 hours", count as steps without an event.
        No wait crosses a longer run. By default 3 natural steps: see the notes below.
    same_step
        "count" takes a target event at the source's own step as a wait of 0; "skip" waits for the next.
    bandwidth
        Width of the MMD's kernel in steps, or "median" for the median distance between the waits.
    test
        What decides `significant`: "scan", which also finds the lag; the paper's metrics "ad", "ks", "mmd" and
        "mean", calibrated by surrogates; or "welch", the paper's own test, which is not calibrated.
    null
        How surrogates realign a pair: "blocks", "years", "local", or "auto" to choose for each pair.
    period
        A cycle for the null to keep: a number of steps, or a span such as "year", "day" or "12 hours".
    block
        The length of the local null's blocks, in steps or as a span such as "3 days",
        which every pair then gets; about 30 natural steps by default.
    max_lag
        The longest lag to scan, in steps or as a span; by default the target's mean gap between events, and at
        least 30 natural steps where the record allows.
    alternative
        For the scan: "sooner", "later" (suppression) or "two-sided".
    surrogates
        Get every p-value from plain surrogates, and draw at least this many for a pair that keeps beating them.
    fdr
        The false discovery rate to hold over all pairs.
    sources, targets
        Names of series, groups or patterns, to restrict the pairs.
    pairs
        Test these pairs only: (source, target) pairs, or a table or a file with a column of each.
    during
        Analyse these times only; the rest are gaps. Give (start, stop) pairs, a boolean Series, or a file of intervals.
    sites
        A table (or its path) indexed by series, with lat and lon or x and y, and a group column.
    group
        The column of `sites` that holds the groups, if it is not called group, region or sector.
    keep
        "all" pairs, or only the "significant" ones, which bounds the memory of a large run.
    timescale
        Count only links at least this sharp, in steps or as a span such as "10ms". It sets the lags and the null.
    trials
        When each stimulus or trial began: times, or a file that lists them; or the length of trials that are laid
        end to end, such as "2s". Whatever is locked to them counts as chance.
    seasonal
        Let the median and the quantile follow the time of year, and of day.
    quiet
        Arm a series again after this many steps short of `high`, or a span such as "3 days", in place of
        reaching `low`. With 0, every value at or beyond `high` is an event.
    months
        Analyse these months only, numbered from 1; the others are gaps.
    events
        "crossings" of the threshold, as in the paper, or independent "peaks", as hydrologists count floods. Peaks are
        the most prominent ones, or with a `quantile` all that reach it. "auto" takes peaks only for smooth series
        with under 30 crossings each, and never with `quantile`, `high`, `low`, `quiet` or Welch's test.
    direct
        Find the direct links: those that the other series do not explain. "auto" does so for up to 3,000 series
        of values, or 300 of event times or with `sources` or `targets`, and whenever there is a `given`.
    given
        Drivers that every direct link must go beyond: names of series, "mean" for the mean of all series, or other
        series on the same times (a table, `Events` or a file), which get the same `transform`.
    rng
        A seed or a Generator. Without one a seed is drawn, and kept as `Result.seed`.
    jobs
        Threads to use; all cores by default.
    client
        A `dask.distributed.Client` to run the pairs on.
    progress
        Show progress and time left on standard error.
    stream
        A Parquet file that receives every pair, whatever `keep` says.
    checkpoint
        A folder for finished work. The same call resumes from it after an interruption.

    Notes
    -----
    `transform`, `tail`, `quantile`, `high`, `low`, `seasonal`, `quiet` and `events` also take a mapping. Its keys are
    names of series, groups of the sites, or patterns such as "*_rain". Series left out get its "*", or the default.

    Default lengths are counted in natural steps, so that the sampling rate does not change the answer. A natural step
    is a quarter of the lag at which the series' rank autocorrelation falls to 0.9, and at least one step. It is one
    step for daily rain or returns, and about a day for a large river, however often that is read.

    Examples
    --------
    The valley gets the hill's rain two steps later.

    >>> import numpy as np, pandas as pd, tailwait as tw
    >>> rain = np.random.default_rng(0).exponential(size=5002)
    >>> data = pd.DataFrame({"hill": rain[2:], "valley": rain[:-2]})
    >>> result = tw.analyze(data, rng=0)
    >>> result.pairs[["source", "target", "significant", "leads"]]
       source  target  significant  leads
    0    hill  valley         True   True
    1  valley    hill        False  False
    """
    options = Options(**{name: value for name, value in locals().items() if name in Options.__annotations__})
    how = Execution.of(rng, jobs, client, progress, stream, checkpoint)
    check_not_input(how.stream, [data, sites, given, trials, during, pairs])
    with compiling_ahead(options, how.workers.threads):
        findings = _findings(data, sites, trials, options, how)
    series = findings.series.assign(community=communities(findings))
    return result_of(replace(findings, series=series_in_order(series)))


def _findings(data: Any, sites: Any, trials: Any, asked: Options, how: Execution) -> Findings:
    study = Study.of(data, sites, asked)
    source, names, axis, options, places = study.source, study.names, study.axis, study.options, study.sites
    if trials is not None:
        onsets, plain = trial_steps(trials, source)
        axis, options = replace(axis, trials=onsets), replace(options, trials=plain)
    drivers = given_drivers(options.given, source, options)
    options = replace(options, given=drivers.names or None)
    pairs, chooser = PairSet.chosen(names, options), Chooser.of(options, axis)
    check_room(len(pairs), options)

    found, event_notes = study.events(pairs, how.workers)
    chooser = chooser.knowing(found.record)
    job = series_job(found.record, names, options, chooser, how.seed, how.workers)
    job, placebo = checked_by_placebo(job, chooser, pairs, names, how.seed, how.workers)
    notes = study.notes + event_notes + notes_on_errors(source, found) + notes_on_nulls(job.tester, len(pairs))
    notes += placebo_notes(placebo, options)
    for note in notes:
        warn(note)

    members = group_members(places, found.record)
    with how.running(job, names, axis, members) as runner:
        values = None if isinstance(source, Binned) else (turned for _, turned in each_values(source, options))
        verdicts = run(runner, job, pairs, "Pairs", values)
        table = collect(verdicts, names, places, options.keep, how.stream)
        groups = _groups(runner, job, members, pairs, how.seed)

    timed = timing(table, names, found.record, axis, options, how.workers.map_here)
    for note in timed.notes:
        warn(note)

    findings = Findings(
        pairs=table,
        series=series_table(names, found, study.units).assign(earliness=timed.earliness),
        sites=places,
        groups=groups,
        notes=(*source.notes, *notes, *timed.notes),
        quantile=found.quantile,
        seed=how.seed,
        options=options,
        totals=verdicts.totals,
        placebo=placebo,
        axis=axis,
        record=found.record,
        peaks=found.peaks,
        event_times=event_times(source, found.record),
        account=source.account + account_of_changes(found),
    )
    misdated = dating_notes(findings)
    for note in misdated:
        warn(note)
    findings = replace(findings, notes=(*findings.notes, *misdated))

    def in_full() -> Findings:
        everything: dict[str, Any] = {"sources": None, "targets": None, "pairs": None, "keep": "all", "direct": True}
        every_pair = replace(asked, during=options.during, **everything)
        with warnings.catch_warnings(action="ignore", category=TailwaitWarning):
            return _findings(source, sites, trials, every_pair, replace(how, stream=None, checkpoint=None))

    findings = with_direct_links(findings, source, drivers, how, in_full)
    if how.stream is not None and findings.links is not None:
        add_direct_columns(how.stream, findings.pairs)
    return findings


def _groups(runner: Runner, job: Job, members: dict[str, np.ndarray], pairs: PairSet, seed: int) -> pd.DataFrame | None:
    if job.tester is None or len(members) < 2 or pairs.only is not None:
        return None
    pooled, between = group_job(job.tester, members, pairs, seed)
    return collect(run(runner, pooled, between, "Groups"), list(members), None, "all") if len(between) else None
