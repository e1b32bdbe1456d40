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
