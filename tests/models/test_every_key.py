"""Each number of a bridge file changes the response, or is refused, or is named as idle."""

from copy import deepcopy
from inspect import get_annotations
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

import quakespan as qs
from quakespan.analysis.dynamic.time_history import simulate
from quakespan.analysis.settings import Solver
from quakespan.models.assembly import build_bridge
from quakespan.models.bridge import Bridge
from quakespan.models.idle import idle_keys
from quakespan.schema import Table, assign, blaming, read_toml, tables_in, validate

FILES = sorted(Path(__file__).with_name("every_key").glob("*.toml"))
FACTORS = (0.8, 1.25, 0.2, 0.02, 0.002, 5)  # the far ones bring a limit within reach
SWING = np.sin(np.linspace(0, 2 * np.pi, 26))


def numbers(value, key=""):
    if isinstance(value, dict):
        for name, each in value.items():
            yield from numbers(each, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for index, each in enumerate(value):
            yield from numbers(each, f"{key}[{index}]")
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield key, value


def named(bridge, key):
    return any(f"{key}.".startswith((f"{x.key}.", f"{x.key}[")) for x in idle_keys(bridge))


def response(ops, data, brief=False):
    """Forces and movements in one hard swing, and where a pushover would report crushing."""
    with blaming("test", data):
        model = build_bridge(validate(Bridge, data, "test"))
    swing, level = (SWING[::2], 0.3) if model.subsoil else (SWING, 1.5)
    swing, after = (swing[:4], 0.02) if brief else (swing, 0.1)
    across = qs.Record("across", 0.02, swing**2) if model.is_spatial else None
    record = qs.Record("swing", 0.02, swing, across=across)
    solver = Solver(step=0.02, adaptive=False, free_vibration=after, tolerance=1e-7)
    outcome, history = simulate(model, record, level, solver)
    moved = np.array([ops.nodeDisp(node) for node in model.deck_nodes])
    found = [history.of(signal) for signal in model.loop_signals]
    found += [moved[:, : model.dimensions], moved[:, model.dimensions :]]
    found += [np.array(x) for x in outcome.edps.values() if np.isfinite(x)]
    return outcome, [*found, np.array([x.value for x in model.events if x.event == "crushes"])]


def differ(first, second):
    return [np.shape(x) for x in first] != [np.shape(x) for x in second] or any(
        np.abs(a - b).max(initial=0) > 1e-4 * np.abs(a).max(initial=1e-4)
        for a, b in zip(first, second, strict=True)
    )


def changes(ops, data, key, value, before, brief=False):
    """For each other value that is accepted, whether the response is another."""
    counts = (value + 1, value - 1) if isinstance(value, int) else ()
    for other in (*(value * factor for factor in FACTORS), *counts):
        assign(changed := deepcopy(data), key, other)
        try:
            yield differ(before, response(ops, changed, brief)[1])
        except (qs.InputError, qs.AnalysisError):
            continue


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
@pytest.mark.slow
def test_a_number_changes_the_response_unless_it_is_named_as_having_no_effect(ops, file):
    data = read_toml(file)
    bridge, (outcome, before) = validate(Bridge, data, file), response(ops, data)
    assert outcome.status == "completed"
    silent, slandered, start = [], [], response(ops, data, brief=True)[1]
    for key, value in numbers(data):
        # Most numbers show in the first steps, which cost little.
        if not named(bridge, key) and next(changes(ops, data, key, value, start, True), False):
            continue
        tries = changes(ops, data, key, value, before)
        if (first := next(tries, None)) is None:
            assert key == "dimensions"  # every other value is refused
        elif named(bridge, key):
            slandered += [key] * bool(first)
        elif not (first or any(tries)):
            silent.append(key)
    # Where no wave comes from it, the bedrock only refuses foundations that reach it.
    allowed = ["ground.bedrock.elevation"] * (bridge.has_layers and not bridge.ground.carries_waves)
    assert set(silent) <= set(allowed) and not slandered


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_a_bridge_is_the_same_once_all_its_defaults_are_written_out(file):
    """As they are for each random sample."""
    bridge = validate(Bridge, read_toml(file), file)
    again = validate(Bridge, bridge.model_dump(mode="json"), file)
    assert build_bridge(again).fingerprint() == build_bridge(bridge).fingerprint()


def inside(annotation):
    yield annotation
    for each in get_args(annotation):
        yield from inside(each)


def declared(table, name):
    return [x for x in table.__mro__ if name in get_annotations(x)][-1], name


def numeric_keys(table):
    for name, field in table.model_fields.items():
        for kind in inside(field.annotation):
            if kind in (int, float):
                yield declared(table, name)
            elif isinstance(kind, type) and issubclass(kind, Table):
                yield from numeric_keys(kind)


def test_those_bridges_use_every_numeric_key():
    bridges = [validate(Bridge, read_toml(file), file) for file in FILES]
    used = {
        declared(type(table), name)
        for bridge in bridges
        for key, table in tables_in(bridge)
        for name in table.model_fields_set
        if not named(bridge, f"{key}.{name}".lstrip("."))
    }
    assert set(numeric_keys(Bridge)) - used == set()


@pytest.mark.slow
def test_commands_and_the_report_name_a_key_that_has_no_effect(study_file, command):
    bridge = study_file.with_name("bridge.toml")
    few = ("--set", "analysis.levels=[0.2]", "--set", 'bridge.deck.dead_load="spread"')
    assert command("modal", study_file, *few)[2] == ""
    bridge.write_text(bridge.read_text().replace("left = {", 'left = { transverse = "seat",'))
    assert "abutments.left.transverse" in command("modal", study_file, *few)[2]
    for name in ("check", "run"):
        cautions = command(name, study_file, "--json", *few)[1]["cautions"]
        assert any("plane" in x and "abutments.left.transverse" in x for x in cautions)


def test_a_part_that_one_case_of_a_sweep_uses_is_not_named(study_file):
    keys = {"bridge.connections.spare": {"kind": "pinned"}, "bridge.deck.dead_load": "spread"}
    assert "connections.spare" in qs.load_study(study_file, keys).cautions[0]
    sweep = [{"keys": ["bridge.abutments.left.connection"], "values": ["seat", "spare"]}]
    assert qs.load_study(study_file, keys | {"sweep": sweep}).cautions == []


def test_backfill_behind_a_foundation_that_cannot_move_is_refused(study_file):
    keys = {
        "bridge.foundations.rigid": {"kind": "springs", "vertical": {"stiffness": 1e6}},
        "bridge.abutments.left.foundation": "rigid",
        "bridge.abutments.left.backfill": {"stiffness": 1e5},
    }
    with pytest.raises(qs.InputError, match=r"left.backfill.*foundations.rigid.horizontal"):
        qs.load_study(study_file, keys)
