"""The significant pairs, or the direct links, as a graph."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from tailwait._errors import InputError
from tailwait._files import replacing
from tailwait._result.findings import Findings


def network(result: Findings, direct: bool = False) -> nx.DiGraph:
    edges = result.links if direct else result.pairs[result.pairs["significant"]]
    if edges is None:
        raise InputError("This result has no direct links. Analyse again with --direct (in Python: direct=True).")
    graph = nx.DiGraph()
    nodes = result.series[["n_events"]]
    if result.sites is not None:
        nodes = nodes.join(result.sites.drop(columns="n_events", errors="ignore"))
    graph.add_nodes_from((name, _known(row)) for name, row in nodes.to_dict("index").items())
    for row in edges.to_dict("records"):
        graph.add_edge(row.pop("source"), row.pop("target"), **_known(row))
    return graph


def write_graphml(graph: nx.DiGraph, path: Path) -> None:
    plain = nx.DiGraph()
    plain.add_nodes_from(
        (_xml_safe(name), {_xml_safe(key): _xml_safe(value) for key, value in data.items()})
        for name, data in graph.nodes(data=True)
    )
    plain.add_edges_from(
        (_xml_safe(source), _xml_safe(target), {key: _xml_safe(value) for key, value in data.items()})
        for source, target, data in graph.edges(data=True)
    )
    with replacing(path) as draft:
        nx.write_graphml(plain, draft)


def _known(row: dict[Any, Any]) -> dict[str, Any]:
    """GraphML has no missing value, and only plain types."""
    present = {str(key): value for key, value in row.items() if pd.notna(value)}
    return {key: value if isinstance(value, int | float) else str(value) for key, value in present.items()}


def _xml_safe(value: Any) -> Any:
    """XML cannot hold control characters, surrogates, U+FFFE or U+FFFF, even escaped."""
    if not isinstance(value, str):
        return value
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], value)
