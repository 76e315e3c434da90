"""A request for a simulation, checked."""

from dataclasses import dataclass
from typing import Any

from tailwait._errors import InputError
from tailwait._options import check_choice, option
from tailwait.msv import _checks


@dataclass(frozen=True, kw_only=True)
class Run:
    """See `Model.simulate`."""

    steps: int
    dt: float = 1.0
    method: str = "exact"
    floor: float | None = None
    box: Any = None
    min_size: float | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        check_choice("method", self.method, ("exact", "truncated"))
        object.__setattr__(self, "steps", _checks.whole(option("steps"), self.steps, 1))
        for name in ("dt", "floor", "min_size"):
            if name == "dt" or getattr(self, name) is not None:
                object.__setattr__(self, name, _checks.positive(option(name), getattr(self, name)))
        for name in ("box", "min_size") if self.method == "exact" else ("floor",):
            if getattr(self, name) is not None:
                raise InputError(f"{option(name)} has no effect on the {self.method} method. Leave it out.")
