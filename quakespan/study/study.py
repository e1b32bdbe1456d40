"""A study, read and checked."""

from collections.abc import Mapping
from copy import deepcopy
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from quakespan.analysis.history import edp_columns
from quakespan.analysis.jobs import Job
from quakespan.analysis.plans import Scaler, stripes
from quakespan.analysis.sandbox import call_once
from quakespan.errors import InputError
from quakespan.models.assembly import build_bridge
from quakespan.models.bridge import Bridge
from quakespan.postproc.assessment import Question
from quakespan.records.measures import Measure, needs_period, parse_measure
from quakespan.records.record import Record
from quakespan.records.suite import Suite
from quakespan.schema import assign, blaming, read_toml, under, validate
from quakespan.store.archive import FILE_NAME
from quakespan.store.runs import Header
from quakespan.study.keys import StudyKeys

MOST_RUNS = 200_000
_BRIDGE = "bridge."


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None) -> "Study":
    """Read a study file and its bridge. `overrides` sets keys; the bridge's begin `bridge.`."""
    study = Study(Path(path), overrides or {})
    _ = study.question  # so that a fault in it is found before any run
    return study


class Study:
    """Made by `load_study`. The records are read when they are first needed."""

    def __init__(self, path: Path, overrides: Mapping[str, Any]) -> None:
        self.path = path / "study.toml" if path.is_dir() else path
        self._data = read_toml(self.path)
        for key, value in overrides.items():
            if not key.startswith(_BRIDGE):
                assign(self._data, key, deepcopy(value))
        self.keys = validate(StudyKeys, self._data, self.path)
        bridge_file = self.path.parent / self.keys.model.file.replace("\\", "/")
        described = read_toml(bridge_file)
        for key, value in overrides.items():
            if key.startswith(_BRIDGE):
                assign(described, key.removeprefix(_BRIDGE), deepcopy(value))
        self.bridge = validate(Bridge, described, bridge_file)
        self.model = build_bridge(self.bridge)
        self.edps = edp_columns(self.model.edps)
        self.is_sweep = False

    @property
    def results_folder(self) -> Path:
        return self.path.parent / "results"

    @property
    def results_file(self) -> Path:
        return self.results_folder / FILE_NAME

    @property
    def report_file(self) -> Path:
        return self.output_folder / "report.html"

    @property
    def output_folder(self) -> Path:
        """Where the report and the tables go."""
        return self.results_folder

    @cached_property
    def suite(self) -> Suite:
        with blaming(self.path, self._data), under("records"):
            return self.keys.records.load(self.path.parent, lambda: self.first_period)

    @property
    def records(self) -> list[Record]:
        return self.suite.records

    @cached_property
    def question(self) -> Question:
        with blaming(self.path, self._data):
            return self.keys.question(self.edps, self.measures[0], self._measure, self.path.parent)

    @cached_property
    def first_period(self) -> float:
        """The period of the mode that moves the most mass along the bridge."""
        return call_once("modal.main_mode", self.model).period

    def _measure(self, name: str) -> Measure:
        return parse_measure(name, self.first_period if needs_period(name) else None)

    @cached_property
    def measures(self) -> list[Measure]:
        """The study's intensity measure, then the others that are stored with each run."""
        names = (self.keys.analysis.im, "PGA", "PGV", *self.keys.analysis.measures)
        return list(dict.fromkeys(self._measure(name) for name in names))

    def jobs(self, opensees: str) -> list[Job]:
        """The runs that the study asks for, under one version of OpenSees."""
        levels = self.keys.analysis.levels
        if (count := len(self.records) * len(levels)) > MOST_RUNS:
            raise InputError(f"{self.path}: asks for {count:,} runs; the limit is {MOST_RUNS:,}")
        scaler = Scaler(self.model, self.suite, self.keys.solver, self.measures, opensees)
        return stripes(scaler, self.records, levels)

    def resolved(self) -> dict[str, Any]:
        """Every key of the study and its bridge, defaults included."""
        return self.keys.model_dump(mode="json") | {"bridge": self.bridge.model_dump(mode="json")}

    def header(self, opensees: str) -> Header:
        return Header(
            study=self.resolved(),
            im=self.measures[0].name,
            measures={measure.name: measure.unit for measure in self.measures},
            edps=self.edps,
            quakespan_version=version("quakespan"),
            opensees_version=opensees,
        )
