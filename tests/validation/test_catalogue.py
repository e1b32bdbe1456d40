from quakespan.validation import catalogue
from quakespan.validation.rows import within


def test_every_row_meets_its_tolerance(command):
    status, rows, _ = command("validate", "--json")
    assert status == 0
    assert {row["id"] for row in rows} >= {
        f"H{n}" for n in (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 15)
    }
    for row in rows:
        assert list(row) == [
            "id",
            "quantity",
            "published",
            "computed",
            "unit",
            "tolerance",
            "basis",
            "passed",
        ]
        assert row["passed"] is (None if row["basis"] == "compared" else True)


def test_a_miss_is_shown_and_fails_the_command(command, monkeypatch):
    missed = within("H3", "Weight", 30_000, 31_600, "kN", 0.05, "predicted")
    monkeypatch.setitem(catalogue._BENCHMARKS, "H3", lambda: [missed])
    status, out, _ = command("validate", "h3")
    assert status == 1 and "MISSED" in out
