import numpy as np
import openpyxl
import pytest
from pytest import approx

import quakespan as qs
from quakespan.records.cautions import record_cautions
from quakespan.records.formats.plain import record_from_array

TIME = np.arange(200) * 0.01
A, B, C = (np.round(0.3 * np.sin(rate * TIME + rate), 5) for rate in (13, 29, 7))


def table(*columns, between=" ", form="%.5f"):
    return "".join(between.join(form % x for x in row) + "\n" for row in zip(*columns, strict=True))


def wrapped(values, across, form="%10.5f"):
    rows = (values[n : n + across] for n in range(0, len(values), across))
    return "".join("".join(form % x for x in row) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    def reading(text, name="motion.txt", **given):
        (path := tmp_path / name).write_text(text, encoding="utf-8")
        return qs.read_records([path], **given)

    return reading


@pytest.mark.parametrize(
    "text",
    [
        table(A),
        table(A).replace(".", ","),
        table(A, form="%.5E").replace("E", "D"),
        "Düzce, 1999\n1999 11 12\nEast component\n\n" + table(A) + "*** End ***\n",
        "200 0.01\n" + table(A),
        "200\n0.01\n" + table(A),
        "200\n" + table(A),
        "200 0.01\n" + table(TIME, A),
        table(TIME, A),
        table(TIME + 5, A, between=","),
        table(TIME, A, between="\t\t"),
        table(TIME, A, between=";").replace(".", ","),
        table(TIME, A).replace(".", ","),
        table(np.arange(200), A),
        table(np.arange(200), TIME, A),
        "time [ms],acc\n" + table(1000 * TIME, A, between=","),
        "t (s),vel (cm/s),acc (g),disp (cm)\n" + table(TIME, B, A, C, between=","),
        "acc (g),time (s)\n" + table(A, TIME, between=","),
        "time,acc,remark\n" + table(TIME, A, between=",").replace("\n", ",checked\n", 3),
        table(TIME, A).replace("0", "\uff10"),
        *(wrapped(A, across) for across in (2, 3, 5, 7, 8)),
        wrapped(A, 5).replace(".", ","),
        wrapped(A, 8, "%12.5E").replace(" ", ""),
        wrapped(A, 6, "%.5f,"),
    ],
    ids=lambda text: text[:24],
)
def test_each_layout_gives_the_same_record(read, text):
    (record,) = read(text, units="g", dt=0.01)
    assert (record.dt, record.notes) == (0.01, ())
    assert record.acceleration == approx(A, abs=1e-9)


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Time (s),Acceleration (g)", 1),
        ("time,acc_g", 1),
        ("時間,acc_gal", 980.665),
        ("t [s],a [m/s²]", 9.80665),
        ("Time,Accel\ns,cm/s^2", 980.665),
        ("# units: gal", 980.665),
        ("ACCELERATION IN IN/SEC/SEC", 386.0886),
    ],
)
def test_units_in_the_header_need_no_option(read, heading, factor):
    (record,) = read(f"{heading}\n" + table(TIME, A * factor, between=","))
    assert record.acceleration == approx(A, abs=1e-5)


@pytest.mark.parametrize(
    "line",
    [
        "Recorded in G block",
        "Station: Gilroy (G)",
        "Peak acceleration (g): 0.3",
        "PGA = 0.3 g, PGV = 31 cm/s",
        "Converted from acceleration in m/s2",
        "File: kobe_g",
        "Shear wave velocity (m/s): 300",
        "Maximum displacement (cm) 12",
        "Matched to the response spectrum of the site",
        "Period of the bridge 0.7 s",
        "Array spacing 50 m",
        "Velocity pulse: yes",
        "Acceleration record of 17/01/1995",
        "Log of the east channel",
    ],
)
@pytest.mark.parametrize("statement", ["", "Units: cm/s2\n"])
@pytest.mark.parametrize("times", [[TIME], []], ids=["timed", "bare"])
def test_free_text_states_nothing(read, line, statement, times):
    text = f"{line}\n{statement}" + table(*times, A * 980.665)
    (record,) = read(text, units=None if statement else "gal", dt=0.01)
    assert record.acceleration == approx(A, abs=1e-6) and (record.dt, record.notes) == (0.01, ())


@pytest.mark.parametrize("line", ["dt = 0.02 s", "Time step (ms): 20", "Sampling rate: 50 Hz"])
def test_a_step_in_the_header_needs_no_option(read, line):
    assert read(f"{line}\n" + table(A), units="g")[0].dt == 0.02


def test_columns_are_channels(read):
    named = read("t N-S E-W U-D\n" + table(TIME, A, B, C), units="g")
    assert [(x.name, x.vertical) for x in named][1:] == [
        ("motion_E-W", False),
        ("motion_U-D", True),
    ]
    bare = read(table(A, B, C), units="g", dt=0.01)
    assert np.array([x.acceleration for x in bare]) == approx(np.array([A, B, C]))


def test_the_layout_of_noise_is_asked_for(read):
    text = table(*np.random.default_rng(1).normal(0, 0.1, (3, 200)))
    with pytest.raises(qs.InputError, match="--layout"):
        read(text, units="g", dt=0.01)
    assert len(read(text, units="g", dt=0.01, layout="columns")) == 3
    assert read(text, units="g", dt=0.01, layout="rows")[0].npts == 600


def test_times_rounded_in_print_are_even(read):
    times = np.round(np.arange(200) / 256, 3)
    assert read(table(times, A), units="g")[0].dt == approx(1 / 256, rel=2e-3)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["A title"],
        [None, "Time (s)", "Acc (g)"],
        *zip([None] * 200, TIME, A, strict=True),
    ):
        book.active.append(row)
    book.save(tmp_path / "motion.xlsx")
    assert qs.read_records(tmp_path / "motion.xlsx")[0].acceleration == approx(A)


def changed(text, line, to):
    rows = text.splitlines()
    return "\n".join([*rows[: line - 1], *to, *rows[line:]]) + "\n"


PAIRS = table(TIME, A, between=",")
SPECTRUM = table(TIME, 1 + A, between=",")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed(PAIRS, 51, []), "line 51: time is uneven"),
        (changed(PAIRS, 51, ["0.49,0.1"]), "line 5[12]: time is uneven"),
        (changed(PAIRS, 51, ["0.5,NaN"]), "line 51: a value is NaN"),
        (changed(PAIRS, 51, ["0.5,"]), "line 51 has 1 values"),
        (changed(PAIRS, 51, ["0.5,O.1"]), 'line 51: "O.1" is not a number'),
        (changed(PAIRS, 200, ["1.99"]), "truncated"),
        (changed(PAIRS, 1, ["t,a", "about 0,0.1"]), "line 2"),
        (changed(PAIRS, 1, ["t,a", "#DIV/0!,0.1"]), "line 2"),
        (changed(PAIRS, 200, ["then,0.1"]), "line 200"),
        (table(A, TIME), "only rises"),
        ("0\n" * 2_100_000, "limit"),
        (changed(table(A), 2, ["oops"]), "line 2"),
        (changed(table(A), 1, ["0.1x"]), "line 1"),
        (changed(table(A), 200, ["1.5E-"]), "truncated"),
        ("300 0.01\n" + table(A), "truncated"),
        ("Number of points: 300\n" + table(A), "truncated"),
        ("time,velocity\n" + PAIRS, "holds velocity"),
        ("time (s),x (cm)\n" + PAIRS, "holds displacement"),
        ("Displacement of the ground\n" + table(A), "holds displacement"),
        ("Period (s),Sa (g)\n" + PAIRS, "spectrum"),
        ("T (s),Sa (g)\n" + SPECTRUM, "holds a spectrum"),
        ("Accelerogram: one.AT2\nPeriod [sec],Acc./Elastic\n" + SPECTRUM, "holds a spectrum"),
        ("Frequency (Hz),Acc (g)\n" + SPECTRUM, "holds a spectrum"),
        ("T (s),Acc (g)\n" + SPECTRUM, "is a spectrum"),
        (SPECTRUM, "is a spectrum"),
        (table(np.geomspace(0.01, 10, 200), 1 + A), "is a spectrum"),
        ("t,a (cm/s2)\n" + PAIRS, "states its units as cm/s2, but g is given"),
        ("Units: gal\n" + PAIRS, "states its units as gal"),
        ("Units: 0.001 g\n" + PAIRS, "plain values"),
        ("Acceleration in g x 1000\n" + PAIRS, "plain values"),
        ("t,a (counts)\n" + PAIRS, "no known unit"),
        ("t,a x100 (g)\n" + PAIRS, "scales its numbers"),
        ("dt=0.02\n" + PAIRS, "times step by 0.01"),
        (table(TIME), "only rises"),
        ("<html>Not found</html>", "web page"),
    ],
    ids=lambda text: text[:24],
)
def test_a_faulty_file_is_refused_by_name(read, text, words):
    with pytest.raises(qs.InputError, match=f"motion.txt: .*{words}"):
        read(text, units="g", dt=0.01)


def test_units_and_step_are_never_guessed(read):
    with pytest.raises(qs.InputError, match=r"peaks at 0\.3; give --units.*--dt"):
        read(table(A))
    with pytest.raises(qs.InputError, match="time step; give --dt"):
        read(table(A), units="g")
    with pytest.raises(qs.InputError, match="not those of acceleration"):
        read(table(A), units="m/s")


def test_doubtful_records_are_told_of(read):
    def cautions(text, **given):
        return " ".join(record_cautions(read(text, **given)))

    assert cautions(PAIRS, units="g") == ""
    assert "over 2.5 g is implausible" in cautions(table(TIME, 981 * A), units="g")
    assert "under 0.002 g is implausible" in cautions(PAIRS, units="cm/s2")
    assert "own time step is used" in cautions(PAIRS, units="g", dt=0.02)
    assert "never change sign" in cautions(
        "time,acc\n" + table(TIME, A + 1, between=","), units="g"
    )
    assert "displacement" in cautions(table(10 * TIME, C), units="g")


def test_arrays():
    record = record_from_array(list(A * 980.665), "cm/s2", time=TIME)
    assert record.dt == 0.01 and record.acceleration == approx(A)
    for keys in ({}, {"time": TIME**2}, {"time": TIME[1:]}, {"dt": -1}):
        with pytest.raises(qs.InputError):
            record_from_array(A, "g", **keys)
