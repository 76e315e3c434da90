"""The flags that mirror the keywords of `analyze`."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, make_dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tailwait._errors import InputError
from tailwait._options import CHOICES, REST, Options, option

_DEFAULT = Options()

Files = Annotated[list[str], Argument(metavar="FILE...", help="Time series: files, a folder, or - for standard input.")]


def _choice(name: str, text: str) -> Any:
    return Option(help=text, metavar="|".join(choice for choice in CHOICES[name] if choice))


def _span(text: str) -> Any:
    return Option(help=text, metavar="STEPS|SPAN")


@dataclass(frozen=True)
class AnalysisFlags:
    transform: Annotated[
        str | None, _choice("transform", "Applied first; prices need one. By series: log-returns,rate=diff,vix=none.")
    ] = None
    tail: Annotated[str, _choice("tail", "Which extremes. By series: lower,vix=upper.")] = "upper"
    events: Annotated[str, _choice("events", "Crossings of a threshold, or peaks. By series: *_flow=peaks.")] = "auto"
    quantile: Annotated[
        str, Option(metavar="auto|Q", help="Threshold of an extreme, between 0.5 and 1. By series: 0.9,*_rain=0.99.")
    ] = "auto"
    high: Annotated[
        str | None, Option(metavar="LEVEL", help="Absolute level of an event: 50, or a=50,b=80 by series.")
    ] = None
    low: Annotated[
        str | None, Option(metavar="LEVEL", help="Absolute level that ends a spell, in place of the median.")
    ] = None
    seasonal: Annotated[bool, Option("--seasonal", help="Thresholds follow the time of year, and of day.")] = False
    seasonal_for: Annotated[list[str] | None, Option(metavar="A,B", help="--seasonal, for these series only.")] = None
    quiet: Annotated[str | None, _span("A spell ends after this long without an extreme; 0 counts them all.")] = None
    months: Annotated[str | None, Option(metavar="6,7,8", help="Analyse these months only.")] = None
    during: Annotated[
        str | None,
        Option(metavar="FILE|A..B,C..D", help="Analyse these times only: 2001..2005, or a file of intervals."),
    ] = None
    min_waits: Annotated[int, Option(help="Waits that each pair should have.")] = _DEFAULT.min_waits
    max_gap: Annotated[str | None, _span("Longest run of missing steps that a wait may cross.")] = None
    same_step: Annotated[str, _choice("same_step", "Whether a wait of 0 counts.")] = _DEFAULT.same_step
    bandwidth: Annotated[str, Option(metavar="STEPS|median", help="Width of the MMD's kernel.")] = "1"
    test: Annotated[str, _choice("test", "What decides significance.")] = _DEFAULT.test
    null: Annotated[str, _choice("null", "How surrogates realign a pair.")] = _DEFAULT.null
    period: Annotated[str | None, Option(metavar="STEPS|SPAN", help="A cycle for the null to keep: 24, day, year.")] = (
        None
    )
    block: Annotated[str | None, _span("Length of the local null's blocks.")] = None
    max_lag: Annotated[str | None, _span("Longest lag; by default the target's mean gap, or more.")] = None
    timescale: Annotated[str | None, _span("Count only links at least this sharp: 10ms.")] = None
    trials: Annotated[
        str | None, Option(metavar="FILE|TIMES|SPAN", help="When trials began, or their length if laid end to end.")
    ] = None
    alternative: Annotated[str, _choice("alternative", "'later' looks for suppression.")] = _DEFAULT.alternative
    surrogates: Annotated[
        int | None, Option(help="Use plain surrogates only, and at least this many for a strong pair.")
    ] = None
    fdr: Annotated[float, Option(help="False discovery rate over all pairs.")] = _DEFAULT.fdr
    direct: Annotated[
        bool | None,
        Option("--direct/--no-direct", help="Find the direct links; by default, unless the data are large."),
    ] = None
    given: Annotated[
        list[str] | None, Option(metavar="A,B|mean|FILE", help="Drivers that every direct link must go beyond.")
    ] = None
    sources: Annotated[list[str] | None, Option(metavar="A,B", help="Only pairs from these series.")] = None
    targets: Annotated[list[str] | None, Option(metavar="A,B", help="Only pairs to these series.")] = None
    pairs: Annotated[Path | None, Option(metavar="FILE", help="Only these pairs: a source and a target a row.")] = None
    sites: Annotated[Path | None, Option(metavar="FILE", help="Coordinates and groups of the series.")] = None
    group: Annotated[str | None, Option(metavar="COLUMN", help="The column of --sites that holds the groups.")] = None
    keep: Annotated[str, _choice("keep", "Which pairs the result holds.")] = _DEFAULT.keep

    def keywords(self, names: list[str]) -> dict[str, Any]:
        """The flags as `analyze` takes them, checked. `names` are the series, which may contain commas."""
        keywords: dict[str, Any] = asdict(self) | {
            "bandwidth": number_or_word(self.bandwidth),
            "period": None if self.period is None else number_or_word(self.period),
            **{name: steps_or_span(getattr(self, name)) for name in _DEFAULT.span_bounds},
            **{name: _by_series(name, getattr(self, name), names) for name in _READERS},
            "months": None if self.months is None else [steps_or_span(item.strip()) for item in self.months.split(",")],
            "high": _levels("high", self.high, names),
            "low": _levels("low", self.low, names),
            "direct": "auto" if self.direct is None else self.direct,
            "given": _split(self.given, [*names, *filter(os.path.exists, self.given or [])]),
            "sources": _split(self.sources, names),
            "targets": _split(self.targets, names),
        }
        sites, seasonal_for = keywords.pop("sites"), _split(keywords.pop("seasonal_for"), names)
        if seasonal_for and self.seasonal:
            raise InputError("--seasonal is for all series, and --seasonal-for for some. Give one.")
        keywords["seasonal"] = dict.fromkeys(seasonal_for, True) if seasonal_for else self.seasonal
        return asdict(Options(**keywords)) | {"sites": sites}


def only_flags(names: str) -> type:
    """Some of the `AnalysisFlags`, for a command that has no use for the others."""
    chosen = [one for one in fields(AnalysisFlags) if one.name in names.split()]
    return make_dataclass("Flags", [(one.name, one.type, field(default=one.default)) for one in chosen], frozen=True)


def keywords_of(flags: Any, names: list[str], seasonal: bool = False) -> dict[str, Any]:
    """As `AnalysisFlags.keywords`, for the flags that `only_flags` made."""
    given = asdict(flags)
    keywords = replace(AnalysisFlags(seasonal=seasonal), **given).keywords(names)
    return {name: value for name, value in keywords.items() if name in given or name == "seasonal"}


def number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def steps_or_span(text: str | None) -> int | str | None:
    return int(text) if text is not None and text.lstrip("+-").isdecimal() else text


def _is_number(word: str) -> bool:
    return isinstance(number_or_word(word), float)


def _none_or(read: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda word: None if word == "none" else read(word)


_READERS: dict[str, Callable[[str], Any]] = {
    "transform": _none_or(str),
    "tail": str,
    "events": str,
    "quantile": number_or_word,
    "quiet": _none_or(steps_or_span),
}
"""How to read one value of a flag that can be given by series."""


def _by_series(flag: str, text: str | None, names: list[str]) -> Any:
    """'lower,vix=upper'. A comma that follows no value is part of a name."""
    if text is None:
        return None
    values: dict[str, Any] = {}
    pending: list[str] = []
    for item in text.split(","):
        name, _, word = ",".join([*pending, item]).rpartition("=")
        pending = [] if name or _is_value(flag, word.strip()) else [*pending, item]
        name = name if name in names else name.strip() or REST
        if not pending:
            if name in values:
                raise InputError(f"In {option(flag)}, '{text}' gives two choices for the same series.")
            values[name] = _READERS.get(flag, number_or_word)(word.strip())
    if pending:
        return ",".join(pending)  # no value at all, which the options say in their own words
    return values[REST] if values.keys() == {REST} else values


def _is_value(flag: str, word: str) -> bool:
    if flag in CHOICES:
        return word in (choice or "none" for choice in CHOICES[flag])
    return word in ("auto", "none") or _is_number(word) or (flag == "quiet" and word[:1].isdigit())


def _levels(flag: str, text: str | None, names: list[str]) -> Any:
    """'50', 'a=50,b=80', or '50,80' for the series in their order."""
    if text is None or "=" in text or "," not in text:
        return _by_series(flag, text, names)
    return [number_or_word(level) for level in text.split(",")]


def _split(given: list[str] | None, names: list[str]) -> list[str] | None:
    if not given:
        return None
    return [name for item in given for name in ([item] if item in names else map(str.strip, item.split(",")))]
