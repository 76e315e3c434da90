"""The part of the methods paragraph that defines an event."""

from __future__ import annotations

from tailwait._events.transforms import VOLATILITY_DECAY
from tailwait._result.event_notes import ACROSS_CLOSURES
from tailwait._result.findings import Findings
from tailwait._result.setting import Kind, kinds, month_names
from tailwait._text import counted, listed

_TRANSFORMS = {
    "log-returns": "log returns",
    "returns": "simple returns",
    "diff": "first differences",
    "scaled-returns": "log returns, each divided by the root of an exponentially weighted mean of the squares before"
    f" it (decay {VOLATILITY_DECAY})",
}


def events(result: Findings) -> str:
    options = result.options
    if result.is_event_times:
        return "The input was event times; events of one series within one step counted once."
    (usual, _), *others = kinds(result).items()
    parts = [f"Each series{' not named below' * bool(others)} {_treatment(usual)}."] if usual.transform else []
    parts.append(f"An event was {_event(result, usual)}.")
    for kind, series in others:
        names = listed(result.series.index[series].tolist(), 10)
        parts.append(f"For {names}, the series {_treatment(kind)}, and an event was {_event(result, kind)}.")
    if result.axis.natural_step > 1:
        parts.append(
            f"The series were smooth, so default lengths were counted in natural steps of {_natural_step(result)}:"
            " a quarter of the median lag at which their rank autocorrelation fell to 0.9."
        )
    if options.seasonal:
        parts.append(
            "Medians and quantiles followed the time of year, and of day for steps under a day, as far as the record"
            " showed either: they were taken in overlapping windows and interpolated between them."
        )
    if options.months:
        parts.append(f"The analysis covered only {month_names(options.months)}; the other months counted as gaps.")
    if options.quantile == "auto" and result.quantile is not None and not usual.is_binary:
        pairs = "each pair" if options.test == "welch" or not result.totals.thin else "the pairs among most series"
        parts.append(f"The quantile was chosen automatically, aiming at {options.min_waits} waits or more for {pairs}.")
    if result.series["missing_share"].any():
        parts.append(
            f"Runs of up to {counted(options.gap_limit, 'missing step')} counted as steps without an event;"
            " no wait was measured across a longer gap in its target."
        )
        if ACROSS_CLOSURES in result.account:  # a saved result may predate the rule
            parts.append(
                "Changes were taken from the last observation across such a run, and across a market's weekends and"
                " holidays, which did not count as gaps."
            )
    return " ".join(parts)


def _treatment(kind: Kind) -> str:
    return f"was converted to {_TRANSFORMS[kind.transform]}" if kind.transform else "was taken as it is"


def _natural_step(result: Findings) -> str:
    return result.axis.duration(result.axis.natural_step)


def _peak(result: Findings, kind: Kind) -> str:
    peak, beyond, fell = ("peak", "above", "fell") if kind.is_upper else ("trough", "below", "rose")
    smoothed = f", after smoothing over {_natural_step(result)}" if result.axis.natural_step > 1 else ""
    if result.quantile is None:
        return (
            f"one of a series' most prominent {peak}s {beyond} its median (by topographic prominence{smoothed}),"
            " whose number grew with the root of the record's length"
        )
    quantile = result.quantile if kind.is_upper else 1 - result.quantile
    return (
        f"a {peak} at or {beyond} its {quantile:.6g} quantile from which, on both sides, the series {fell} at least a"
        f" third of the way to its median before passing it{smoothed}"
    )


def _event(result: Findings, kind: Kind) -> str:
    options = result.options
    if result.has_peaks and not kind.is_binary:
        return _peak(result, kind)
    beyond, back = ("above", "below") if kind.is_upper else ("below", "above")
    if kind.is_binary:
        high, low = str(int(kind.is_upper)), str(int(not kind.is_upper))
    else:
        low = "its median" if options.low is None else _level(options.low)
        high = _level(options.high)
        if result.quantile is not None:
            high = f"its {result.quantile if kind.is_upper else 1 - result.quantile:.6g} quantile"
    if options.quiet == 0:
        return f"every value at or {beyond} {high}"
    if options.quiet is not None:
        return f"the first value at or {beyond} {high} after {counted(options.quiet, 'observed step')} {back} it"
    return f"the first value at or {beyond} {high} after a series had been at or {back} {low}"


def _level(level: object) -> str:
    return f"{level:.15g}" if isinstance(level, float) else "a level given for that series"
