"""Random figures, rounded as an engineer would write them."""

import math
from random import Random


def rounded(value: float) -> float:
    return float(f"{value:.2g}")


def between(random: Random, low: float, high: float) -> float:
    """A figure of two digits, as likely in one decade as in another."""
    return rounded(math.exp(random.uniform(math.log(low), math.log(high))))


def elicited(likely: float, ratio: float) -> tuple[float, float, float]:
    """Low, most likely and high for a probability whose odds are known to within a ratio."""
    odds = likely / (1 - likely)
    low, high = odds / ratio, odds * ratio
    return rounded(low / (1 + low)), rounded(likely), rounded(high / (1 + high))
