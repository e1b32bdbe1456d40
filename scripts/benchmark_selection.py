"""Selects 40 recordings for each of 8 levels from a made-up flatfile of 20,000, with nothing kept.

The time is set beside that of pandas reading the same file.
"""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import quakespan as qs
from quakespan.postproc.hazard.ground_motions import correlation

ROWS, PERIODS = 20_000, np.unique(np.geomspace(0.01, 20, 111).round(3))


def flatfile() -> pd.DataFrame:
    """With as many columns as NGA-West2's. Spectra scatter about a plain shape, as real ones do."""
    random = np.random.default_rng(0)
    sizes, places = random.uniform(4, 7.9, ROWS // 40).repeat(40), random.uniform(1, 150, ROWS)
    corner = 0.3 * 1.5 ** (sizes[:, None] - 6)
    shape = (1 + 1.3 * np.minimum(PERIODS / 0.1, 1)) / (1 + (PERIODS / corner) ** 1.4)
    scatter = random.multivariate_normal(0 * PERIODS, 0.4 * correlation(PERIODS), ROWS, "ignore")
    sa = shape * np.exp(scatter + (0.8 * (sizes - 6) - np.log(places + 10) + 1.2)[:, None])
    columns = {"Record Sequence Number": np.arange(ROWS) + 1, "EQID": np.arange(ROWS) // 40}
    columns |= {"Earthquake Magnitude": sizes, "ClstD (km)": places}
    columns |= {f"Other {n}": random.uniform(0, 100, ROWS) for n in range(150)}
    spectra = np.minimum(sa, 9).T
    return pd.DataFrame(columns | {f"T{x:.3f}S": y for x, y in zip(PERIODS, spectra, strict=True)})


def main() -> None:
    with TemporaryDirectory() as scratch:
        os.environ["QUAKESPAN_CACHE"] = str(Path(scratch) / "cache")
        path = qs.init("humboldt-bay", Path(scratch) / "study")
        flatfile().to_csv(file := path.with_name("flatfile.csv"), index=False, float_format="%.5g")
        source = {"rate": 0.1, "magnitudes": [5.5, 7.5], "distance_km": 12, "length_km": 60}
        records = {"flatfile": file.name, "target": {"kind": "conditional"}, "max_scale": 6}
        keys = {
            "hazard": {"kind": "sources", "im": "Sa(0.71)", "vs30": 400, "sources": [source]},
            "records": records | {"select": {"count": 40, "per_earthquake": 3}},
            "analysis.levels": np.geomspace(0.1, 2, 8).round(2).tolist(),
        }
        started = time.process_time()
        pd.read_csv(file)
        reading = time.process_time() - started
        for name in ("First", "Again"):
            started = time.process_time()
            found = qs.select(qs.load_study(path, keys))
            took = time.process_time() - started
            print(
                f"{name}: {len(found.table)} recordings in {took:.1f} s, {took / reading:.1f} "
                f"times pandas's reading; {len(found.cautions)} cautions"
            )


if __name__ == "__main__":
    main()
