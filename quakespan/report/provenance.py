"""What is needed to repeat a study: its files, the versions of the programs, and its methods."""

import hashlib
import platform
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version

from quakespan.models.core.recorded import RecordedModel
from quakespan.report import phrases
from quakespan.report.content import Content

_ZHANG = "Y. Zhang, doctoral thesis, University of California, San Diego"
_FITS = {
    "likelihood": "Lognormal curves of greatest likelihood",
    "common-dispersion": "Lognormal curves of greatest likelihood, with one dispersion a group",
    "probability-paper": "Straight lines on lognormal probability paper",
}
Method = tuple[str, str, str]
"""Its subject, what was done, and the publications."""


def files(content: Content) -> Iterator[tuple[str, str]]:
    """Each one's name, and the start of its SHA-256."""
    for path in content.files:
        with suppress(OSError), path.open("rb") as file:
            yield path.name, hashlib.file_digest(file, "sha256").hexdigest()[:16]


def versions(content: Content) -> str:
    header = content.results.header
    found = {"quakespan": header.quakespan_version, "OpenSeesPy": header.opensees_version}
    found |= {"Python": platform.python_version()}
    found |= {name: version(name) for name in ("NumPy", "SciPy", "pandas")}
    return ", ".join(f"{name} {number}" for name, number in found.items() if number)


def methods(content: Content) -> list[Method]:
    """Only those that this study used."""
    return [*_of_runs(content), *_of_assessment(content)]


def _of_runs(content: Content) -> Iterator[Method]:
    if not (model := content.model):
        return
    if isinstance(model, RecordedModel):
        yield "Model", "The user's own script, in OpenSees", ""
    else:
        kind = "in three dimensions" if model.is_spatial else "in a plane"
        source = f"After {_ZHANG}, section 5.2.2"
        yield "Model", f"Nonlinear columns and connections {kind}", source
    if content.behaviour and any(each.modelled for each in content.behaviour.columns):
        yield (
            "Columns",
            "Hinges, bar slip, shear and damage states from the details, fitted to the tests of "
            "the PEER Structural Performance Database",
            "Paulay and Priestley (1992); Berry and Eberhard (2003, 2005); Elwood and Eberhard "
            "(2009); for lap splices, Cho and Pincheira (2006)",
        )
    if model.subsoil:
        yield "Ground", "Layers of soil that carry waves, under deconvolved records", _ZHANG
    study = content.results.header.study
    if (study.get("records") or {}).get("suite"):
        yield "Records", f"The suite {study['records']['suite']}", "FEMA P695 (2009)"
    if any(aim.anchor for suite, _ in content.suites for aim in suite.aims):
        yield (
            "Selection",
            "Records chosen for the conditional spectrum",
            "Baker and Jayaram (2008); Baker (2011); Lin, Harmsen, Baker and Luco (2013)",
        )
    yield "Spectra", "Exact for motion that is linear between samples", "Nigam and Jennings (1969)"
    if content.results.header.properties:
        yield "Random properties", "Equally likely strata, paired", "Iman and Conover (1982)"
    if not isinstance(model, RecordedModel):
        yield "Time histories", "Hilber, Hughes and Taylor's integrator, with Newton's method", ""


def _of_assessment(content: Content) -> Iterator[Method]:
    ask, found = content.question, content.assessment
    if ask.method == "ida":
        yield "Levels", "Incremental dynamic analysis", "Vamvatsikos and Cornell (2004)"
    if found.im is not None:
        demands = phrases.demand_model(content)
        yield "Demands", demands[0].upper() + demands[1:], f"{_ZHANG}, chapter 6"
    if found.states:
        source = "J. W. Baker, Earthquake Spectra 31(1), 2015"
        yield "Fragility", _FITS[ask.fragility], source * (ask.fragility != "probability-paper")
    if found.states and found.states[-1].rate:
        done = "The demand model and the capacities, integrated over the hazard curve"
        yield "Rates", done, f"{_ZHANG}, equations 6.12 and 7.11"
    if found.loss:
        done = "Direct integration" + f", and {found.loss.years:,} simulated years" * bool(
            found.loss.years
        )
        yield "Loss", done, f"{_ZHANG}, chapter 9"
    if any(each.name == "hazard_consistency" for each in content.extras):
        done = "The hazard that the records imply, beside the site's"
        yield "Consistency", done, "Lin, Haselton and Baker (2013)"
    if ask.resamples:
        yield "Intervals", f"{ask.resamples} resamples of whole recordings; seed {ask.seed}", ""
