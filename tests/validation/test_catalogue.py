import pytest

from quakespan.validation import catalogue
from quakespan.validation.rows import within


@pytest.mark.slow
def test_every_row_meets_its_tolerance(command):
    status, rows, _ = command("validate", "--json")
    assert {row["id"] for row in rows} >= {*(f"H{n}" for n in (*range(1, 13), 15, 18)), "N1", "N2"}
    assert "H16" not in {row["id"] for row in rows}
    for row in rows:
        assert " ".join(row) == "id quantity published computed unit tolerance basis passed"
        assert (row["passed"] is None) == (row["basis"] == "compared")
    assert [row["quantity"] for row in rows if row["passed"] is False] == [] and status == 0


def test_full_adds_the_slow_rows(command, monkeypatch):
    def benchmark(name):
        return lambda _: [within(name, "Drift", 1, 1, "m", 0.1, "predicted")]

    monkeypatch.setattr(catalogue, "_BENCHMARKS", {name: benchmark(name) for name in ("H3", "H16")})
    for words, ids in (([], ["H3"]), (["--full"], ["H3", "H16"]), (["h16"], ["H16"])):
        status, rows, _ = command("validate", "--json", *words)
        assert status == 0 and [row["id"] for row in rows] == ids


def test_a_miss_is_shown_and_fails_the_command(command, monkeypatch):
    missed = within("H3", "Weight", 30_000, 31_600, "kN", 0.05, "predicted")
    monkeypatch.setitem(catalogue._BENCHMARKS, "H3", lambda _: [missed])
    status, out, _ = command("validate", "h3")
    assert status == 1 and "MISSED" in out
