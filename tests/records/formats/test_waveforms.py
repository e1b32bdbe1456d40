"""miniSEED and SAC, written by ObsPy from a known motion."""

import sys
import zipfile

import numpy as np
import pytest
from pytest import approx

import quakespan as qs

obspy = pytest.importorskip("obspy")

COUNTS = np.tile(np.array([0, 98_067, 0, -98_067], dtype=np.int32), 300)
G = COUNTS / 100_000 / 9.80665  # a peak of 0.1 g
START = obspy.UTCDateTime(2020, 1, 1)


def trace(channel="HNE", values=COUNTS + 5000, late=0.0, **sac):
    about = {"network": "XX", "station": "TEST", "channel": channel, "delta": 0.01}
    return obspy.Trace(values, about | {"starttime": START + late} | ({"sac": sac} if sac else {}))


def save(path, *traces):
    options = {"format": "SAC"} if path.suffix == ".sac" else {"format": "MSEED", "reclen": 512}
    obspy.Stream(traces).write(str(path), **options)
    return path


def channel(code, value=100_000, unit="M/S**2", azimuth=90, dip=0, years=(2019, 2021)):
    return (
        f'<Channel code="{code}" locationCode="" startDate="{years[0]}-01-01T00:00:00Z" '
        f'endDate="{years[1]}-01-01T00:00:00"><Azimuth>{azimuth}</Azimuth><Dip>{dip}</Dip>'
        f"<Response><InstrumentSensitivity><Value>{value}</Value>"
        f"<InputUnits><Name>{unit}</Name></InputUnits><OutputUnits><Name>COUNTS</Name>"
        "</OutputUnits></InstrumentSensitivity></Response></Channel>"
    )


def describe(folder, *channels):
    (folder / "stations.xml").write_text(
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX">'
        f'<Station code="TEST">{"".join(channels)}</Station></Network></FDSNStationXML>'
    )


@pytest.mark.parametrize("name", ["a.mseed", "a.sac"])
@pytest.mark.parametrize(("value", "unit"), [(100_000, "M/S**2"), (1e-4, "nm/s**2")])
def test_counts_are_divided_by_the_sensitivity_of_their_time(tmp_path, name, value, unit):
    describe(tmp_path, channel("HNE", 7, years=(2010, 2019)), channel("HNE", value, unit, 93))
    path = save(tmp_path / name, trace())
    with pytest.raises(qs.InputError, match="is an uncorrected"):
        qs.read_records(path)
    with zipfile.ZipFile(tmp_path.with_suffix(".zip"), "w") as archive:
        archive.write(path, f"waveforms/{name}")
        archive.write(tmp_path / "stations.xml", "stations/XX.TEST.xml")
    for place in (path, tmp_path, tmp_path.with_suffix(".zip")):
        (record,) = qs.read_records(place, uncorrected=True)
        assert (record.acceleration, record.dt, record.azimuth) == (approx(G), 0.01, 93)


def test_channels_are_cut_to_one_start_and_seismometers_passed_over(tmp_path):
    describe(tmp_path, channel("HN1", dip=-90), channel("HN2"), channel("HHE", unit="m/s"))
    save(tmp_path / "a.mseed", trace("HN1"), trace("HHE"))
    save(tmp_path / "b.mseed", trace("HN2", late=0.01))
    save(tmp_path / "c.mseed", trace("HN2", late=600))
    up, east, later = qs.read_records(tmp_path, uncorrected=True)
    assert (up.vertical, up.acceleration, east.acceleration) == (True, approx(G[1:]), approx(G))
    assert up.recording == east.recording != later.recording


def test_values_that_are_not_whole_are_not_divided_again(tmp_path):
    describe(tmp_path, channel("HNE"))
    path = save(tmp_path / "a.sac", trace(values=G * 9.80665, idep=8, cmpaz=80, cmpinc=90))
    with pytest.raises(qs.InputError, match=r"does not state its units, and peaks at 0\.981"):
        qs.read_records(path)
    assert qs.read_records(path, units="m/s2")[0].acceleration == approx(G)


def test_sac_in_its_own_nanometres(tmp_path):
    path = save(tmp_path / "a.sac", trace(values=G * 9.80665e9, idep=8, cmpaz=80, cmpinc=90))
    (record,) = qs.read_records(path, uncorrected=True)
    assert (record.acceleration, record.azimuth) == (approx(G), 80)


def test_counts_are_never_an_acceleration_in_silence(tmp_path):
    path = save(tmp_path / "a.mseed", trace())
    with pytest.raises(qs.InputError, match=r"holds counts, and no StationXML .* XX\.TEST\.\.HNE"):
        qs.read_records(path, uncorrected=True)
    assert "usually counts" in qs.read_records(path, units="gal", uncorrected=True)[0].notes[0]


@pytest.mark.parametrize(
    ("name", "traces", "channels", "words"),
    [
        ("a.mseed", [trace("BHE")], [], "holds velocity"),
        ("a.mseed", [trace()], [channel("HNE", unit="M/S")], "holds velocity"),
        ("a.sac", [trace(idep=7)], [], "holds velocity"),
        ("a.mseed", [trace(), trace(late=13)], [], "a gap of 1 s, 12 s after"),
        ("a.mseed", [trace(), trace(late=10)], [], "an overlap of 2 s"),
        ("a.mseed", [trace()], [channel("HNE", unit="m")], "no sensitivity"),
        ("a.mseed", [trace()], [channel("HNE"), channel("HNE", 5)], "keep one"),
        ("a.mseed", [trace()], ["<"], "damaged StationXML"),
    ],
)
def test_refusals(tmp_path, name, traces, channels, words):
    describe(tmp_path, *channels)
    with pytest.raises(qs.InputError, match=words):
        qs.read_records(save(tmp_path / name, *traces), units="g", uncorrected=True)


@pytest.mark.parametrize("name", ["a.mseed", "a.sac"])
def test_a_cut_file_and_a_missing_obspy(tmp_path, name, monkeypatch):
    path = save(tmp_path / name, trace())
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(qs.InputError, match=r"truncated or damaged \w+ file; fetch it again$"):
        qs.read_records(path)
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(qs.InputError, match=r'(miniSEED|SAC) file.*pip install "\.\[obspy\]"'):
        qs.read_records(path)
