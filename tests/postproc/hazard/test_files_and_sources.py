import json

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import ndtr

import quakespan as qs
from quakespan.postproc.hazard.curves import spectrum_levels
from quakespan.postproc.hazard.files import read_hazard
from quakespan.postproc.hazard.ground_motions import ground_motion_model
from quakespan.postproc.hazard.sources import Source, SourceHazard

OPENQUAKE = """#,,,,,,"generated_by='OpenQuake engine', investigation_time=50.0, imt='SA(1.0)'"
lon,lat,depth,poe-0.01,poe-0.1,poe-0.5,poe-2.0
10.0,45.0,0.0,1.0,3.934693E-01,4.877058E-02,0.0
"""
USGS = "name,lon,lat,0.1,0.5,2.0\nHere,-120,35,0.01,0.001,0.0\nThere,-121,36,0.02,0.004,0.0\n"
PRESENT_USGS = """{"status": "success", "request": {"maxdir": false}, "response": {"hazardCurves": [
{"imt": {"value": "SA1P0"}, "data": [
{"component": "Total", "values": {"xs": [0.1, 0.5], "ys": [0.01, 0.001]}},
{"component": "Fault", "values": {"xs": [0.1, 0.5], "ys": [0.005, 0.0009]}}]}]}}"""
NEW_ZEALAND = """"date-time: 01/01/2024, 00:00:00, (UTC)",NSHM model version: 1.0.4
lat,lon,vs30,period,statistic,annual poe - 0.1 g,annual poe - 0.5 g,annual poe - 5 g
-41.3,174.8,400,PGA,mean,0.02,0.002,0.000001
-41.3,174.8,400,SA(1.0),0.9,0.02,0.002,0.000001
-41.3,174.8,400,SA(1.0),mean,0.00995017,0.0009995
"""
NRML = """<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<hazardCurves IMT="SA" saPeriod="1.0" saDamping="5" investigationTime="50">
<IMLs>0.1 0.5</IMLs><hazardCurve><gml:Point><gml:pos>10 45</gml:pos></gml:Point>
<poEs>0.3934693 0.04877058</poEs></hazardCurve></hazardCurves></nrml>"""
SPECTRUM = """<uniformHazardSpectra investigationTime="50" poE="{}"><periods>0 1</periods>
<uhs><IMLs>0.9 {}</IMLs></uhs></uniformHazardSpectra>"""
SPECTRA = """#,,,,"investigation_time=50.0"
lon,lat,0.3934693~PGA,0.3934693~SA(1.0),0.04877058~PGA,0.04877058~SA(1.0)
10.0,45.0,0.2,0.1,0.7,0.5
"""
FRACTILES = "Sa(1.0) [g],rate 16th,rate mean,rate 84th\n0.1,0.003,0.01,0.02\n0.5,3e-4,1e-3,2e-3\n"


def usgs_json(**curves):
    def entry(imt, levels):
        data = [
            {"component": "Total", "yvalues": [0.01, 0.001]},
            {"component": "Grid", "yvalues": [0, 0]},
        ]
        return {"metadata": {"imt": {"value": imt}, "xvalues": levels}, "data": data}

    return json.dumps({"response": [entry(*each) for each in curves.items()]})


@pytest.fixture
def read(tmp_path):
    def from_text(text, im="Sa(1)", name="curve.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_hazard(tmp_path / name, im, **options)

    return from_text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (OPENQUAKE, {}),
        (USGS, {"site": "here"}),
        (USGS, {"site": 1}),
        (usgs_json(PGA=[1, 2], SA1P0=[0.1, 0.5]), {}),
        (usgs_json(SA0P5=[0.2, 1.0], SA2P0=[0.05, 0.25]), {"interpolate": True}),
        (PRESENT_USGS, {}),
        (NEW_ZEALAND, {}),
        (NRML, {}),
        (SPECTRA, {}),
        (f"<nrml>{SPECTRUM.format(0.3934693, 0.1)}{SPECTRUM.format(0.04877058, 0.5)}</nrml>", {}),
        (FRACTILES, {}),
        (FRACTILES.replace("mean", "median"), {"column": "MEDIAN"}),
        ("return period,Sa(1) 84th,Sa(1) mean\n100,0.2,0.1\n1000,0.9,0.5\n", {}),
        ("Sa(1) [g],rate (our model)\n0.1,0.01\n0.5,0.001\n", {"column": "rate (our model)"}),
        ("Sa(1.0) m/s2,annual rate\n0.980665,0.01\n4.903325,0.001\n", {}),
        (
            "Vs30,760\nSa(1.0),rate,return period\ngal,1/yr,yr\n98.0665,.01,100\n490.3325,.001,999",
            {},
        ),
        ("Units: gal\nSa(1.0),rate\n98.0665,0.01\n490.3325,0.001", {}),
        ("Sa(1.0) m/s2,annual rate\n-,\n0.980665,0.01\n4.903325,0.001\n", {}),
        ("Sa(1.0),annual rate\nm/s2\n0.980665,0.01\n4.903325,0.001\n", {}),
        ("Sa(1.0) m/s2\n0.980665,0.01\n4.903325,0.001\n", {}),
        ("0.1\t0.01\n0.5\t0.001\n", {}),
        ("0.1 0.3934693\n0.5 0.04877058\n", {"years": 50}),
        ("im,rate\n0.1,0.01\n0.5,1e-3\n", {}),
        ("Our site\n\nReturn period (yr);PGA [g];Sa(1,0 s) [g]\n1000;0,3;0,5\n100;0,2;0,1\n", {}),
        ("Sa(1.0) [cm/s2]\tProbability in 50 years [%]\n98.0665\t39.34693\n490.3325\t4.877058", {}),
        ("level,PoE\n0.1,39.34693 %\n0.5,4.877058%\n", {"years": 50}),
    ],
)
def test_every_form_of_one_curve_reads_alike(read, text, options):
    curve = read(text, **options)
    assert [*curve.levels, *curve.rates] == approx([0.1, 0.5, 0.01, 0.001], rel=1e-5)


def test_what_was_chosen_or_assumed_is_told(read):
    assert '"rate mean" is taken; hazard.column' in read(FRACTILES).notes[0]
    upper = read(FRACTILES, column="84th")
    assert upper.rates == approx([0.02, 0.002]) and "not the mean" in upper.notes[0]
    assert "taken as Sa(1) and annual rates" in read("0.1 0.01\n0.5 0.001\n").notes[0]
    assert '"site" are not read' in read("Sa(1) [g],rate,site\n0.1,0.01,a\n0.5,1e-3,a").notes[0]
    assert read("Sa(1) [g],rate\n0.1,0.01\n0.5,1e-3").notes == ()


def test_a_curve_with_a_flat_end_falls_past_it_as_it_last_fell(read):
    curve = read("Sa(1) [g],rate\n0.1,0.01\n1,1e-4\n1.5,1e-4\n3,0\n")
    assert curve.rate([0.1, 1, 1.2, 1.5, 15]) == approx([0.01, 1e-4, 1e-4, 1e-4, 1e-6])


def test_velocities_come_in_centimetres_a_second(read):
    assert read(OPENQUAKE.replace("SA(1.0)", "PGV"), "PGV").levels == approx([0.001, 0.005])
    assert read("Sd(1.0 s) [mm],rate\n10,0.01\n50,0.001", "Sd(1)").levels == approx([0.01, 0.05])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (OPENQUAKE, {"im": "PGA"}, r"holds Sa\(1\), not PGA"),
        (OPENQUAKE.partition("\n")[2], {}, "investigation_time"),
        (USGS, {}, "2 sites.*Here, There"),
        (USGS, {"site": 1, "name": "site_SA0P2.csv"}, r"holds Sa\(0.2\)"),
        (usgs_json(SA0P5=[1, 2], SA2P0=[1, 2]), {}, "interpolate"),
        ('{"response": [{}]}', {}, "not a USGS"),
        ('{"response": [', {}, "not valid JSON"),
        ("PGA,rate\n0.1,0.01\n0.5,0.001\n", {}, "holds PGA"),
        ("Sd(1.0),rate\n0.1,0.01\n0.5,0.001\n", {}, "holds Sd"),
        (OPENQUAKE, {"im": "Sa(1,2%)"}, "holds Sa"),
        ('"AvgSa(0.1,1)",rate\n0.1,0.01\n0.5,0.001\n', {"im": "AvgSa(0.2,1.5)"}, "holds AvgSa"),
        ("im,rate\n0.1,0.01\n0.5,0.02\n", {}, "rises"),
        ("im,rate\n0.1,0.01\n0.5,x\n", {}, "line 3"),
        ("0.01,0.1\n0.001,0.5\n", {}, "heading"),
        ("0.1,100\n0.5,1000\n", {}, "heading"),
        ("Probabilities in 50 years\n0.1,0.39\n0.5,0.049\n", {}, "only in a title"),
        ("im,rate\n0.1,0.01\n0.5,0.01\n", {}, "flat"),
        ("Sa(1.0),rate\n98,0.01\n490,0.001\n", {}, "cannot be in g"),
        ("Sa(1.0),rate 16th,rate 84th\n0.1,0.01,0.02\n0.5,0.001,0.002\n", {}, "hazard.column"),
        ("Sa(1.0),rate,return period\n0.1,0.01,50\n0.5,0.001,500\n", {}, "hazard.column"),
        (FRACTILES, {"column": "50th"}, 'no column "50th"'),
        ("Sa(1.0) RotD100,rate\n0.1,0.01\n0.5,0.001\n", {}, "rotd 100.*not understood"),
        ("Sa(1.0),probability of non-exceedance in 1 year\n0.1,0.9\n0.5,0.99\n", {}, '"non"'),
        ("Sa(1),probability in 50 years\n0.1,0.5\n0.5,0.1\n", {"years": 75}, "75 years"),
        (PRESENT_USGS.replace("false", "true"), {}, "maxdir"),
        (NEW_ZEALAND.replace(",mean,", ",0.5,"), {}, "hazard.column"),
        (NEW_ZEALAND + "-41.3,174.8,750,SA(1.0),mean,0.5,0.1\n", {}, "2 sites.*750"),
        (NRML.replace('Period="1.0', 'Period="0.5'), {}, r"holds Sa\(0.5\)"),
        (NRML.replace('"5"', '"2"'), {}, r"holds Sa\(1,2%\)"),
        (NRML[:-9], {}, "not sound XML"),
        (f"<nrml>{SPECTRUM.format(0.1, 0.3)}</nrml>", {}, "one point of a curve"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><x/>', {}, "entities"),
        ("im,probability\n0.1,0.5\n0.5,0.1\n", {}, "how many years"),
        ("im,probability in 50 years\n0.1,50\n0.5,10\n", {}, "percentages"),
    ],
)
def test_what_is_not_the_studys_curve_is_refused(read, text, options, words):
    with pytest.raises(qs.InputError, match=rf"\.csv: .*{words}"):
        read(text, **options)


@pytest.mark.parametrize(
    ("name", "im", "site", "level", "rate"),
    [
        ("hazard_curve-mean-AvgSA_17.csv", "AvgSa(0.2,1.5)", None, 1.0, -np.log1p(-0.1613829) / 50),
        ("nshmp_sites_SA1P0_total.csv", "Sa(1)", "San Francisco CA", 0.432, 1.31916839e-3),
        ("usgs_E2014R1_curve_data.json", "Sa(0.2)", None, 0.973, 0.0017952),
    ],
)
def test_the_programs_own_files(real_motions, name, im, site, level, rate):
    assert read_hazard(real_motions / "hazard" / name, im, site=site).rate(level) == approx(rate)


def test_a_spectrum_is_interpolated_but_not_extended():
    assert spectrum_levels(1.0, [0.5, 2.0], [[0.8, 0.2], [1.8, 0.2]]) == approx([0.4, 0.6])
    with pytest.raises(qs.InputError, match="span 3 s"):
        spectrum_levels(3.0, [0.5, 2.0], [[0.8, 0.2]])


def sadigh(magnitude, distance, source):
    """PGA on rock up to magnitude 6.5, as the PEER verification cases use it."""
    spread = np.hypot(distance, source.depth) + np.exp(1.29649 + 0.25 * magnitude)
    return np.exp(-0.624 + magnitude) * spread**-2.1, 1.39 - 0.14 * magnitude


def test_an_area_source_gives_the_usgs_curves_of_a_peer_case(real_motions):
    for site, distance in ((1, 0.0), (2, 50.0), (4, 125.0)):
        usgs = read_hazard(real_motions / "hazard/nshmp_PEER_Set1-Case10.csv", "PGA", site=site)
        area = Source(0.0395, (5.0, 6.5), distance, radius=100, b_value=0.9)
        assert SourceHazard([area], sadigh).rate(usgs.levels[:8]) == approx(
            usgs.rates[:8], rel=0.05
        )


def test_a_fault_matches_quadrature_and_shares_the_hazard_with_a_point():
    fault, point = Source(0.02, (6.5, 6.5), 10, length=60), Source(0.1, (5.2, 5.2), 60)

    def exceeding(source, distance):
        median, scatter = sadigh(source.magnitudes[0], distance, source)
        return source.rate * ndtr(np.log(median / 0.05) / scatter)

    parts = [exceeding(point, 60), quad(lambda x: exceeding(fault, np.hypot(10, x)), 0, 30)[0] / 30]
    hazard = SourceHazard([fault, point], sadigh)
    assert hazard.rate(0.05) == approx(sum(parts), rel=1e-3)
    shares = hazard.deaggregation(0.05).groupby("magnitude_from")["share"].sum()
    assert list(shares) == approx(np.array(parts) / sum(parts), rel=1e-3)
    median, scatter = sadigh(5.2, 60, point)
    cut = SourceHazard([point], sadigh, truncation=2).rate(
        median * np.exp(scatter * np.array([-2.1, 0, 2.1]))
    )
    assert cut == approx([0.1, 0.05, 0])


@pytest.mark.parametrize("name", ["ASB14", "ASK14", "BSSA14", "CB14", "CY14"])
def test_the_librarys_models_agree_on_an_ordinary_earthquake_in_g_and_metres(name):
    source = Source(1.0, (7.0, 7.0), depth=1.0)
    for measure, usual in (("PGA", 0.26), ("PGV", 0.22), (1.0, 0.18)):
        median, scatter = ground_motion_model(name, measure, 760)(7.0, 10.0, source)
        assert median == approx(usual, rel=0.35) and 0.5 < scatter < 0.85
