import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from damrisk.present.display import numbers
from damrisk.present.display.numbers import exact, money, number, probability, rate, share


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (rate, 2.34e-6, "2.3e-6"),
        (rate, 9.96e-5, "1.0e-4"),
        (rate, 0.1, "1.0e-1"),
        (rate, 2.5, "2.5"),
        (rate, -0.0, "0"),
        (number, 2.3e-6, "2.3e-6"),
        (number, 0.025, "0.025"),
        (number, 12.54, "12.5"),
        (number, 999.7, "1,000"),
        (number, -1234, "-1,230"),
        (probability, 0.9999, "0.9999"),
        (probability, 1 - 1e-12, ">0.999999"),
        (probability, 1, "1"),
        (money, 0, "$0"),
        (money, 0.002, "$2.0e-3"),
        (money, 2.5, "$2.50"),
        (money, 950, "$950"),
        (money, 999_700, "$1M"),
        (money, -2.5e6, "-$2.5M"),
        (money, 1.234e10, "$12.3B"),
        (share, 0, "0%"),
        (share, 1e-7, "<0.1%"),
        (share, 0.034, "3.4%"),
        (share, 0.8, "80%"),
        (share, 0.996, "99.6%"),
        (share, 0.99999, ">99.9%"),
        (share, 1 - 1e-15, "100%"),
        (exact, 1234.5, "1,234.5"),
        (exact, 12345, "12,345"),
    ],
)
def test_examples(show, value, text):
    assert show(value) == text


@pytest.mark.parametrize("show", [rate, number, probability, money, share, exact])
def test_what_is_missing_is_not_zero(show):
    assert show(None) == show(math.nan) == numbers.MISSING
    assert show(math.inf) == "\u221e"


@given(st.floats(1e-300, 1e300), st.sampled_from([rate, number, exact]))
def test_a_figure_reads_back_to_two_digits(value, show):
    assert float(show(value).replace(",", "")) == pytest.approx(value, rel=0.05, abs=0)
