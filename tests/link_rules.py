"""What holds between the direct links and the pairs of any result."""

import networkx as nx
import numpy as np


def assert_consistent(result):
    links, pairs = result.links, result.pairs.set_index(["source", "target"])
    rows = pairs.loc[list(zip(links["source"], links["target"], strict=True))].reset_index()
    assert rows["significant"].all()
    assert rows["direct"].all()
    assert rows["lag"].tolist() == links["lag"].tolist()
    assert np.where(rows["ratio"] < 1, -1, 1).tolist() == links["sign"].tolist()
    assert rows["leads"][links["directed"] & (links["sign"] > 0)].all()
    assert links["q"].notna().tolist() == (links["basis"] == "tested").tolist()
    assert result.pairs["significant"].sum() == result._findings.totals.significant

    # Each explained pair rests on its two legs, and that must end somewhere.
    rests_on = nx.DiGraph()
    for (source, target), via in pairs["via"].dropna().items():
        rests_on.add_edges_from((frozenset((source, target)), frozenset((end, via))) for end in (source, target))
    assert nx.is_directed_acyclic_graph(rests_on)
