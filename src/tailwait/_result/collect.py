"""From finished tiles to the tables that a result keeps, and to a Parquet file on the way."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailwait._engine.store import Columns, joined
from tailwait._files import replacing
from tailwait._memory import check_memory
from tailwait._options import Options
from tailwait._result.tables import pairs_table

# The least that a row of the pairs table takes; Welch's test has half the columns.
_BYTES_PER_PAIR, _BYTES_PER_WELCH_PAIR = 280, 120


def check_room(n_pairs: int, options: Options) -> None:
    """Refuse before the run a table that could not be held after it."""
    if options.keep == "all":
        each = _BYTES_PER_WELCH_PAIR if options.test == "welch" else _BYTES_PER_PAIR
        remedy = 'Give keep="significant" (--keep significant), and stream= (--stream) for a file of every pair.'
        check_memory(f"A table of all {n_pairs:,} pairs", n_pairs * each, remedy)


def collect(
    tiles: Iterable[Columns], names: list[str], sites: pd.DataFrame | None, keep: str, stream: Path | None = None
) -> pd.DataFrame:
    passing = iter(tiles) if stream is None else _written(tiles, names, sites, stream)
    if keep == "significant":
        passing = ({name: values[tile["significant"]] for name, values in tile.items()} for tile in passing)
    return pairs_table(joined(passing, by=("target", "source")), names, sites)


def _written(tiles: Iterable[Columns], names: list[str], sites: pd.DataFrame | None, path: Path) -> Iterator[Columns]:
    labels, writer = pd.Index(names), None
    with replacing(path) as draft, ExitStack() as stack:
        for tile in tiles:
            table = pa.Table.from_pandas(pairs_table(tile, labels, sites), preserve_index=False)
            writer = writer or stack.enter_context(pq.ParquetWriter(draft, table.schema))
            writer.write_table(table)
            yield tile


def add_direct_columns(stream: Path, pairs: pd.DataFrame) -> None:
    """The stream was written before the direct links were known. `pairs` has at least the significant rows."""
    ends = ["source", "target"]
    known = pairs[pairs["significant"]]
    index, writer = pd.MultiIndex.from_frame(known[ends]), None
    with replacing(stream) as draft, ExitStack() as stack:
        for batch in stack.enter_context(pq.ParquetFile(stream)).iter_batches(2**18):
            part = batch.to_pandas()
            rows = index.get_indexer(pd.MultiIndex.from_frame(part[ends]))
            others = part[rows < 0].assign(direct=False, via=pd.Series(dtype=known["via"].dtype))
            newer = known.iloc[rows[rows >= 0]].set_axis(part.index[rows >= 0])
            part = pd.concat([one for one in (others, newer) if len(one)]).sort_index()[pairs.columns]
            schema = pa.Schema.from_pandas(part.assign(via=""), preserve_index=False)
            writer = writer or stack.enter_context(pq.ParquetWriter(draft, schema))
            writer.write_table(pa.Table.from_pandas(part, schema, preserve_index=False))
