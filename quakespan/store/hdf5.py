"""The layout of results.h5, which docs/results.md describes."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from quakespan.errors import InputError
from quakespan.store.results import LABEL_COLUMNS, OUTCOME_COLUMNS, Results
from quakespan.store.runs import EdpColumn, Header, Label, Outcome, Run, Status

FORMAT = "quakespan-results"
FORMAT_VERSION = 1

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
    finally:
        draft.unlink(missing_ok=True)


def _write_table(group: Any, results: Results) -> None:
    header, table = results.header, results.table()
    group.attrs["quakespan_version"] = header.quakespan_version
    group.attrs["opensees_version"] = header.opensees_version
    group.attrs["im"] = header.im
    group.create_dataset("study", data=json.dumps(header.study, indent=1), dtype=_TEXT)
    runs = group.create_group("runs", track_order=True)
    for name in (*LABEL_COLUMNS, *OUTCOME_COLUMNS):
        column = runs.create_dataset(name, data=np.array(table[name].tolist(), _TYPES[name]))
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
            results = _read_table(file)
            earlier = file.get("earlier", {})
            results.earlier = [_read_table(earlier[key]) for key in sorted(earlier, key=int)]
            return results
    except InputError:
        raise
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{path}: cannot be read as results ({error}); restore it, or move it elsewhere to "
            "start afresh"
        ) from None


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
