import numpy as np
import pytest
from pytest import approx

import quakespan as qs


@pytest.mark.parametrize("seed", range(6))
def test_any_bridge_stands_and_carries_exactly_its_weight(study_file, ops, seed):
    from quakespan.analysis.gravity import stand

    random = np.random.default_rng(seed)
    spans, heights = random.uniform(15, 40, seed + 1), random.uniform(5, 12, seed)
    joints = [
        {"kind": "continuous", "connection": "pin"},
        {"kind": "expansion", "left": "seat", "right": "pin", "seat_width": 0.5},
    ]
    bents = [
        {
            "column": {"height": height, "section": "round", "count": 2},
            "joint": joints[random.integers(2)],
            "cap_mass": "30 t",
        }
        for height in heights
    ]
    changes = {"bridge.deck.spans": list(spans), "bridge.bents": bents, "damage": []}
    model = qs.load_study(study_file, changes | {"bridge.deck.added_weight": 10}).model

    columns = 2 * np.pi * 1.2192**2 / 4 * heights.sum() / 2
    weight = 9.80665 * (2.4 * (4.0 * spans.sum() + columns) + 30 * seed) + 10 * spans.sum()
    stand(model)
    ops.reactions()
    assert model.weight == approx(weight)
    assert sum(ops.nodeReaction(node, 2) for node in model.nodes) == approx(weight, rel=1e-6)


def test_humboldt_bay_has_the_components_of_the_thesis(humboldt):
    groups = [edp.group for edp in humboldt().model.edps]
    assert {group: groups.count(group) for group in groups} == {
        "pier_drift": 8,
        "residual_drift": 8,
        "pier_shear": 8,
        "abutment_key": 2,
        "expansion_key": 4,
        "continuous_key": 6,
        "abutment_unseating": 2,
        "expansion_unseating": 4,
    }


def test_the_hash_follows_the_structure_and_not_its_name_or_units(humboldt):
    original = humboldt().model.fingerprint()
    same = {"bridge.name": "Another", "bridge.bents[0].column.height": "11000 mm"}
    assert humboldt(same).model.fingerprint() == original
    for change in (
        {"bridge.bents[0].column.height": 11.01},
        {"bridge.collapse.drift_ratio": 0.05},
        {"bridge.damping": {"kind": "mass", "ratio": 0.02, "period": 0.3}},
    ):
        assert humboldt(change).model.fingerprint() != original
