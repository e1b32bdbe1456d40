"""A study, read and checked."""

import pickle
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from quakespan.analysis.history import edp_columns, own_causes
from quakespan.analysis.workers.jobs import Variant
from quakespan.analysis.workers.sandbox import call_once
from quakespan.cautions import LARGE, Caution
from quakespan.errors import InputError
from quakespan.keeping import kept
from quakespan.models.assembly import build_column, piers_of
from quakespan.models.core.recorded import RecordedModel
from quakespan.models.core.responses import ALONG
from quakespan.models.ground.site.profile import Site
from quakespan.postproc.assessment.assess import Question
from quakespan.postproc.fragility import hazus
from quakespan.postproc.hazard.ground_motions import Spectra
from quakespan.records.measures import Measure, needs_period, parse_measure
from quakespan.records.record import Record
from quakespan.records.suite import Suite
from quakespan.schema import assign, blaming, read_toml, under, validate
from quakespan.store.archive import FILE_NAME
from quakespan.store.results import Results
from quakespan.store.runs import Header
from quakespan.study.aims import Aims
from quakespan.study.cautions import bridge_cautions, own_model_cautions
from quakespan.study.indices import Indices, PierCapacity
from quakespan.study.keys.column_damage import AlikeColumns, alike_columns, drifts_of
from quakespan.study.keys.hazard import HazardScenarios, HazardSources
from quakespan.study.keys.plan import cases
from quakespan.study.keys.records import conditional
from quakespan.study.keys.study_file import StudyKeys
from quakespan.study.model_sources import BRIDGE, BridgeSource, OwnSource
from quakespan.study.preparing import Preparation
from quakespan.study.random_properties import RandomProperties
from quakespan.textfile import beside, user_path

Overrides = Mapping[str, Any]
_OWN_STEPS = (1e-5, 0.02)  # s; a longer one would pass over the samples of any record


def load_study(path: str | Path, overrides: Overrides | None = None) -> "Study":
    """Read a study file and its bridge. `overrides` sets keys; the bridge's begin `bridge.`."""
    if is_bridge_file(path):
        raise InputError(
            f"{path}: is a bridge file; give a study file that names it as model.file. Only modal, "
            "pushover, section and check take a bridge by itself (in Python, load_bridge)"
        )
    study = Study(user_path(path), [overrides or {}])
    for case in study.cases:
        _ = case.question  # so that a fault in it is found before any run
    return study


def load_bridge(path: str | Path, overrides: Overrides | None = None) -> "Study":
    """A bridge file by itself, for `modal`, `pushover`, `section_analysis` and `check`."""
    if not is_bridge_file(path):
        raise InputError(f"{path}: is no bridge file, as it has no [deck]; use load_study")
    keys = {
        key if key.startswith((BRIDGE, "output.", "solver.")) else BRIDGE + key: value
        for key, value in (overrides or {}).items()
    }
    return Study(user_path(path), [keys])


def is_bridge_file(path: str | Path) -> bool:
    return _is_bridge(read_toml(study_file(path)))


def _is_bridge(data: Mapping[str, Any]) -> bool:
    return "deck" in data and not {"model", "analysis"} & set(data)


def study_file(path: str | Path) -> Path:
    path = user_path(path)
    return path / "study.toml" if path.is_dir() else path


def read_study(path: Path) -> dict[str, Any]:
    """A table of its own replaces that of the study which it `extends`."""
    data = read_toml(path)
    if not isinstance(name := data.get("extends"), str):
        return data
    base = read_toml(path.parent / name)
    if "extends" in base or Path(name).name != name:
        raise InputError(f"{path}: extends: must name a study in the same folder that extends none")
    return base | data


class Study:
    """Made by `load_study`. The records are read when they are first needed.

    Each case of a sweep is a study too, with a `case` name and an output folder of its own.
    """

    def __init__(
        self, path: Path, layers: list[Overrides], case: str = "", subfolder: str = ""
    ) -> None:
        self.path = study_file(path)
        self.case, self._layers = case, layers
        self._data = read_study(self.path)
        self.is_bridge_alone = _is_bridge(self._data)
        if self.is_bridge_alone:
            self._data = {"model": {"file": self.path.name}, "analysis": {"im": "PGA"}}
            self._data["records"] = {"suite": "p695-far-field"}
        own = f"-{self.path.stem}" if "extends" in self._data or self.is_bridge_alone else ""
        self.results_folder = self.path.parent / f"results{own}"
        self.output_folder = self.results_folder / subfolder
        of_bridge: dict[str, Any] = {}
        for key, value in (pair for layer in layers for pair in layer.items()):
            if key.startswith(BRIDGE):
                of_bridge.pop(key, None)  # the latest goes last, over any table set before it
                of_bridge[key] = value
            else:
                assign(self._data, key, value)
        self.keys = keys = validate(StudyKeys, self._data, self.path)
        file = beside(self.path.parent, keys.model.file)
        self.files = [self.path] if keys.model.is_own or self.is_bridge_alone else [file, self.path]
        self.files += [self.path.with_name(keys.extends)] if keys.extends else []
        if keys.model.is_own and of_bridge:
            raise InputError(f"{next(iter(of_bridge))}: {file} has only model.parameters to set")
        self.source = (
            OwnSource(file, keys.model, keys.solver, self.path)
            if keys.model.is_own
            else BridgeSource(file, of_bridge)
        )
        self.bridge, self.model = self.source.bridge, self.source.model
        own_step = self.model.step if isinstance(self.model, RecordedModel) else None
        if own_step and "step" not in keys.solver.model_fields_set:
            step = min(max(own_step, _OWN_STEPS[0]), _OWN_STEPS[1])
            solver = keys.solver.model_copy(update={"step": step})
            self.keys = keys = keys.model_copy(update={"solver": solver})
        self.stored_edps = edp_columns(self.model.edps)
        with self.blaming():
            self.indices = Indices(keys.indices, self.stored_edps, self._pier_capacity)
        self.columns = self._alike_columns()
        derived = [self.indices.columns, *(each.columns for each in self.columns)]
        self.edps = self.stored_edps | {name: x for each in derived for name, x in each.items()}
        with self.blaming(), under("sampling"):
            self.random = RandomProperties(keys.sampling, self.source, self.edps)
        self._variants: dict[int, list[Variant]] = {}
        self._records_follow_the_period = False
        self._prepared: dict[tuple[str, ...], Suite] = {}

    def blaming(self) -> AbstractContextManager[None]:
        return blaming(self.path, self._data)

    def _pier_capacity(self, component: str, across: bool) -> PierCapacity:
        if self.bridge is None:
            raise InputError(f"{self.path}: indices need a bridge file, to push its piers")
        pier = next(each for each in piers_of(self.bridge) if each.component == component)
        if pier.is_detailed:
            return PierCapacity.from_details(pier, across)
        assert pier.collapse_drift
        model, heading = build_column(self.bridge, pier), ALONG.across if across else None
        reach = 1.01 * pier.collapse_drift * pier.height
        return PierCapacity.of(
            call_once("static.pushover.push", model, model.masses, [reach], reach / 200, heading)
        )

    def _alike_columns(self) -> list[AlikeColumns]:
        """Only where some damage asks for them."""
        asked = any(each.of_columns for each in self.keys.damage)
        piers = piers_of(self.bridge) if self.bridge and asked else []
        if not all(each.is_detailed for each in piers):
            return []
        return alike_columns([x for pier in piers for x in drifts_of(pier, self.model)])

    def changed(self, overrides: Overrides) -> "Study":
        """The same study, or case, with some keys set."""
        return Study(self.path, [*self._layers, overrides], self.case)

    @property
    def is_sweep(self) -> bool:
        return bool(self.keys.sweep) and not self.case

    @cached_property
    def cases(self) -> list["Study"]:
        """The cases of a sweep, or else the study itself."""
        return list(self._swept()) if self.is_sweep else [self]

    def _swept(self) -> Iterator["Study"]:
        with self.blaming():
            swept = cases(self.keys.sweep)
        for number, (name, changes) in enumerate(swept.items(), 1):
            slug = "-".join(re.findall(r"[A-Za-z0-9]+", name))[:40]
            try:
                case = Study(self.path, [*self._layers, changes], name, f"cases/{number}-{slug}")
            except InputError as error:
                raise InputError(f'{error}\nThis is in the sweep\'s case "{name}".') from None
            if case.measures[0] != self.measures[0]:
                raise InputError(
                    f'{self.path}: the case "{name}" has the intensity measure '
                    f"{case.measures[0].name}, not {self.measures[0].name}; cases are compared in "
                    "one measure, so state analysis.im with its period"
                )
            case._prepared = self._prepared
            yield case

    @property
    def cautions(self) -> list[str]:
        """About the model's file, such as its keys that have no effect."""
        found = list(bridge_cautions([case.bridge for case in self.cases if case.bridge]))
        for case in self.cases:
            if isinstance(case.model, RecordedModel):
                own = own_model_cautions(case.model, case.keys.solver.step, case._data)
                found += [caution for caution in own if caution not in found]
        if self.keys.analysis.max_runs and all(x.keys.analysis.plan != "auto" for x in self.cases):
            found.append("No effect (the levels are not automatic): analysis.max_runs.")
        if self.keys.retrofit and not self.keys.sweep:
            found.append("No effect (there is no sweep): retrofit.")
        if names := dict.fromkeys(name for case in self.cases for name in case._across):
            found.append(
                Caution(f"Not assessed, since the model is plane: {', '.join(names)}.", LARGE)
            )
        return found

    @property
    def _across(self) -> list[str]:
        """Damage across a bridge that is described in three dimensions, but built in a plane."""
        deck = self.bridge.deck if self.bridge and self.bridge.dimensions == 2 else None
        if not (deck and (deck.lateral_inertia or deck.girder)):
            return []
        return [each.name for each in self.keys.damage if "transverse" in each.edp]

    @property
    def site(self) -> Site | None:
        """The layers that the bridge stands on, if any."""
        return self.bridge.site if self.bridge and self.bridge.has_layers else None

    @property
    def results_file(self) -> Path:
        return self.results_folder / FILE_NAME

    @property
    def report_file(self) -> Path:
        return self.output_folder / "report.html"

    @cached_property
    def preparations(self) -> dict[str, Preparation]:
        """Of each set of records, by its key."""
        keys, analysis = self.keys, self.keys.analysis
        sets = (
            {"records": (keys.records, analysis.stated)}
            if keys.records and keys.uses_records
            else {}
        )
        for index, stripe in enumerate(analysis.stripes if analysis.method == "stripes" else ()):
            sets[f"analysis.stripes[{index}].records"] = stripe.records, stripe.levels
        return {
            key: Preparation(
                Aims(records, self.path.parent, self._period_for_records, self._site, levels),
                self.model.shaken_too,
            )
            for key, (records, levels) in sets.items()
        }

    def _period_for_records(self) -> float:
        self._records_follow_the_period = True
        return self.first_period

    def _site(self) -> conditional.Site:
        return conditional.Site(self.measures[0], self.question.hazard, lambda: self.site_spectra)

    @cached_property
    def site_spectra(self) -> Spectra | None:
        """Of the hazard's earthquakes, if it is made from any."""
        if not isinstance(keys := self.keys.hazard, HazardSources | HazardScenarios):
            return None
        with self.blaming(), under("hazard"):
            return keys.spectra(self.path.parent)

    @cached_property
    def suites(self) -> list[tuple[Suite, tuple[float, ...]]]:
        """Each set of records, with the levels of the stripes that use it."""
        return [(self._load(key, x), tuple(x.aims.levels)) for key, x in self.preparations.items()]

    def _load(self, key: str, preparation: Preparation) -> Suite:
        """A sweep prepares a set once, unless it follows each case's own period."""
        keys = preparation.keys
        name = (keys.model_dump_json(), *self.model.shaken_too)
        if keys.conditional:
            name += (self.keys.hazard.model_dump_json(), repr(preparation.aims.levels))
        if name in self._prepared:
            return self._prepared[name].unused()
        with self.blaming(), under(key):
            suite = preparation.suite()
        if not self._records_follow_the_period:
            self._prepared[name] = suite
        return suite

    @property
    def suite(self) -> Suite:
        """The first set of records."""
        return self.suites[0][0]

    @property
    def records(self) -> list[Record]:
        return [record for suite, _ in self.suites for record in suite.records]

    def variants(self, records: int) -> list[Variant]:
        """The samples of the model for a set of so many records."""
        count = self.random.count(records)
        if count not in self._variants:
            with self.blaming(), under("sampling"):
                self._variants[count] = self.random.variants(count)
        return self._variants[count]

    @cached_property
    def question(self) -> Question:
        with self.blaming():
            return self.keys.question(
                self.edps,
                self.measures[0],
                self._measure,
                self.path.parent,
                self.columns,
                self._across,
                self._fatal,
            )

    @property
    def _fatal(self) -> dict[str, set[str]]:
        """For each EDP, the limits of collapse that watch the same motion."""
        found = own_causes(self.model)
        for each in self.columns:
            for pier, drifts in each.piers.items():
                found[f"{each.group}_{pier}"] = {x for drift in drifts for x in found[drift.edp]}
        return found

    def table(self, results: Results) -> pd.DataFrame:
        return self.with_derived(results.table())

    def with_derived(self, table: pd.DataFrame) -> pd.DataFrame:
        """Some runs, with the EDPs that are worked out from the stored ones."""
        table = self.indices.added_to(table)
        for group in self.columns:
            table = group.added_to(table)
        return table

    @cached_property
    def first_period(self) -> float:
        """The period of the mode that moves the most mass along the bridge."""
        return kept(
            "periods",
            pickle.dumps(self.model),
            lambda: float(call_once("static.modes.main_mode", self.model).period),
        )

    def _measure(self, name: str) -> Measure:
        return parse_measure(name, self.first_period if needs_period(name) else None)

    @cached_property
    def measures(self) -> list[Measure]:
        """The study's intensity measure, then the others that are stored with each run."""
        names = [self.keys.analysis.im, "PGA", "PGV", *self.keys.analysis.measures]
        names += [hazus.MEASURE] * bool(self.keys.hazus and self.keys.hazus.bridge_class)
        return list(dict.fromkeys(self._measure(name) for name in names))

    def header(self, opensees: str) -> Header:
        """It holds every key of the study and its bridge, defaults included."""
        bridge = {"bridge": self.bridge.model_dump(mode="json")} if self.bridge else {}
        return Header(
            study=self.keys.model_dump(mode="json") | bridge,
            im=self.measures[0].name,
            measures={each.name: each.unit for case in self.cases for each in case.measures},
            edps={name: column for case in self.cases for name, column in case.stored_edps.items()},
            properties={key: x for case in self.cases for key, x in case.random.units.items()},
            quakespan_version=version("quakespan"),
            opensees_version=opensees,
        )
