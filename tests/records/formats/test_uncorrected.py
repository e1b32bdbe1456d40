"""Uncorrected files, which are read to be processed, and what is refused by its name."""

import io
import json
import zipfile

import numpy as np
import pytest
from pytest import approx

import quakespan as qs
from quakespan.cli.main import main
from quakespan.records.formats.source import UNCORRECTED
from quakespan.study.keys.records.suite import RecordKeys

G = np.array([0.1, 0.2, -0.4, 0.15, -0.025, -0.025])
TIMES = np.arange(6) / 100
END = "/&  ----------  END OF DATA FOR CHANNEL 1  ----------\n"


def lines(values, form, across):
    words = [form % value for value in values]
    return "".join("".join(words[n : n + across]) + "\n" for n in range(0, len(words), across))


def header(size, blank, **places):
    return [places.get(f"_{n}", blank) for n in range(1, size + 1)]


def pairs(times, values, form="%7.3f", across=10):
    return lines(np.column_stack([times, values]).ravel(), form, across)


HEADERS = lines(header(100, 0, _27=90, _28=12080), "%5d", 16) + lines([0.5] * 50, "%10.3f", 8)


def volume1(number, label, data, unit="ARE SEC AND G/10.", name="11111-A1-00001.01"):
    return (
        f"UNCORRECTED ACCELEROGRAM DATA\nA TEST\n{name}    TRIGGER TIME: 1/1/2000\n"
        f"STATION NO. 11111\nCHAN  {number}: {label}\nNO. OF POINTS =  6\n"
        f"UNITS OF UNCOR ACCEL {unit}     MAX  = -0.400 G, AT 0.020 SEC\n" + HEADERS + data + END
    )


def csmip(data, **more):
    return volume1(1, "90 Deg", data, **more) + volume1(2, "Up", data, **more)


def corrected(name="11111-A1-00001.01"):
    return "".join(
        f"Corrected accelerogram   {name}   Chan  {number}: {label}   from\n"
        "     6 points of accel data equally spaced at  .010 sec, in cm/sec2. (8f10.5)\n"
        + lines(G * 490.3325, "%11.5f", 8)
        + END
        for number, label in ((1, "90 Deg"), (2, "Up"))
    )


def usc(label, times=TIMES, values=G * 10):
    return (
        "FILE  0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\nA TEST\nJAN 1, 2000\n"
        f"STATION USC# 0001   34 00 00N\nCOMP {label}     9\n"
        f"NO. OF POINTS = {len(times)}\nUNITS ARE SEC AND G/10    22\n"
        + HEADERS
        + pairs(times, values)
    )


def geonet(label, size=1.0):
    return (
        "Uncorrected accelerogram 20000101_000000_TEST\nNumber of points  6\n"
        f"Raw readings in units of {size:.2f} mm/s/s  at intervals of 0.010 s\n"
        f"Component {label}\nAcceleration:  Peak  -3922.7 mm/s/s at   0.02 s\n"
        + lines(header(40, 0, _34=6), "%8d", 10)
        + lines(header(60, 0, _26=0.01), "%8.4f", 10)
        + lines(G * 9806.65 / size, "%8.1f", 10)
    )


def smc(kind, count, rate, data):
    return (
        f"{kind} ACCELEROGRAM\n*\n*\n*\n*\nstation = Nowhere   component= 90\n*\n*\n*\n*\n*\n"
        + lines(header(48, -32768, _13=90, _14=90, _17=count), "%10d", 8)
        + lines(header(50, 1.7e38, _2=rate), "%15.7E", 5)
        + data
    )


def cosmos(kind="Uncorrected", unit="g", end="End-of-data\n"):
    return (
        f"{kind} acceleration (Format v01.20 with 13 text lines)\nA test\nSta Chan 1: 90 Deg\n"
        " 100 Real-header values follow\n"
        + lines(header(100, -999, _62=10), "%10.3f", 5)
        + f" 0 Comment lines follow\n 6 acceleration pts, approx 0 secs, units={unit}  (02)\n"
        + lines(G, "%9.6f", 8)
        + end
    )


RULE = "---------+---------+\n"
RAW = {
    "csmip pairs": csmip(pairs(TIMES, G * 10)),
    "csmip rate": csmip(
        " 6 Accelerogram points at 100 pts/sec in units of g .\n" + lines(G, "%9.6f", 8),
        unit="are sec and g .",
    ),
    "csmip step": csmip(
        "6 POINTS OF ACCEL DATA EQUALLY SPACED AT .010 SEC.\n" + lines(G, "%9.6f", 8), unit="IS G."
    ),
    "renadic": "".join(
        volume1(n, f"{label}  (STA CHN: {n})\nRENADIC", pairs(TIMES + 100, G * 10), name="")
        for n, label in enumerate(("EW", "V", "INTC"), 1)
    ),
    "usc": usc("N90E") + usc(" UP"),
    "geonet": geonet("S90E", 0.5) + geonet("Up"),
    "unam": "ARCHIVO ESTANDAR DE ACELERACION:\nORIENTACION C1-C6 (rumbo;orientacion) : /N90E/V\n"
    "ORIENTACION C7-C12 (rumbo;orientacion) :\nINTERVALO DE MUESTREO, C1-C6 (s) : /0.01/0.01\n"
    "DURACION DEL REGISTRO (s), C1-C6 : /0.06/0.06\nNUM. TOTAL DE MUESTRAS, C1-C6 : /6/6\n"
    "ACEL. MAX.(Gal), C1-C6 : /-392.27/-392.27\nUNIDADES DE LOS DATOS : Gal (cm/s/s)\n"
    f"DATOS DE ACELERACION:\n{RULE}   CANAL-1   CANAL-2\n      N90E         V\n{RULE}"
    + lines(np.append(G, G[-1]).repeat(2) * 980.665, "%10.4f", 2),
    "smc": smc("1 UNCORRECTED", 12, 1.7e38, pairs([*TIMES, 9], [*G * 980.665, 1], "%12.4E", 8)),
}
AT2 = "A TEST\nIN UNITS OF G\nNPTS= 6, DT= .01\n" + lines(G, "%10.5f", 5)


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return [folder / name for name in files]


def read(folder, text, **given):
    return qs.read_records(write(folder, {"motion.dat": text}), **given)


@pytest.mark.parametrize("name", RAW)
def test_an_uncorrected_file_is_read_only_for_processing(tmp_path, name):
    with pytest.raises(qs.InputError, match=r"is an uncorrected .*\[records.process\]"):
        read(tmp_path, RAW[name])
    first, *rest = read(tmp_path, RAW[name].replace("\n", "\r\n"), uncorrected=True)
    assert first.acceleration == approx(G, rel=3e-4)
    assert (first.dt, first.azimuth, first.notes) == (0.01, 90, (UNCORRECTED,))
    assert [(x.vertical, x.recording) for x in rest] == [(True, first.recording)] * (name != "smc")


@pytest.mark.parametrize("name", RAW)
def test_one_that_is_cut_is_refused_or_keeps_whole_channels(tmp_path, name):
    whole = RAW[name].splitlines(keepends=True)
    for end in range(1, len(whole)):
        try:
            found = read(tmp_path, "".join(whole[:end]), uncorrected=True)
            assert all(record.npts == 6 for record in found)
        except qs.InputError as error:
            assert "motion.dat" in str(error)


def test_digitised_points_are_joined_by_straight_lines(tmp_path):
    times = np.array([0, 0.007, 0.02, 0.026, 0.04])
    (record,) = read(tmp_path, usc("N00E", times, 100 * times), uncorrected=True)
    assert (record.dt, record.acceleration) == (0.005, approx(np.arange(9) * 0.05))
    assert "straight lines" in record.notes[0]
    with pytest.raises(qs.InputError, match=r"sample 4: time goes back from 0\.026 to 0\.02"):
        read(tmp_path, usc("N00E", times[[0, 1, 3, 2, 4]], times), uncorrected=True)


def test_the_corrected_volume_of_usc(tmp_path):
    text = (
        "CORRECTED ACCELEROGRAM  COMP N90E\n"
        + usc("N90E").split(HEADERS)[0]
        + "  6 POINTS OF ACC DATA EQUALLY SPACED AT   .010 SEC.  IN UNITS CM/SEC/SEC\n"
        + lines(G * 980.665, "%10.3f", 8)
        + "  6 POINTS OF VEL DATA EQUALLY SPACED AT   .010 SEC.  IN UNITS CM/SEC\n 1 2 3 4 5 6\n"
    )
    (record,) = read(tmp_path, text)
    assert (record.acceleration, record.dt, record.notes) == (approx(G, rel=1e-4), 0.01, ())


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("csmip pairs", "G/10.", "G.", r"peaks at 4 g, but its header says -0\.400"),
        ("geonet", "0.50", "5.00", "but its header says"),
        ("geonet", "Uncorrected", "> Uncorrected", "lacks the first line of a channel"),
        ("geonet", "Raw readings in units of 0.50", "", "does not state the size of its unit"),
        ("unam", "Gal (cm/s/s)", "m/s/s", "but its header says"),
        ("unam", "/0.01/0.01", "/0.01/0.02", "one INTERVALO DE MUESTREO"),
        ("unam", "/0.06/0.06", "/60/60", "a length of 60 s"),
    ],
)
def test_a_header_that_its_samples_contradict(tmp_path, name, old, new, words):
    with pytest.raises(qs.InputError, match=words):
        read(tmp_path, RAW[name].replace(old, new), uncorrected=True)


@pytest.mark.parametrize("unit", ["g", "g.", "G.,"])
@pytest.mark.parametrize("end", ["", "End-of-data for Chan 1\n", END, " End of data\n"])
def test_cosmos_in_each_spelling_is_read_with_a_caution(tmp_path, unit, end):
    (record,) = read(tmp_path, cosmos(unit=unit, end=end))
    assert (record.acceleration, record.notes) == (approx(G), (UNCORRECTED,))


@pytest.mark.parametrize("uncorrected", [False, True])
@pytest.mark.parametrize(
    ("files", "peaks"),
    [
        ({"1/a.RAW": RAW["csmip pairs"], "2/b.V2": corrected()}, [0.2, 0.2]),
        ({"a.V1c": cosmos(), "a.acc.V2c": cosmos("Corrected", "g/10")}, [0.04]),
        ({"u.smc": RAW["smc"], "a.smc": smc("2 CORRECTED", 6, 100, "98.0665 " * 6)}, [0.1]),
    ],
)
def test_a_folder_or_zip_gives_only_the_corrected_file(tmp_path, files, peaks, uncorrected):
    (folder := tmp_path / "motions").mkdir()
    with zipfile.ZipFile(tmp_path / "motions.zip", "w") as archive:
        for path in write(folder, files):
            archive.write(path, path.relative_to(folder))
    for place in (folder, tmp_path / "motions.zip"):
        found = qs.read_records(place, uncorrected=uncorrected)
        assert [(x.pga, x.notes) for x in found] == [(approx(peak), ()) for peak in peaks]


def test_an_uncorrected_file_without_a_corrected_one_is_not_lost_in_silence(tmp_path):
    write(tmp_path, {"a.V1": RAW["csmip pairs"]})
    with pytest.raises(qs.InputError, match=r"a\.V1: is an uncorrected CSMIP"):
        qs.read_records(tmp_path)
    write(tmp_path, {"b.V2": corrected("22222-B2-00002.02")})
    assert "(a.V1) are passed over" in qs.read_records(tmp_path)[0].notes[0]
    assert len(qs.read_records(tmp_path, uncorrected=True)) == 4


def test_both_versions_by_name_raise_a_caution(tmp_path):
    paths = write(tmp_path, {"a.V1": RAW["csmip pairs"], "a.V2": corrected()})
    assert "count twice" in qs.read_records(paths, uncorrected=True)[0].notes[-1]


@pytest.mark.parametrize(
    ("process", "asks"),
    [({"baseline": 0}, True), ({"highpass": "0.1 Hz"}, True), ({"resample": 0.02}, False)],
)
def test_a_filter_or_a_baseline_asks_for_uncorrected_files(process, asks):
    assert RecordKeys(files=("a.V1",), process=process).given["uncorrected"] is asks


def test_a_study_that_asks_for_processing_reads_them(study_file):
    write(study_file.parent, {"a.s0a": usc("N00E", TIMES, [1, 3, 1, -1, 1, 1])})
    text = study_file.read_text().replace('["motions/*.AT2"]', '["a.s0a"]\n#')
    study_file.write_text(text)
    with pytest.raises(qs.InputError, match="is an uncorrected USC"):
        _ = qs.load_study(study_file).suite
    study_file.write_text(text.replace("\n#", "\nprocess = { baseline = 0 }"))
    assert qs.load_study(study_file).suite.records[0].pga == approx(0.2)


def test_the_command_processes_them(tmp_path, capsys):
    (path,) = write(tmp_path, {"a.s0a": usc("N00E", TIMES, [1, 3, 1, -1, 1, 1])})
    with pytest.raises(SystemExit):
        main(["records", str(path)])
    assert "--highpass or --baseline" in " ".join(capsys.readouterr().err.split())
    with pytest.raises(SystemExit, match="0"):
        main(["records", str(path), "--baseline", "0", "--json"])
    out, err = capsys.readouterr()
    assert json.loads(out)[0]["pga_g"] == approx(0.2)
    assert "only the processing that was asked for" in err


def test_units_given_for_one_file_must_be_its_own(tmp_path):
    (path,) = write(tmp_path, {"a.AT2": AT2})
    with pytest.raises(qs.InputError, match="its units as G, but cm/s2 is given; remove --units"):
        qs.read_records(path, units="cm/s2")
    (table,) = write(tmp_path, {"suite.csv": "file,units\na.AT2,gal\n"})
    with pytest.raises(qs.InputError, match=r"line 2: .* but gal is given"):
        qs.read_suite_table(table)


def test_units_given_for_several_serve_those_that_state_none(tmp_path):
    paths = write(tmp_path, {"a.AT2": AT2, "b.txt": pairs(TIMES, G * 490.3325, "%12.5f", 2)})
    for place in (tmp_path, paths):
        stated, bare = qs.read_records(place, units="cm/s2")
        assert (stated.pga, bare.pga) == (approx(0.4), approx(0.2))
        assert "own units are used" in stated.notes[0]
    write(tmp_path, {"c.csv": "time (s),acc (g)\n0,0.1\n0.01,0.3\n0.02,-0.2\n"})
    with pytest.raises(qs.InputError, match=r"c\.csv: states its units as g, but cm/s2 is given"):
        qs.read_records(tmp_path, units="cm/s2")


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.dat", b"MATLAB 7.3 MAT-file\0\0", "a MATLAB file"),
        ("a.h5", b"\x89HDF\r\n\x1a\n\0\1", "ASDF"),
        ("a.AT2.gz", b"\x1f\x8b\x08\0\1", "gzip archive.*unpack it"),
        ("a.dat", bytes(257) + b"ustar\0001", "tar archive"),
        ("a.dat", b"Rar!\x1a\x07\0\1", "RAR"),
        ("a.dat", b"7z\xbc\xaf\x27\x1c\0\4", "7z"),
        ("a.dat", b"K\1\1\x14" + bytes(12) + b"KMI", "Kinemetrics"),
        ("a.gcf", b"\1\2\0\3", "GCF"),
        ("a.dat", "C 1 CLIENT".encode("cp500") + b"\0\1", "SEG-Y"),
        ("a.dat", b"%PDF-1.4\n1 0\n2 0\n3 1\n", "PDF"),
        ("a.AT2", b"\n<!DOCTYPE html>\n<title>404</title>", "web page.*download"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0\1", "xls.*save it as xlsx"),
        ("a.xml", b"<?xml version='1.0'?>\n<FDSNStationXML>", "StationXML"),
        ("a.dat", b"\1\2\0\3", "not a text file"),
    ],
)
def test_a_format_that_is_not_read_is_called_by_its_name(tmp_path, name, data, words):
    with pytest.raises(qs.InputError, match=words):
        qs.read_records(write(tmp_path, {name: data}), units="g", dt=0.01)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_zip_shows_no_error_of_python(tmp_path, method):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        archive.writestr("a.AT2", AT2)
    data = bytearray(packed.getvalue())
    data[45:55] = bytes(range(200, 210))
    with pytest.raises(qs.InputError, match=r"as the zip is damaged; fetch it again$"):
        qs.read_records(write(tmp_path, {"a.zip": bytes(data)}))
