"""The data that the report's scripts read, packed small. assets/data.js unpacks it."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.plans import NULL_NAMES
from tailwait._inference.one_pair.profile import lag_profile
from tailwait._result import summary
from tailwait._result.findings import Findings
from tailwait._result.pair_detail import PairDetail
from tailwait._result.pairs.sentences import Sentences
from tailwait._result.pairs.wording import tells_delay
from tailwait._text import printable, spreadsheet_safe
from tailwait._viz import arrange, names, palette
from tailwait._viz.report import network, small_tables
from tailwait._viz.report.columns import columns
from tailwait._viz.report.selection import Selection
from tailwait._viz.scales import Scale, chosen_column, describe, even_lags, lag_ticks, values_of

_IN_MATRIX = (
    "strength",
    "follows",
    "score",
    "ratio",
    "lag_low",
    "delay",
    "lead",
    "q",
    "ad",
    "ks",
    "mmd",
    "t",
    "chi",
    "extremal_coefficient",
    "n_waits",
)


def packed(
    result: Findings, selection: Selection, maps: dict[str, Any], communities: pd.Series | None
) -> tuple[str, str]:
    """The facts as JSON, and the columns of the pairs as bytes; both deflated, in base 64."""
    pairs = selection.pairs
    coded = columns(result, pairs)
    facts = {
        "nPairs": len(pairs),
        "isCut": len(pairs) < len(result.pairs),
        "columns": [column.about for column in coded],
        "statistics": {
            name: _statistic(result, pairs, name) for name in _IN_MATRIX if name in pairs or name == "strength"
        },
        "ranking": chosen_column(pairs, None),
        "showsDelay": tells_delay(result),
        "downloads": small_tables.downloads(result),
        "profiles": _profiles(result, selection),
        "nSurrogates": selection.n_surrogates,
        "unit": result.axis.lag_unit.name,
        "perStep": result.axis.lag_unit.per_step,
        "evenLags": even_lags(result),
        "test": summary.TEST_NAMES[result.options.test],
        "colours": {name.lower(): getattr(palette, name) for name in ("CATEGORIES", "INK", "SLATE", "GREY", "PALE")},
        **_series(result, selection, communities),
        **network.facts(result, pairs),
        **maps,
    }
    codes = b"".join(column.planes.tobytes() for column in coded)
    return _deflated(json.dumps(facts, separators=(",", ":"), allow_nan=False).encode()), _deflated(codes)


def _deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 5)).decode()


def _statistic(result: Findings, pairs: pd.DataFrame, name: str) -> dict[str, Any]:
    about = describe(result, name)
    scale = Scale.of(about, about.factor * values_of(pairs, name))
    return {"title": about.title, "meaning": about.meaning, "linksOnly": about.links_only, **asdict(scale)}


def _series(result: Findings, selection: Selection, communities: pd.Series | None) -> dict[str, Any]:
    series, labels, groups = result.series.index, names.labels(result), names.groups(result)
    shown = series[series.isin(selection.sources) | series.isin(selection.targets)]
    clustered = arrange.by_cluster(selection.pairs, shown)
    orders = {"cluster": clustered, "input": shown}
    if communities is not None:
        orders = {"community": arrange.by_community(clustered, communities), **orders}
    if groups is not None:
        orders = {"group": arrange.by_group(clustered, groups), **orders}
    ring = clustered if result.links is None else arrange.by_cluster(selection.pairs, shown, direct_first=True)
    if (marks := communities if groups is None else groups) is not None:
        ring = arrange.by_group(ring, marks)
    return {
        "ring": series.get_indexer(ring).tolist(),
        "names": list(series),
        "identifiers": list(map(printable, series)),
        "labels": list(labels),
        "shortLabels": list(names.short_labels(result)),
        "csvNames": list(map(spreadsheet_safe, series)),
        "csvLabels": None if list(labels) == list(map(printable, series)) else list(map(spreadsheet_safe, labels)),
        "groups": None if groups is None else list(groups),
        "sources": series.get_indexer(selection.sources).tolist(),
        "targets": series.get_indexer(selection.targets).tolist(),
        "orders": {name: series.get_indexer(order).tolist() for name, order in orders.items()},
        "communities": None if communities is None else list(communities),
    }


def _profiles(result: Findings, selection: Selection) -> dict[int, dict[str, Any]]:
    labels, first = names.short_labels(result).to_dict(), selection.pairs.iloc[selection.profiled]
    rows = first.to_dict("records")
    numbers = {name: number for number, name in enumerate(result.series.index)}
    profiles, sentences = [], Sentences(result, result.pairs, labels)
    for row, with_null in zip(rows, rows if "null" in first else _default_nulls(result, first), strict=True):
        profile: dict[str, Any] = {"sentence": sentences.of(row)}
        if pd.notna(row["p"]):
            pair = PairDetail(result, numbers[row["source"]], numbers[row["target"]], with_null)
            bins = lag_profile(pair.scan, pair.key, selection.n_surrogates, selection.level)
            profile["edges"] = pair.scan.edges.tolist()
            profile["ticks"] = lag_ticks(even_lags(result), pair.scan.edges[-1] * result.axis.lag_unit.per_step)
            for name, per_unit in (("share", 1000), ("ratio", 100)):
                curves = np.array([bins[name], bins[f"{name}_null_low"], bins[f"{name}_null_high"]])
                # Whole numbers pack best; -1 stands for a lag that no wait reaches.
                profile[name] = np.where(np.isfinite(curves), np.round(curves * per_unit), -1).astype(int).tolist()
        profiles.append(profile)
    return dict(zip(selection.profiled.tolist(), profiles, strict=True))


def _default_nulls(result: Findings, pairs: pd.DataFrame) -> list[dict[str, Any]]:
    """For Welch's test, which has none. `Pair` would find the same, but would read each series again for each pair."""
    if pairs.empty:
        return []
    chooser = Chooser.of(result.options, result.axis)
    ends = [result.series.index.get_indexer(pairs[role]) for role in ("source", "target")]
    series, places = np.unique(ends, return_inverse=True)
    nulls = chooser.choose(chooser.rhythms([result.record.train(one) for one in series]), *places.reshape(2, -1))
    return [
        {"null": NULL_NAMES[kind], "null_period": period, "null_block": block, "lag_low": 0, "lag_high": 0}
        for kind, period, block in zip(*nulls, strict=True)
    ]
