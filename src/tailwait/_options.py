"""The options of an analysis, checked once and then passed around whole."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from difflib import get_close_matches
from functools import cached_property, partial
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

from tailwait._errors import InputError
from tailwait._text import printable

Levels: TypeAlias = float | Mapping[str, float] | tuple[float, ...] | None
Tails: TypeAlias = str | Mapping[str, str]
Transforms: TypeAlias = str | Mapping[str, str | None] | None
Quantiles: TypeAlias = float | str | Mapping[str, float | str]
Switches: TypeAlias = bool | Mapping[str, bool]
EventKinds: TypeAlias = str | Mapping[str, str]
Span: TypeAlias = Any
"""None, steps, or words such as "3 days". `analyze` turns words into steps as soon as it knows the time axis."""

CHOICES: dict[str, tuple[str | None, ...]] = {
    "transform": (None, "log-returns", "returns", "diff", "scaled-returns"),
    "tail": ("upper", "lower"),
    "events": ("auto", "crossings", "peaks"),
    "same_step": ("count", "skip"),
    "test": ("scan", "ad", "ks", "mmd", "mean", "welch"),
    "null": ("auto", "blocks", "years", "local"),
    "alternative": ("sooner", "later", "two-sided"),
    "keep": ("all", "significant"),
}
REST = "*"
"""In a mapping by name, every series that is not named."""
BY_SERIES = ("transform", "tail", "quantile", "high", "low", "seasonal", "quiet", "events")
"""The options that take one value for all series, or a mapping by name."""
_THRESHOLDS = ("quantile", "high")
LONGEST_LAG = 2**16 - 1
"""As far as a wait's lag bin still fits in a byte."""
_LARGEST = 2**31 - 1
_BLOCK_PER_TIMESCALE = 2
USUAL_MAX_GAP = 3
"""In natural steps."""
STEPS_PER_TIMESCALE = 10
"""A `timescale` given as a span cuts the automatic step of event times to this part of itself."""


class Rule(NamedTuple):
    """What the options say of one series' events. Absolute levels are left out, so that like series have one rule."""

    transform: str | None = None
    tail: str = "upper"
    quantile: float | str = "auto"
    has_high: bool = False
    has_low: bool = False
    seasonal: bool = False
    quiet: Span = None
    events: str = "auto"

    @property
    def is_upper(self) -> bool:
        return self.tail == "upper"

    @property
    def has_peaks(self) -> bool:
        return self.events == "peaks"

    @property
    def has_automatic_quantile(self) -> bool:
        return self.quantile == "auto" and not self.has_high and not self.has_peaks


@dataclass(frozen=True, kw_only=True)
class Options:
    """Everything but the data and the seed that decides a result. `analyze` documents each field."""

    transform: Transforms = None
    tail: Tails = "upper"
    quantile: Quantiles = "auto"
    high: Levels = None
    low: Levels = None
    min_waits: int = 75
    max_gap: Span = None
    same_step: str = "count"
    bandwidth: float | str = 1.0
    test: str = "scan"
    null: str = "auto"
    period: float | str | None = None
    block: Span = None
    max_lag: Span = None
    alternative: str = "sooner"
    surrogates: int | None = None
    fdr: float = 0.05
    sources: tuple[str, ...] | None = None
    targets: tuple[str, ...] | None = None
    group: str | None = None
    keep: str = "all"
    timescale: Span = None
    trials: Any = None
    direct: bool | str = "auto"
    given: Any = None
    """`analyze` puts the names of the drivers here, once it has read them."""
    seasonal: Switches = False
    quiet: Span = None
    months: tuple[int, ...] | None = None
    events: EventKinds = "auto"
    """`analyze` puts "peaks" here if it takes them, so "auto" in a result stands for crossings."""
    during: Any = None
    """`analyze` puts (start, stop) pairs here, once it has read them."""
    pairs: Any = None
    """`analyze` puts (source, target) pairs here, once it has read them."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if name not in BY_SERIES:
                check_choice(name, getattr(self, name), choices)
        plain = {
            **{name: each(getattr(self, name), partial(_chosen, name)) for name in CHOICES if name in BY_SERIES},
            "seasonal": each(self.seasonal, partial(_switch, "seasonal")),
            "months": _months(self.months),
            "quantile": each(self.quantile, _quantile),
            "high": _levels("high", self.high),
            "low": _levels("low", self.low),
            "min_waits": check_whole("min_waits", self.min_waits, 1),
            "bandwidth": _bandwidth(self.bandwidth),
            "period": _period(self.period),
            **self.spans(plain_span),
            "surrogates": None if self.surrogates is None else check_whole("surrogates", self.surrogates, 1),
            "trials": tuple(self.trials) if isinstance(self.trials, list) else self.trials,
            "during": _as_tuples(self.during),
            "pairs": _as_tuples(self.pairs),
            "direct": _direct(self.direct),
            "given": _names("given", self.given) if is_names(self.given) else self.given,
            "fdr": check_share("fdr", self.fdr),
            "sources": _names("sources", self.sources),
            "targets": _names("targets", self.targets),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        self._check_together()

    def _check_together(self) -> None:
        """An option that would have no effect is refused, so that nobody reports a setting that was not used."""
        if self.test == "welch":
            for name in ("null", "period", "block", "max_lag", "surrogates", "timescale", "trials"):
                if getattr(self, name) is not None and not _is(getattr(self, name), "auto"):
                    raise InputError(f"{option(name)} is for the calibrated tests; 'welch' draws no surrogates.")
        if self.test != "scan" and self.alternative == "later":
            raise InputError(f"The '{self.test}' test is two-sided. For {option('alternative')} 'later' use 'scan'.")
        if self.null == "blocks" and self.period is not None:
            raise InputError(
                f"The 'blocks' null keeps no cycle. With {option('period')}, use 'auto', 'years' or 'local'."
            )
        if self.null in ("blocks", "years") and self.block is not None:
            raise InputError(
                f"{option('block')} is the length of the 'local' null's blocks; '{self.null}' has no use for it."
            )
        for name in ("timescale", "trials") if self.null in ("blocks", "years") else ():
            if getattr(self, name) is not None:
                raise InputError(f"{option(name)} sets the null, so leave {option('null')} at 'auto'.")
        if self.trials is not None and self.period is not None:
            raise InputError(f"{option('trials')} and {option('period')} both name a cycle to keep. Give one.")
        if self.given is not None and self.direct is False:
            raise InputError(f"{option('given')} is for the direct links, which {option('direct')} turns off.")
        for name in ("sources", "targets") if self.pairs is not None else ():
            if getattr(self, name) is not None:
                raise InputError(f"{option('pairs')} and {option(name)} both choose the pairs to test. Give one.")
        if conflict := self.conflict_in(self.rule_of(REST)):
            raise InputError(conflict)

    def conflict_in(self, rule: Rule) -> str:
        """In words, two options of one series that contradict each other; empty if there are none."""
        if rule.has_high and rule.quantile != "auto":
            return f"{option('quantile')} and {option('high')} both set the threshold. Give one."
        if rule.seasonal and (rule.has_high or rule.has_low):
            level = option("high" if rule.has_high else "low")
            return f"{level} is one level all year, so it cannot go with {option('seasonal')}."
        if rule.quiet is not None and rule.has_low:
            return f"{option('quiet')} and {option('low')} both say when a spell of extremes ends. Give one."
        if rule.has_peaks and (other := self.option_for_crossings(rule)):
            return (
                f"{other} is for crossings of a threshold, so it cannot go with {option('events')} 'peaks'."
                " Leave one of them out."
            )
        return ""

    def option_for_crossings(self, rule: Rule) -> str:
        """In words, an option that is set and has no meaning for peaks; empty if there is none."""
        if self.test == "welch":
            return f"{option('test')} 'welch'"
        given = {"high": rule.has_high, "low": rule.has_low, "quiet": rule.quiet is not None}
        return next((option(name) for name, is_given in given.items() if is_given), "")

    def rule_of(self, series: str) -> Rule:
        """The keys of a mapping must be plain names by now: see `_by_series.py`."""
        if not self._mappings:
            return self._common_rule
        return self._rule_of(series)

    @cached_property
    def _mappings(self) -> dict[str, Mapping[str, Any]]:
        return {name: value for name in BY_SERIES if isinstance(value := getattr(self, name), Mapping)}

    @cached_property
    def _common_rule(self) -> Rule:
        return self._rule_of(REST)

    def _rule_of(self, series: str) -> Rule:
        values = {name: self.value_of(name, series) for name in BY_SERIES}
        # Of the two ways to set a threshold, one that names the series comes before one for all.
        names_quantile, names_high = (series != REST and series in self._mappings.get(n, ()) for n in _THRESHOLDS)
        if names_high and not names_quantile:
            values["quantile"] = "auto"
        if names_quantile and not names_high:
            values["high"] = None
        has_high, has_low = values.pop("high") is not None, values.pop("low") is not None
        return Rule(**values, has_high=has_high, has_low=has_low)

    def value_of(self, name: str, series: str) -> Any:
        """One option, for one series."""
        if name not in self._mappings:
            return getattr(self, name)
        by_name = self._mappings[name]
        return by_name.get(series, by_name.get(REST, getattr(Options, name)))

    def tail_of(self, series: str) -> str:
        return str(self.value_of("tail", series))

    def transform_of(self, series: str) -> str | None:
        transform: str | None = self.value_of("transform", series)
        return transform

    @property
    def has_peaks(self) -> bool:
        """Whether any series has."""
        return "peaks" in (self.events.values() if isinstance(self.events, Mapping) else [self.events])

    @property
    def roles(self) -> tuple[tuple[str, ...] | None, tuple[str, ...] | None]:
        """The series that are sources, and those that are targets. None stands for all."""
        if self.pairs is None:
            return self.sources, self.targets
        sources, targets = zip(*self.pairs, strict=True)
        return tuple(dict.fromkeys(sources)), tuple(dict.fromkeys(targets))

    @property
    def has_all_pairs(self) -> bool:
        return self.sources is None and self.targets is None and self.pairs is None

    def spans(self, convert: Callable[..., Any]) -> dict[str, Any]:
        """The options that take a span, each through `convert(name, span, least, most)`."""

        def converted(name: str, span: Span) -> Span:
            least, most = self.span_bounds[name]
            return None if span is None else convert(name, span, least=least, most=most)

        spans = {name: converted(name, getattr(self, name)) for name in self.span_bounds if name not in BY_SERIES}
        return spans | {"quiet": each(self.quiet, partial(converted, "quiet"))}

    @property
    def span_bounds(self) -> dict[str, tuple[int, int]]:
        """The options that take a span, each with the fewest and the most steps allowed."""
        return {
            "block": (4, _LARGEST),
            "max_lag": (self.first_lag, LONGEST_LAG),
            "timescale": (1, LONGEST_LAG),
            "quiet": (0, _LARGEST),
            "max_gap": (0, _LARGEST),
        }

    @property
    def leaves_null_open(self) -> bool:
        """Whether no option fixes the kind of null."""
        return self.null == "auto" and self.local_block is None and self.trials is None

    @property
    def gap_limit(self) -> int:
        """`max_gap` in steps. `analyze` fills it in once it knows the natural step."""
        return USUAL_MAX_GAP if self.max_gap is None else self.max_gap

    @property
    def lag_limit(self) -> int | None:
        """The longest lag that the user asked for, in steps."""
        return self.timescale if self.max_lag is None else self.max_lag

    @property
    def local_block(self) -> int | None:
        """The local null's block that the user asked for. A link much broader than half of it passes for chance."""
        if self.block is None and self.timescale is not None:
            return max(4, _BLOCK_PER_TIMESCALE * self.timescale)
        return self.block

    @property
    def side(self) -> str:
        """The alternative in force: the paper's metrics have no direction."""
        return self.alternative if self.test == "scan" else "two-sided"

    @property
    def first_lag(self) -> int:
        """The shortest wait that counts."""
        return 0 if self.same_step == "count" else 1


def option(name: str) -> str:
    """An option's name for Python users and for command-line users at once."""
    return f"{name} (--{name.replace('_', '-')})"


def position(name: object, names: list[str], what: str = "series") -> int:
    """Where a user's name stands among `names`."""
    try:
        return names.index(str(name))
    except ValueError:
        close = [n for n in names if n.lower() == str(name).lower()] or get_close_matches(str(name), names, 1)
        hint = f" Did you mean '{printable(close[0])}'?" if close else ""
        raise InputError(f"There is no {what} named '{printable(name)}'.{hint}") from None


def check_choice(name: str, value: Any, choices: tuple[str | None, ...]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        allowed = ", ".join(repr(choice) for choice in choices if choice is not None)
        raise InputError(f"{option(name)} must be one of {allowed}, not {value!r}.")


def check_whole(name: str, value: Any, least: int, most: int = _LARGEST) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{option(name)} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def check_share(name: str, value: Any) -> float:
    if not _is_number(value) or not 0 < value < 1:
        raise InputError(f"{option(name)} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def check_quantile(value: Any) -> float:
    if _is_number(value) and 0.5 < value < 1:
        return float(value)
    hint = ""
    if _is_number(value) and 0 < value < 0.5:
        hint = (
            f" For the lowest {value * 100:g}% use --tail lower --quantile {1 - value:g}"
            f' (in Python: tail="lower", quantile={1 - value:g}).'
        )
    elif _is_number(value) and 50 < value < 100:
        hint = f" It is a share, not a percentage: use {value / 100:g}."
    raise InputError(f"{option('quantile')} must be 'auto' or lie between 0.5 and 1, not {value!r}.{hint}")


def _is(value: Any, word: str) -> bool:
    return isinstance(value, str) and value == word


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def each(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Convert an option's one value for all series, or each of its values by name."""
    if hasattr(value, "items"):
        return {str(key): convert(item) for key, item in value.items()}
    return convert(value)


def _chosen(name: str, value: Any) -> Any:
    check_choice(name, value, CHOICES[name])
    return value


def _quantile(value: Any) -> float | str:
    return "auto" if _is(value, "auto") else check_quantile(value)


def _as_tuples(value: Any) -> Any:
    """JSON gives lists back for a tuple of pairs."""
    if isinstance(value, list) and all(isinstance(item, list | tuple) for item in value):
        return tuple(map(tuple, value))
    return value


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value.item() if getattr(value, "ndim", None) == 0 else value, bool):
        raise InputError(f"{option(name)} must be True or False, not {value!r}.")
    return bool(value)


def _months(value: Any) -> tuple[int, ...] | None:
    if value is None:
        return None
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    months = tuple(dict.fromkeys(check_whole("months", month, 1, 12) for month in items))
    if not months:
        raise InputError(f"{option('months')} is empty. Give numbers from 1 to 12, or leave it out.")
    return months


def is_names(value: Any) -> bool:
    """Whether `value` is a name or a list of them, as against a table or an array."""
    if isinstance(value, str | Integral):
        return True
    if isinstance(value, list | tuple | set):
        return all(isinstance(item, str | Integral) for item in value)
    return not hasattr(value, "items") and getattr(getattr(value, "dtype", None), "kind", None) in ("O", "U")


def _direct(value: Any) -> bool | str:
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if not (isinstance(value, bool) or _is(value, "auto")):
        raise InputError(f"{option('direct')} must be 'auto', True or False, not {value!r}.")
    return value


def _bandwidth(value: Any) -> float | str:
    if _is(value, "median"):
        return "median"
    if not _is_number(value) or value <= 0:
        raise InputError(f"{option('bandwidth')} must be 'median' or a positive number of steps, not {value!r}.")
    return float(value)


def plain_span(name: str, value: Any, least: int, most: int) -> Span:
    """None, a checked number of steps, or words."""
    value = _timedelta_in_words(value)
    return value if value is None or isinstance(value, str) else check_whole(name, value, least, most)


def _timedelta_in_words(value: Any) -> Any:
    if hasattr(value, "dtype") and value.dtype.kind == "m":  # NumPy's, which --help does not import
        value = value.astype("m8[us]").item()
    if not isinstance(value, timedelta):
        return value
    spans = (("weeks", timedelta(weeks=1)), ("days", timedelta(days=1)))
    whole = (f"{value // span} {unit}" for unit, span in spans if not value % span)
    return next(whole, f"{value.total_seconds():f} seconds")


def _period(value: Any) -> float | str | None:
    value = _timedelta_in_words(value)
    if value is None or isinstance(value, str):
        return value
    if not _is_number(value):
        raise InputError(f"{option('period')} must be a number of steps or a span such as 'day', not {value!r}.")
    return float(value)


def _levels(name: str, value: Any) -> Levels:
    def level(item: Any) -> float:
        if not _is_number(item):
            raise InputError(f"{option(name)} takes finite numbers, one for all series or one each, not {item!r}.")
        return float(item)

    if value is None:
        return None
    if hasattr(value, "items"):
        return dict(each(value, level))
    if isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", None) != 0:
        return tuple(level(item) for item in value)
    return level(value.item() if hasattr(value, "item") else value)


def _names(name: str, value: Any) -> tuple[str, ...] | None:
    if value is None:
        return None
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    names = tuple(dict.fromkeys(str(item) for item in items))
    if not names:
        raise InputError(f"{option(name)} is empty. Name at least one series, or leave it out.")
    return names
