"""One table under many headings gives the same numbers or a refusal, and never other numbers."""

import random

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.headings.heading import read_heading
from quakespan.postproc.hazard.scenario_tables import read_scenarios
from quakespan.records.measures import parse_measure
from quakespan.records.preparation.target_tables import read_target
from quakespan.study.assessing.demand_tables import read_demands

ONE_G = {
    1: ["g"],
    100: ["%g", "% g"],
    1000: ["mg"],
    9.80665: ["m/s2", "m/s^2", "m/s²", "m/s/s", "m s-2", "m·s⁻²", "m/sec**2", "mps2", "m_s2"],
    980.665: ["cm/s2", "gal", "gals", "cm/sec/sec", "cm per s2"],
    386.0886: ["in/s2", "inch/s^2", "inps2"],
    32.17405: ["ft/s2", "feet/sec2"],
}
SET_OFF = [" [{}]", "[{}]", " ({})", "({})", " {{{}}}", " {}", "_{}", ", {}", " / {}", " in {}"]
SET_OFF += [": {}", " - {}", " (in {})", " \uff08{}\uff09", " [ {} ]"]
# Each changes what the numbers are, and none is understood.
SPOILT = ["ln {}", "log10 {}", "{} x 1000", "{} \u00d7100", "{} * 10^-3", "{} (1e-3)", "100x {}"]
SPOILT += ["{} /100", "{} (0.01 g)", "{} [counts]", "{} (µg)", "{} (furlong/s2)"]
SA = ["Sa(1.0)", "Sa(1)", "SA1P0", "Sa_1.0", "Sa (T = 1.0 s)", "PSA(1.0s)", "Sa(1,0 s)", "Sa(1 Hz)"]
SA += ["Sa(1.0, 5%)", "Spectral acceleration at 1 s", "1.0 s Sa", "Sa 1.0s 5% damped"]
LEVELS, TIME = np.array([0.1, 0.4, 1.2]), np.arange(60) * 0.01
MOTION = 0.2 * np.sin(40 * TIME + 1)


def hazard(path):
    return qs.read_hazard(path, "Sa(1)").levels


def intensities(path):
    return [x.label.im for x in read_demands(path, parse_measure("Sa(1)"), ["drift"]).runs.values()]


def demands(path):
    table = read_demands(path, parse_measure("PGA"), ["deck"])
    assert table.edps["deck"].unit == "g"
    return [run.outcome.edps["deck"] for run in table.runs.values()]


# The other column, the names of this one, its values in g, and the reader.
READERS = {
    "hazard": (("annual rate", [0.02, 0.002, 1e-4]), SA, LEVELS, hazard),
    "intensities": (("drift", [1, 2, 3]), [*SA, "im"], LEVELS, intensities),
    "demands": (("PGA", [0.1, 0.2, 0.3]), ["deck"], LEVELS, demands),
    "target": (("Period (s)", [0.1, 1, 2]), ["Sa", "PSA"], LEVELS, lambda x: read_target(x).sa),
    "record": (
        ("time (s)", TIME),
        ["acc", "Acceleration", "a", "acc_NS"],
        MOTION,
        lambda path: qs.read_records(path)[0].acceleration,
    ),
}


def written(path, kind, chance, spoil=False):
    (other, first), names, values, read = READERS[kind]
    factor = chance.choice([*ONE_G])
    case = str if kind == "demands" else chance.choice([str, str.upper, str.lower, str.title])
    unit = chance.choice([str, str.upper])(chance.choice(ONE_G[factor]))
    heading = case(chance.choice(names)) + chance.choice(SET_OFF).format(unit)
    heading = chance.choice(SPOILT).format(heading) if spoil else heading
    rows = [f"{x:.8g};{y * factor:.8g}" for x, y in zip(first, values, strict=True)]
    path.write_text("\n".join([f"{other};{heading}", *rows]), encoding="utf-8")
    return heading, values, read


@pytest.mark.parametrize("kind", READERS)
def test_a_unit_counts_however_it_is_spelt_and_set_off(kind, tmp_path):
    for seed in range(250):
        heading, values, read = written(tmp_path / "table.csv", kind, random.Random(seed))
        assert read(tmp_path / "table.csv") == approx(values, rel=1e-5, abs=1e-8), heading


@pytest.mark.parametrize("kind", READERS)
def test_a_heading_that_changes_its_numbers_is_refused(kind, tmp_path):
    for seed in range(150):
        _, _, read = written(tmp_path / "table.csv", kind, random.Random(seed), spoil=True)
        # A demand may have any name, so there it is only not the one that the study asks for.
        with pytest.raises((qs.InputError, KeyError) if kind == "demands" else qs.InputError):
            read(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("text", "measure"),
    [
        ("Sa(0,2;5%)", "Sa(0.2)"),
        ("Sa(1,2%)", "Sa(1,2%)"),
        ("Sa(1.0 s), 2 % damping", "Sa(1,2%)"),
        ("Sa(200 ms)", "Sa(0.2)"),
        ("Sa(5 Hz)", "Sa(0.2)"),
        ("Sa(1.0) RotD50", "RotD50(1)"),
        ("Sa_avg(0.2, 1.5)", "AvgSa(0.2,1.5)"),
        ("peak ground velocity", "PGV"),
        ("USA", ""),
    ],
)
def test_a_measure_is_found_with_its_period_and_damping(text, measure):
    assert read_heading(text).measure == measure


@pytest.mark.parametrize("text", ["Sa03", "Sa(0.2)", "Sd(1)", "PGA", "Sa(1,2%)", "Sa(1) max"])
@pytest.mark.parametrize("kind", ["hazard", "intensities"])
def test_another_measure_is_not_taken_for_the_studys(kind, text, tmp_path):
    (other, first), *_, read = READERS[kind]
    rows = [f"{x};{y}" for x, y in zip(first, LEVELS, strict=True)]
    (path := tmp_path / "table.csv").write_text("\n".join([f"{other};{text}", *rows]))
    with pytest.raises(qs.InputError):
        read(path)


def test_the_units_of_a_suites_columns_count(tmp_path, write_at2, shaking):
    write_at2(tmp_path / "a.AT2", shaking(0, seconds=1))
    path, row = tmp_path / "suite.csv", "\na.AT2,490.3325,10,1000,150"
    path.write_text(f"file,level (cm/s2),distance_mi,Vs30 [ft/s],scale (%){row}")
    (record,) = qs.read_suite_table(path)
    assert [record.level, record.distance, record.vs30, record.scale] == approx(
        [0.5, 16.09344, 304.8, 1.5]
    )
    path.write_text(f"file,level,distance (leagues),Vs30,scale{row}")
    with pytest.raises(qs.InputError, match=r"suite\.csv: .*leagues"):
        qs.read_suite_table(path)


def test_the_units_of_scenarios_count(tmp_path):
    (path := tmp_path / "site.csv").write_text("Mw,distance (mi),rate in 50 years (%)\n7,10,5")
    (source,) = read_scenarios(path, 5, "reverse").sources
    assert (source.distance, source.rate) == approx((16.09344, 0.001))
