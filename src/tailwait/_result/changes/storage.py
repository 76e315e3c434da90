"""What a saved result of `changes` holds."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from tailwait._events.partition import NO_PART, Partition
from tailwait._inference.change.tallies import Flanks
from tailwait._result import saving
from tailwait._result.changes.findings import ChangeFindings
from tailwait._result.export import write_csv
from tailwait._result.folder import Writer

_PLAIN = ("labels", "division", "window")


def save(result: ChangeFindings, folder: str | os.PathLike[str], extra: Mapping[str, Writer] | None = None) -> None:
    """`extra` files, such as the report, are replaced together with the result."""
    stretches = pd.DataFrame({"start": result.partition.edges[:-1], "block": result.partition.parts})
    tables = {"pairs": result.pairs, "sets": result.sets, "blocks": result.blocks, "stretches": stretches}
    tables |= saving.record_tables(result.record)
    if result.dates is not None:
        tables["dates"] = result.dates
    manifest = {
        "made_by": "changes",
        "p": None if np.isnan(result.p) else result.p,
        "longest_lags": result.longest_lags,
        "flanks": result.flanks._asdict(),
        **{name: getattr(result, name) for name in _PLAIN},
    }
    copies = {"pairs": result.pairs, "sets": result.sets, "series": result.series.reset_index()}
    exports: dict[str, Writer] = {f"{name}.csv": partial(write_csv, table) for name, table in copies.items()}
    saving.write(result, folder, manifest, tables, exports | dict(extra or {}))


def read(saved: saving.Saved) -> ChangeFindings:
    manifest, common = saved.manifest, saved.outcome()
    n_steps, blocks, dates = common["axis"].n_steps, saved.table("blocks"), saved.table_if_any("dates")
    stretches = saved.table("stretches")
    if not stretches["block"].between(NO_PART, len(blocks) - 1).all():  # kernels do not check their indices
        raise ValueError("the stretches do not match the blocks")
    return ChangeFindings(
        **common,
        **{name: manifest[name] for name in _PLAIN},
        p=np.nan if manifest["p"] is None else manifest["p"],
        longest_lags=tuple(manifest["longest_lags"]),
        flanks=Flanks(**manifest["flanks"]),
        pairs=saved.table("pairs"),
        sets=saved.table("sets"),
        blocks=blocks,
        dates=dates,
        partition=Partition(np.append(stretches["start"], n_steps), np.array(stretches["block"], np.int64)),
        record=saved.record(n_steps, common["series"]),
    )
