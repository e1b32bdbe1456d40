from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import signal

import quakespan as qs
from quakespan.records.kinematics import displacement, velocity
from quakespan.records.preparation.matching import match_spectrum
from quakespan.records.preparation.processing import band_pass, correct_baseline, resample, rotate
from quakespan.records.preparation.selection import select_records
from quakespan.records.preparation.synthetic import Scenario, synthetic_record
from quakespan.records.preparation.target_tables import read_target, read_uniform_hazard
from quakespan.records.targets import Target

DESIGN = Target.aashto(0.4, 1.0, 0.6)


def burst(hertz, dt=0.01):
    time = np.arange(round(60 / dt)) * dt
    return np.cos(2 * np.pi * hertz * (time - 30)) * np.exp(-(((time - 30) / 7) ** 2))


def ends_at_rest(record):
    return all(
        abs(x[-1]) < 1e-4 * np.abs(x).max() for x in (velocity(record), displacement(record))
    )


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_polynomial_baseline_is_found(degree):
    tilt = 0.01 + 0.02 * np.linspace(0, 1, 6000) ** degree
    corrected = correct_baseline(qs.Record("tilted", 0.01, burst(1) + tilt), degree)
    assert corrected.acceleration == approx(burst(1), abs=1e-6) and ends_at_rest(corrected)


@pytest.mark.parametrize(("hertz", "gain"), [(0.5, 1 / 257), (1, 0.5), (4, 1), (15, 0.5), (40, 0)])
def test_the_filter_has_butterworths_gain_and_no_lag(hertz, gain):
    filtered = band_pass(qs.Record("burst", 0.01, burst(hertz)), 1, 15)
    assert filtered.acceleration[3000] == approx(gain, abs=2e-3)


def test_resampling_keeps_what_fits_and_lets_nothing_alias():
    record = qs.Record("two", 0.005, burst(3, 0.005) + burst(45, 0.005))
    assert resample(record, 0.02).acceleration == approx(burst(3, 0.02), abs=1e-3)
    finer = resample(qs.Record("one", 0.02, burst(10, 0.02)), 0.005)
    assert finer.acceleration == approx(burst(10, 0.005), abs=1e-3)


@pytest.mark.parametrize("azimuths", [(0, 90), (90, 0), (280, 10), (140, 230), (9, 279), (0, 92)])
def test_rotation_recovers_a_motion_along_the_bridge(azimuths):
    def seen(azimuth):
        turn = np.radians(azimuth - 35)
        motion = burst(1) * np.cos(turn) + burst(2) * np.sin(turn)
        return qs.Record(str(azimuth), 0.01, motion, azimuth=azimuth)

    along, across = rotate(*map(seen, azimuths), 35)
    assert along.acceleration == approx(burst(1), abs=1e-7)
    assert across.acceleration == approx(burst(2), abs=1e-7)


def test_what_cannot_be_processed_is_refused(shaking):
    record = shaking(1)
    north = replace(record, azimuth=0)
    for words, attempt in {
        "half its sampling rate": lambda: band_pass(record, high=50),
        "low first": lambda: band_pass(record, 10, 1),
        "azimuth": lambda: rotate(record, north, 0),
        "right angles": lambda: rotate(north, replace(record, azimuth=45), 0),
        "too short": lambda: match_spectrum(record, DESIGN, (0.4, 3)),
        "holds no motion": lambda: match_spectrum(record, DESIGN, (0.02, 0.15)),
        "covers 0.5 to 1 s": lambda: match_spectrum(record, Target([0.5, 1], [1, 1]), (0.2, 1)),
        "in g": lambda: Target([0.1, 1], [981, 400]),
    }.items():
        with pytest.raises(qs.InputError, match=words):
            attempt()


def test_aashtos_shape():
    periods = [0, 0.06, 0.12, 0.4, 0.6, 1, 4]
    assert DESIGN.at(periods) == approx([0.4, 0.7, 1, 1, 1, 0.6, 0.15], rel=1e-3)


def test_targets_from_tables(tmp_path):
    path = tmp_path / "target.csv"
    path.write_text(
        "Site 4\nT [s];Sa [cm/s2];sigma\nPGA;490,3325;0,5\n1;980,665;0,6\n4;245,166;0,7\n"
    )
    target = read_target(path)
    assert target.at([0, 0.5, 2]) == approx([0.5, 0.75, 0.5], rel=1e-5)
    assert target.dispersion_at([2]) == approx(0.65)
    path.write_text("Return period:,475\nSa,Period,Remark\ngal,s\n980.665,0.1,peak\n98.0665,1\n")
    assert read_target(path).at([0.1, 1]) == approx([1, 0.1])
    path.write_text("period,475,2475\n0.1,0.5,1.0\n1.0,0.2,0.4\n")
    assert read_target(path, "2475", "g").at(1) == approx(0.4)
    for words, arguments in {"column": (), "units": ("475",)}.items():
        with pytest.raises(qs.InputError, match=words):
            read_target(path, *arguments)


def test_of_several_spectra_the_mean_is_the_target(tmp_path):
    path = tmp_path / "target.csv"
    path.write_text(
        "T (ms),mean - sigma (g),mean (g),mean + sigma (g)\n100,.3,.5,.8\n1000,.1,.2,.4"
    )
    target = read_target(path)
    assert target.at([0.1, 1]) == approx([0.5, 0.2]) and target.dispersion is None
    assert '"mean (g)" is taken' in target.notes[0]
    for heading in ("Sv (g)", "Sa (2% damping) (g)", "Sa (g),sigma log10", "Sa (g),sigma (g)"):
        rows = ("0.1,0.5,0.2", "1,0.2,0.2") if "," in heading else ("0.1,0.5", "1,0.2")
        path.write_text("\n".join([f"Period,{heading}", *rows]))
        with pytest.raises(qs.InputError, match="the heading"):
            read_target(path)


def test_a_uniform_hazard_spectrum_inverts_each_curve(tmp_path):
    rows = [f"{t},{sa},{1e-4 / t * sa**-2.5}\n" for t in (0.2, 1.0) for sa in (0.05, 0.4, 2.0)]
    (path := tmp_path / "curves.csv").write_text("period,Sa (g),annual rate\n" + "".join(rows))
    expected = [(1e-4 / period * 2475) ** 0.4 for period in (0.2, 1.0)]
    assert read_uniform_hazard(path, 2475).at([0.2, 1.0]) == approx(expected)
    with pytest.raises(qs.InputError, match="covers return periods"):
        read_uniform_hazard(path, 1e7)


GRID = np.geomspace(0.15, 1.5, 30)


def logs(records):
    return np.log([qs.spectral_acceleration(x, GRID) * x.scale for x in records])


@pytest.mark.parametrize("dispersion", [0.3, 0.6])
def test_a_selection_has_the_targets_mean_and_dispersion(dispersion):
    target = Target.aashto(0.4, 1.0, 0.6, dispersion)
    chosen = select_records(qs.load_suite("p695-all"), target, 20, (0.15, 1.5), max_scale=5)
    assert len({x.name for x in chosen}) == 20 and max(x.scale for x in chosen) <= 5
    assert logs(chosen).mean(axis=0) == approx(np.log(target.at(GRID)), abs=0.1)
    assert logs(chosen).std(axis=0, ddof=1) == approx(dispersion, abs=0.1)


def test_the_records_that_made_a_target_are_found_again():
    pool = qs.load_suite("p695-far-field")[:12]
    for some in pool[::3]:
        target = Target(GRID, 2 * np.exp(logs([some])[0]))
        (found,) = select_records(pool, target, 1, (0.15, 1.5))
        assert (found.name, found.scale) == (some.name, approx(2))


def test_recordings_are_selected_whole_and_anchored():
    pool = qs.load_suite("p695-far-field")
    chosen = select_records(pool, DESIGN, 5, (0.15, 1.5), anchor=1.0, by_recording=True)
    assert len(chosen) == 10
    for one, other in zip(chosen[::2], chosen[1::2], strict=True):
        mean = np.sqrt(qs.spectral_acceleration(one, 1) * qs.spectral_acceleration(other, 1))
        assert one.scale == other.scale == approx(0.6 / mean[0], rel=1e-4)
    with pytest.raises(qs.InputError, match="within the scale limit"):
        select_records(pool, DESIGN, 40, (0.15, 1.5), max_scale=1.2)


@pytest.mark.parametrize(("index", "period"), [(0, 0.71), (3, 0.33), (20, 1.5)])
def test_a_matched_record_passes_the_nanyun_rule_without_drift(index, period):
    """Checked at periods of its own, with scipy's solver."""
    seed = qs.load_suite("p695-far-field")[index]
    matched = match_spectrum(seed, DESIGN, (0.2 * period, 1.5 * period))
    periods, sa = np.linspace(0.2 * period, 1.5 * period, 333), []
    for rate in 2 * np.pi / periods:
        top, bottom, _ = signal.cont2discrete(
            ([rate**2], [1, 0.1 * rate, rate**2]), matched.dt, "foh"
        )
        sa.append(np.abs(signal.lfilter(top.ravel(), bottom, matched.acceleration)).max())
    shares = np.array(sa) / DESIGN.at(periods)
    assert shares.min() >= 0.9 and shares.max() < 1.2 and np.mean(sa) >= DESIGN.at(periods).mean()
    assert ends_at_rest(matched)
    original = resample(seed, matched.dt).acceleration
    assert np.corrcoef(original, matched.acceleration)[0, 1] > 0.6


@pytest.mark.parametrize("scenario", [Scenario(6, 20), Scenario(7, 80, "soil", "eastern")])
def test_synthetic_records_have_their_models_fourier_spectrum(scenario):
    records = [synthetic_record(scenario, 7, index, 0.01) for index in range(200)]
    hertz = np.fft.rfftfreq(records[0].npts, 0.01)
    power = np.mean([np.abs(np.fft.rfft(x.acceleration) * x.dt) ** 2 for x in records], axis=0)
    for low in (0.25, 0.5, 1, 2, 4, 8, 16):
        band = (hertz >= low) & (hertz < 2 * low)
        model = np.square(scenario.fourier_amplitude(hertz[band])).mean()
        assert np.sqrt(power[band].mean() / model) == approx(1, abs=0.06)
    assert all(x.synthetic and ends_at_rest(x) for x in records)


@pytest.mark.parametrize(
    ("scenario", "amplitudes", "duration"),
    [
        (Scenario(6.5, 20), [0.0139063, 0.0305512, 0.0247767, 0.003667], 6.07818),
        (Scenario(7.5, 150, region="eastern"), [0.0235852, 0.0247374, 0.01693, 0.0059588], 22.0404),
    ],
)
def test_the_model_is_that_of_pyrvt(scenario, amplitudes, duration):
    """Computed by SourceTheoryMotion of pyRVT 0.8.1, with stress drops of 100 and 150 bar."""
    assert scenario.fourier_amplitude([0.2, 1, 5, 20]) == approx(amplitudes, rel=1e-4)
    assert scenario.duration == approx(duration, rel=1e-5)


def test_a_seed_fixes_a_synthetic_record():
    first, again, other = (synthetic_record(Scenario(6, 20), seed) for seed in (1, 1, 2))
    assert first.fingerprint == again.fingerprint != other.fingerprint


def test_soil_resonates_at_its_quarter_wavelength():
    rock, soil = (
        Scenario(6, 20, site).fourier_amplitude([0.01, 2.25]) for site in ("rock", "soil")
    )
    contrast = 1900 * 270 / (2300 * 620)
    assert soil / rock == approx([1, 1 / (contrast + np.pi * 0.05 / 2)], rel=0.02)
