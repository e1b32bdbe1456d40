"""What a loss in every year of a bridge's life is worth today."""

import math


def present_value_factor(discount_rate: float, years: float) -> float:
    """Earthquakes come at any time, so they are discounted continuously."""
    return -math.expm1(-discount_rate * years) / discount_rate if discount_rate else years
