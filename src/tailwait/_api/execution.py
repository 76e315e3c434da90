"""The arguments of `analyze` that say how to run, as against what to compute."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._engine.runner import Runner
from tailwait._engine.store import FolderStore, MemoryStore, checkpoint_identity, open_checkpoint
from tailwait._engine.tasks import Job
from tailwait._engine.workers import Workers
from tailwait._errors import InputError
from tailwait._files import check_file, check_folder
from tailwait._version import __version__

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Execution:
    seed: int
    workers: Workers
    progress: bool
    stream: Path | None
    checkpoint: Path | None

    @classmethod
    def of(
        cls,
        rng: Any,
        jobs: int | None,
        client: Any,
        progress: bool,
        stream: FilePath | None,
        checkpoint: FilePath | None,
    ) -> "Execution":
        file, folder = (None if path is None else Path(path).expanduser() for path in (stream, checkpoint))
        if file is not None:
            check_file(file)
            if file.suffix.lower() not in (".parquet", ".pq"):
                raise InputError(f"stream (--stream) writes Parquet, so its name must end in .parquet, unlike {file}.")
        if folder is not None:
            check_folder(folder)
            earlier = checkpoint_identity(folder)
            rng = earlier.get("seed") if rng is None and earlier else rng
        return cls(seed_from(rng), Workers.of(jobs, client), progress, file, folder)

    @contextmanager
    def running(self, job: Job, names: list[str], axis: TimeAxis, groups: dict[str, np.ndarray]) -> Iterator[Runner]:
        links_only = job.options.keep == "significant"
        runner = partial(Runner, self.workers, progress=self.progress, sifting=links_only and self.stream is None)
        if self.checkpoint is not None:
            data = hashlib.sha256(repr((names, axis, {name: list(group) for name, group in groups.items()})).encode())
            for array in job.record[1:]:
                data.update(np.ascontiguousarray(array).data)
            identity = {"tailwait version": __version__, "events found": data.hexdigest(), "seed": self.seed}
            later = ("keep", "direct", "given")  # these act on the finished pairs
            options = {name: value for name, value in asdict(job.options).items() if name not in later}
            yield runner(open_checkpoint(self.checkpoint, identity | options), resumable=True)
        elif not links_only or self.stream is None:
            yield runner(MemoryStore())
        else:  # the stream needs every pair, once the last has given them their q-values
            with TemporaryDirectory(prefix="tailwait-") as folder:
                yield runner(FolderStore(Path(folder)))


def seed_from(rng: Any) -> int:
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**53))
    if isinstance(rng, bool) or not isinstance(rng, Integral) or int(rng) < 0:
        raise InputError(f"rng (--seed) must be a whole number from 0 up, or a NumPy Generator, not {rng!r}.")
    return int(rng)
