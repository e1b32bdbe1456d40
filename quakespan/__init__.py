"""Seismic risk of bridges. The public names are those below; docs/api.md describes them.

Each is imported on first use, so that the command line and the workers start quickly.
"""

from importlib import import_module
from typing import Any

_PUBLIC = {
    "errors": ("AnalysisError", "FitError", "InputError", "QuakespanError"),
    "examples": ("init",),
    "postproc.demand": ("empirical_demand",),
    "postproc.distributions": ("Lognormal", "Normal"),
    "postproc.capacity": ("fit_capacity", "pier_shear_strength", "strut_and_tie"),
    "postproc.censored": ("fit_censored",),
    "postproc.demand_fits": (
        "cloud_demand",
        "demand_fragility",
        "lognormal_demand",
        "smooth_demand",
    ),
    "postproc.dependence": ("demand_correlation", "nearest_correlation"),
    "postproc.fragility": (
        "damage_matrix",
        "fit_fragility",
        "fit_on_paper",
        "fit_ordered",
        "reliability_index",
        "system_bounds",
    ),
    "postproc.hazard": ("GumbelHazard", "PowerLawHazard", "TableHazard", "spectrum_levels"),
    "postproc.hazard_files": ("read_hazard",),
    "postproc.lap_splice": ("lap_splice",),
    "postproc.ranking": ("rank_measures",),
    "postproc.rates": ("annual_rate", "deaggregate", "demand_hazard"),
    "postproc.abutment_loads": ("mononobe_okabe",),
    "postproc.reliability": ("LargestIn", "monte_carlo"),
    "postproc.scour": ("scour_depth",),
    "study.sections": ("section_analysis",),
    "postproc.sources": ("Source", "SourceHazard", "ground_motion_model"),
    "study.outside_demands": ("assess_demands",),
    "records.p695": ("load_suite",),
    "records.record": ("Record",),
    "records.spectra": ("rotd50", "spectral_acceleration"),
    "records.formats.plain": ("record_from_array",),
    "records.matching": ("match_spectrum",),
    "records.measures": ("intensity",),
    "records.processing": ("band_pass", "correct_baseline", "resample", "rotate"),
    "records.reading": ("read_records", "read_suite_table"),
    "records.selection": ("select_records",),
    "records.stochastic": ("Scenario", "synthetic_record"),
    "records.targets": ("Target",),
    "store.archive": ("load_results",),
    "study.checking": ("check",),
    "study.exporting": ("export",),
    "study.reporting": ("assess", "assess_cases"),
    "study.single_runs": ("replay",),
    "study.verification": ("verify",),
    "study.simulation": ("simulate", "status"),
    "study.statics": ("modal", "pushover"),
    "study.study": ("load_study",),
    "validation.catalogue": ("validate",),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'quakespan' has no attribute {name!r}")
    return getattr(import_module(f"quakespan.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
