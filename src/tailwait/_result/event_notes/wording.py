"""Words that several of these notes share."""

import shlex
from collections.abc import Mapping, Sequence

from tailwait._options import REST, Options
from tailwait._text import printable

_MOST_KEYS = 3


def low_level(options: Options, names: list[str]) -> str:
    return "given low level" if options.rule_of(names[0]).has_low else "median"


def agreeing(names: Sequence[object], one: str, several: str) -> str:
    return one if len(names) == 1 else several


def setting(name: str, by_key: Mapping[str, str], rest: str | None = None) -> str:
    """The flag and the keyword that set an option by series, and to `rest` for the others. Dots end a long list."""
    shown = [(printable(key), value) for key, value in by_key.items()][:_MOST_KEYS]
    in_flag = [f"{key}={value}" for key, value in shown]
    in_python = [f'"{key}": "{value}"' for key, value in shown]
    if len(by_key) > _MOST_KEYS:
        in_flag.append("...")
        in_python.append("...")
    if rest is not None:
        in_flag.insert(0, rest)
        in_python.append(f'"{REST}": "{rest}"')
    return f"--{name} {shlex.quote(','.join(in_flag))} (in Python: {name}={{{', '.join(in_python)}}})"
