"""Whether the records that were run give back the site's hazard at other periods."""

import numpy as np
import pandas as pd

from quakespan.arrays import Floats
from quakespan.errors import InputError
from quakespan.postproc.hazard.consistency import implied_rates
from quakespan.postproc.hazard.curves import Hazard, TableHazard
from quakespan.postproc.hazard.sources import SourceHazard
from quakespan.records.preparation.pools import RecordPool
from quakespan.records.recordings import by_recording
from quakespan.report.consistency import Consistency
from quakespan.study.study import Study

_MULTIPLES = np.array([0.5, 0.75, 1.0, 1.5, 2.0])
_RATES = np.array(
    [5e-2, 2e-2, 1e-2, 7e-3, 5e-3, 3e-3, 2e-3, 1e-3, 7e-4, 4e-4, 2e-4, 1e-4, 5e-5, 2e-5]
)


def consistency(study: Study, runs: pd.DataFrame) -> Consistency | None:
    """None unless the study has a hazard, and tells which earthquakes make it."""
    hazard, measure = study.question.hazard, study.measures[0]
    given = next(
        (x.aims.conditioning for x in study.preparations.values() if x.keys.conditional), None
    )
    spectra = study.site_spectra or (given and given.spectra)
    if not (hazard and spectra) or not len(runs):
        return None
    if measure.periods:
        low, high = measure.periods[0], measure.periods[-1]
        periods = low * _MULTIPLES if low == high else np.geomspace(low, high, _MULTIPLES.size)
    else:
        periods = study.first_period * _MULTIPLES
    periods = np.unique(np.clip([float(f"{x:.3g}") for x in periods], *spectra.periods[[0, -1]]))

    def site(period: float) -> Hazard:
        if study.site_spectra:
            sources = list(dict.fromkeys(each.source for each in spectra.earthquakes))
            cut = getattr(study.keys.hazard, "truncation", None) or np.inf
            return SourceHazard(sources, spectra.model(np.array([period]), np.ones(1)), cut)
        assert given
        sa = np.geomspace(1e-3, 30, 60)
        rates = given.rates(period, sa, hazard)
        falling = (rates > 1e-12) & (np.diff(rates, append=0) < 0)
        return TableHazard(sa[falling], rates[falling])

    levels, ratios = _ratios(study, runs, periods)
    rows: list[tuple[float, ...]] = []
    for index, period in enumerate(periods.tolist()):
        curve = site(period)
        sa = np.unique(curve.level(_RATES[curve.rate(curve.lowest) > _RATES]))
        implied = implied_rates(hazard, levels, [each[:, index] for each in ratios], sa)
        rows += zip([period] * sa.size, sa, curve.rate(sa), implied, strict=True)
    table = pd.DataFrame(rows, columns=["period", "sa", "hazard_rate", "records_rate"])
    return Consistency(table, bool(study.site_spectra), bool(given)) if rows else None


def _ratios(study: Study, runs: pd.DataFrame, periods: Floats) -> tuple[Floats, list[Floats]]:
    """The levels, and at each its records' Sa over their intensity. Records that share no levels
    each stand for all of them."""
    found = {}
    for suite, _ in study.suites:
        records = list({record.name: record for record in suite.records}.values())
        units = [[record] for record in records]
        if suite.by_recording or study.measures[0].needs_pair:
            groups = by_recording([*suite.records, *suite.companions])
            whole = {record: group for group in groups for record in group}
            units = [whole[record] for record in records]
        try:
            logs = RecordPool(units, rotated=True).logs(periods)
        except InputError:  # a pair that is not at right angles
            logs = RecordPool(units).logs(periods)
        for record, row in zip(records, np.exp(logs), strict=True):
            found[record.name] = row / suite.intensity(record, study.measures[0])
    if study.question.method in ("auto", "ida"):
        return np.ones(1), [np.array([found[name] for name in runs["record"].unique()])]
    stripes = runs.groupby("im")["record"]
    return np.unique(runs["im"]), [np.array([found[x] for x in names]) for _, names in stripes]
