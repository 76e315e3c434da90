"""Input that is already event times: spikes, earthquakes, failures."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._io.options import ReadOptions, naming, option, quoted
from tailwait._io.series.observed import Observed, gaps_of, in_unit_of, outer_ends, while_observed
from tailwait._io.sources import objects, spike_trains
from tailwait._io.sources.memory import of_frame
from tailwait._io.tables.table import EventLists, locate, unique_names
from tailwait._io.time import event_bins, row_selection, stretches, working_days
from tailwait._io.time.even_steps import in_zone
from tailwait._io.time.row_labels import as_times
from tailwait._io.units import DAY, SECONDS, Length, in_words, parse_length, stamp, step_in_words, unit_of
from tailwait._options import STEPS_PER_TIMESCALE
from tailwait._options import option as analysis_option
from tailwait._text import counted, listed, printable

_Label = Callable[[np.ndarray], pd.Index]
"""Gives the times that some numbers stand for."""
_GIVE_A_RATE = f"as in {option('step', '30000Hz')}, and any longer step with {option('resample')}"
_IF_SAMPLES = f"If they count samples or milliseconds, give their rate, {_GIVE_A_RATE}."


@dataclass(frozen=True, eq=False)
class Binned:
    """Events on an even time axis."""

    names: list[str]
    axis: TimeAxis
    steps: list[np.ndarray] = field(repr=False)
    """Per series: sorted, distinct step numbers."""
    gaps: list[np.ndarray] = field(repr=False)
    """Per series: the steps at which it was not observed, as start, stop, start, stop, ..."""
    label: _Label = field(repr=False)
    notes: list[str] = field(default_factory=list)
    origin: str = ""
    sites: pd.DataFrame | None = field(default=None, repr=False)
    at_step: Callable[[Length], "Binned"] | None = field(default=None, repr=False)
    """Bins the events again; None if the user chose the step."""
    time_unit: str | None = None
    """See `Panel.time_unit`."""
    days: np.ndarray | None = field(default=None, repr=False)
    """Where weekends are not steps: the day of each step, counted from the start."""

    @property
    def missing_shares(self) -> list[float]:
        """Per series: the share of the steps at which it was not observed."""
        return [int(np.sum(gaps[1::2] - gaps[::2])) / self.axis.n_steps for gaps in self.gaps]

    @property
    def account(self) -> str:
        source = f"{printable(self.origin)}: event" if self.origin else "Event"
        events = counted(_count(self.steps), "event")
        text = f"{source} times. {len(self.names):,} series, {events}, {self.axis.describe()}."
        shares = self.missing_shares
        if not any(shares):
            return text
        least, most = _percent(min(shares)), _percent(max(shares))
        amount = f"{most} of that time" if least == most else f"{least} to {most} of that time, by series,"
        return f"{text} {amount[0].upper()}{amount[1:]} is unobserved, and counts as gaps."

    def times(self, steps: np.ndarray) -> pd.Index:
        return self.label(self._places(steps))

    def end_times(self, steps: np.ndarray) -> pd.Index:
        """Before a weekend, a step ends earlier than the next begins."""
        return self.label(self._places(steps) + 1)

    def _places(self, steps: np.ndarray) -> np.ndarray:
        steps = np.asarray(steps, np.int64)
        return steps if self.days is None else self.days[steps]

    def only_during(self, intervals: np.ndarray) -> "Binned":
        """Without the events outside these [first, stop) steps. The other steps become gaps of every series."""
        outside = stretches.complement(intervals, 0, self.axis.n_steps)
        gaps = [stretches.merged(np.vstack([own.reshape(-1, 2), outside])).ravel() for own in self.gaps]
        kept = replace(self, gaps=gaps, at_step=None).without_events_in_gaps()
        if not _count(kept.steps):
            raise InputError(f"No event lies within {analysis_option('during')}. Choose other times.")
        return kept

    def without_events_in_gaps(self) -> "Binned":
        steps = [own[~stretches.holds(gaps, own)] for own, gaps in zip(self.steps, self.gaps, strict=True)]
        return replace(self, steps=steps)


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


class Events:
    """Event times, for data that need no threshold: spikes, earthquakes, failures.

    Pass it as the data to `analyze`, `changes` or `forecast`. The times are put on even steps, and ``events[name]``
    gives one series' times, sorted.

    Parameters
    ----------
    times : mapping, list, DataFrame or object
        A mapping from each series' name to its event times (numbers or datetimes, in any order), a list of such arrays,
        or a DataFrame with one row per event: a column of times and a column of names. neo's spike trains, pynapple's
        TsGroup and pynwb's units table keep their names and units, and the times at which they were not observed become
        gaps.
    step : number or str, optional
        The resolution of the analysis: a number in the units of the times, or a length such as "5ms" or "1day" (bare
        numeric times are then taken as seconds). With a rate such as "30000Hz", whole numbers are sample numbers. By
        default 1 for whole numbers, a day for dates, and otherwise the longest round step that merges at most 1% of the
        events.
    start, stop : number, str or datetime, optional
        When observation began and ended. By default as such an object states, or else at the first and the last event.
        With both, and a `step`, a mapping may hold no event at all: a quiet spell, for `Forecast.predict`.

    See Also
    --------
    read : Read event times from a file.

    Notes
    -----
    Events of one series within one step count once, and lags are whole steps. So choose a step well under the lags that
    you look for.

    Examples
    --------
    >>> import numpy as np, tailwait as tw
    >>> first = np.random.default_rng(0).uniform(0, 100, 500)  # seconds
    >>> spikes = tw.Events({"a": first, "b": first + 0.003}, step="1ms")
    >>> print(tw.analyze(spikes, rng=0).pair("a", "b").statistics["lag_low"])
    3.0
    """

    def __init__(self, times: Any, *, step: Any = None, start: Any = None, stop: Any = None) -> None:
        with naming(""):
            if _is_quiet_spell(times, step, start, stop):
                self._times, self._on_axis = _quiet_spell(times, step, start, stop)
                return
            lists = _collect(times)
            length = None if step is None else parse_length(step, option("step"))
            lists = _at_rate(lists, length)
            self._times = lists.times
            self._on_axis = _bin(lists, start, stop, length)

    @property
    def names(self) -> list[str]:
        """The names of the series, in order."""
        return list(self._times)

    def __getitem__(self, name: str) -> pd.Index:
        """One series' event times, sorted."""
        return self._times[name]

    def __repr__(self) -> str:
        return f"<{self._on_axis.account}>"


def _is_quiet_spell(times: Any, *stated: Any) -> bool:
    if not isinstance(times, Mapping) or not times or any(one is None for one in stated):
        return False
    return all(isinstance(own, Sized) and not len(own) for own in times.values())


def _quiet_spell(names: Iterable[Any], step: Any, start: Any, stop: Any) -> tuple[dict[str, pd.Index], Binned]:
    """Lay the steps out around an event at the start, and take that away again."""
    marked = Events({name: [start] for name in names}, step=step, start=start, stop=stop)
    binned = binned_events(marked)
    return {name: marked[name][:0] for name in marked.names}, replace(binned, steps=[own[:0] for own in binned.steps])


def binned_events(events: Events) -> Binned:
    """What the analysis takes. A function, since a method would be a public name."""
    return events._on_axis  # noqa: SLF001


def events_from_lists(lists: EventLists, options: ReadOptions) -> Events:
    """The events that a reader found, with its notes, its sites and where they came from."""
    names = list(lists.times)
    if options.columns:
        names = [names[place] for place in locate(options.columns, names, "series", "columns")]
    step = options.step if options.resample is None else options.resample
    if options.step is not None and options.resample is not None:
        lists = _at_rate(_checked(lists), parse_length(options.step, option("step")))
    sites = None if lists.sites is None else lists.sites[lists.sites.index.isin(names)]
    chosen = replace(lists, times={name: lists.times[name] for name in names}, sites=sites)
    return Events(chosen, step=step, start=options.start, stop=options.end)


def _collect(times: Any) -> EventLists:
    if isinstance(times, EventLists):
        return _checked(times)
    if (lists := spike_trains.event_lists(times)) is not None:
        return _checked(spike_trains.by_label(lists, ReadOptions()))
    if isinstance(times, pd.Series):
        times = times.to_dict()
    elif isinstance(times, list | tuple | np.ndarray):
        times = dict(enumerate(times))
    if isinstance(times, Mapping):
        named = dict(zip(unique_names(times), times.values(), strict=True))
        return _checked(EventLists(named, observed=spike_trains.observed_times(named)))
    if (frame := objects.as_frame(times)) is None:
        raise InputError("tw.Events takes a mapping from names to event times, a list of arrays or a DataFrame.")
    found = of_frame(frame, ReadOptions(layout="events"))
    assert isinstance(found, EventLists)
    return _checked(EventLists(found.times))


def _checked(lists: EventLists) -> EventLists:
    series = {name: _one_series(name, values) for name, values in lists.times.items()}
    filled = {name: index for name, index in series.items() if len(index)}
    if not filled:
        raise InputError("there are no events.")
    kinds = {(index.dtype.kind == "M", getattr(index, "tz", None) is None): name for name, index in filled.items()}
    if len(kinds) > 1:
        raise InputError(
            f"the times of {listed(list(kinds.values()))} are of different kinds. Use numbers throughout, "
            "or datetimes that all have a time zone, or that all have none."
        )
    return replace(lists, times=spike_trains.in_one_unit(series))


def _are_counts(series: Mapping[str, pd.Index]) -> bool:
    """Whether the times are whole numbers of no stated unit, as sample numbers are."""
    filled = [index for index in series.values() if len(index)]
    bare = all(index.dtype.kind in "iuf" and unit_of(index.name) == "step" for index in filled)
    return bare and all(index.dtype.kind != "f" or (index.to_numpy() % 1 == 0).all() for index in filled)


def _at_rate(lists: EventLists, length: Length | None) -> EventLists:
    """Whole numbers beside a rate are sample numbers. As seconds they would have no use for so fine a step."""
    if length is None or not length.is_rate or length.seconds >= 1 or not _are_counts(lists.times):
        return lists
    rate = float(f"{1 / length.seconds:.12g}")
    times = {name: pd.Index(index.to_numpy(np.float64) / rate, name="time_s") for name, index in lists.times.items()}
    note = (
        f"Read the times as sample numbers at {rate:g} Hz. If they are seconds, give a length: {option('step', '1ms')}."
    )
    return replace(lists, times=times, notes=[*lists.notes, note])


def _one_series(name: str, values: Any) -> pd.Index:
    values = spike_trains.times_of(values)
    if np.ndim(values) != 1:
        raise InputError(f"the events of {quoted(name)} must be a flat list of times, one list per series.")
    index = pd.Index(values)
    if index.dtype.kind == "b":
        raise InputError(f"{quoted(name)} holds True and False, not times. Pass numpy.flatnonzero(...) of it.")
    if index.hasnans or (index.dtype.kind == "f" and np.isinf(index).any()):
        raise InputError(f"an event time of {quoted(name)} is missing or infinite. Remove it.")
    if len(index) and index.dtype.kind not in "iuf":
        index = as_times(index, ReadOptions(), [])
    if len(index) and (index.dtype == object or (index.dtype.kind in "iuf" and np.abs(index).max() > 4e18)):
        raise InputError(f"the times of {quoted(name)} must be ordinary dates, or numbers below 4e18.")
    return index.sort_values()


def _bin(lists: EventLists, start: Any, stop: Any, length: Length | None) -> Binned:
    observed = in_unit_of(lists.times, lists.observed)
    sample = next(index for index in lists.times.values() if len(index))
    ends = _end(start, sample, "start"), _end(stop, sample, "end")
    if None not in ends and not ends[0] < ends[1]:
        raise InputError(f"the start, {stamp(ends[0])}, is not before the end, {stamp(ends[1])}.")
    inside = {name: _between(index if len(index) else sample[:0], *ends) for name, index in lists.times.items()}
    if not _count(inside.values()):
        raise InputError("no event lies between the start and the end.")
    seen = {name: while_observed(index, observed.get(name)) for name, index in inside.items()}
    if not _count(seen.values()):
        raise InputError("no event lies within its series' intervals of observation. Check their unit.")
    if isinstance(sample, pd.DatetimeIndex):
        binned = _bin_dates(seen, length, ends)
    else:
        binned = _bin_numbers(seen, length, ends, observed)
    whole, step = binned.without_events_in_gaps(), binned.axis.duration(1)
    if not _count(whole.steps):
        raise InputError(
            f"no event lies in a step of {step} that is wholly observed. Choose a shorter {option('step')}."
        )

    notes = lists.notes + binned.notes
    if length is None and step not in ("1 step", "1 day"):
        notes.append(f"Event times were put on steps of {step}. Choose another length with {option('step')}.")
    n_inside, n_seen, n_binned = _count(inside.values()), _count(seen.values()), _count(binned.steps)
    unseen = [name for name in seen if len(seen[name]) < len(inside[name])]
    left_out = {
        "before the start or after the end": _count(lists.times.values()) - n_inside,
        f"of {listed(unseen)} at unobserved or invalid times": n_inside - n_seen,
        f"in steps of {step} that were only partly observed": n_binned - _count(whole.steps),
    }
    notes += [f"Left out {counted(number, 'event')} {which}." for which, number in left_out.items() if number]
    if n_binned < n_seen:
        same = "the same step" if step == "1 step" else f"the same step of {step}"
        merged = f"{n_seen - n_binned:,} of {counted(n_seen, 'event')}"
        notes.append(f"Merged {merged} with an earlier one of the same series in {same}.")
    again = None if length else partial(_bin, lists, start, stop)
    return replace(whole, notes=notes, origin=lists.origin, sites=lists.sites, at_step=again)


def _count(series: Iterable[Sized]) -> int:
    return sum(map(len, series))


def fine_enough(binned: Binned, timescale: Any) -> Binned:
    """An automatic step gives way to one that resolves links of this `timescale`."""
    if binned.at_step is None or not isinstance(timescale, str):
        return binned
    span, axis = parse_length(timescale, analysis_option("timescale")), binned.axis
    wanted = span.seconds / STEPS_PER_TIMESCALE
    if span.unit is None or axis.unit.endswith("day") or (axis.step_seconds or np.inf) <= wanted:
        return binned
    return binned.at_step(Length(*in_words(wanted)))


def _end(given: Any, times: pd.Index, keyword: str) -> Any:
    """A start or stop, which may carry a unit of its own, in a form that compares with these times."""
    if given is None:
        return None
    unit = spike_trains.unit_carried(given) if times.dtype.kind in "iuf" else None
    if unit is not None:
        given = Length(float(getattr(given, "magnitude", given)), unit).counted_in(unit_of(times.name))
    return row_selection.bound(given, times, keyword)


def _between(index: pd.Index, start: Any, stop: Any) -> pd.Index:
    index = index if start is None else index[index >= start]
    return index if stop is None else index[index <= stop]


def _lay_out(
    series: dict[str, np.ndarray],
    step: float | None,
    ends: Sequence[Any],
    observed: Observed,
    *,
    unit: str = "second",
    ticks: int | None = None,
    as_time: _Label = pd.Index,
) -> Binned:
    """Bin times that are numbers of a `unit`; or dates, as numbers of `ticks` per second, which `as_time` turns back.

    Where `ends` are open, the axis takes in the events and the times at which observation began and ended.
    """
    stated = outer_ends(observed)
    known = stated + [times[place].item() for times in series.values() if len(times) for place in (0, -1)]
    first = min(known) if ends[0] is None else ends[0]
    last = max(known) if ends[1] is None else ends[1]
    step = step or event_bins.natural_step(list(series.values()), last - first, ticks)
    event_bins.check_span(last - first, step)
    ruler = event_bins.ruler(first, step, ends[0])
    steps = [np.unique(np.maximum(ruler.place(times), 0)) for times in series.values()]
    n_steps = max(int(places[-1]) + 1 for places in steps if len(places))
    if stated or ends[1] is not None:
        n_steps = max(n_steps, ruler.count(last))
    gaps = [gaps_of(observed.get(name), ruler, n_steps, (first, last)) for name in series]

    def label(places: np.ndarray) -> pd.Index:
        return as_time(ruler.origin + places * ruler.step)

    if ticks is None:
        size = step_in_words(ruler.step, unit)
        seconds = ruler.step * SECONDS[unit] if unit in SECONDS else None
    else:
        seconds = ruler.step / ticks
        size = in_words(seconds)
    start, end = map(stamp, label(np.array([0, n_steps - 1])))
    return Binned(list(series), TimeAxis(n_steps, *size, seconds, start, end), steps, gaps, label)


def _bin_numbers(series: dict[str, pd.Index], length: Length | None, ends: Sequence[Any], observed: Observed) -> Binned:
    unit = unit_of(next(index.name for index in series.values() if len(index)))
    notes = []
    if unit == "step" and length is not None and length.unit is not None:
        unit = "second"
        if any(index.name == "sample" for index in series.values()) and _are_counts(series):
            raise InputError(f"the times are sample numbers. Give their rate, {_GIVE_A_RATE}.")
        if length.seconds < 1 and _are_counts(series):
            notes.append(f"The times are whole numbers, and were read as seconds. {_IF_SAMPLES}")
    numbers = {name: index.to_numpy(np.int64 if index.dtype.kind in "iu" else None) for name, index in series.items()}
    try:
        binned = _lay_out(numbers, length.counted_in(unit) if length else None, ends, observed, unit=unit)
    except InputError as error:
        raise InputError(" ".join([str(error), *notes])) from None
    return replace(binned, notes=notes, time_unit=unit)


def _bin_dates(series: dict[str, pd.Index], length: Length | None, ends: Sequence[Any]) -> Binned:
    if length is not None and (length.unit is None or length.months):
        raise InputError(f"the times are dates, so {option('step')} must be a fixed length, as in 1h or 30day.")
    zone = next(index.tz for index in series.values() if len(index))
    needs_ns = any(index.unit == "ns" and index.nanosecond.any() for index in series.values())
    tick, ticks = ("ns", 10**9) if needs_ns else ("us", 10**6)
    clocks = {name: index.tz_convert(zone) if zone else index for name, index in series.items()}
    dates_only = length is None and all(index.is_normalized for index in clocks.values())
    length = Length(1, "day") if dates_only else length
    # Days follow the local clock; shorter steps follow elapsed time.
    local = zone is None or (length is not None and length.seconds % DAY == 0)

    def as_ticks(index: pd.DatetimeIndex) -> np.ndarray:
        return (index.tz_localize(None) if local else index).as_unit(tick).asi8

    def as_time(numbers: np.ndarray) -> pd.Index:
        times = pd.DatetimeIndex(numbers.astype(f"M8[{tick}]"))
        return in_zone(times, zone) if local else times.tz_localize("UTC").tz_convert(zone)

    numbers = {name: as_ticks(index) for name, index in clocks.items()}
    bounds = [None if end is None else int(as_ticks(pd.DatetimeIndex([end]))[0]) for end in ends]
    step = None if length is None else max(1, round(length.seconds * ticks))
    binned = _lay_out(numbers, step, bounds, {}, ticks=ticks, as_time=as_time)
    return _without_weekends(binned) if dates_only else binned


def _without_weekends(binned: Binned) -> Binned:
    """Series that all rest at weekends would look linked if those days were steps."""
    first_day = binned.label(np.array([0])).tz_localize(None).to_numpy().astype("M8[D]").astype(np.int64)
    used = np.unique(np.concatenate(binned.steps))
    closed = working_days.weekend(first_day + used) if len(used) >= 60 else set()
    if not closed:
        return binned
    every = np.arange(binned.axis.n_steps)
    kept = np.union1d(used, every[~np.isin(working_days.weekday(first_day + every), list(closed))])
    first, last = map(stamp, binned.label(kept[[0, -1]]))
    axis = TimeAxis(len(kept), 1.0, "trading day", DAY * len(every) / len(kept), first, last)
    return replace(binned, axis=axis, steps=[np.searchsorted(kept, days) for days in binned.steps], days=kept)
