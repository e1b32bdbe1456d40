"""An assessment as input for OpenQuake."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from quakespan.errors import InputError, QuakespanError
from quakespan.postproc.assessment.results import StateFinding
from quakespan.postproc.distributions import Lognormal
from quakespan.records.measures import Measure
from quakespan.report.content import Content
from quakespan.report.exports.identifiers import identifiers
from quakespan.report.writing import writing

_NRML = "http://openquake.org/xmlns/nrml/0.5"
_NRML_POINTS = 50
_OPENQUAKE_FACTORS = {"PGA": 1.0, "Sa": 1.0, "AvgSa": 1.0, "PGV": 100.0}  # to g, and to cm/s


def write_openquake(content: Content, folder: Path) -> list[Path]:
    """NRML 0.5: a fragility model for each mechanism, and the bridge's vulnerability model.

    The curves are the demand model's, point by point, so they do not cross and give its rates.
    """
    found, measure = content.assessment, content.measure
    if measure.kind not in _OPENQUAKE_FACTORS or measure.damping != 0.05:
        raise InputError(f"OpenQuake has no {measure.name}; use PGA, PGV, Sa or AvgSa, at 5 %")
    if found.im is None:
        raise QuakespanError(f"there is no fragility to export. {' '.join(found.cautions)}")
    levels = np.geomspace(
        content.table["im"].min() / 30, content.table["im"].max() * 3, _NRML_POINTS
    )
    taxonomy = identifiers([content.name], "_")[content.name]
    imls = _numbers(levels * _OPENQUAKE_FACTORS[measure.kind])
    im = found.im

    def at_levels(values: Any) -> Any:
        return np.interp(np.log(levels), np.log(im), values)

    groups: dict[str, list[StateFinding]] = {}
    for state in (*found.states, *found.systems):
        groups.setdefault(state.mechanism, []).append(state)
    documents = {}
    for mechanism, name in identifiers(groups, "_").items():
        states = groups[mechanism]
        # OpenQuake takes only ASCII for its names, so the description keeps the user's own.
        own = ", ".join(each.state for each in states)
        about = f"{content.name}: {mechanism}" + f" ({own})" * (not own.isascii())
        root, model = _start("fragility", name, about)
        limits = identifiers((each.state or name for each in states), "_").values()
        _child(model, "limitStates", " ".join(limits))
        function = _child(model, "fragilityFunction", id=taxonomy, format="discrete")
        _child(
            function,
            "imls",
            imls,
            imt=_imt(measure),
            noDamageLimit=imls.split()[0],
        )
        for limit, state in zip(limits, states, strict=True):
            _child(function, "poes", _numbers(at_levels(state.modelled)), ls=limit)
        documents[f"fragility_{name}.xml"] = root
    if found.loss and (cost := content.question.replacement):
        root, model = _start(
            "vulnerability", taxonomy, f"{content.name}: mean loss over replacement cost"
        )
        function = _child(model, "vulnerabilityFunction", id=taxonomy, dist="LN")
        _child(function, "imls", imls, imt=_imt(measure))
        ratios = at_levels(sum(found.loss.given_intensity.values())) / cost.mean
        _child(function, "meanLRs", _numbers(np.minimum(ratios, 1)))
        _child(function, "covLRs", _numbers(0 * ratios))
        documents["vulnerability.xml"] = root
    return [_write(root, folder / name) for name, root in documents.items()]


def write_lognormals(content: Content, curves: Mapping[str, Lognormal], file: Path) -> Path:
    """A continuous fragility model. It takes each curve's mean and deviation, not their logs."""
    taxonomy = identifiers([content.name], "_")[content.name]
    factor, im = _OPENQUAKE_FACTORS[content.measure.kind], content.table["im"]
    root, model = _start("fragility", taxonomy, content.name)
    _child(model, "limitStates", " ".join(curves))
    function = _child(model, "fragilityFunction", id=taxonomy, format="continuous", shape="logncdf")
    least, most = _numbers([factor * im.min() / 30, factor * im.max() * 3]).split()
    imt = _imt(content.measure)
    _child(function, "imls", imt=imt, noDamageLimit=least, minIML=least, maxIML=most)
    for limit, curve in curves.items():
        mean = factor * curve.median * np.exp(curve.dispersion**2 / 2)
        moments = _numbers([mean, mean * np.sqrt(np.expm1(curve.dispersion**2))]).split()
        _child(function, "params", ls=limit, mean=moments[0], stddev=moments[1])
    return _write(root, file)


def _imt(measure: Measure) -> str:
    names = {"Sa": f"SA({measure.periods[:1] and measure.periods[0]})", "AvgSa": "AvgSA"}
    return names.get(measure.kind, measure.kind)


def _start(kind: str, name: str, about: str) -> tuple[ElementTree.Element, ElementTree.Element]:
    root = ElementTree.Element("nrml", xmlns=_NRML)
    model = _child(root, f"{kind}Model", id=name, assetCategory="bridge", lossCategory="structural")
    _child(model, "description", "".join(x for x in about if x.isprintable()))
    return root, model


def _write(root: ElementTree.Element, file: Path) -> Path:
    ElementTree.indent(root)
    with writing(file):
        ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)
    return file


def _child(
    parent: ElementTree.Element, tag: str, text: str = "", **attributes: str
) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, attributes)
    element.text = text
    return element


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.6g}" for value in values)
