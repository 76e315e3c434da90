"""Refusing work that cannot fit: the system would grant the memory, and kill the process without a word once used."""

import os
from contextlib import suppress
from pathlib import Path

from tailwait._errors import InputError

_USABLE_SHARE = 0.8  # the system, the libraries and the input need the rest


def check_memory(what: str, n_bytes: float, remedy: str) -> None:
    have = _memory()
    if n_bytes > _USABLE_SHARE * have:
        raise InputError(f"{what} would need {n_bytes / 1e9:,.1f} GB, and this machine has {have / 1e9:,.1f}. {remedy}")


def _memory() -> int:
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):  # a container's share
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text(encoding="ascii")))
    return min(limits, default=2**40)
