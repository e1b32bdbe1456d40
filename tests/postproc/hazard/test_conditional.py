import json
from pathlib import Path

import numpy as np
import pygmm
import pytest
from pygmm.baker_jayaram_2008 import calc_cond_mean_spectrum, calc_correls
from pytest import approx

import quakespan as qs
from quakespan.postproc.hazard.conditional import Conditioning
from quakespan.postproc.hazard.consistency import implied_rates
from quakespan.postproc.hazard.disaggregations import read_disaggregations
from quakespan.postproc.hazard.ground_motions import Spectra
from quakespan.postproc.hazard.scenario_tables import read_scenarios

NEAR, FAR = qs.Source(0.02, (6, 6), 8), qs.Source(0.01, (7.8, 7.8), 45)
PERIODS = np.array([0.1, 0.3, 1.0, 2.0, 4.0])


def predicted(source, periods):
    scenario = pygmm.Scenario(
        mag=source.magnitudes[0], dist_jb=source.distance, v_s30=400, mechanism="SS"
    )
    model = pygmm.BooreStewartSeyhanAtkinson2014(scenario)
    return model.interp_ln_spec_accels(periods), model.interp_ln_stds(periods)


def test_one_earthquake_gives_pygmms_own_conditional_spectrum():
    found = qs.conditional_spectrum([FAR], 0.5, 1.0, PERIODS, vs30=400)
    mean, scatter = calc_cond_mean_spectrum(PERIODS, *predicted(FAR, PERIODS), 1.0, np.log(0.5))
    assert found.sa == approx(np.exp(mean)) and found.dispersion == approx(scatter, abs=1e-7)


@pytest.mark.parametrize("on", [[2], [1, 2, 3]])
def test_two_earthquakes_give_the_moments_of_the_simulated_spectra_that_have_the_level(on):
    random, together = (
        np.random.default_rng(0),
        np.array([calc_correls(PERIODS, x) for x in PERIODS]),
    )
    drawn = []
    for source in (NEAR, FAR):
        mean, scatter = predicted(source, PERIODS)
        covariance = together * np.outer(scatter, scatter)
        drawn.append(random.multivariate_normal(mean, covariance, round(1e8 * source.rate)))
    logs = np.vstack(drawn)
    logs = logs[np.abs(logs[:, on].mean(axis=1) - np.log(0.3)) < 0.02]
    found = qs.conditional_spectrum([NEAR, FAR], 0.3, PERIODS[on], PERIODS, vs30=400)
    assert np.log(found.sa) == approx(logs.mean(axis=0), abs=0.015)
    assert found.covariance == approx(np.cov(logs.T), abs=0.015)


def test_the_conditional_spectra_give_back_the_hazard_at_another_period():
    hazards = [
        qs.SourceHazard([NEAR, FAR], qs.ground_motion_model("BSSA14", x, 400)) for x in (1.0, 2.0)
    ]
    spectra = Spectra.of(hazards[0].earthquakes, "BSSA14", 400)
    sa = np.array([0.05, 0.2, 0.6])
    found = Conditioning(spectra, np.ones(1), np.ones(1)).rates(2.0, sa, hazards[0])
    assert found == approx(hazards[1].rate(sa), rel=0.01)


def test_records_of_known_shape_imply_the_closed_form_of_a_power_law():
    hazard, ratios, sa = qs.PowerLawHazard(1e-3, 2), np.array([0.5, 0.8]), np.array([0.1, 2.0])
    found = implied_rates(hazard, np.array([0.2, 0.5, 1.0]), [ratios] * 3, sa)
    assert found == approx(1e-3 * np.mean(ratios**2) / sa**2)
    # Only the strong level's records reach 2 g from under 2 g.
    mixed = implied_rates(
        hazard, np.array([0.25, 4.0]), [np.array([1e-3]), np.array([4.0])], sa[1:]
    )
    assert mixed == approx(hazard.rate([1.0]))


CELLS = {(6.1, 10.0): 0.25, (7.3, 30.0): 0.75}
RATE = -np.log1p(-0.1) / 50
ABOUT = "generated_by='OpenQuake engine', investigation_time=50.0"


def chance(share):
    return -np.expm1(-50 * RATE * share)


def old_openquake(imt="SA(1.0)", part=1):
    rows = [f"{m},{r},{e},{chance(part * x / 2)}" for (m, r), x in CELLS.items() for e in (0, 1)]
    return "\r\r\n".join([f"#,,,\"{ABOUT}, imt='{imt}', poe=0.1\"", "mag,dist,eps,poe", *rows])


def new_openquake(imt="SA(1.0)", part=1):
    rows = [f"{imt},0.4,0.1,{m},{r},{chance(part * x)}" for (m, r), x in CELLS.items()]
    return "\n".join(
        [f'#,,,,,"{ABOUT}"', "imt,iml,poe,mag,dist,rlz0", *rows, "PGA,0.3,0.1,6,5,0.1"]
    )


def usgs_json(imt="SA1P0", part=1):
    bins = [
        {"r": r, "m": m, "εdata": [{"εbin": n, "value": 50 * part * x} for n in (4, 5)]}
        for (m, r), x in CELLS.items()
    ]
    targets = [("Exceedance rate", RATE), ("1.0 s SA ground motion", 0.4)]
    summary = [
        {"name": "Disaggregation targets", "data": [{"name": x, "value": y} for x, y in targets]}
    ]
    parts = [
        {"component": name, "data": bins[:count], "summary": summary}
        for name, count in (("Total", 2), ("Source Type: Grid", 1))
    ]
    return json.dumps({"response": {"disaggs": [{"imt": {"value": imt}, "data": parts}]}})


def usgs_report(imt="1.0 s SA", part=1):
    rows = "\n".join(f"{r:g}\t{m}\t{100 * part * x:.3f}\t0.000" for (m, r), x in CELLS.items())
    text = (
        f"Deaggregation targets: \n  Exceedance rate: {RATE} yr⁻¹\n  {imt} ground motion: 0.4 g\n"
    )
    text += f"Distance\tMagnitude\tALL_ε\tε=(-∞,-2.5)\n{rows}\nPrincipal Sources\n"
    return "".join(f"#This deaggregation corresponds to: {x}\n{text}" for x in ("Total", "Grid"))


@pytest.mark.parametrize(
    ("write", "other"),
    [
        (old_openquake, "SA(0.2)"),
        (new_openquake, "SA(0.2)"),
        (usgs_json, "SA0P2"),
        (usgs_report, "0.2 s SA"),
    ],
)
def test_a_disaggregation_is_read_or_refused_for_its_measure_or_its_sum(write, other, tmp_path):
    def read(*given):
        (path := tmp_path / "file").write_bytes(write(*given).encode())
        return read_disaggregations(path, "Sa(1)")

    (found,) = read()
    assert found.cells == approx(CELLS) and found.rate == approx(RATE)
    assert found.level == (None if write is old_openquake else 0.4)
    with pytest.raises(qs.InputError, match=r"is for Sa\(0.2\).*, not Sa\(1\)"):
        read(other)
    with pytest.raises(qs.InputError, match=r"sum to 80.0% of the hazard at 475 years"):
        read(write.__defaults__[0], 0.8)


def test_openquakes_own_files_sum_and_meet_their_curve(real_motions):
    folder, im = real_motions.parent / "site-hazard", "AvgSa(0.1,2)"
    curve = qs.read_hazard(next(folder.glob("openquake_hazard*")), im)
    found = [x for file in sorted(folder.glob("*Eps*")) for x in read_disaggregations(file, im)]
    assert curve.level([x.rate for x in found]) == approx([0.2, 0.365, 0.55], rel=0.02)
    sizes = [sum(m * x for (m, _), x in each.cells.items()) for each in found]
    assert sizes == sorted(sizes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Mw;Distance (km);Annual rate\n6,5;10;0,01\n7;20;0", None),
        ("M,R [rods],rate\n6.5,10,0.01", "R \\[rods\\].* not understood"),
        ("M,R,rate,rate\n6.5,10,0.01,0.02", "twice"),
        ("6.5,10,0.01", "row of headings"),
        ("M,R,rate\nn/a,10,0.01\n7,10,0.01", "line 2, column 1"),
        ("M,R,rate\n65,10,0.01", "line 2: magnitude 65"),
        ("M,R,rate,vs30\n6.5,10,0.01,300\n7,10,0.01,400", "several values of Vs30"),
        ("M,R,rate,mechanism\n6.5,10,0.01,thrust", "no mechanism"),
    ],
)
def test_a_table_of_scenarios_is_read_or_refused(text, words, tmp_path):
    Path(path := tmp_path / "rates.csv").write_text(text)
    if words is None:
        assert read_scenarios(path, 5, "normal").sources == [
            qs.Source(0.01, (6.5, 6.5), 10, faulting="normal")
        ]
    else:
        with pytest.raises(qs.InputError, match=words):
            read_scenarios(path, 5, "normal")
