"""A study, read and checked."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
from quakespan.postproc.damage import Cost
from quakespan.records.measures import Measure, needs_period, parse_measure
from quakespan.records.p695 import load_suite
from quakespan.records.record import Record
from quakespan.records.suite import check_suite, find_files, read_records
from quakespan.schema import KeyFault, assign, describe_key, parse_key, read_toml, validate
from quakespan.store.archive import FILE_NAME
from quakespan.store.runs import Header
from quakespan.study.hazard_keys import NoHazard
from quakespan.study.keys import StudyKeys

MOST_RUNS = 200_000
_BRIDGE = "bridge."


def load_study(path: str | Path, overrides: Mapping[str, Any] | None = None) -> "Study":
    """Read a study file and its bridge. `overrides` sets keys; the bridge's begin `bridge.`."""
    return Study(Path(path), overrides or {})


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
        with self.blaming("model.file"):
            described = read_toml(bridge_file)
        for key, value in overrides.items():
            if key.startswith(_BRIDGE):
                assign(described, key.removeprefix(_BRIDGE), deepcopy(value))
        self.bridge = validate(Bridge, described, bridge_file)
        self.model = build_bridge(self.bridge)
        self.edps = edp_columns(self.model.edps)
        self.question = self._question()

    @property
    def results_folder(self) -> Path:
        return self.path.parent / "results"

    @property
    def results_file(self) -> Path:
        return self.results_folder / FILE_NAME

    @property
    def report_file(self) -> Path:
        return self.results_folder / "report.html"

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Names the study file and a key in any complaint about input."""
        try:
            yield
        except KeyFault as fault:
            where = describe_key([*parse_key(key), *fault.location], self._data)
            raise InputError(f"{self.path}: {where}: {fault}") from None
        except InputError as error:
            raise InputError(f"{self.path}: {key}: {error}") from None

    @cached_property
    def records(self) -> list[Record]:
        keys = self.keys.records
        with self.blaming("records.files" if keys.files else "records.suite"):
            if keys.files:
                records = read_records(find_files(keys.files, self.path.parent))
            else:
                records = load_suite(keys.suite or "")
            check_suite(records)
        return records

    @cached_property
    def first_period(self) -> float:
        """The period of the mode that moves the most mass along the bridge."""
        return call_once("modal.main_mode", self.model).period

    def _measure(self, name: str) -> Measure:
        return parse_measure(name, self.first_period if needs_period(name) else None)

    @cached_property
    def measures(self) -> list[Measure]:
        """The study's intensity measure, then the others that are stored with each run."""
        im, hazard = self._measure(self.keys.analysis.im), self.keys.hazard
        if not isinstance(hazard, NoHazard) and (given := self._measure(hazard.im)) != im:
            raise InputError(
                f"{self.path}: hazard.im is {given.name}, but analysis.im is {im.name}; give a "
                f'hazard curve in {im.name}, or set hazard.kind = "none" to go without rates'
            )
        return list(dict.fromkeys([im, Measure("PGA"), Measure("PGV")]))

    def jobs(self, opensees: str) -> list[Job]:
        """The runs that the study asks for, under one version of OpenSees."""
        levels = self.keys.analysis.levels
        if (count := len(self.records) * len(levels)) > MOST_RUNS:
            raise InputError(f"{self.path}: asks for {count:,} runs; the limit is {MOST_RUNS:,}")
        scaler = Scaler(self.model, self.keys.solver, self.measures, opensees)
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

    def _question(self) -> Question:
        keys, mechanisms = self.keys, []
        for index, damage in enumerate(keys.damage):
            with self.blaming(f"damage[{index}]"):
                mechanisms.append(damage.mechanism(self.edps))
        loss = keys.loss
        return Question(
            mechanisms=tuple(mechanisms),
            hazard=None if isinstance(keys.hazard, NoHazard) else keys.hazard.curve(),
            replacement=Cost(loss.replacement_cost, loss.replacement_cov) if loss else None,
            unfinished=keys.assessment.unfinished,
            years=loss.years if loss else Question.years,
            seed=keys.assessment.seed,
        )
