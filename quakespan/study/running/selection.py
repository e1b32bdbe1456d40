"""A study's choice of records, written down; from a flatfile, with the list of those to fetch."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from quakespan.errors import InputError
from quakespan.records.preparation.downloads import orders
from quakespan.records.preparation.pools import FACTS, RecordPool
from quakespan.report.writing import write_csv, writing
from quakespan.schema import at_key, under
from quakespan.study.preparing import Preparation
from quakespan.study.study import Study

_COLUMNS = ["level", *FACTS[:-1], "scale", "downloaded"]


@dataclass(frozen=True)
class Selected:
    table: pd.DataFrame
    """A row for each record or recording of each level."""
    missing: list[str]
    files: list[Path]
    cautions: list[str]


def select(study: Study) -> Selected:
    """Selects the records of every case, which need not have been downloaded yet."""
    tables, cautions, fetch = [], [], {"PEER": list[str](), "ESM": list[str]()}
    for case in study.cases:
        for key, preparation in case.preparations.items():
            if preparation.keys.selection:
                with case.blaming(), under(key):
                    for table, said in _chosen(preparation, fetch):
                        tables.append(table.assign(case=case.case))
                        cautions += said
    if not tables:
        raise InputError(
            f"{study.path}: selects no records; add a conditional target, or records.select"
        )
    table = pd.concat(tables, ignore_index=True)[_COLUMNS + ["case"] * study.is_sweep]
    write_csv(table, file := study.results_folder / "selection.csv")
    files = [file]
    for agency, lines in fetch.items():
        with writing(study.results_folder / f"fetch_{agency.lower()}.txt") as path:
            path.unlink(missing_ok=True)
            if lines:
                path.write_text("".join(f"{x}\n" for x in dict.fromkeys(lines)), encoding="utf-8")
                files.append(path)
    missing = list(dict.fromkeys(table["name"][~table["downloaded"]]))
    return Selected(table, missing, files, list(dict.fromkeys(cautions)))


def _chosen(
    preparation: Preparation, fetch: dict[str, list[str]]
) -> Iterator[tuple[pd.DataFrame, list[str]]]:
    """Adds to `fetch` what is to be asked of each agency."""
    if not (flatfile := preparation.flatfile):
        suite = preparation.suite()
        units = RecordPool.of(suite.records, suite.by_recording)
        levels, scales = ([getattr(x[0], name) for x in units.units] for name in ("level", "scale"))
        yield units.facts.assign(level=levels, scale=scales, downloaded=True), suite.cautions()
        return
    with at_key("files"):
        there = {row: bool(preparation.downloads.files(row)) for row in preparation.ordered}
    fetch[flatfile.agency] += orders(flatfile, [row for row in there if not there[row]])
    for level, (rows, scales, said) in preparation.from_flatfile.items():
        found = pd.array([there[row] for row in rows], dtype=bool)
        yield flatfile.facts.iloc[rows].assign(level=level, scale=scales, downloaded=found), said
    if all(there.values()):
        preparation.suite()  # which checks them
