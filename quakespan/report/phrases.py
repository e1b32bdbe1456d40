"""Numbers as the terminal and the page both show them."""

import math

from quakespan.report.content import Content


def rounded(value: float, digits: int = 3) -> str:
    """Significant digits, with thousands marks and no exponent."""
    if not math.isfinite(value):
        return "-"
    short = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(short)))) if short else 0
    return f"{short:,.{decimals}f}"


def runs_by_state(counts: dict[str, int]) -> str:
    found = ", ".join(f"{count} {state}" for state, count in counts.items() if count)
    return f"{sum(counts.values())} runs: {found}"


RATE_HEADINGS = ("Damage state", "Annual rate", "Return period [yr]", "Extrapolated")


def rate_rows(content: Content) -> list[tuple[str, ...]]:
    return [
        (
            found.name,
            f"{found.rate.value:.2e}" if 0 < found.rate.value < 1e-4 else rounded(found.rate.value),
            rounded(found.rate.return_period),
            f"{found.rate.below_levels + found.rate.above_levels:.0%}",
        )
        for found in content.assessment.states
        if found.rate
    ]


def expected_loss(content: Content) -> str:
    loss = content.assessment.loss
    return f"{rounded(loss.expected_annual)} {content.currency}" if loss else ""
