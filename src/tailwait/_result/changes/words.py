"""The summary of `changes`, for the terminal and the report alike. All is plain text."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tailwait._events.thresholds import BINARY, TIED
from tailwait._inference.change.network import DATE_LEVEL, PERMUTATIONS
from tailwait._result.changes.findings import DEPENDS, ChangeFindings
from tailwait._result.pairs.wording import (
    beyond_word,
    delay_figures,
    event_noun,
    lag_words,
    lags_searched_words,
    percent,
    percent_range,
    q_words,
    tied_words,
    time_words,
    values_noun,
)
from tailwait._result.setting import times_covered
from tailwait._result.story.names import short_labels
from tailwait._result.story.parts import Part
from tailwait._result.story.paths import without_folders
from tailwait._text import counted, listed, printable, prose

KINDS = ("stronger", "weaker", "sooner", "later")
_MOST_HINTED = 3
_NO_MECHANISM = (
    "Strength is only how often the {what}s go together. A shared driver that grows or fades changes it too, so it"
    " does not show that one series acts more, or less, on the other."
)


def story(result: ChangeFindings, top: int = 5) -> list[Part]:
    """The verdict, the pairs that changed, what was compared, and the cautions."""
    changed, labels = result.top(top).query("changed"), short_labels(result)
    strength_changed = result.pairs["change"].str.contains("stronger|weaker").any()
    parts = [
        Part("links", prose(_verdict(result), _date(result), _on_average(result), _counts(result)), _by_set(result)),
        Part("groups", _opening(result, changed), [_line(result, row, labels) for _, row in changed.iterrows()]),
        Part("testing", prose(_what_could_be_missed(result), _on_measures(result))),
        Part("setting", prose(_data(result), _events(result), _lags(result))),
        Part("caution", _NO_MECHANISM.format(what=event_noun(result)) if strength_changed else ""),
        Part("caution", _on_the_date(result)),
        *(Part("note", printable(without_folders(result, note))) for note in result.notes),
    ]
    return [part for part in parts if part.text]


def p_words(p: float) -> str:
    """The permutations can show no smaller p-value than 0.001."""
    return f"p = {p:.2g}" if p >= 2 / (PERMUTATIONS + 1) else "p < 0.001"


def _verdict(result: ChangeFindings) -> str:
    if np.isnan(result.p):
        return (
            "No pair has a link that is clear enough to compare, with events in every set."
            " tailwait.analyze shows which links there are."
        )
    if not result.has_changed and result.pairs["changed"].any():
        return f"For the network as a whole, the evidence of a change is weak ({p_words(result.p)})."
    if result.division in ("seasons", "labels"):
        what = "seasons" if result.division == "seasons" else "sets of times"
        verb = "differ" if result.has_changed else "do not clearly differ"
        return f"The links {verb} between the {what} ({p_words(result.p)})."
    return f"{'The links changed' if result.has_changed else 'The links did not clearly change'} ({p_words(result.p)})."


def _date(result: ChangeFindings) -> str:
    if result.dates is None or np.isnan(result.p):
        return ""
    likeliest, earliest, latest = map(time_words, result.dates["time"])
    if not result.has_changed:
        return f"The record was cut where its two parts differ most, at {likeliest}."
    return f"The likeliest date is {likeliest} ({DATE_LEVEL:.0%} interval {earliest} to {latest})."


def _counts(result: ChangeFindings) -> str:
    compared, n_changed = result.compared, int(result.pairs["changed"].sum())
    if compared.empty:
        return ""
    opening = f"Of {counted(len(compared), 'ordered pair')} with a link to compare,"
    rate = f"at a false discovery rate of {result.options.fdr:g}"
    if not n_changed:
        if not result.has_changed:
            return f"{opening} none changed clearly, {rate}."
        labels, best = short_labels(result), result.top(_MOST_HINTED)
        hints = [f"{labels[source]} to {labels[target]}" for source, target in best[["source", "target"]].to_numpy()]
        return f"{opening} none changed clearly by itself, {rate}. The nearest to it: {listed(hints)}."
    return f"{opening} {n_changed:,} changed, {rate}:"


def _by_set(result: ChangeFindings) -> list[str]:
    changed, lines = result.pairs[result.pairs["changed"]], []
    for label in result.labels:
        changes = changed.loc[changed["set"] == label, "change"]
        counts = {kind: int(changes.str.contains(kind).sum()) for kind in KINDS}
        told = [f"{count:,} {kind}" for kind, count in counts.items() if count]
        if told:
            lines.append(f"{_capital(result.phrase(label))}: {', '.join(told)} than {_otherwise(result)}.")
    return lines


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _otherwise(result: ChangeFindings) -> str:
    """What a set is compared with."""
    if len(result.labels) > 2:
        return "at other times"
    return "before" if result.division in ("dates", "search") else result.phrase(result.labels[0])


def _opening(result: ChangeFindings, changed: pd.DataFrame) -> str:
    if changed.empty:
        return ""
    which = "In detail" if len(changed) == result.pairs["changed"].sum() else "The clearest"
    return f"{which}, with 95% intervals in brackets:"


def _line(result: ChangeFindings, row: pd.Series, labels: pd.Series) -> str:
    sets = result.in_sets(int(row.name))  # type: ignore[call-overload]
    own, others = sets.loc[row["set"]], sets.drop(row["set"])
    source, target, when = labels[row["source"]], labels[row["target"]], result.phrase(row["set"])
    then = _otherwise(result)
    sentences = [f"{source} to {target} is {row['change']} {when} (q {_equal(q_words(row['q'], False))})."]
    if "stronger" in row["change"] or "weaker" in row["change"]:
        elsewhere = (others["follows"] * others["n_events"]).sum() / others["n_events"].sum()
        low, value, high = (_points(row[f"strength_change{end}"]) for end in ("_low", "", "_high"))
        sentences.append(
            f"{percent(own['follows'])} ({percent_range(own['low'], own['high'])}) of {own['n_events']:,}"
            f" {event_noun(result)}s were followed {lag_words(result, row['lag_low'], row['lag_high'])}, against"
            f" {percent(elsewhere)} {then}. Beyond chance that is {value} points ({low} to {high})."
        )
    if "sooner" in row["change"] or "later" in row["change"]:
        sentences.append(_shift(result, row, then))
        if own["mean_lag"] < 0:
            sentences.append(f"So {target} then tends to come first.")
    return " ".join(sentences)


def _equal(number: str) -> str:
    return number if number.startswith("<") else f"= {number}"


def _points(share: float) -> str:
    """In percentage points, with a sign: '+12', '-3.5'."""
    decimals = 0 if abs(share) >= 0.095 else 1
    return f"{100 * share:+.{decimals}f}"


def _shift(result: ChangeFindings, row: pd.Series, then: str) -> str:
    unit, sign = result.axis.unit_for(abs(row["lag_change"])), np.sign(row["lag_change"])
    low, high = sorted(sign * row[f"lag_change_{end}"] * unit.per_step for end in ("low", "high"))
    size, low_text, high_text = delay_figures(abs(row["lag_change"]) * unit.per_step, low, high)
    way = "longer" if sign > 0 else "shorter"
    return f"The mean lag is {size} {unit.name}s {way} than {then} ({low_text} to {high_text})."


def mean_strengths(result: ChangeFindings) -> pd.Series:
    """By set, over the compared pairs. A pair weighs the same in every set: as much as its fewest events in any."""
    strengths = result.strengths()
    weights = result.sets["n_events"].to_numpy().reshape(strengths.shape).min(axis=1)
    return strengths.mul(weights, axis=0).sum() / (weights.sum() or np.nan)


def _on_average(result: ChangeFindings) -> str:
    means = mean_strengths(result)
    if means.isna().any():
        return ""
    each = [f"{percent(max(share, 0))} {result.phrase(str(label))}" for label, share in means.items()]
    return (
        f"The links' strength (the share of a source's {event_noun(result)}s that its target follows, beyond chance) is"
        f" on average {', '.join(each[:-1])} and {each[-1]}."
    )


def _what_could_be_missed(result: ChangeFindings) -> str:
    unchanged = result.compared.query("not changed")
    if unchanged.empty:
        return ""
    half_width = (unchanged["strength_change_high"] - unchanged["strength_change_low"]).median() / 2
    margin = _points(half_width).removeprefix("+")
    return f"For a typical pair, a change of strength is known to within {margin} points."


def _on_measures(result: ChangeFindings) -> str:
    n_unsure = int((result.pairs["change"] == DEPENDS).sum())
    if not n_unsure:
        return ""
    return (
        f"For {counted(n_unsure, 'pair')} the answer {DEPENDS}, so {'it does' if n_unsure == 1 else 'they do'} not"
        " count as changed: the series' own events are commoner in one set, and the link differs by some measures but"
        " not by all."
    )


def _data(result: ChangeFindings) -> str:
    covered = times_covered(result)
    return prose(
        f"The data are {len(result.series):,} series: {result.axis.describe()}.",
        f"The comparison covers only {covered}." if covered else "",
    )


def _events(result: ChangeFindings) -> str:
    counts = result.series["n_events"]
    fewest, most = counts.min(), counts.max()
    how_many = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    per_series = f"There are {how_many} per series."
    if result.is_event_times:
        return f"The input is event times. {per_series}"
    kinds: dict[str, list[str]] = {}
    for name, label in short_labels(result).items():
        kinds.setdefault(_extremes(result, str(name)), []).append(label)
    if len(kinds) > 1:
        definitions = [f"For {listed(names, 3)}, {words}." for words, names in list(kinds.items())[:4]]
    else:
        definitions = [f"{_capital(words)}." for words in kinds]
    n_seasonal = int(result.series["season_removed"].sum())
    whose = "every" if n_seasonal == len(counts) else f"{n_seasonal:,}"
    season = f"The season was first taken out of {whose} series." if n_seasonal else ""
    return prose(*definitions, season, per_series)


def _extremes(result: ChangeFindings, name: str) -> str:
    rule, quantile = result.options.rule_of(name), result.series.loc[name, "quantile"]
    note = str(result.series.loc[name, "note"])
    values = values_noun(rule)
    if note == BINARY:
        return f"the {values} are 0 or 1, and each {int(rule.is_upper)} is an extreme"
    if np.isnan(quantile):
        return f"extremes are {values} at or {beyond_word(rule)} the given level"
    if note == TIED:
        return tied_words(rule, quantile)
    share = f"the {'highest' if rule.is_upper else 'lowest'} {(1 - quantile) * 100:.6g}% of the {values}"
    rounded_window = float(f"{result.window:.2g}")
    within = "" if rule.has_low else f" within each {result.axis.duration(rounded_window)}"
    peaks = f"the {'peaks' if rule.is_upper else 'troughs'} among " if rule.has_peaks else ""
    return f"extremes are {peaks}{share}{within}"


def _lags(result: ChangeFindings) -> str:
    return lags_searched_words(result, *result.longest_lags)


def _on_the_date(result: ChangeFindings) -> str:
    if result.dates is None or not result.has_changed:
        return ""
    return (
        "One date was sought. A gradual change, or several, also gets one: look at the plot of strength over time."
        " The p-values allow for the search, but the sizes of the changes do not, and may be a little too large."
    )
