"""How a study's bridge behaves before any earthquake, for a reviewer of its model."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from threading import Thread
from typing import Any

from quakespan.analysis.static.results import Pushover
from quakespan.analysis.workers.sandbox import Sandbox, WorkerLost
from quakespan.errors import QuakespanError
from quakespan.keeping import kept
from quakespan.models.assembly import piers_of
from quakespan.models.bridge import Bridge
from quakespan.models.core.model import Model
from quakespan.models.core.recorded import RecordedModel
from quakespan.models.core.responses import ALONG, Heading
from quakespan.report.content import Behaviour, ColumnFacts
from quakespan.study.study import Study

_REACH, _STEP = 1.0, 0.02  # m; the steps shorten by themselves before each event
_MODES, _MODES_IN_SPACE = 3, 6
_MOST_SECONDS, _SHORTER = 15.0, 0.4
_WITH_THE_RUNS = 2.0  # times as long, as it then has half a core or more
_TOO_SLOW = f"it takes over {_MOST_SECONDS:g} s"


@contextmanager
def finding_behaviour(cases: Sequence[Study]) -> Iterator[None]:
    """While the block makes the runs. It is kept, so that the report need not wait for it."""

    def find(models: Sequence[Model]) -> None:
        with suppress(Exception):  # the report meets it again, unless the program is ending
            for model in models:
                behaviour(model, None, _WITH_THE_RUNS * _MOST_SECONDS)

    # A daemon, so that Ctrl-C does not wait for it.
    (thread := Thread(target=find, args=([x.model for x in cases],), daemon=True)).start()
    yield
    thread.join()


def behaviour(model: Model, bridge: Bridge | None, seconds: float = _MOST_SECONDS) -> Behaviour:
    """Whatever can be found cheaply. What cannot is told in `missing`, and never raised."""
    found = Behaviour()
    try:
        found.columns.extend(_columns(bridge) if bridge else ())
    except QuakespanError as error:
        found.missing.append(f"Some columns' failure modes are left out: {error}.")
    if model.subsoil:
        found.missing.append(
            "Periods and pushovers are left out, as they are slow on soil that carries waves; "
            "`quakespan modal` and `quakespan pushover` give them."
        )
        return found
    count = _MODES_IN_SPACE if model.axes == 3 else _MODES
    with Sandbox() as sandbox:
        call = partial(sandbox.call, timeout=seconds)
        modes = _analysis(call, "static.modes.modes", model, count)
        if isinstance(modes, str):
            found.missing.append(f"The periods are left out, as {modes}. Try `quakespan modal`.")
        else:
            found.modes.extend(modes)
        if isinstance(model, RecordedModel):
            found.missing.append(
                "A script's model is not pushed here, as nothing says how far it should go; "
                "`quakespan pushover --target` does that."
            )
            return found
        ways: dict[str, tuple[float, Heading | None]]
        ways = {"Pushed to the right": (_REACH, None), "Pulled to the left": (-_REACH, None)}
        if model.is_spatial:
            ways = {"Pushed along": (_REACH, None), "Pushed across": (_REACH, ALONG.turned(90))}
        for name, (reach, heading) in ways.items():
            result = _pushover(call, model, reach, heading)
            if isinstance(result, str):
                found.missing.append(f"{name}: left out, as {result}. Try `quakespan pushover`.")
            else:
                found.pushovers[name] = result
    return found


def _pushover(
    call: Callable[..., Any], model: Model, reach: float, heading: Heading | None
) -> Pushover | str:
    """The time goes where the bridge breaks up, so a slow one is tried again short of that."""

    def push(target: float) -> Pushover | str:
        arguments = (model.masses, [target], _STEP, heading)
        found: Pushover | str = _analysis(call, "static.pushover.push", model, *arguments)
        return found

    if not isinstance(whole := push(reach), str) or whole != _TOO_SLOW:
        return whole
    if isinstance(part := push(_SHORTER * reach), str) or abs(part.displacement[-1]) < 0.999 * abs(
        _SHORTER * reach
    ):
        return part
    return replace(part, ending=f"cut short, as {_TOO_SLOW} to go on")


def _analysis(call: Callable[..., Any], target: str, model: Model, *arguments: object) -> Any:
    """Its result, or else why there is none. A crash may not happen again, so it is not kept."""

    def make() -> Any:
        try:
            return call(target, model, *arguments)
        except WorkerLost as error:
            if error.timed_out:
                return _TOO_SLOW
            raise

    # The fingerprint covers only what a run needs.
    inputs = repr((target, model.fingerprint(), model.events, model.loops, arguments))
    try:
        return kept("behaviour", inputs, make)
    except (QuakespanError, OSError) as error:
        return f"it failed ({str(error).partition(chr(10))[0]})"


def _columns(bridge: Bridge) -> Iterator[ColumnFacts]:
    for pier in piers_of(bridge):
        known = (pier.name, pier.height, pier.axial_load)
        if not pier.details:
            yield ColumnFacts(*known)
        for way, details in zip(
            ("along", "across")[: bridge.dimensions - 1], pier.details, strict=False
        ):
            mode = details.failure_mode + ", after its splice slips" * details.lap_slips
            strengths = (details.flexural_strength, details.shear_strength)
            top = {0.0: "free", 1.0: "held"}.get(pier.fixity[way == "across"], "partly held")
            how = f"{way}, top {top}"
            yield ColumnFacts(*known, how, mode, *strengths, modelled=pier.is_detailed)
