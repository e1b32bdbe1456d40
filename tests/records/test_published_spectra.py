"""Spectra against those that four agencies publish for their own records, from 0.1 to 10 s."""

import csv
import re

import numpy as np
import pytest

import quakespan as qs
from quakespan.records.measures import intensity
from quakespan.records.spectra import oscillator

G = 980.665  # cm/s2


def peer(folder):
    rows = list(
        csv.reader((folder / "spectra/peer_p695/_SearchResults.csv").read_text().splitlines())
    )
    top = next(n for n, row in enumerate(rows) if row and "Unscaled Horizontal" in row[0]) + 1
    table = np.array([[float(x or "nan") for x in row] for row in rows[top + 1 :] if row])
    for row in (row for row in rows if len(row) == 22 and row[0].isdigit()):
        for side in (1, 2):
            path = folder / "suite/p695_far_field" / row[18 + side].strip()
            if path.exists():
                column = rows[top].index(f"RSN-{row[2].strip()} Horizontal-{side} pSa (g)")
                yield qs.read_records([path])[0], 0.05, table[:, 0], table[:, column]


def from_sd(record, damping, periods, centimetres):
    known = periods > 0
    sa = centimetres[known] * (2 * np.pi / periods[known]) ** 2 / G
    return record, damping, periods[known], sa


def csmip(folder):
    for path in sorted(folder.glob("spectra/csmip/*.V3")):
        channels = path.read_text("latin-1").split("/&")
        for record, text in zip(qs.read_records([path.with_suffix(".V2")]), channels, strict=False):
            lines = text.splitlines()
            end = next(n for n, x in enumerate(lines) if x.lower().startswith("fourier amp"))
            periods = np.array(" ".join(lines[end - 13 : end]).split(), dtype=float)
            for n, line in enumerate(lines):
                if found := re.match(r"damping =\s*(\.\d+)\. data", line, re.IGNORECASE):
                    sd = np.array(
                        " ".join(lines[n + 1 : n + 14]).replace("E ", "E+").split(), float
                    )
                    yield from_sd(record, float(found[1]), periods, 2.54 * sd)


def cosmos(folder):
    for path in sorted(folder.glob("spectra/cosmos/*.V3c")):
        (record,) = qs.read_records(folder.rglob(path.name.replace(".V3c", ".acc.V2c")))
        lines = path.read_text().splitlines()
        blocks = {x: lines[n + 1 : n + 92] for n, x in enumerate(lines) if "units=" in x}
        periods = next(np.array(x, float) for title, x in blocks.items() if "periods" in title)
        for title, block in blocks.items():
            if found := re.search(r"Sd for Damping =\s*([\d.]+)", title):
                yield from_sd(record, float(found[1]), periods, np.array(block, float))


def itaca(folder):
    for path in sorted(folder.glob("spectra/itaca/*.rs")):
        (record,) = qs.read_records([path.with_suffix(".cor.acc")])
        table = np.loadtxt(path, skiprows=1)
        for column, damping in enumerate((0.02, 0.05, 0.07, 0.1, 0.2, 0.3), 1):
            yield record, damping, table[:, 0], table[:, column] * 100 / G


def errors(cases):
    """Record, damping, period and error of every published value."""
    for record, damping, periods, sa in cases:
        kept = (periods >= 0.1) & (periods <= 10) & (sa > 0)
        ours = qs.spectral_acceleration(record, periods[kept], damping)
        for period, error in zip(periods[kept], ours / sa[kept] - 1, strict=True):
            yield record.name, damping, period, error


def misses(found, fewest):
    found = list(found)
    assert len(found) >= fewest
    return [(name, damping, period) for name, damping, period, x in found if abs(x) > 0.01]


def test_peer_differs_only_where_it_cuts_a_pair_to_its_shorter_component(real_motions):
    assert misses(errors(peer(real_motions)), 42 * 79) == [("RSN1633_MANJIL_ABBAR--L", 0.05, 7.5)]
    record, _, periods, sa = next(x for x in peer(real_motions) if x[0].name.endswith("--L"))
    cut = np.abs(oscillator(record.acceleration[:2300], record.dt, 7.5, 0.05)).max()
    assert cut == pytest.approx(sa[periods == 7.5][0], rel=0.01)


def test_csmip_agrees_from_five_percent_damping(real_motions):
    assert misses(errors(x for x in csmip(real_motions) if x[1] >= 0.05), 800) == []


def test_itaca_agrees_but_for_a_column_that_contradicts_its_neighbours(real_motions):
    cases = list(itaca(real_motions))
    assert misses(errors(x for x in cases if x[1] >= 0.05), 600) == []
    two_percent, five_percent = cases[6][3], cases[7][3]
    assert (two_percent < 0.7 * five_percent).any()


def test_cosmos_differs_by_its_sampling_and_at_one_period(real_motions):
    """HVHSSD was processed at 200 samples a second, and is published at 100. In both records, the
    value for 8.5 s is the displacement at 8.1 s.
    """
    cases = [x for x in cosmos(real_motions) if x[1] == 0.05]
    for name, _, period in misses(errors(cases), 140):
        assert period == 8.5 or (name.startswith("HVHSSD") and period < 0.2)
    for record, _, periods, sa in cases:
        displacement = qs.spectral_acceleration(record, 8.1) * 8.1**2
        assert displacement == pytest.approx(sa[periods == 8.5] * 8.5**2, rel=0.01)


def test_arias_intensity_and_durations_are_peers(real_motions):
    """Its table gives the larger of the two components' values, to one decimal."""
    table = (real_motions / "spectra/peer_p695/_SearchResults.csv").read_text().splitlines()
    rows = [row for row in csv.reader(table) if len(row) == 22 and row[0].isdigit()]
    assert len(rows) == 21
    for row in rows:
        pair = qs.read_records(
            real_motions / "suite/p695_far_field" / x.strip() for x in row[19:21]
        )
        ours = [max(intensity(x, name) for x in pair) for name in ("D5-75", "D5-95", "Arias")]
        assert ours == pytest.approx(np.array(row[6:9], float), abs=0.05, rel=0.01), row[2]
