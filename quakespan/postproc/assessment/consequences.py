"""The expected loss and the days of closure, with their intervals."""

from collections.abc import Mapping

import numpy as np

from quakespan.postproc.assessment.doubts import more_records, outside_shares
from quakespan.postproc.assessment.intervals import Spread, ends_of, interval
from quakespan.postproc.assessment.point_estimate import Estimate, Grid
from quakespan.postproc.assessment.results import ClosureFinding, LossFinding
from quakespan.postproc.assessment.settings import Question
from quakespan.postproc.loss.closure import expected_days


def expected_loss(
    estimate: Estimate, ask: Question, spreads: Mapping[str, Spread], coarse: Grid
) -> LossFinding:
    names, parts, given = ask.loss_names, estimate.rates("losses"), estimate.mean("losses")
    values, sums = np.append(parts, parts.sum()), [x.losses.sum(0) for x in estimate.branches]
    *ends, total = map(interval, ends_of(spreads, "loss", values).T)
    band = spreads["loss given"].shifted(given.sum(0), estimate.im, coarse.im) if spreads else None
    return LossFinding(
        float(parts.sum()),
        dict(zip(names, parts.tolist(), strict=True)),
        *outside_shares(estimate, sums),
        given_intensity=dict(zip(names, given, strict=True)),
        interval=total,
        mechanism_intervals=dict(zip(names, ends, strict=True)),
        given_band=band,
        resampled=spreads["loss"].each(values)[:, -1] if spreads else None,
        more_records=more_records(estimate, [x[None] for x in sums], spreads.get("loss"))[0],
    )


def closure(estimate: Estimate, ask: Question, spreads: Mapping[str, Spread]) -> ClosureFinding:
    assert ask.closure
    lengths, rates = ask.closure.lengths(ask.mechanisms), estimate.rates("closed")
    days = expected_days(lengths, rates)
    ends = ends_of(spreads, "closed", values := np.append(rates, days))
    return ClosureFinding(
        lengths=lengths,
        rates=rates,
        band=ends[:, :-1],
        expected_days=days,
        interval=interval(ends[:, -1]),
        indirect_loss=days * ask.closure.cost_per_day,
        resampled=spreads["closed"].each(values)[:, -1] if spreads else None,
    )
