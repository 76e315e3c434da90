"""Send each kind of source to its reader."""

import os
from dataclasses import replace
from typing import Any

from tailwait._errors import InputError
from tailwait._io import formats
from tailwait._io.formats import sorters
from tailwait._io.formats.cf.arrays import of_xarray
from tailwait._io.formats.cf.packing import as_its_file_reads
from tailwait._io.options import ReadOptions, naming
from tailwait._io.sources import files, memory, objects, spike_trains
from tailwait._io.tables.join import join
from tailwait._io.tables.table import EventLists, NoSuchVariable, Table
from tailwait._text import listed


def load(source: Any, options: ReadOptions, *, read_before: bool = False) -> Table | EventLists:
    """`read_before` marks a frame that `read` made, so that its columns are known to be series."""
    paths = source if isinstance(source, list | tuple) else [source]
    if paths and all(isinstance(path, str | os.PathLike) for path in paths):
        return _of_files([os.path.expanduser(path) for path in paths], options)
    with naming(""):
        if (lists := spike_trains.event_lists(source)) is not None:
            return spike_trains.by_label(lists, options)
        if all(hasattr(source, name) for name in ("dims", "coords", "indexes")):
            return of_xarray(as_its_file_reads(source), options)
        if (frame := objects.as_frame(source)) is not None:
            return memory.of_frame(frame, options, all_series=read_before)
        return memory.of_array(source, "Array", checked=options.layout != "wide")


def _of_files(paths: list[str], options: ReadOptions) -> Table | EventLists:
    parts: list[Table | EventLists] = []
    notes: list[str] = []
    lacking: dict[str, InputError] = {}
    paths = list(dict.fromkeys(sorters.folder_of(path) or path for path in paths))
    for path in paths:
        with files.reading(path):
            whole = formats.read_folder(path, options)
        if whole is not None:
            parts.append(replace(whole, origin=path))
            continue
        for file in files.expand(path, notes):
            try:
                with files.reading(file.name):
                    parts += [replace(part, origin=file.name) for part in formats.read(file, options)]
            except NoSuchVariable as error:
                lacking[file.name] = error
    if not parts:
        raise next(iter(lacking.values()))
    if lacking:
        notes.append(f"Left out {listed(list(lacking))}, where there is no {options.variable}.")
    loaded = parts[0]
    if len(parts) > 1:
        origin = paths[0] if len(paths) == 1 and paths[0] != "-" else listed(paths, 3)
        with naming(origin):
            loaded = join(parts, origin, options)
    return replace(loaded, notes=notes + loaded.notes)
