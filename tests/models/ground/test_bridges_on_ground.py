import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.analysis import gravity
from quakespan.examples import example_study

FREE_FIELD = {"kind": "springs", "shaking": "free-field"}
ROCK = {"kind": "elastic", "density": 2.2, "shear_wave_velocity": 3000}


def only_run(study):
    (run,) = qs.simulate(study).runs.values()
    assert run.outcome.status == "completed" and not run.outcome.flag
    return run


@pytest.mark.parametrize("ground", [{"kind": "lumped"}, FREE_FIELD, {"kind": "continuum"}])
def test_on_hard_rock_every_ground_gives_the_fixed_base_answer(grounded, ground):
    """With damping by mass, which must not drag against the motion of the rock itself."""
    changes = {f"bridge.soils.{name}": ROCK for name in ("crust", "loose", "dense")}
    changes |= {"bridge.bents[0].foundation": "pad", "solver.adaptive": False}
    changes |= {"bridge.ground.bedrock.shear_wave_velocity": 3000, "analysis.levels": [0.15]}
    fixed = only_run(grounded(changes, kind="fixed")).outcome.edps["pier_drift_1"]
    on_rock = only_run(grounded(changes, highest_frequency=10, **ground)).outcome.edps
    assert on_rock["pier_drift_1"] == approx(fixed, rel=0.05)


def test_given_springs_lengthen_the_period_as_flexibilities_add(study_file):
    loose = {"kind": "shear-key", "fracture_deformation": 1}
    loose |= {side: {"stiffness": 1e3, "clearance": 0.5} for side in ("gap", "hook")}
    keys = {"bridge.connections.seat": loose, "bridge.sections.round.density": 0.1}
    fixed = qs.load_study(study_file, keys)
    springs = {"kind": "springs", "horizontal": {"stiffness": 2e4}}
    springs["rocking"] = {"stiffness": "1.5e6 kN*m/rad"}
    keys |= {"bridge.foundations.given": springs, "bridge.bents[0].foundation": "given"}
    before, after = (qs.modal(x, 1)[0].period for x in (fixed, qs.load_study(study_file, keys)))
    added = 4 * np.pi**2 * fixed.model.weight / 9.80665 * (1 / 2e4 + 7**2 / 1.5e6)
    assert after**2 == approx(before**2 + added, rel=0.01)


def test_modal_finds_the_layers_own_frequency_without_a_fixed_support(
    grounded, command, study_file
):
    soil = {"kind": "elastic", "density": 1.9, "shear_wave_velocity": 100}
    changes = {f"bridge.soils.{name}": soil for name in ("crust", "loose", "dense")}
    study = grounded(changes, embankments=None, highest_frequency=4, **FREE_FIELD)
    first = qs.modal(study, 1)[0]
    assert first.frequency == approx(100 / (4 * 23.5), rel=0.03) and first.amplification > 4


def test_the_loose_layer_liquefies_and_the_embankments_sink(grounded):
    study = grounded({"analysis.levels": [0.65]})
    run = only_run(study)
    edps = run.outcome.edps
    assert edps["pore_pressure_ratio_1"] > 0.9
    assert edps["settlement_left"] > edps["settlement_1"] and edps["bank_closure"] > 0
    again = qs.replay(study, run.label.run)
    assert again.matches_stored and {"ground.png", "soil.png"} < {
        x.name for x in again.folder.iterdir()
    }
    assert again.histories["loose at pier 1 shear strain"].abs().max() > 1e-3
    assert qs.check(study).drawing.name == "ground.png"


@pytest.mark.parametrize("ground", [FREE_FIELD | {"records_at": "surface"}, {"kind": "continuum"}])
def test_the_exported_script_gives_the_same_demands(grounded, ground):
    study = grounded({"analysis.levels": [0.1]}, **ground)
    run, (script, _) = only_run(study), qs.export(study, "openseespy")
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    edps = json.loads(printed.stdout)["edps"]
    assert edps == approx({name: run.outcome.edps[name] for name in edps}, rel=1e-6, abs=1e-9)


def test_a_run_on_soil_does_not_depend_on_the_runs_before_it(grounded):
    study = grounded({"analysis.levels": [0.05, 0.2]}, **FREE_FIELD)
    last = list(qs.simulate(study, jobs=1).runs)[-1]
    assert qs.replay(study, last).matches_stored


def test_a_lowered_cutoff_is_stored_and_reported(grounded, write_at2, study_file):
    noise = np.random.default_rng(0).standard_normal(300) * np.hanning(300)
    write_at2(study_file.parent / "motions" / "motion-0.AT2", qs.Record("noise", 0.01, noise / 9))
    study = grounded({"analysis.levels": [1.2]}, records_at="surface", **FREE_FIELD)
    cutoff = only_run(study).outcome.cutoff
    assert 1 <= cutoff < 15 and any(f"{cutoff:g} Hz" in x for x in qs.assess(study).cautions)
    assert pd.read_csv(study.results_folder / "edps.csv")["cutoff [Hz]"][0] == cutoff
    outcrop = grounded({"analysis.levels": [1.2]}, records_at="site", **FREE_FIELD)
    assert qs.status(outcrop)["pending"] == 1


@pytest.mark.parametrize("ground", [{"kind": "lumped"}, {"kind": "springs"}, FREE_FIELD, {}])
def test_pushover_is_softer_on_any_ground_than_on_a_fixed_base(grounded, ground):
    fixed, soft = (
        qs.pushover(grounded(**keys), target=0.02, step=0.005)
        for keys in ({"kind": "fixed"}, ground)
    )
    assert soft.converged and 0.5 * fixed.load[-1] < soft.load[-1] < fixed.load[-1]


def test_an_embankment_that_its_ground_cannot_carry_is_refused(grounded, ops):
    weak = {"bridge.soils.crust.strength": "4 kPa", "bridge.ground.embankments.height": 6}
    with pytest.raises(qs.AnalysisError, match=r"gives way|not in equilibrium"):
        gravity.stand(grounded(weak).model)


@pytest.mark.parametrize(
    ("key", "value", "complaint"),
    [
        ("ground.bedrock.elevation", 30, "elevations, not depths"),
        ("ground.surface", 4, "above the deck"),
        ("ground.surface", [[5, -6], [0, -6]], "from left to right"),
        ("ground.surface", "low", "must be a number"),
        ("ground.layers[0].soil", "crusty", 'did you mean "crust"'),
        ("ground.layers[2].bottom", -25, "every layer but the last"),
        ("ground.length", 70, "past the bridge"),
        ("ground.embankments.slope", 9, "steeper"),
        ("foundations.piles.length", 40, "reaches the bedrock"),
        ("foundations.piles.length", 1, "hardly reaches the soil"),
        ("foundations.piles.spacing", "9 in", "less than a pile's breadth"),
        ("soils.loose.density", 1900, "t/m3"),
        ("soils.loose.shear_modulus", 60, "check the units"),
        ("soils.loose.friction_angle", 0.58, "15"),
        ("soils.crust.strength", "80 MPa", "check the units"),
        ("bents[0].foundation", "pile", 'did you mean "piles"'),
    ],
)
def test_a_fault_in_the_ground_names_its_key(grounded, key, value, complaint):
    with pytest.raises(qs.InputError) as error:
        grounded({f"bridge.{key}": value})
    assert f"bridge.toml: {key}" in str(error.value) and complaint in str(error.value)


def test_a_footing_in_the_air_and_a_mesh_past_the_limit_are_refused(grounded):
    with pytest.raises(qs.InputError, match=r"bents\[0\].foundation.*out of the soil"):
        grounded({"bridge.bents[0].foundation": "pad"}, surface=-9.5)
    with pytest.raises(qs.InputError, match=r"highest_frequency.*50,000 elements"):
        grounded(highest_frequency=50, bedrock={"elevation": -1500})


@pytest.mark.slow
def test_random_soil_has_the_published_scatter_and_correlation():
    file = example_study("humboldt-bay-ground").with_name("random-soil.toml")
    study = qs.load_study(file, {"bridge.ground.kind": "lumped", "sampling.samples": 80})
    variants = study.variants(7)
    drawn = pd.DataFrame([each.properties for each in variants])
    assert drawn["modulus_5"].mean() == approx(6e4, rel=0.01)
    assert drawn["strength_7"].std() == approx(0.22 * 35, rel=0.05)
    assert drawn["strength_7"].corr(drawn["modulus_7"]) == approx(0.6, abs=0.06)
    assert len({each.fingerprint for each in variants}) == 80


def test_the_two_examples_are_one_bridge_and_one_key_gives_the_thesiss_size():
    ground, springs = (example_study(f"humboldt-bay-{name}") for name in ("ground", "springs"))
    switched = qs.load_study(ground, {"bridge.ground.kind": "springs"})
    assert switched.bridge == qs.load_study(springs).bridge
    fixed = qs.load_study(ground, {"bridge.ground.kind": "fixed"}).model
    assert fixed.fingerprint() == qs.load_study(example_study("humboldt-bay")).model.fingerprint()
    large = qs.load_study(ground, {"bridge.ground.highest_frequency": "15 Hz"}).model
    assert len(large.subsoil.cells) == approx(10_000, rel=0.1)
