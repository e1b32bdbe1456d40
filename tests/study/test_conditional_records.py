"""Records selected for the site: from a suite, level by level, and from a flatfile."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import quakespan as qs
from quakespan.examples import example_study
from quakespan.records.preparation.flatfiles import read_flatfile
from quakespan.study.assessing.consistency import consistency

FAULT = {"rate": 0.1, "magnitudes": [5.5, 7.5], "distance_km": 12, "length_km": 60}
HAZARD = {"kind": "sources", "im": "Sa(0.5)", "vs30": 350, "sources": [FAULT]}
CONDITIONAL = {"kind": "conditional"}
SITE = {"analysis.im": "Sa(0.5)", "hazard": HAZARD, "analysis.levels": [0.4, 1.2]}
P695 = {"suite": "p695-all", "target": CONDITIONAL}


def runs_of(study):
    rows = [(x.name, y) for x in study.records for y in study.suites[0][1] if x.level in (None, y)]
    return pd.DataFrame(rows, columns=["record", "im"])


def test_fifteen_records_a_level_give_back_the_hazard_and_one_suite_does_not(study_file):
    keys = SITE | {"analysis.levels": [0.1, 0.2, 0.35, 0.6, 1.0, 1.6, 2.5]}
    study = qs.load_study(study_file, keys | {"records": P695 | {"select": {"count": 15}}})
    assert set(Counter(x.level for x in study.records).values()) == {15}
    found = consistency(study, runs_of(study))
    assert list(found.table) == ["period", "sa", "hazard_rate", "records_rate"]
    assert sorted(set(found.table["period"])) == [0.25, 0.375, 0.5, 0.75, 1.0]
    judged = found.table[found.table["hazard_rate"].between(3.9e-4, 0.011)]
    assert np.abs(np.log(judged["records_rate"] / judged["hazard_rate"])).max() < np.log(1.5)
    assert not list(found.cautions())
    plain = qs.load_study(study_file, keys | {"records": {"suite": "p695-near-field-pulse"}})
    assert "too often" in next(consistency(plain, runs_of(plain)).cautions())


def test_the_scenarios_of_a_real_site_give_the_examples_hazard_curve(real_motions):
    file = str(real_motions.parent / "site-hazard/osb-a_scenario_rates.csv")
    typed = qs.load_study(example_study("osb-a"))
    summed = typed.changed({"hazard": {"kind": "scenarios", "im": "Sa(0.6)", "file": file}})
    levels, rates = typed.question.hazard.stated
    assert summed.question.hazard.rate(levels) == approx(rates, rel=0.01)


def test_every_limit_holds_and_a_level_that_cannot_be_met_says_what_lacks(study_file):
    limits = {"magnitudes": [6.6, 7.7], "distances_km": [0, 25], "vs30": [200, 800], "count": 10}
    limits |= {"pulses": [2, 3], "per_earthquake": 2, "min_scale": 0.4}
    keys = SITE | {"records": P695 | {"select": limits, "max_scale": 2}}
    study = qs.load_study(study_file, keys | {"analysis.levels": [0.8, 3.2]})
    records = [x for x in study.records if x.level == 0.8]
    assert len(records) == 10 and 2 <= sum(x.pulse for x in records) <= 3
    assert max(Counter(x.earthquake for x in records).values()) <= 2
    for x in records:
        assert x.magnitude >= 6.6 and x.distance <= 25 and 200 <= x.vs30 <= 800
        assert 0.4 <= x.scale <= 2 and x.scale * qs.intensity(x, "Sa(0.5)") == approx(0.8, 1e-4)
    said = " ".join(study.suite.cautions())
    assert "At Sa(0.5) = 3.2 g: Only" in said and "a scale over 2" in said
    with pytest.raises(qs.InputError, match=r"Only 0 of 10 .* have a scale over 2"):
        qs.status(qs.load_study(study_file, keys | {"analysis.levels": [9.0]}))


def test_pairs_follow_a_typed_earthquakes_spectrum_by_their_rotd50(study_file):
    target = CONDITIONAL | {"magnitude": 7.2, "distance_km": 15, "vs30": 350}
    records = P695 | {"target": target, "scale_by": "recording", "select": {"count": 12}}
    keys = {"analysis.im": "RotD50(1)", "analysis.levels": [0.6], "hazard.kind": "none"}
    chosen = qs.load_study(study_file, keys | {"records": records}).records
    periods, pairs = np.array([0.3, 1.0, 2.0]), zip(chosen[::2], chosen[1::2], strict=True)
    logs = np.log([a.scale * qs.rotd50(a, b, periods) for a, b in pairs])
    quake = qs.Source(1, (7.2, 7.2), 15, faulting="unspecified")
    exact = qs.conditional_spectrum([quake], 0.6, 1.0, periods, vs30=350)
    assert len(logs) == 12 and logs.mean(axis=0) == approx(np.log(exact.sa), abs=0.12)
    assert logs.std(axis=0, ddof=1) == approx(exact.dispersion, abs=0.1)


def test_openquakes_disaggregation_gives_larger_earthquakes_at_higher_levels(
    study_file, real_motions
):
    folder, im = real_motions.parent / "site-hazard", "AvgSa(0.2,1.5)"
    target = CONDITIONAL | {"disaggregation": str(folder / "*Eps*.csv"), "vs30": 400}
    hazard = {"im": im, "file": str(next(folder.glob("openquake_hazard*")))}
    keys = {"analysis.im": im, "analysis.levels": [0.1, 0.2, 0.35, 0.6], "hazard": hazard}
    study = qs.load_study(study_file, keys | {"records": P695 | {"target": target}})
    low, *_, high = study.suite.aims
    assert low.behind < high.behind
    assert np.exp(np.log(high.target.at(np.geomspace(0.2, 1.5, 20))).mean()) == approx(0.6, 1e-3)
    assert not consistency(study, runs_of(study)).direct
    with pytest.raises(qs.InputError, match=r"disaggregation.* is for AvgSa, not Sa\(0.5\)"):
        qs.status(qs.load_study(study_file, SITE | {"records": P695 | {"target": target}}))


@pytest.mark.slow
def test_automatic_levels_run_whole_stripes_of_their_own_records(study_file, shaking, write_at2):
    for seed in range(4, 8):
        write_at2(study_file.parent / f"motions/motion-{seed}.AT2", shaking(seed))
    keys = {"records.target": CONDITIONAL, "records.select.count": 4, "assessment.resamples": 0}
    keys |= SITE | {"analysis.levels": "auto", "analysis.max_runs": 22}
    table = qs.simulate(study := qs.load_study(study_file, keys)).table()
    assert table.groupby("im").size().tolist() == [4] * 5
    assert {*zip(table["record"], table["im"], strict=True)} <= {
        (x.name, x.level) for x in study.records
    }
    assert qs.assess(study).states[0].rate.value > 0 and qs.status(study)["pending"] == 0
    summary = json.loads((study.results_folder / "summary.json").read_text())
    assert summary["automatic_levels"]["runs"] == 20
    assert (study.results_folder / "figures/hazard_consistency.png").exists()
    rates = pd.read_csv(study.results_folder / "hazard_consistency.csv").query("period == 0.5")
    assert rates["records_rate"].tolist() == approx(rates["hazard_rate"].tolist(), rel=1e-4)


@pytest.fixture(params=["PEER", "ESM"])
def agency(request, tmp_path, shaking, write_at2):
    """A flatfile of twelve recordings, and a function that sends the files of one."""
    periods, peer = np.geomspace(0.05, 3, 40).round(3), request.param == "PEER"
    pairs, rows = {}, []
    for n in range(1, 13):
        pair = shaking(n, 8), shaking(100 + n, 8)
        sa = qs.rotd50(*pair, periods)
        if peer:
            pairs[f"RSN{n}"] = pair
            row = {"Record Sequence Number": n, "EQID": n // 3, "Earthquake Magnitude": 6 + n / 10}
            row |= {"ClstD (km)": -999, "Joyner-Boore Dist. (km)": 2 * n}
            row |= {"Lowest Usable Freq - Ave. Component (Hz)": 2 if n == 12 else 0.1}
            rows.append(row | {f"T{x:.3f}S": y for x, y in zip(periods, sa, strict=True)})
        else:
            pairs[f"IT-2009-{n // 3} IT.S{n}..HN"] = pair
            row = {"event_id": f"IT-2009-{n // 3}", "Mw": 6 + n / 10, "network_code": "IT"}
            row |= {"station_code": f"S{n}", "instrument_code": "HN", "epi_dist": 2 * n}
            row |= {"U_hp": 2 if n == 12 else 0.1}
            names = (f"rotD50_T{x:.3f}".replace(".", "_") for x in periods)
            rows.append(row | dict(zip(names, 980.665 * sa, strict=True)))
    pd.DataFrame(rows).to_csv(tmp_path / "flatfile.csv", sep="," if peer else ";", index=False)

    def send(name, factor=1):
        event, _, codes = name.partition(" ")
        for way, record in zip("EN", pairs[name], strict=True):
            record = replace(record, acceleration=factor * record.acceleration)
            if peer:
                file = write_at2(tmp_path / f"downloads/{name}_QUAKE_{way}.AT2", record)
                file.write_text(file.read_text().replace("Station, 90", f"Station, {way}"))
                continue
            head = {"EVENT_ID": event, "NETWORK": "IT", "STATION_CODE": codes.split(".")[1]}
            head |= {"SAMPLING_INTERVAL_S": record.dt, "NDATA": record.npts, "STREAM": f"HN{way}"}
            lines = [f"{x}: {y}" for x, y in (head | {"UNITS": "cm/s^2"}).items()]
            lines += [f"{980.665 * x:.6f}" for x in record.acceleration]
            (tmp_path / "downloads").mkdir(exist_ok=True)
            (tmp_path / f"downloads/{codes}{way}.D.{event}.ACC.MP.ASC").write_text("\n".join(lines))

    return request.param, send


def test_a_flatfile_is_selected_from_before_its_files_are_there(agency, study_file, command):
    (name, send), select = agency, {"count": 4, "per_earthquake": 2, "magnitudes": [6.15, 8]}
    records = {"flatfile": "flatfile.csv", "files": ["downloads"], "target": CONDITIONAL}
    study = qs.load_study(study_file, SITE | {"records": records | {"select": select}})
    found = qs.select(study)
    table, order = found.table, found.files[1].read_text()
    assert table.groupby("level").size().tolist() == [4, 4] and not table["downloaded"].any()
    assert table["magnitude"].between(6.15, 7.15).all() and table["distance"].notna().all()
    assert found.files[1].name == f"fetch_{name.lower()}.txt"
    if name == "PEER":
        assert {f"RSN{x}" for x in order.strip().split(",")} == set(table["name"])
    else:
        assert order.count("eventid=IT-2009-") == len(found.missing)
    first, *others = found.missing
    for each in others:
        send(each)
    with pytest.raises(qs.InputError, match=f"1 of the .* are missing: {first}"):
        qs.status(study.changed({}))
    assert qs.select(study.changed({})).missing == [first]
    send(first, factor=1.7)
    with pytest.raises(qs.InputError, match=f"is not the {first} of the flatfile"):
        qs.status(study.changed({}))
    send(first)
    whole = study.changed({})
    assert qs.status(whole)["pending"] == 16 and len(qs.select(whole).files) == 1
    assert {(x.recording, x.level) for x in whole.records} == {
        *zip(table["name"], table["level"], strict=True)
    }
    status, _, err = command("select", study_file)
    assert status == 2 and "selects no records" in err


def test_the_agencies_own_flatfiles_are_read(real_motions):
    folder = real_motions.parent / "site-hazard"
    peer, esm, first = (
        read_flatfile(next(folder.glob(x))) for x in ("*west2*", "*esm*", "*west1*")
    )
    assert peer.facts.iloc[0].tolist()[:5] == ["RSN1", "1", 6, 2.86, 593.35]
    assert esm.facts.iloc[0].tolist()[:5] == [
        "AL-2014-0005 AC.FIER.0.HN",
        "AL-2014-0005",
        4.07,
        65.3,
        374,
    ]
    at_one = [np.exp(each.logs(np.ones(1))[0, 0]) for each in (peer, esm, first)]
    assert at_one == approx([0.101136, 0.1414945 / 980.665, 0.060898], rel=1e-4)


def test_prepared_records_are_kept_until_their_inputs_change(
    study_file, monkeypatch, write_at2, shaking
):
    target = {"kind": "aashto", "pga": 0.4, "sds": 1.0, "sd1": 0.6}
    made = {"count": 1, "seed": 1, "magnitude": 7, "distance": 20}
    keys = {"records.target": target, "records.synthetic": made}
    keys |= {f"records.{x}.periods": [0.2, 0.8] for x in ("select", "match")}
    keys["records.select.count"] = 5
    before = [x.fingerprint for x in qs.load_study(study_file, keys).records]
    calls = Counter()

    def counted(path, name):
        real = getattr(module := __import__(f"quakespan.{path}", fromlist=[name]), name)
        monkeypatch.setattr(module, name, lambda *x: (calls.update([name]), real(*x))[1])

    counted("records.preparation.fitting", "match_spectrum")
    counted("records.preparation.selection", "_search")
    counted("study.keys.records.synthetic", "synthetic_record")
    assert [x.fingerprint for x in qs.load_study(study_file, keys).records] == before and not calls
    write_at2(study_file.parent / "motions/motion-0.AT2", shaking(50))
    after = [x.fingerprint for x in qs.load_study(study_file, keys).records]
    assert calls == {"_search": 1, "match_spectrum": 1} and after[1:] == before[1:] != after[:1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hazard.kind": "none"}, "needs earthquakes"),
        ({"records.target.magnitude": 7}, "distance_km: is missing"),
        ({"records.target.vs30": 300}, "needs a magnitude or a disaggregation"),
        ({"analysis.method": "ida"}, "records.target.level: is missing"),
        ({"analysis.im": "PGV", "hazard.im": "PGV"}, "no spectrum for PGV"),
        ({"records.select.magnitudes": [6, 7]}, "no record of the pool states its magnitude"),
        ({"records.select.anchor": 1}, "select.anchor"),
        ({"records.flatfile": "bridge.toml"}, "is no flatfile"),
    ],
)
def test_a_fault_is_named(study_file, keys, words):
    with pytest.raises(qs.InputError, match=words):
        qs.status(qs.load_study(study_file, SITE | {"records.target": CONDITIONAL} | keys))
