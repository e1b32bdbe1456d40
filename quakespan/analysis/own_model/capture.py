"""Turns a user's script or function, which calls OpenSees itself, into a model that is data.

It runs once, for real, while its calls are noted. What it builds can then be hashed, sent to any
worker and exported, like a bridge made of parts.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from quakespan.analysis import gravity
from quakespan.analysis.engine import ops
from quakespan.analysis.own_model import survey
from quakespan.analysis.own_model.cautions import about_loads, about_units
from quakespan.analysis.own_model.choices import choose_axes, choose_solver
from quakespan.analysis.own_model.declarations import StudyDeclarations
from quakespan.analysis.own_model.keys import HOW_TO_DECLARE, ModelKeys
from quakespan.analysis.own_model.reading.mirror import Mirror
from quakespan.analysis.own_model.reading.noting import Notebook, without_input
from quakespan.analysis.own_model.reading.python_script import PythonScript
from quakespan.analysis.own_model.reading.stage import SETTINGS, Stage
from quakespan.analysis.own_model.reading.tcl_script import TclScript
from quakespan.errors import AnalysisError, InputError
from quakespan.keeping import Stamps, stamps
from quakespan.models.core.commands import Command
from quakespan.models.core.recorded import RecordedModel

_MODAL = ("modalDamping", "modalDampingQ")


def capture(
    file: Path, keys: ModelKeys, study_folder: Path, traced: bool = False
) -> tuple[RecordedModel, Stamps]:
    """The model, and the files that it came from. If `traced`, every command prints its place."""
    home, model = Path.cwd(), RecordedModel(file.stem, units=keys.system)
    mirror = Mirror(home / "copy", file, study_folder)
    notebook = Notebook(mirror, traced)
    declared = StudyDeclarations(model, notebook)
    script = (
        TclScript(notebook, file, keys)
        if keys.is_tcl
        else PythonScript(notebook, file, keys, declared)
    )
    without_input()
    os.chdir(mirror.of(file.parent))
    try:
        stage = notebook.read(script.run)
        script.check_parameters()
    except InputError as error:
        raise RuntimeError(str(error)) from None
    finally:
        os.chdir(home)
    try:
        _complete(model, stage, keys, declared, notebook.whole)
    except (InputError, AnalysisError) as error:
        raise RuntimeError(f"{file}: {error}") from None
    for texts in (model.left_out, model.cautions):
        texts[:] = [each.replace(f"{file.parent}{os.sep}", "") for each in texts]
    modules = [getattr(each, "__dict__", {}).get("__file__") for each in [*sys.modules.values()]]
    imported = (mirror.original(Path(each)) for each in modules if isinstance(each, str))
    return model, stamps(
        {file, *imported, *(x for x in [*mirror.read] if not x.is_relative_to(home))}
    )


def _complete(
    model: RecordedModel, stage: Stage, keys: ModelKeys, declared: StudyDeclarations, whole: bool
) -> None:
    if not stage.state:
        raise InputError("builds no nodes")
    if stage.push and not stage.end and whole:
        stage.left_out["its pushover and all after it"], stage.failure = stage.push[1], ""
        stage.commands, stage.is_cut = stage.commands[: stage.push[0]], True
        stage.unapplied, stage.patterns = {}, {}
    if stage.failure:
        mend = "mend that first"
        if stage.handler[:1] == ("Penalty",) != stage.settings.get("constraints", ())[:1]:
            mend = "its chained ties need penalties, so make one link of each chain a stiff beam"
        raise InputError(
            f"its own analysis of gravity does not converge, at {stage.failure}; {mend}"
        )
    model.structure = list(_needed(stage))
    choose_solver(model, stage, whole)
    _stand(model, stage)
    load = survey.applied_load(model.axes)
    choose_axes(model, stage, keys, declared.stated_axes, load)
    survey.survey_shape(model)
    survey.survey_mass(model)
    model.load = abs(float(load[model.up - 1])) * model.units.force if model.up <= model.axes else 0
    declared.read(keys)
    if not model.edps:
        raise InputError(f"declares no EDP; call model.edp(...), or {HOW_TO_DECLARE}")
    survey.check_signals(model)
    model.cautions += stage.cautions
    model.cautions += about_units(model, stage, keys, whole)
    model.cautions += about_loads(model, stage, load, whole)
    model.left_out += [f"{what} ({place})" for what, place in stage.left_out.items()]
    model.left_out += [f"all from its own shaking on ({stage.end})"] * bool(stage.end)
    model.cautions += _with_modes(model, stage)


def _with_modes(model: RecordedModel, stage: Stage) -> Iterator[str]:
    """Finds them, by a handler under which they hold the model's mass."""
    ratios, doubt = _modal_damping(stage), stage.doubtful_modes
    found = survey.survey_modes(model, ratios)
    if not found and model.is_tied:
        if model.constraints[0] == "Transformation":
            doubt = doubt or stage.modes
        model.modal_constraints = stage.ties.penalties(model.structure)
        gravity.stand(model)
        found = survey.survey_modes(model, ratios)
    if not found:
        model.modal_constraints = ()
        yield "The modes that OpenSees finds do not hold this model's mass, so none is given."
    if doubt:
        yield (
            f"OpenSees's eigen ({doubt}) gets this model's mass wrong, and so its periods. Check "
            "any damping that the script takes from them."
        )


def _needed(stage: Stage) -> Iterator[Command]:
    """Without the script's record, its last analysis, or the modes that only gave it numbers."""
    modal = any(command.name in _MODAL for command in stage.commands)
    loading = {x.arguments[2] for x in stage.commands if x.name == "pattern"}
    solves = (
        i
        for i, x in enumerate(stage.commands)
        if x.name == "analyze" or (modal and x.name == "eigen")
    )
    last = max(solves, default=-1)
    for index, command in enumerate(stage.commands):
        name, arguments = command
        if index > last and name in (*SETTINGS, "wipeAnalysis"):
            continue
        is_record = name == "timeSeries" and arguments[1] in stage.ground_series - loading
        if not is_record and (name != "eigen" or modal):
            yield command


def _modal_damping(stage: Stage) -> tuple[float, ...]:
    ratios: tuple[float, ...] = ()
    modes = 0
    for name, arguments in stage.commands:
        if name == "eigen":
            modes = int(arguments[-1])
        elif name in _MODAL:
            ratios = tuple(map(float, arguments))
            ratios = ratios * modes if len(ratios) == 1 else ratios
    return ratios


def _stand(model: RecordedModel, stage: Stage) -> None:
    """From the noted calls alone, as a run will; and then it must be as the script left it."""
    ops.wipe()
    gravity.execute(model.structure)
    model.recorded_axes = max(len(ops.nodeCoord(node)) for node in ops.getNodeTags())
    if not stage.is_cut:
        then = np.concatenate(list(stage.state.values()))
        now = np.concatenate([ops.nodeDisp(node) for node in stage.state])
        if not np.allclose(now, then, rtol=0, atol=1e-4 * np.abs(then).max() + 1e-12):
            raise InputError(
                "its calls to OpenSees, made again, do not give the state that it reached; leave "
                "out any that restore a saved state"
            )
    for node, dof in dict.fromkeys(stage.supports):
        if dof not in ops.getFixedDOFs(node):
            flags = (int(each == dof) for each in range(1, len(ops.nodeDisp(node)) + 1))
            model.structure.append(Command("fix", (node, *flags)))
    if stage.supports or not model.applies_own_gravity:
        model.masses = {0: _rough_mass(model)}  # the tolerance of gravity follows the weight
        gravity.stand(model)
    ops.loadConst("-time", 0.0)


def _rough_mass(model: RecordedModel) -> float:
    nodal = (max(ops.nodeMass(node)[: model.axes]) for node in ops.getNodeTags())
    return float(sum(nodal)) * model.units.mass
