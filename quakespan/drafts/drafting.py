"""Drafts the two files, tries them, and only then writes them."""

import os
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from quakespan.drafts.eras import era_of
from quakespan.drafts.facts import Facts, Lengths, checked, refuse
from quakespan.drafts.hazard import HazardFile, checked_measure
from quakespan.drafts.texts import Periods, bridge_text, study_text
from quakespan.errors import InputError, QuakespanError
from quakespan.examples import write_new
from quakespan.study.assessing.assumptions import marked
from quakespan.study.running.statics import modal
from quakespan.study.study import load_bridge
from quakespan.textfile import user_path
from quakespan.units import GRAVITY


@dataclass(frozen=True)
class Draft:
    study: Path
    bridge: Path
    weight: float
    """Of all that moves, in kN."""
    period_along: float
    period_across: float
    im: str
    era: str
    """That of the details, such as "before 1971"."""
    assumptions: int
    is_us: bool


def draft(
    kind: str,
    folder: str | Path | None = None,
    *,
    spans: Lengths | None = None,
    width: str | None = None,
    column: Lengths | None = None,
    height: Lengths | None = None,
    columns: int | None = None,
    skew: float | str | None = None,
    depth: str | None = None,
    designed: int | None = None,
    material: str | None = None,
    abutments: str | None = None,
    feet: str | None = None,
    name: str | None = None,
    hazard: str | Path | None = None,
    im: str | None = None,
    site: str | int | None = None,
    curve: str | None = None,
    years: float | None = None,
) -> Draft:
    """Write a bridge of this `kind` and its study into `folder`, with every guess marked.

    The keywords are the flags of `quakespan init`. Lengths are text with a unit, such as "110 ft".
    A file that is already there is never overwritten.
    """
    facts = checked(
        kind,
        spans=spans,
        width=width,
        column=column,
        height=height,
        columns=columns,
        skew=skew,
        depth=depth,
        designed=designed,
        material=material,
        abutments=abutments,
        feet=feet,
    )
    im = None if im is None else checked_measure(im)
    for flag, value in {"site": site, "curve": curve, "years": years}.items():
        if hazard is None and value is not None:
            refuse(flag, "is for a hazard file; give --hazard too")
    if years is not None and not 0 < years <= 1e6:
        refuse("years", "must be the years that the file's probabilities are for, such as 50")
    target = user_path(kind if folder is None else folder)
    weight, periods = _tried(facts)
    keys: dict[str, Any] = {}
    if hazard is not None:
        file = HazardFile(user_path(hazard), site, curve, years)
        keys = {"file": _seen_from(target, file.path)} | file.keys(im, periods.mean)
    im = keys.get("im") or im or f"Sa({periods.mean:g})"
    texts = {
        "bridge.toml": bridge_text(facts, name or target.resolve().name or "Bridge", periods),
        "study.toml": study_text(facts, periods, im, keys),
    }
    write_new(target, texts, "this draft's")
    bridge, study = (target / each for each in texts)
    count = len([*marked(bridge), *marked(study)])
    return Draft(
        study, bridge, weight, *periods, im, era_of(facts.designed).name, count, facts.is_us
    )


def _tried(facts: Facts) -> tuple[float, Periods]:
    """The bridge's weight and periods, which its damping and its study are then fitted to."""
    text = bridge_text(facts, "Bridge", Periods(1.0, 1.0))
    with TemporaryDirectory(prefix="quakespan-draft-") as scratch:
        (file := Path(scratch, "bridge.toml")).write_text(text, encoding="utf-8")
        try:
            study = load_bridge(file)
            modes = modal(study, 6 + 4 * len(facts.spans))
        except QuakespanError as error:
            reason = str(error).removeprefix(f"{file}: ")
            raise InputError(
                f"these facts give no bridge that stands ({reason}); check --spans, --column and "
                "--height, or start from an example"
            ) from None
    along = max(modes, key=lambda mode: mode.mass_share)
    across = max(modes, key=lambda mode: mode.mass_share_across)
    return GRAVITY * sum(study.model.masses.values()), Periods(along.period, across.period)


def _seen_from(folder: Path, file: Path) -> str:
    """Relative if they lie near each other, so that the two can be moved together."""
    folder, file = folder.resolve(), file.parent.resolve() / file.name
    is_near = any(map(file.is_relative_to, [folder, *folder.parents[:-1][:2]]))
    return Path(os.path.relpath(file, folder) if is_near else file).as_posix()
