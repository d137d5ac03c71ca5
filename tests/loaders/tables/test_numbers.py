from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from loaders.tables.dates import day_comes_first, read_date
from loaders.tables.decimal_marks import Mark, decimal_mark
from loaders.tables.grid import CellError, Percent
from loaders.tables.headers import unit_power
from loaders.tables.numbers import Notation, Range

PROBABILITY, AMOUNT, MONEY = Notation("probability"), Notation("amount"), Notation("money")


@pytest.mark.parametrize(
    "cell",
    [
        *("0.0001", ".0001", "1E-4", "1.00e-04", "1,0E-04", "0,0001", "0.01%", "0,01 %"),
        *("1/10,000", "1/10.000", "1 in 10,000", "1 IN 10 000", "1:10000", "1 in 10k"),
        *("1-in-10,000", "1 in 10,000 years", "1 x 10^-4", "1x10-4", "10^-4", "1E-4/yr"),
        *("1\xd710\u207b\u2074", "1e\u22124", "'1E-4", "=1/10000", "1/10'000", 1e-4),
    ],
)
def test_spellings_of_one_probability(cell):
    assert PROBABILITY.number(cell) == 1e-4


@pytest.mark.parametrize(
    "cell",
    [
        *("$2.5M", "2,500,000", "$2,500,000.00", "2.500.000,00 €", "2 500 000", "2.5 million"),
        *("$2,500k", "USD 2.5MM", "2.5e6", "$0.0025bn", "25,00,000", "US$2.5m"),
    ],
)
def test_spellings_of_one_sum_of_money(cell):
    assert MONEY.number(cell) == 2_500_000


@pytest.mark.parametrize(
    ("notation", "cell", "low", "high"),
    [
        (PROBABILITY, "1E-5 to 1E-4", 1e-5, 1e-4),
        (PROBABILITY, "1E-4 \u2013 1E-5", 1e-5, 1e-4),
        (PROBABILITY, "1e-5-1e-4", 1e-5, 1e-4),
        (PROBABILITY, "1/100,000 to 1/10,000", 1e-5, 1e-4),
        (PROBABILITY, "between 1 in 100,000 and 1 in 10,000", 1e-5, 1e-4),
        (PROBABILITY, "0.1-0.5%", 0.001, 0.005),
        (PROBABILITY, "2-5%", 0.02, 0.05),
        (AMOUNT, "10-100", 10, 100),
        (AMOUNT, "100 to 1,000", 100, 1000),
        (MONEY, "$2 to 5M", 2e6, 5e6),
        (MONEY, "$500k-$2M", 5e5, 2e6),
    ],
)
def test_ranges(notation, cell, low, high):
    assert notation.number_or_range(cell) == Range(low, high)


@pytest.mark.parametrize(
    ("notation", "cell", "cause"),
    [
        (PROBABILITY, "5%-", "is not a probability"),
        (PROBABILITY, "5", "more than 1"),
        (PROBABILITY, "10-5", "more than 1"),
        (PROBABILITY, "<1E-6", "only a bound"),
        (PROBABILITY, "1/0", "is not a probability"),
        (PROBABILITY, "1e-999", "is not a probability"),
        (PROBABILITY, "1-5E-5", "two ways"),
        (MONEY, "500 to 2M", "two ways"),
        (MONEY, "$20k/yr", "not an amount of money"),
        (MONEY, "(1,200)", "0 or more"),
        (AMOUNT, "1,2,3", "not a number"),
        (AMOUNT, "12 5", "not a number"),
        (AMOUNT, "5%", "not a number"),
        (AMOUNT, "1/10", "not a number"),
        (AMOUNT, "1e999", "not a number"),
        (AMOUNT, "#DIV/0!", "Mend its formula"),
        (AMOUNT, date(2026, 1, 10), "into the date"),
        (Notation(), "12 m", "not a number"),
    ],
)
def test_what_is_not_clear_is_refused(notation, cell, cause):
    with pytest.raises(CellError, match=cause):
        notation.number_or_range(cell)


@pytest.mark.parametrize("cell", ["", " ", "-", "---", "\u2014", "N/A", "TBD"])
def test_a_blank_is_not_zero(cell):
    assert AMOUNT.number(cell) is None


def test_the_accounting_format():
    assert MONEY.number(" $-   ") == 0
    assert Notation().number("(118.25)") == Notation().number("118.25-") == -118.25


@pytest.mark.parametrize(
    ("cell", "others", "separator", "expected"),
    [
        ("1,200", [], ",", 1200),
        ("1,200", ["0.5"], ";", 1200),
        ("1,200", ["0,5"], ";", 1.2),
        ("1.200", ["0,5"], ";", 1200),
        ("1.200", ["1,234E-05"], ";", 1200),
        ("1,200", ["1 in 10,000"], "\t", 1200),
        ("1.200", [], "\t", 1.2),
        ("1,200", [], "\t", None),
        ("1.200", ["1E-4"], ";", None),
        ("1,200", ["0,5", "0.5"], ",", None),
        ("1,20", ["0.5"], ",", None),
    ],
)
def test_the_sheet_settles_the_decimal_mark_or_the_cell_is_refused(
    cell, others, separator, expected
):
    notation = Notation("amount", decimal_mark([cell, *others], separator))
    if expected is None:
        with pytest.raises(CellError, match=cell):
            notation.number(cell)
    else:
        assert notation.number(cell) == expected


def test_a_headers_unit_applies_only_to_cells_without_their_own():
    millions, percent = Notation("money", power=6), Notation("probability", power=-2)
    assert [millions.number(c) for c in (2.5, "2.5", "$2.5M", "2500k")] == [2.5e6] * 4
    assert [percent.number(c) for c in (0.07, "0.07", "0.07%", Percent(7e-4))] == [7e-4] * 4
    assert percent.number("1 in 100") == 0.01


@pytest.mark.parametrize(
    ("header", "power"),
    [
        *[(h, 6) for h in ("Cost ($M)", "Cost, M$", "Damage (2023 $ millions)", "damage_musd")],
        *[(h, 3) for h in ("Cost ($000s)", "Cost ($1,000)", "cost_k", "Cost in thousands")],
        *[(h, 0) for h in ("Cost ($)", "Plan B cost", "AFP (1000-yr)", "95% AEP", "5 % AEP")],
        *[("AEP (%)", -2), ("Percent chance", -2), ("AFP (x 10^-6)", -6), ("AFP x1E-6", -6)],
    ],
)
def test_units_in_headers(header, power):
    assert unit_power(header) == power


@given(st.integers(0, 10**14))
def test_a_number_comes_back_in_either_notation(cents):
    english = f"{cents // 100:,}.{cents % 100:02}"
    german = english.translate(str.maketrans(",.", ".,"))
    for mark in (Mark.POINT, Mark.COMMA, Mark.UNKNOWN):
        notation = Notation("money", mark)
        assert notation.number(english) == notation.number(german) == cents / 100


@pytest.mark.parametrize(
    "cell",
    [
        *("2018-09-30", "2018/9/30", "20180930", "9/30/2018", "09/30/18", "30-SEP-18"),
        *("30 September 2018", "Sept. 30, 2018", "2018-09-30T14:00:00Z", "9/30/2018 2:00 PM"),
        *("Sunday, September 30, 2018", 43373.0, date(2018, 9, 30)),
    ],
)
def test_spellings_of_one_date(cell):
    assert read_date(cell, day_first=False) == date(2018, 9, 30)


def test_other_dates_settle_the_order_of_day_and_month():
    assert day_comes_first(["1/2/2024", "30/9/2018"]) is True
    assert day_comes_first(["1/2/2024", "9/30/2018"]) is False
    assert day_comes_first(["1.2.2024"]) is True
    assert day_comes_first(["1/2/2024"]) is None
    assert read_date("1/2/65", day_first=True) == date(1965, 2, 1)
