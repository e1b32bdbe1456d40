"""Reasons to doubt an assessment, in words."""

from collections.abc import Iterator

from quakespan.postproc.findings import Assessment
from quakespan.postproc.response import Policy, Sample

_MUCH = 0.25  # of a rate
_FEW_RECORDS = 11


def unfinished(count: int, policy: Policy, found: Assessment, otherwise: Assessment) -> str:
    """How the runs that did not finish were treated, and how much that matters."""
    treatments = ["left out", "counted as collapses"]
    used, other = treatments if policy == "exclude" else treatments[::-1]
    text = f"{count} of the runs did not finish, and are {used}."
    changes = []
    if found.states and otherwise.states:
        first, second = found.states[-1].rate, otherwise.states[-1].rate
        if first and second:
            changes.append(f"the collapse rate would be {second.value:.3g}, not {first.value:.3g}")
    if found.loss and otherwise.loss:
        changes.append(
            f"the expected annual loss would be {otherwise.loss.expected_annual:,.0f}, not "
            f"{found.loss.expected_annual:,.0f}"
        )
    return f"{text} Were they {other}, {' and '.join(changes)}." if changes else text


def of_findings(found: Assessment, sample: Sample) -> Iterator[str]:
    collapse = found.states[-1]
    if collapse.rate is None:
        return
    if (fewest := int(collapse.observed.runs.min())) < _FEW_RECORDS:
        yield f"A level has only {fewest} finished runs, too few for rare outcomes; add records."
    if collapse.fragility is None:
        yield (
            f"Collapse has no fitted curve ({collapse.no_fragility}). The observed fractions stand "
            "in for it, held level past the highest, so its rate and its cost may be far too low."
        )
    for side, word, level in (
        ("below", "lowest", sample.im.min()),
        ("above", "highest", sample.im.max()),
    ):
        shares = [getattr(each.rate, f"{side}_levels") for each in found.states]
        extrapolated = [share for share in shares if share > _MUCH]
        loss = getattr(found.loss, f"{side}_levels", 0.0)
        parts = [f"up to {max(shares):.0%} of {len(extrapolated)} rates"] * bool(extrapolated)
        parts += [f"{loss:.0%} of the expected loss"] * (loss > _MUCH)
        if parts:
            yield (
                f"Shaking {side} the {word} level simulated ({level:.3g}) gives "
                f"{' and '.join(parts)}. Demands there are extrapolated; add levels {side} it."
            )
