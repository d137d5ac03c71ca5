import contextlib
import operator

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from engine.model.syntax import (
    Chain,
    Distribution,
    FormulaError,
    Label,
    Lookup,
    Name,
    Operation,
    parse,
    parts,
)

_SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_SIGNS |= {"^": operator.pow, "negate": operator.neg, "<": operator.lt}


def _value(expression):
    if isinstance(expression, float):
        return expression
    first, *others = map(_value, expression.arguments)
    if isinstance(expression, Operation):
        return _SIGNS[expression.operator](first, *others)
    for sign, other in zip(expression.operators, others, strict=True):
        first = _SIGNS[sign](first, other)
    return first


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2^2", -4), ("2*3^2", 18), ("2^3^2", 512), ("2^-1", 0.5), ("8/4/2", 1), ("1+1<3", True)],
)
def test_precedence_is_that_of_mathematics(text, value):
    assert _value(parse(text)) == value


_ARITHMETIC = st.recursive(
    st.sampled_from(["1.", "2.0", ".5", "3e0"]),
    lambda inner: (
        st.builds("{}{}{}".format, inner, st.sampled_from([*"+-*/^", " - "]), inner)
        | st.builds("({})".format, inner)
        | st.builds("-{}".format, inner)
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(_ARITHMETIC)
def test_arithmetic_parses_as_pythons_does(text):
    try:
        expected = eval(text.replace("^", "**"))
    except ArithmeticError:
        assume(False)
    assert _value(parse(text)) == expected


def test_functions_take_any_case_and_other_calls_are_tables():
    assert parse('if(t = "day", Max(1), f(x, 2))') == Operation(
        "IF",
        (
            Operation("=", (Name("t"), Label("day"))),
            Operation("MAX", (1.0,)),
            Lookup("f", (Name("x"), 2.0)),
        ),
    )


def test_what_a_word_processor_types_is_understood():
    assert parse("t = \u201cday\u201d") == parse("t = 'day'")
    assert parse("\u22121\u00a0+ débit") == Chain(("+",), (-1.0, Name("débit")))


def test_two_equal_distributions_are_two_inputs():
    found = [
        p for p in parts(parse("uniform(0, 1) * Uniform(0, 1)")) if isinstance(p, Distribution)
    ]
    assert [(part.family, part.ordinal) for part in found] == [("uniform", 1), ("uniform", 2)]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("5%", "as a fraction"),
        ("0,5", "decimal point"),
        ("MIN(1; 2)", "with commas"),
        ("2**3", "written with"),
        ("a == 1", "single ="),
        ("a != 1", "<>"),
        ('t = "day', "second quotation mark"),
        ("(1 + 2", "ends too soon"),
        ("1 < x < 2", "cannot be chained"),
        ("IF(1, 2)", r"IF\(condition, then, otherwise\)"),
        ("2 x", "`x` cannot stand here"),
        ("1e999", "too large"),
        ("(" * 65 + "1" + ")" * 65, "nests over 64"),
        ("-" * 5000 + "1", "nests over 64"),
        ("1+" * 5000 + "1", "longer than 8,192"),
    ],
    ids=range(15),
)
def test_a_fault_is_told_with_its_remedy(text, remedy):
    with pytest.raises(FormulaError, match=remedy):
        parse(text)


def test_a_long_sum_does_not_nest():
    assert _value(parse("1+" * 4000 + "1")) == 4001


_TOKENS = [*"+-*/^(),=<>\"'.e1x %", "IF(", "uniform(", "1e9", "<>", "\n", "²", "٣"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(_TOKENS)).map("".join) | st.text())
def test_any_text_gives_an_expression_or_a_formula_error(text):
    with contextlib.suppress(FormulaError):
        assert parse(f"({text})") == parse(text) or ")" in text
