"""The layout of results.h5, which docs/results.md describes."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from quakespan.errors import InputError
from quakespan.store.results import LABEL_COLUMNS, OUTCOME_COLUMNS, Results
from quakespan.store.runs import EdpColumn, Header, Label, Outcome, Run, Status
from quakespan.textfile import storable

FORMAT = "quakespan-results"
FORMAT_VERSION = 1

_BUILT_IN_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}
_MOST_COMPRESSION = 1100  # deflate's limit is 1,032
_TEXT = h5py.string_dtype()
_TYPES = {
    each.name: each.type if each.type in (bool, int, float) else _TEXT
    for each in (*fields(Label), *fields(Outcome))
}


def write(path: Path, results: Results) -> None:
    """Replace the file in one step, so that it is always either the old one or the new."""
    draft = path.with_name(path.name + ".draft")
    try:
        # Through a Python file, since HDF5's own driver can crash when the disk fills.
        with draft.open("w+b") as stream:
            with h5py.File(stream, "w") as file:
                file.attrs["format"] = FORMAT
                file.attrs["format_version"] = FORMAT_VERSION
                _write_table(file, results)
                for number, table in enumerate(results.earlier, 1):
                    _write_table(file.create_group(f"earlier/{number}"), table)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
        _flush_folder(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def _flush_folder(folder: Path) -> None:
    """Or a power cut could undo the renaming, and keep the journal's removal."""
    with suppress(OSError):  # Windows opens no folder, and some file systems flush none
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _write_table(group: Any, results: Results) -> None:
    header, table = results.header, results.table()
    group.attrs["quakespan_version"] = header.quakespan_version
    group.attrs["opensees_version"] = header.opensees_version
    group.attrs["im"] = header.im
    group.create_dataset("study", data=json.dumps(header.study, indent=1), dtype=_TEXT)
    runs = group.create_group("runs", track_order=True)
    for name in (*LABEL_COLUMNS, *OUTCOME_COLUMNS):
        values = [storable(x) if isinstance(x, str) else x for x in table[name].tolist()]
        column = runs.create_dataset(name, data=np.array(values, _TYPES[name]))
        if name in table.attrs["units"]:
            column.attrs["unit"] = table.attrs["units"][name]
    families: dict[str, dict[str, dict[str, Any]]] = {
        "measures": {name: {"unit": unit} for name, unit in header.measures.items()},
        "properties": {name: {"unit": unit} for name, unit in header.properties.items()},
        "edps": {name: asdict(column) for name, column in header.edps.items()},
    }
    for family, described in families.items():
        folder = runs.create_group(family, track_order=True)
        for name, attributes in described.items():
            folder.create_dataset(name, data=table[name].to_numpy()).attrs.update(attributes)


def read(path: Path) -> Results:
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            if file.attrs.get("format") != FORMAT:
                raise InputError(f"{path}: is not a quakespan results file; move it elsewhere")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(
                    f"{path}: has format version {version}, and this quakespan reads up to "
                    f"{FORMAT_VERSION}; upgrade quakespan"
                )
            _require_plain(file, path.stat().st_size)
            results = _read_table(file)
            earlier = file.get("earlier", {})
            results.earlier = [_read_table(earlier[key]) for key in sorted(earlier, key=int)]
            return results
    except InputError:
        raise
    except (OSError, LookupError, ValueError, RuntimeError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path}: cannot be read as results ({error}); restore it, or move it elsewhere to "
            "start afresh"
        ) from None


def _require_plain(group: Any, file_size: int) -> None:
    """HDF5 would follow links to other files, and load a library for a filter that it lacks."""
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"{name} is a link")
        if isinstance(entry := group[name], h5py.Group):
            _require_plain(entry, file_size)
            continue
        layout = entry.id.get_create_plist()
        filters = {layout.get_filter(x)[0] for x in range(layout.get_nfilters())}
        if entry.is_virtual or entry.external or filters - _BUILT_IN_FILTERS:
            raise ValueError(f"{name} needs another file, or a plug-in")
        if entry.nbytes > _MOST_COMPRESSION * file_size:
            raise ValueError(f"{name} claims more data than the file can hold")


def _read_table(group: Any) -> Results:
    runs = group["runs"]
    header = Header(
        study=json.loads(group["study"][()]),
        im=group.attrs["im"],
        measures={name: data.attrs["unit"] for name, data in runs["measures"].items()},
        edps={name: _edp_column(data.attrs) for name, data in runs["edps"].items()},
        properties={name: data.attrs["unit"] for name, data in runs.get("properties", {}).items()},
        quakespan_version=group.attrs["quakespan_version"],
        opensees_version=group.attrs["opensees_version"],
    )
    count = len(runs["run"])

    def rows(folder: Any, names: Any) -> list[dict[str, Any]]:
        """A column that a later release added takes its default."""
        columns = {name: _values(folder[name]) for name in names if name in folder}
        return [{name: values[row] for name, values in columns.items()} for row in range(count)]

    table = Results(header)
    for label, properties, measures, outcome, edps in zip(
        rows(runs, LABEL_COLUMNS),
        rows(runs.get("properties"), header.properties),
        rows(runs["measures"], header.measures),
        rows(runs, OUTCOME_COLUMNS),
        rows(runs["edps"], header.edps),
        strict=True,
    ):
        outcome["status"] = Status(outcome["status"])
        table.runs[label["run"]] = Run(
            Label(**label, measures=measures, properties=properties), Outcome(**outcome, edps=edps)
        )
    return table


def _edp_column(attributes: Any) -> EdpColumn:
    return EdpColumn(
        unit=attributes["unit"],
        group=attributes["group"],
        largest=bool(attributes["largest"]),
        ceiling=float(attributes["ceiling"]),
    )


def _values(dataset: Any) -> list[Any]:
    return (dataset.asstr() if dataset.dtype.kind == "O" else dataset)[()].tolist()
