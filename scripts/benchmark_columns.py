"""The cost and the convergence of the detailed column beside the flexural one, in one run.

Both take overpass.toml through the same runs: every P695 far-field record at seven levels,
up to collapse. With COUNT, the flexural one takes only so many records, and the ratio is of those.

Usage: python scripts/benchmark_columns.py [COUNT]
"""

import sys
import tempfile
from pathlib import Path

import quakespan as qs

BRIDGE = Path(__file__).with_name("overpass.toml")
STUDY = """
model = { file = "bridge.toml" }
records = { suite = "p695-far-field" }
analysis = { im = "Sa(1.0)", levels = [0.3, 0.6, 0.9, 1.2, 1.5, 1.9, 2.5] }
solver = { step = 0.005, free_vibration = 4 }
"""
FLEXURAL = {"bridge.sections.column.formulation": "flexural", "bridge.collapse.drift_ratio": 0.08}


def main(count: int = 44) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bridge.toml").write_text(BRIDGE.read_text())
        (file := Path(folder, "study.toml")).write_text(STUDY)
        names = [each.name for each in qs.load_study(file).records]
        seconds = {"detailed": 0.0, "flexural": 0.0}
        # In turns, so that a busy machine slows both alike.
        for name in names[:: len(names) // count][:count]:
            for kind, keys in zip(seconds, ({}, FLEXURAL), strict=True):
                study = qs.load_study(file, keys | {"records.include": [name]})
                seconds[kind] += qs.simulate(study).table()["opensees_seconds"].sum()
        table = qs.simulate(qs.load_study(file)).table()
    print(f"Detailed over flexural: {seconds['detailed'] / seconds['flexural']:.2f} of the time")
    print(table.groupby(["status", "cause"]).size().to_string())
    print("Flagged:", sum(table["flag"] != ""), "With a halved step:", sum(table["recoveries"] > 0))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
