"""What a saved result holds. docs/saved-results.md describes the format; every released one must keep loading."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyarrow import ArrowException

from tailwait._axis import TimeAxis
from tailwait._engine.census import Totals
from tailwait._engine.placebo import Placebo
from tailwait._errors import InputError
from tailwait._events.record import Record
from tailwait._options import Options
from tailwait._result.export import write_csv
from tailwait._result.findings import Findings
from tailwait._result.folder import MANIFEST, Writer, data_folder, read_manifest, replace, verify

_OPTIONAL = ("sites", "groups", "links")

_FORMAT_1_VERDICTS = "source target p q significant"
_FORMAT_1_WAITS = "n_waits n_baseline mean_wait mean_baseline ad ks mmd t welch_p welch_q diff_low diff_high"
_FORMAT_1_SURROGATES = """
    p_bound n_surrogates null null_period null_block score ratio lag_low lag_high
    lead lead_q leads lead_lag_low lead_lag_high
"""
_FORMAT_1_SERIES = "low high n_events mean_baseline missing_share n_gaps note"


def save(result: Findings, folder: str | os.PathLike[str], extra: Mapping[str, Writer] | None = None) -> None:
    """`extra` files, such as the report, are replaced together with the result."""
    record = result.record
    events = pd.DataFrame({"step": record.steps, "baseline_wait": record.baseline, "end": record.ends})
    tables = {
        "pairs": result.pairs,
        "series": result.series,
        "events": events if result.peaks is None else events.assign(peak=result.peaks),
        "gaps": pd.DataFrame(record.gaps.reshape(-1, 2), columns=["start", "stop"]),
        "holes": pd.DataFrame(
            {"series": np.repeat(np.arange(len(result.series)), np.diff(record.hole_offsets)), "step": record.holes}
        ),
        "times": result.event_times.to_frame(),
    }
    tables |= {name: table for name in _OPTIONAL if (table := getattr(result, name)) is not None}
    manifest = {
        "version": result.version,
        "command": result.command,
        "options": asdict(result.options),
        "seed": result.seed,
        "quantile": result.quantile,
        "axis": asdict(result.axis),
        "account": result.account,
        "notes": result.notes,
        "totals": asdict(result.totals),
        "placebo": None if result.placebo is None else asdict(result.placebo),
        "tables": list(tables),
    }
    exports: dict[str, Writer] = {
        "pairs.csv": partial(write_csv, result.pairs),
        "series.csv": partial(write_csv, result.series.reset_index()),
        **({} if result.groups is None else {"groups.csv": partial(write_csv, result.groups)}),
        **_link_exports(result),
        **(extra or {}),
    }
    data = {f"{name}.parquet": table.to_parquet for name, table in tables.items()}
    replace(Path(folder).expanduser(), manifest, data, exports)


def _link_exports(result: Findings) -> dict[str, Writer]:
    if result.links is None:
        return {}
    from tailwait._result.network import network, write_graphml

    return {
        "links.csv": partial(write_csv, result.links),
        "links.graphml": partial(write_graphml, network(result, direct=True)),
    }


def read(folder: str | os.PathLike[str]) -> Findings:
    path = Path(folder).expanduser()
    path = path.parent if path.name == MANIFEST and path.is_file() else path
    manifest = read_manifest(path)
    try:
        verify(path, manifest)
        findings = _findings(manifest, data_folder(path, manifest))
        if manifest["format"] == 1:
            _check_format_1(findings)
    except MemoryError:
        raise
    except (OSError, LookupError, TypeError, ValueError, ArrowException) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"The result in {path} is damaged or incomplete ({fault})."
            " Copy the whole folder again, or repeat the analysis."
        ) from error
    return findings


def _check_format_1(result: Findings) -> None:
    """With no checksums to go by, see that it has every column, and that its tables agree."""
    drawn = "" if result.options.test == "welch" else _FORMAT_1_SURROGATES
    for name, table, columns in (
        ("pairs", result.pairs, f"{_FORMAT_1_VERDICTS} {_FORMAT_1_WAITS} {drawn}"),
        ("groups", result.groups, f"{_FORMAT_1_VERDICTS} {drawn}"),
        ("series", result.series, _FORMAT_1_SERIES),
    ):
        if table is not None and (missing := [column for column in columns.split() if column not in table]):
            raise ValueError(f"the {name} table has no column {', '.join(missing)}")
    if not result.pairs[["source", "target"]].isin(result.names).all(axis=None):
        raise ValueError("the pairs do not match the series table")
    if not np.isin(result.record.steps, result.event_times.index).all():
        raise ValueError("the events do not match the times table")


def _findings(manifest: dict[str, Any], data: Path) -> Findings:
    def table(name: str) -> pd.DataFrame:
        return pd.read_parquet(data / f"{name}.parquet")

    axis, series, events = TimeAxis(**manifest["axis"]), table("series"), table("events")
    return Findings(
        pairs=table("pairs"),
        series=series,
        **{name: table(name) if name in manifest["tables"] else None for name in _OPTIONAL},
        notes=tuple(manifest["notes"]),
        quantile=manifest["quantile"],
        seed=manifest["seed"],
        version=manifest["version"],
        options=Options(**{"direct": False} | manifest["options"]),
        totals=Totals(**manifest["totals"]),
        placebo=None if manifest.get("placebo") is None else Placebo(**manifest["placebo"]),
        axis=axis,
        record=_record(axis.n_steps, series, events, table("gaps"), table("holes")),
        peaks=events["peak"].to_numpy(float) if "peak" in events else None,
        event_times=table("times")["time"],
        account=manifest["account"],
        command=manifest["command"],
    )


def _record(
    n_steps: int, series: pd.DataFrame, events: pd.DataFrame, gaps: pd.DataFrame, holes: pd.DataFrame
) -> Record:
    record = Record(
        n_steps,
        np.array(events["step"], np.int32),
        np.array(events["baseline_wait"], np.int32),
        np.array(events["end"], np.int32),
        np.cumsum([0, *series["n_events"]], dtype=np.int64),
        np.array(gaps[["start", "stop"]], np.int32).ravel(),
        np.cumsum([0, *series["n_gaps"] * 2], dtype=np.int64),
        np.array(holes["step"], np.int32),
        np.searchsorted(holes["series"], np.arange(len(series) + 1)),
    )
    # Kernels do not check their indices, so a file that does not add up must stop here.
    counted = record.offsets[-1] == len(record.steps) and record.gap_offsets[-1] == len(record.gaps)
    inside = events[["step", "end"]].stack().between(0, n_steps - 1).all() and gaps.stack().between(0, n_steps).all()
    inside = inside and holes["step"].between(0, n_steps - 1).all()
    if not (counted and inside and (series[["n_events", "n_gaps"]] >= 0).all(axis=None)):
        raise ValueError("the events do not match the series table")
    return record
