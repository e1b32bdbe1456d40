"""Writes a run as a plain OpenSeesPy script, which needs no quakespan."""

from collections.abc import Iterable
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from quakespan.analysis import procedure
from quakespan.analysis.jobs import Job
from quakespan.analysis.schedule import schedule
from quakespan.models.model import Command, Model
from quakespan.models.responses import ElementValue, PastClearance, Signal
from quakespan.units import GRAVITY


def _calls(commands: Iterable[Command]) -> str:
    lines = [f"ops.{name}({', '.join(map(ascii, arguments))})" for name, arguments in commands]
    return "\n    ".join(lines)


def _expression(signal: Signal) -> str:
    text = ""
    for channel, weight in signal.terms:
        if isinstance(channel, ElementValue):
            query = ", ".join(map(ascii, channel.query))
            value = f"ops.eleResponse({channel.element}, {query})[{channel.index}]"
        else:
            value = f"ops.nodeDisp({channel.node}, {channel.dof})"
        factor = "" if abs(weight) == 1 else f"{abs(weight)!r} * "
        text += f" {'-' if weight < 0 else '+'} {factor}{value}"
    return text.removeprefix(" + ").strip()


def _reducer(reduction: object) -> str:
    if isinstance(reduction, PastClearance):
        return (
            f"past_clearance({reduction.closing!r}, {reduction.opening!r}, {reduction.fracture!r})"
        )
    names = {"Peak": "peak", "PositivePeak": "positive_peak", "Residual": "residual"}
    return names[type(reduction).__name__]


def script(job: Job, model: Model, period: float, motion_file: str) -> str:
    """Users' text enters only as Python literals."""
    templates = Environment(
        loader=PackageLoader("quakespan.analysis", "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "literal": ascii,
        "calls": _calls,
        "expression": _expression,
        "reducer": _reducer,
    }
    return templates.get_template("script.py.j2").render(
        job=job,
        model=model,
        procedure=procedure,
        stretches=schedule(job.record, job.solver, period),
        motion_file=motion_file,
        gravity=GRAVITY,
        version=version("quakespan"),
    )
