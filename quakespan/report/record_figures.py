"""Figures of records."""

import numpy as np
from matplotlib.figure import Figure

from quakespan.records.measures import Measure
from quakespan.records.spectra import spectral_acceleration
from quakespan.records.suite import Suite
from quakespan.report.canvas import BLUE, GREY, logarithmic, panels

_MOST_SPECTRA = 200


def spectra(suite: Suite, measure: Measure, level: float) -> Figure:
    figure, plots = panels(2, height=3.4)
    records = suite.records[:: 1 + (len(suite.records) - 1) // _MOST_SPECTRA]
    periods = np.union1d(np.geomspace(0.03, 5, 60), measure.periods)
    recorded = np.array([spectral_acceleration(record, periods) for record in records])
    scales = np.array([[level / measure.of(record)] for record in records])
    titles = (
        "As recorded",
        f"Scaled to {measure.name} = {level:.3g} {measure.unit}",
    )
    for axes, values, title in zip(plots, (recorded, recorded * scales), titles, strict=True):
        lines = axes.plot(periods, values.T, color=GREY, linewidth=0.5, alpha=0.7)
        lines[0].set_label(f"{len(records)} records")
        axes.plot(periods, np.exp(np.log(values).mean(axis=0)), color=BLUE, label="geometric mean")
        axes.set(title=title, xlabel="Period [s]", ylabel="Sa, 5 % damped [g]")
        logarithmic(axes, "xy")
        axes.legend(loc="lower left")
    return figure
