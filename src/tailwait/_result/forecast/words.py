"""The summary of a forecast, for the terminal and the report alike. All is plain text."""

from __future__ import annotations

import pandas as pd

from tailwait._inference.forecast.terms import CALM_AFTER
from tailwait._result.forecast.findings import ForecastFindings
from tailwait._result.forecast.verification import warning_levels
from tailwait._result.pairs.wording import event_noun, is_in_percent, peak_words, percent, time_words
from tailwait._result.setting import times_covered
from tailwait._result.story.names import short_labels
from tailwait._result.story.parts import Part
from tailwait._result.story.paths import without_folders
from tailwait._text import counted, listed, printable, prose

_MOVES = {"diff": "a change", "returns": "a return", "log-returns": "a log return", "scaled-returns": "a scaled return"}
_TOLD_WARNINGS = (0.5, 0.2, 0.1)
_FEWEST_WARNINGS = 10


def story(result: ForecastFindings, top: int = 5) -> list[Part]:
    """The latest chances, how good such chances have been, what they are of, and the notes."""
    labels, known = short_labels(result), result.now["chance"].dropna()
    shown = [name for name in result.ranked if name in known.index][:top]
    return [
        Part("links", _opening(result, len(shown), len(known)), [chance_line(result, one, labels) for one in shown]),
        Part("testing", prose(_skill(result, labels), _others(result, labels), _warnings(result))),
        Part("setting", _setting(result)),
        *(Part("note", printable(without_folders(result, note))) for note in (*result.warnings_now, *result.notes)),
    ]


def horizon(result: ForecastFindings) -> str:
    return result.axis.duration(result.plan.within)


def _opening(result: ForecastFindings, n_shown: int, n_known: int) -> str:
    opening = f"Forecast for the {horizon(result)} after {time_words(result.time[0])}."
    if not n_known:
        return f"{opening} No target has a chance: see the notes."
    return opening + (f" The highest of {counted(n_known, 'chance')}:" if 0 < n_shown < n_known else "")


def chance_words(chance: float) -> str:
    """A chance under 0.1% or over 99% gets no figure, since no backtest is long enough to check one."""
    if pd.isna(chance):
        return ""
    return "under 0.1%" if chance < 0.001 else "over 99%" if chance > 0.99 else percent(chance)


def level_words(result: ForecastFindings, target: str) -> str:
    """'3,100 m3/s', '-2.1%'; empty for event times."""
    level = result.now.loc[target, "level"]
    if pd.isna(level):
        return ""
    is_given = result.quantiles[target] is None and not is_in_percent(result, target)
    unit = result.unit_after_transform(target)
    number = f"{level:,.10g}" if is_given else peak_words(result, target, float(level))  # type: ignore[arg-type]
    return number + (f" {printable(unit)}" if unit else "")


def chance_line(result: ForecastFindings, target: str, labels: pd.Series) -> str:
    now, rule, skill = result.now.loc[target], result.options.rule_of(target), result.skill.loc[target]
    what = "an event"
    if not result.is_event_times:
        beyond = f"{level_words(result, target)} or {'more' if rule.is_upper else 'less'}"
        what = f"{_MOVES[rule.transform]} of {beyond}" if rule.transform else beyond
    line = f"{labels[target]}: {chance_words(now['chance'])} chance of {what} within {horizon(result)}"
    line += f" (usually {chance_words(now['usually'])})."
    if not now["calm"]:
        line += f" It has just had {'one' if result.is_event_times else 'an extreme'}."
    if not skill["skill_low"] > 0:
        line += " This forecast is untested." if pd.isna(skill["skill"]) else " This forecast has shown no clear skill."
    return line


def _skill(result: ForecastFindings, labels: pd.Series) -> str:
    skill, times = result.skill.dropna(subset="skill"), result.past.chances.index
    if skill.empty:
        return f"The backtest had too few {event_noun(result)}s to say how good such chances are."
    whose = "The skill" if len(skill) == 1 else "The median skill"
    spread = f"{_figure(skill['skill'].min())} to {_figure(skill['skill'].max())} by target"
    if len(skill) == 1:
        spread = f"95% interval {_figure(skill['skill_low'].iloc[0])} to {_figure(skill['skill_high'].iloc[0])}"
    sentences = [
        f"A backtest from {time_words(times[0])} to {time_words(times[-1])} took each chance from earlier data alone.",
        f"{whose} on calm steps was {_figure(skill['skill'].median())} ({spread}), where 0 is no better than the"
        " usual rate for the season and 1 is perfect.",
        f"From the target's own past alone it was {_figure(skill['skill_alone'].median())}.",
    ]
    poor = skill.index[~(skill["skill_low"] > 0)]
    if len(poor) == len(skill):
        sentences.append("So there is no clear skill: the usual rate is as good a guide.")
    elif len(poor):
        sentences.append(f"There is no clear skill for {listed(labels[poor].tolist(), 3)}.")
    return " ".join(sentences)


def _others(result: ForecastFindings, labels: pd.Series) -> str:
    skill = result.skill.dropna(subset="skill")
    helped = skill.index[skill["helped"]]
    if skill.empty or len(result.series) == 1 or (len(helped) and not (skill["skill_low"] > 0).any()):
        return ""
    if helped.empty:
        return "The other series added nothing that is clear."
    first = next(name for name in result.ranked if name in helped)
    how_many = "" if len(skill) == 1 else f" for {len(helped):,} of {counted(len(skill), 'target')}"
    example = f" The model for {labels[first]} uses {listed(labels[result.uses(first)].tolist(), 4)}."
    caveat = " A series that helps to predict need not be linked to the target."
    verdict = f"The other series clearly helped{how_many}."
    return verdict + example + caveat if result.uses(first) else verdict


def _warnings(result: ForecastFindings) -> str:
    """At the highest warning level that would have caught a fair share, or else the lowest that was often reached."""
    table = warning_levels(*result.past.on_calm_steps(None), _TOLD_WARNINGS).query(f"warnings >= {_FEWEST_WARNINGS}")
    if table.empty or not (result.skill["skill_low"] > 0).any():
        return ""
    useful = table[table["caught"] >= 1 / 3]
    row = useful.iloc[0] if len(useful) else table.iloc[-1]
    return (
        f"Suppose that you warn on a calm step if the chance is {percent(row['chance'])} or more. Of the"
        f" {int(result.skill['n_happened'].sum()):,} calm steps with an {event_noun(result)} ahead,"
        f" {percent(row['caught'])} would have had a warning. Of the warnings, {percent(row['false'])} would have been"
        " false."
    )


def _setting(result: ForecastFindings) -> str:
    sentences = [f"The models were fitted on {len(result.series):,} series: {result.axis.describe()}."]
    if covered := times_covered(result):
        sentences.append(f"Only {covered} was used.")
    quantiles = {result.quantiles[name] for name in result.skill.index}
    if not result.is_event_times and len(quantiles) == 1 and None not in quantiles:
        is_seasonal = all(result.options.rule_of(name).seasonal for name in result.skill.index)
        season = " for the season" if is_seasonal else ""
        sentences.append(f"The levels are set by the quantile {quantiles.pop():g}{season}.")
    return " ".join([*sentences, _calm(result)])


def _calm(result: ForecastFindings) -> str:
    rules = {(rule.quiet, rule.has_low) for rule in map(result.options.rule_of, result.skill.index)}
    if len(rules) > 1:
        return "When a step is calm was set by series."
    quiet, has_low = rules.pop()
    if has_low:
        return "A step is calm once the series has been back to the given low level."
    if quiet == 0:
        return "Every step counts as calm."
    steps = CALM_AFTER * result.plan.natural_step if quiet is None else quiet
    return f"A step is calm if the last {result.axis.duration(steps)} had no {event_noun(result)}."


def target_cells(result: ForecastFindings, targets: list[str]) -> list[dict[str, str]]:
    """A row of text for each target, by heading, for the terminal and the report."""
    labels, rows = short_labels(result), []
    for target in targets:
        now, skill = result.now.loc[target], result.skill.loc[target]
        cells = {"target": labels[target]}
        if not result.is_event_times:
            cells["level"] = level_words(result, target)
        for name in ("chance", "usually"):
            cells[name] = chance_words(now[name]).replace("under ", "<").replace("over ", ">")
        value, low, high = (_figure(skill[name]) for name in ("skill", "skill_low", "skill_high"))
        cells["skill"] = f"{value} ({low} to {high})" if value else ""
        cells["alone"] = _figure(skill["skill_alone"])
        cells["slope"] = _figure(skill["slope"])
        mark = "*" if skill["helped"] else ""
        cells["uses"] = listed(labels[result.uses(target)].tolist(), 3) + mark
        rows.append(cells)
    return rows


LEGEND = (
    "Skill is on calm steps, with its 95% interval; 'alone' is that of the target's own past. A slope of 1 is well"
    " calibrated. 'Uses' names the other series in the model, with * if they clearly helped; they need not be links."
)


def _figure(value: float) -> str:
    if pd.isna(value):
        return ""
    decimals = 2 if abs(value) >= 0.0995 else 3
    return f"{value:z.{decimals}f}"
