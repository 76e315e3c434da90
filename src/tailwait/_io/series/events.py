"""Input that is already event times: spikes, earthquakes, failures."""

from collections.abc import Callable, Mapping, Sequence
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
from tailwait._io.time.row_labels import as_times
from tailwait._io.units import DAY, SECONDS, Length, in_words, parse_length, per_second, stamp, step_in_words, unit_of
from tailwait._options import STEPS_PER_TIMESCALE
from tailwait._options import option as analysis_option
from tailwait._text import counted, listed, printable

_GIVE_A_RATE = f"as in {option('step', '30000Hz')}, and any longer step with {option('resample')}"
_IF_SAMPLES = f"If they count samples or milliseconds, give their rate, {_GIVE_A_RATE}."


@dataclass(frozen=True, eq=False)
class Binned:
    """Events on an even time axis."""

    names: list[str]
    axis: TimeAxis
    steps: list[np.ndarray] = field(repr=False)
    """Per series: sorted, distinct step numbers."""
    label: Callable[[np.ndarray], pd.Index] = field(repr=False)
    notes: list[str] = field(default_factory=list)
    origin: str = ""
    sites: pd.DataFrame | None = field(default=None, repr=False)
    file_notes: list[str] = field(default_factory=list)
    """Those of `notes` that do not depend on the step."""
    at_step: Callable[[Length], "Binned"] | None = field(default=None, repr=False)
    """Bins the events again; None if the user chose the step."""
    gaps: list[np.ndarray] = field(default_factory=list, repr=False)
    """Per series: the steps at which it was not observed, as start, stop, start, stop, ... By default none."""
    time_unit: str | None = None
    """See `Panel.time_unit`."""
    label_end: Callable[[np.ndarray], pd.Index] | None = field(default=None, repr=False)
    """When each step ends, if that is not always when the next begins."""

    def __post_init__(self) -> None:
        if not self.gaps:
            object.__setattr__(self, "gaps", [np.empty(0, np.int64)] * len(self.names))

    @property
    def missing_shares(self) -> list[float]:
        """Per series: the share of the steps at which it was not observed."""
        return [int(np.sum(gaps[1::2] - gaps[::2])) / self.axis.n_steps for gaps in self.gaps]

    @property
    def account(self) -> str:
        source = f"{printable(self.origin)}: event" if self.origin else "Event"
        events = counted(sum(map(len, self.steps)), "event")
        text = f"{source} times. {len(self.names):,} series, {events}, {self.axis.describe()}."
        shares = self.missing_shares
        if not any(shares):
            return text
        least, most = _percent(min(shares)), _percent(max(shares))
        amount = f"{most} of that time" if least == most else f"{least} to {most} of that time, by series,"
        return f"{text} {amount[0].upper()}{amount[1:]} is unobserved, and counts as gaps."

    def times(self, steps: np.ndarray) -> pd.Index:
        return self.label(np.asarray(steps, np.int64))

    def end_times(self, steps: np.ndarray) -> pd.Index:
        return self.times(steps + 1) if self.label_end is None else self.label_end(steps)

    def only_during(self, intervals: np.ndarray) -> "Binned":
        """Without the events outside these [first, stop) steps. The other steps become gaps of every series."""
        outside = stretches.complement(intervals, 0, self.axis.n_steps)
        gaps = [stretches.merged(np.vstack([own.reshape(-1, 2), outside])).ravel() for own in self.gaps]
        kept = replace(self, gaps=gaps, at_step=None).without_events_in_gaps()
        if not any(map(len, kept.steps)):
            raise InputError(f"No event lies within {analysis_option('during')}. Choose other times.")
        return kept

    def without_events_in_gaps(self) -> "Binned":
        steps = [own[~stretches.holds(gaps, own)] for own, gaps in zip(self.steps, self.gaps, strict=True)]
        return replace(self, steps=steps)


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


class Events:
    """Event times, for data that need no threshold.

    Parameters
    ----------
    times
        A mapping from each series' name to its event times (numbers or datetimes, in any order), a list
        of such arrays, or a DataFrame with one row per event: a column of times and a column of names.
        neo's spike trains, pynapple's TsGroup and pynwb's units table keep their names and units, and
        the times at which they were not observed become gaps.
    step
        The resolution of the analysis: a number in the units of the times, or a length such as "5ms" or
        "1day" (bare numeric times are then taken as seconds). Events of one series within a step count
        once. By default 1 for whole numbers, a day for dates, and otherwise the longest round step that
        merges at most 1% of the events. With a rate such as "30000Hz", whole numbers are sample numbers.
    start, stop
        When observation began and ended; by default as such an object states, or else at the first and the last event.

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
            lists, length = _collect(times), None if step is None else parse_length(step, option("step"))
            lists = _at_rate(lists, length)
            self._times = lists.times
            binned = _bin(self._times, length, start, stop, in_unit_of(lists.times, lists.observed))
            self._on_axis = replace(binned, sites=lists.sites, notes=lists.notes + binned.notes, file_notes=lists.notes)

    @property
    def names(self) -> list[str]:
        """The series, in order."""
        return list(self._times)

    def __getitem__(self, name: str) -> pd.Index:
        """One series' event times, sorted."""
        return self._times[name]

    def __repr__(self) -> str:
        return f"<{self._on_axis.account}>"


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
    chosen = EventLists({name: lists.times[name] for name in names}, observed=lists.observed)
    events = Events(chosen, step=step, start=options.start, stop=options.end)
    sites = None if lists.sites is None else lists.sites[lists.sites.index.isin(names)]
    binned = binned_events(events)
    notes, file_notes = lists.notes + binned.notes, lists.notes + binned.file_notes
    events._on_axis = replace(binned, origin=lists.origin, sites=sites, notes=notes, file_notes=file_notes)  # noqa: SLF001
    return events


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


def _bin(series: dict[str, pd.Index], length: Length | None, start: Any, stop: Any, observed: Observed) -> Binned:
    sample = next(index for index in series.values() if len(index))
    ends = [
        None if end is None else row_selection.bound(_in_unit_of(sample, end), sample, word)
        for end, word in ((start, "start"), (stop, "end"))
    ]
    if ends[0] is not None and ends[1] is not None and not ends[0] < ends[1]:
        raise InputError(f"the start, {stamp(ends[0])}, is not before the end, {stamp(ends[1])}.")
    inside = {name: _between(index if len(index) else sample[:0], *ends) for name, index in series.items()}
    if not any(map(len, inside.values())):
        raise InputError("no event lies between the start and the end.")
    seen = {name: while_observed(index, observed.get(name)) for name, index in inside.items()}
    if not any(map(len, seen.values())):
        raise InputError("no event lies within its series' intervals of observation. Check their unit.")
    if isinstance(sample, pd.DatetimeIndex):
        binned = _bin_dates(seen, length, ends)
    else:
        binned = _bin_numbers(seen, length, ends, observed)
    n_given, n_inside, n_seen = (sum(map(len, lists.values())) for lists in (series, inside, seen))
    merged, step = n_seen - sum(map(len, binned.steps)), binned.axis.duration(1)
    whole = binned.without_events_in_gaps()
    n_cut = sum(map(len, binned.steps)) - sum(map(len, whole.steps))
    if not any(map(len, whole.steps)):
        raise InputError(
            f"no event lies in a step of {step} that is wholly observed. Choose a shorter {option('step')}."
        )
    notes = list(binned.notes)
    if length is None and binned.axis.duration(1) not in ("1 step", "1 day"):
        notes.append(f"Event times were put on steps of {step}. Choose another length with {option('step')}.")
    if n_given > n_inside:
        notes.append(f"Left out {counted(n_given - n_inside, 'event')} before the start or after the end.")
    if n_inside > n_seen:
        names = [name for name in seen if len(seen[name]) < len(inside[name])]
        notes.append(
            f"Left out {counted(n_inside - n_seen, 'event')} of {listed(names)} at unobserved or invalid times."
        )
    if n_cut:
        notes.append(f"Left out {counted(n_cut, 'event')} in steps of {step} that were only partly observed.")
    if merged:
        size = "" if step == "1 step" else f" of {step}"
        notes.append(
            f"Merged {merged:,} of {counted(n_seen, 'event')} with an earlier one of the same series in the same"
            f" step{size}."
        )
    again = None if length else partial(_bin, series, start=start, stop=stop, observed=observed)
    return replace(whole, notes=notes, at_step=again)


def fine_enough(binned: Binned, timescale: Any) -> Binned:
    """An automatic step gives way to one that resolves links of this `timescale`."""
    if binned.at_step is None or not isinstance(timescale, str):
        return binned
    span, axis = parse_length(timescale, analysis_option("timescale")), binned.axis
    wanted = span.seconds / STEPS_PER_TIMESCALE
    if span.unit is None or axis.unit.endswith("day") or (axis.step_seconds or np.inf) <= wanted:
        return binned
    finer = binned.at_step(Length(*in_words(wanted)))
    return replace(finer, origin=binned.origin, sites=binned.sites, notes=[*binned.file_notes, *finer.notes])


def _in_unit_of(times: pd.Index, end: Any) -> Any:
    """A start or stop that carries a unit, as a number in the unit of the times."""
    unit = spike_trains.unit_carried(end) if times.dtype.kind in "iuf" else None
    return end if unit is None else Length(float(getattr(end, "magnitude", end)), unit).counted_in(unit_of(times.name))


def _between(index: pd.Index, start: Any, stop: Any) -> pd.Index:
    index = index if start is None else index[index >= start]
    return index if stop is None else index[index <= stop]


def _lay_out(
    series: list[np.ndarray], step: float | None, ends: list[Any], ticks: int | None, stated: Sequence[float] = ()
) -> tuple[event_bins.Ruler, list[np.ndarray], int]:
    """Where `ends` are open, the axis takes in the events and these `stated` times."""
    first, last = _extent(series, ends, stated)
    step = step or event_bins.natural_step(series, last - first, ticks)
    event_bins.check_span(last - first, step)
    ruler = event_bins.ruler(first, step, ends[0])
    steps = [np.unique(np.maximum(ruler.place(times), 0)) for times in series]
    n_steps = max(int(places[-1]) + 1 for places in steps if len(places))
    return ruler, steps, max(n_steps, ruler.count(last) if stated or ends[1] is not None else 0)


def _extent(series: list[np.ndarray], ends: list[Any], stated: Sequence[float]) -> tuple[Any, Any]:
    known = [*stated, *(times[place].item() for times in series if len(times) for place in (0, -1))]
    return min(known) if ends[0] is None else ends[0], max(known) if ends[1] is None else ends[1]


def _bin_numbers(series: dict[str, pd.Index], length: Length | None, ends: list[Any], observed: Observed) -> Binned:
    unit = unit_of(next(index.name for index in series.values() if len(index)))
    notes = []
    if unit == "step" and length is not None and length.unit is not None:
        unit = "second"
        if any(index.name == "sample" for index in series.values()) and _are_counts(series):
            raise InputError(f"the times are sample numbers. Give their rate, {_GIVE_A_RATE}.")
        if length.seconds < 1 and _are_counts(series):
            notes.append(f"The times are whole numbers, and were read as seconds. {_IF_SAMPLES}")
    arrays = [index.to_numpy(np.int64 if index.dtype.kind in "iu" else None) for index in series.values()]
    stated = outer_ends(observed)
    try:
        ruler, steps, n_steps = _lay_out(arrays, length.counted_in(unit) if length else None, ends, None, stated)
    except InputError as error:
        raise InputError(" ".join([str(error), *notes])) from None

    def label(places: np.ndarray) -> pd.Index:
        return pd.Index(ruler.origin + places * ruler.step)

    size = step_in_words(ruler.step, unit)
    seconds = ruler.step * SECONDS[unit] if unit in SECONDS else None
    record = _extent(arrays, ends, stated)
    gaps = [gaps_of(observed.get(name), ruler, n_steps, record) for name in series]
    axis = _axis(n_steps, size, seconds, label)
    return Binned(list(series), axis, steps, label, notes, gaps=gaps, time_unit=unit)


def _bin_dates(series: dict[str, pd.Index], length: Length | None, ends: list[Any]) -> Binned:
    if length is not None and (length.unit is None or length.months):
        raise InputError(f"the times are dates, so {option('step')} must be a fixed length, as in 1h or 30day.")
    zone = next(index.tz for index in series.values() if len(index))
    unit = "ns" if any(index.unit == "ns" and index.nanosecond.any() for index in series.values()) else "us"
    clocks = [(index.tz_convert(zone) if zone else index).as_unit(unit) for index in series.values()]
    ticks = per_second(clocks[0])
    dates_only = length is None and all(index.is_normalized for index in clocks)
    seconds = DAY if dates_only else length.seconds if length else None
    # Days follow the local clock; shorter steps follow elapsed time.
    local = seconds is not None and seconds % DAY == 0

    def count(index: pd.DatetimeIndex) -> np.ndarray:
        return (index.tz_localize(None) if local else index).as_unit(unit).asi8

    bounds = [None if end is None else int(count(pd.DatetimeIndex([end]))[0]) for end in ends]
    step = None if seconds is None else max(1, round(seconds * ticks))
    ruler, steps, n_steps = _lay_out([count(index) for index in clocks], step, bounds, ticks)

    def label(places: np.ndarray) -> pd.Index:
        times = pd.DatetimeIndex((ruler.origin + places * ruler.step).astype(f"M8[{unit}]"))
        if zone is None or local:
            return times.tz_localize(zone, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward")
        return times.tz_localize("UTC").tz_convert(zone)

    axis = _axis(n_steps, in_words(ruler.step / ticks), ruler.step / ticks, label)
    binned = Binned(list(series), axis, steps, label)
    return _without_weekends(binned, int(ruler.origin // ruler.step)) if dates_only else binned


def _without_weekends(binned: Binned, first_day: int) -> Binned:
    """Series that all rest at weekends would look linked if those days were steps."""
    used = np.unique(np.concatenate(binned.steps))
    closed = working_days.weekend(first_day + used) if len(used) >= 60 else set()
    if not closed:
        return binned
    every = np.arange(binned.axis.n_steps)
    kept = np.union1d(used, every[~np.isin(working_days.weekday(first_day + every), list(closed))])

    def label(places: np.ndarray) -> pd.Index:
        return binned.label(kept[places])

    def label_end(places: np.ndarray) -> pd.Index:
        return binned.label(kept[places] + 1)

    axis = _axis(len(kept), (1.0, "trading day"), DAY * len(every) / len(kept), label)
    steps = [np.searchsorted(kept, days) for days in binned.steps]
    return Binned(binned.names, axis, steps, label, label_end=label_end)


def _axis(
    n_steps: int, size: tuple[float, str], seconds: float | None, label: Callable[[np.ndarray], pd.Index]
) -> TimeAxis:
    first, last = label(np.array([0, n_steps - 1]))
    return TimeAxis(n_steps, *size, seconds, stamp(first), stamp(last))
