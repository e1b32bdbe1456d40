import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

from quakespan.store.runs import EdpColumn


@pytest.fixture
def stripes():
    """Runs with demand = 0.1 im^1.2, dispersion 0.35, and collapse lognormal (2.0, 0.4).

    Each stripe holds its distribution's quantiles, so there is next to no sampling error.
    """

    def make(levels=(0.2, 0.5, 1.0, 2.0, 3.0), runs=2000, collapses=True):
        tables = []
        for level in levels:
            fallen = round(runs * ndtr(np.log(level / 2.0) / 0.4)) * collapses
            z = ndtri((np.arange(runs - fallen) + 0.5) / (runs - fallen))
            demand = np.append(0.1 * level**1.2 * np.exp(0.35 * z), [np.nan] * fallen)
            status = np.where(np.isnan(demand), "collapsed", "completed")
            columns = {"im": level, "status": status, "drift_max": demand, "drift_1": demand}
            tables.append(pd.DataFrame(columns | {"recording": np.arange(runs).astype(str)}))
        edps = {"drift_max": EdpColumn("m", "drift", True), "drift_1": EdpColumn("m", "drift")}
        return pd.concat(tables, ignore_index=True), edps

    return make


@pytest.fixture
def planned():
    """The same bridge under random records, as stripes, a cloud or an IDA stopped at collapse."""

    def make(method, records, seed=0, top=4.0):
        random, steps = np.random.default_rng(seed), 1 if method == "cloud" else 9
        record = np.repeat(np.arange(records), steps)
        im = np.tile(np.geomspace(0.15, top, steps), records)
        if method != "stripes":
            spread = (0, np.log(top / 0.15)) if method == "cloud" else (-0.2, 0.2)
            im = im * np.exp(random.uniform(*spread, records))[record]
        harshness, weakness = random.standard_normal((2, records))[:, record]
        fallen = im > 2.0 * np.exp(0.4 * weakness)
        demand = np.where(fallen, np.nan, 0.1 * im**1.2 * np.exp(0.35 * harshness))
        columns = {"record": record, "recording": record, "sample": 0, "im": im}
        status = np.where(fallen, "collapsed", "completed")
        table = pd.DataFrame(columns | {"status": status, "drift_max": demand, "drift_1": demand})
        if method == "ida":
            table = table[pd.Series(fallen).groupby(record).cumsum() <= 1]
        edps = {"drift_max": EdpColumn("m", "drift", True), "drift_1": EdpColumn("m", "drift")}
        return table.sample(frac=1, random_state=0), edps

    return make
