import math
import tomllib

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.drafts import KINDS, drafting
from quakespan.drafts.drafting import draft
from quakespan.drafts.texts import Periods
from quakespan.examples import examples
from quakespan.study.assessing.assumptions import marked

KIP, FOOT = 4.44822, 0.3048
FACTS = {"spans": "110ft,110ft", "width": "40ft", "column": "4ft", "height": "22ft", "columns": 2}
SPECTRA = """return period,PGA [g],Sa(0.2) [g],Sa(1.0) [g]
20,0.1,0.3,0.1
500,0.5,1.2,0.6
10000,1.2,3.0,1.6
"""


def flags(facts):
    return [f"--{flag}={value}" for flag, value in facts.items() if value is not None]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def unsolved(monkeypatch):
    """Skips the modal analysis, which takes most of a draft's time."""
    monkeypatch.setattr(drafting, "_tried", lambda facts: (1e4, Periods(0.8, 0.6)))


def random_facts(random):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    kind, unit = pick(*KINDS), pick("ft", "m")

    def typed(*feet):
        return ",".join(f"{x * (FOOT if unit == 'm' else 1):.3g}{unit}" for x in feet)

    count, width, longest = pick(1, 2, 3, 5), random.uniform(24, 90), random.uniform(40, 180)
    facts = {
        "spans": typed(*longest * random.uniform(pick(0.4, 0.9), 1, count)),
        "width": typed(width),
        "skew": pick(None, 0, round(random.uniform(-60, 60))),
        "depth": pick(None, None, typed(longest / 18)),
        "designed": pick(None, 1960, 1980, 2010),
        "abutments": pick(None, "seat", "diaphragm"),
        "material": None if kind == "box-girder" else pick(None, "steel", "concrete"),
    }
    if count > 1:
        columns = pick(1, 2, 3)
        size = max(math.sqrt(longest * width / columns / random.uniform(80, 160)), 3)
        size = min(size, width / columns / 2, 9)
        facts |= {
            "columns": columns,
            "column": pick(typed(size), typed(0.9 * size, 1.3 * size)),
            "height": typed(*size * random.uniform(3, 7, pick(1, count - 1))),
            "feet": pick(None, "hinged", "pinned")
            if kind == "box-girder" and columns > 1
            else None,
        }
    return kind, facts


@pytest.mark.parametrize("seed", range(40))
def test_sensible_facts_give_a_study_that_loads_with_no_idle_key(seed, request):
    if seed >= 2:
        request.getfixturevalue("unsolved")
    kind, facts = random_facts(np.random.default_rng(seed))
    study = qs.load_study(draft(kind, **facts).study)
    assert study.model.is_spatial
    assert not [each for each in study.cautions if "No effect" in each]


def test_a_box_weighs_what_it_does_by_hand(command):
    status, made, _ = command("init", "box-girder", *flags(FACTS), "--json")
    # 4.4 ft deep: a slab of 8 in, four webs of 1 ft, and a soffit of 6.5 in over 31 ft.
    area = 40 * 8 / 12 + 4 * (4.4 - 14.5 / 12) + 31 * 6.5 / 12
    deck = 220 * (0.15 * area + 0.9 + 0.035 * 40)
    cap, columns = 0.15 * 6 * 4.4 * 20, 0.15 * 2 * math.pi * 2**2 * 22
    assert status == 0
    assert made["weight"] / KIP == approx(deck + cap + columns, rel=0.02)


def test_a_span_on_pads_has_the_period_of_its_mass_on_their_rubber():
    made = draft("simple-spans", spans="60ft", width="34ft")
    pads = qs.load_study(made.study).bridge.connections["pads"]
    stiffness = 2 * pads.count * pads.shear_modulus * pads.area / pads.thickness
    assert made.period_along == approx(math.tau * math.sqrt(made.weight / 9.81 / stiffness), 0.05)


def test_the_section_of_a_real_box_is_met(unsolved):
    """Caltrans's Ordinary Standard Bridge B."""
    facts = FACTS | {"spans": "154.82ft,144.98ft", "width": "75.5ft", "column": "5.58ft"}
    drafted = qs.load_study(draft("box-girder", **facts).study).bridge.deck
    real = qs.load_study(qs.init("osb-b")).bridge.deck
    for key in ("depth", "centroid", "area", "inertia", "lateral_inertia", "torsion_constant"):
        assert getattr(drafted, key) == approx(getattr(real, key), rel=0.1), key


@pytest.mark.parametrize("kind", KINDS)
def test_a_draft_with_a_hazard_file_can_be_run(kind, unsolved, tmp_path, shaking, write_at2):
    (tmp_path / "hazard.csv").write_text(SPECTRA)
    made = draft(kind, **FACTS, skew=30, designed=1965, hazard="hazard.csv")
    write_at2(tmp_path / kind / "short.AT2", shaking(0, seconds=1.5))
    keys = {"records": {"files": ["short.AT2"]}, "analysis.levels": [0.3]}
    study = qs.load_study(made.study, keys | {"solver.free_vibration": 0.5})
    assert study.question.hazard and study.keys.loss
    assert qs.simulate(study, jobs=1).counts()["completed"] == 1


def test_only_what_was_not_typed_is_marked(unsolved):
    def guessed(made):
        return {each.line.partition(" =")[0] for each in marked(made.bridge)}

    few = guessed(draft("box-girder", "few", **FACTS | {"columns": None}))
    more = guessed(draft("box-girder", "more", **FACTS, skew=0, depth="5ft", feet="fixed"))
    assert few - more == {"skew", "depth", "column.count", "column.foot"}
    assert {"area", "bars", "hoops.spacing", "seat_width", "damping"} <= more
    assert not few & {"spans", "width", "diameter", "column.height"}


def test_an_old_column_fails_sooner_than_a_new_one(unsolved):
    def ultimate(year):
        study = qs.load_study(draft("girders", str(year), **FACTS, designed=year).study)
        return study.columns[0].members[0].states["strength-loss"].displacement

    assert 1.5 * ultimate(1970) < ultimate(1971) < ultimate(1991)


def test_the_files_are_in_the_units_of_the_spans(unsolved):
    metric = {"spans": "33.528m,33.528m", "width": "12.192m", "column": "1219.2mm"}
    us, si = draft("girders", "us", **FACTS), draft("girders", "si", **FACTS | metric)
    assert tomllib.loads(us.study.read_text())["output"] == {"units": "US"}
    assert "output" not in tomllib.loads(si.study.read_text())
    assert "kN" not in us.bridge.read_text().partition("name =")[2]
    assert "kip" not in si.bridge.read_text() and '"1219.2 mm"' in si.bridge.read_text()
    first, second = (qs.load_study(each.study).model for each in (us, si))
    assert sum(first.masses.values()) == approx(sum(second.masses.values()), rel=0.005)


def test_a_name_stays_text(unsolved):
    name = 'Río "Dell" \\ # assumed\n[deck]\t{{ 1 }} \x7f\u00a0桥'
    made = draft("girders", **FACTS, name=name)
    assert qs.load_study(made.study).bridge.name == name
    assert not any("Dell" in each.line for each in marked(made.bridge))


def test_an_edited_file_is_never_overwritten(unsolved, command):
    made = draft("girders", **FACTS)
    assert draft("girders", **FACTS) == made
    made.study.write_text("mine")
    made.bridge.unlink()
    status, _, error = command("init", "girders", *flags(FACTS))
    assert status == 2 and "name another folder" in error
    assert made.study.read_text() == "mine" and not made.bridge.exists()


@pytest.mark.parametrize(
    ("text", "options", "measure"),
    [
        (SPECTRA, {}, "Sa(1)"),
        (SPECTRA, {"im": "PGA"}, "PGA"),
        (SPECTRA, {"im": "Sa(0.5)"}, "Sa(0.5)"),
        ("PGA [g],rate\n0.1,0.01\n1,1e-4\n", {}, "PGA"),
        ("PGV [cm/s],rate\n10,0.01\n100,1e-4\n", {}, "PGV"),
        ("0.1,0.01\n1,1e-4\n", {"im": "Sa(2.0)"}, "Sa(2.0)"),
        ("RotD50(1.0) [g],rate\n0.1,0.01\n1,1e-4\n", {}, "RotD50(1)"),
        ("PGA,rate 16th,rate 84th\n0.1,0.01,0.02\n1,1e-4,2e-4\n", {"curve": "84th"}, "PGA"),
        ("PGA,probability\n0.1,0.5\n1,0.02\n", {"years": 50}, "PGA"),
        ("name,lon,lat,0.1,1\nA,0,0,.01,1e-4\nB,1,1,.1,.001\n", {"im": "PGA", "site": 2}, "PGA"),
    ],
)
def test_the_measure_follows_the_hazard_file(text, options, measure, unsolved, tmp_path):
    (tmp_path / "site #1.csv").write_text(text)
    made = draft("girders", "a/b", **FACTS, hazard="site #1.csv", **options)
    assert made.im == measure
    assert qs.load_study(made.study).question.hazard


@pytest.mark.parametrize(
    ("kind", "changes", "message"),
    [
        ("box-girders", {}, 'did you mean "box-girder"'),
        ("osb-a", {}, "--spans: an example takes no facts"),
        ("girders", {"spans": None}, "--spans: is needed"),
        ("girders", {"spans": "110,110ft"}, '--spans: "110" is not a length with its unit'),
        ("girders", {"spans": "110m,110m"}, "--spans: 110 m is outside"),
        ("girders", {"spans": "110ft"}, "--column: a single span has no columns"),
        ("girders", {"width": "40kip"}, "--width: "),
        ("girders", {"width": "-40ft"}, "--width: -40 ft is outside"),
        ("girders", {"column": "4in"}, "--column: 4 in is outside"),
        ("girders", {"column": "1.5ft"}, "--column: the deck would load each"),
        ("girders", {"height": "22m"}, "--height: columns of 22 m would be too slender"),
        ("girders", {"height": "22ft,24ft"}, "--height: has 2 values"),
        ("girders", {"columns": 10}, "--columns: 10 of 4 ft do not fit"),
        ("girders", {"columns": 0}, "--columns: is 0"),
        ("girders", {"skew": 90}, "--skew: 90 is over 60"),
        ("girders", {"skew": "nan"}, "--skew: "),
        ("girders", {"depth": "2ft"}, "--depth: is 1/55"),
        ("girders", {"designed": 65}, "--designed: is 65"),
        ("girders", {"material": "steal"}, 'did you mean "steel"'),
        ("girders", {"feet": "pinned"}, "--feet: "),
        ("box-girder", {"feet": "hinged", "columns": 1, "column": "6ft"}, "--feet: a single"),
        ("box-girder", {"material": "steel"}, "--material: "),
        ("girders", {"site": "A"}, "give --hazard too"),
        ("girders", {"im": "Sa(T1)"}, "period in seconds"),
        ("girders", {"im": "strong"}, "--im: "),
        ("girders", {"hazard": "absent.csv"}, "no such file"),
        ("girders", {"hazard": "sites.csv"}, "does not state its measure; name it, as in --im"),
        ("girders", {"hazard": "sites.csv", "im": "PGA"}, "set --site"),
        ("girders", {"hazard": "bare.csv"}, "does not state the periods of its Sa"),
    ],
)
@pytest.mark.usefixtures("unsolved")
def test_a_bad_fact_is_named_and_nothing_is_written(kind, changes, message, command, tmp_path):
    (tmp_path / "sites.csv").write_text("name,lon,lat,0.1,1\nA,0,0,.01,1e-4\nB,1,1,.1,.001\n")
    (tmp_path / "bare.csv").write_text("Sa(T1),rate\n0.1,0.01\n1,1e-4\n")
    status, _, error = command("init", kind, "new", *flags(FACTS | changes))
    assert status == 2 and message in error
    assert not (tmp_path / "new").exists()


def test_no_kind_hides_an_example(command):
    assert not set(KINDS) & set(examples())
    assert all(kind in command("init", "--list")[1] for kind in KINDS)
