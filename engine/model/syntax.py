"""The formula language: its text, parsed into expressions. Nothing here evaluates."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

MAX_LENGTH = 8192
MAX_NESTING = 64

FUNCTIONS: dict[str, tuple[str, ...]] = {
    "IF": ("condition", "then", "otherwise"),
    "AND": ("condition", "..."),
    "OR": ("condition", "..."),
    "NOT": ("condition",),
    "MIN": ("x", "..."),
    "MAX": ("x", "..."),
    "ABS": ("x",),
    "SQRT": ("x",),
    "EXP": ("x",),
    "LN": ("x",),
    "LOG10": ("x",),
    "NORMCDF": ("x", "mean", "sd"),
}
DISTRIBUTIONS: dict[str, tuple[str, ...]] = {
    "uniform": ("low", "high"),
    "loguniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "pert": ("low", "mode", "high"),
    "bounded_mean": ("low", "mean", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
NAME = re.compile(r"[^\W\d]\w*")

_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>{NAME.pattern})
    |(?P<label>"[^"]*"|'[^']*'|\u201c[^\u201d]*\u201d)
    |(?P<sign><>|<=|>=|\S))""",
    re.VERBOSE,
)
_DASH = re.compile(r"""("[^"]*"|'[^']*')|[\u2212\u2013]""")
"""A minus as Word types it. One inside a label is left alone."""
_REMEDIES = {
    "%": "Write a percentage as a fraction: 0.05 for 5%.",
    ";": "Separate arguments with commas.",
    ",": "Write numbers with a decimal point and no thousands separator.",
    '"': "Close the label with a second quotation mark.",
    "*": "A power is written with ^.",
    "=": "Compare with a single =, and do not start the formula with one.",
    "!": "Write <> for not equal.",
    "$": "Write money as a plain number, such as 2.5e6.",
}


class FormulaError(ValueError):
    """A formula that cannot be read. The message says why and how to mend it."""


@dataclass(frozen=True)
class Label:
    text: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Operation:
    """An operator, `negate`, or one of FUNCTIONS."""

    operator: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Chain:
    """A run of sums or of products, kept flat so that a long one does not nest."""

    operators: tuple[str, ...]
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Lookup:
    table: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Distribution:
    family: str
    arguments: tuple["Expression", ...]
    ordinal: int
    """Which of the formula's distributions this is, from 1: each is an input of its own."""


Expression = float | Label | Name | Operation | Chain | Lookup | Distribution


def parse(value: float | str) -> Expression:
    return _parse(value) if isinstance(value, str) else value


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression and everything inside it."""
    yield expression
    if isinstance(expression, Operation | Chain | Lookup | Distribution):
        for argument in expression.arguments:
            yield from parts(argument)


@lru_cache(maxsize=8192)
def _parse(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            f"it is longer than {MAX_LENGTH:,} characters. Split it into parameters."
        )
    parser = _Parser(text.strip())
    expression = parser.comparison()
    if parser.tokens:
        raise parser.unexpected()
    return expression


class _Parser:
    """Recursive descent, with one method for each level of precedence, loosest first."""

    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(_DASH.sub(lambda found: found[1] or "-", text))
        self.tokens = [(str(m.lastgroup), m[str(m.lastgroup)]) for m in found][::-1]
        self.depth = 0
        self.distributions = 0

    def take(self, *signs: str) -> str | None:
        if self.tokens and self.tokens[-1][1] in signs:
            return self.tokens.pop()[1]
        return None

    def unexpected(self) -> FormulaError:
        if not self.tokens:
            return FormulaError("it ends too soon. Add the missing value or closing bracket.")
        text = self.tokens[-1][1]
        remedy = _REMEDIES.get(text, "Check the operators and brackets around it.")
        return FormulaError(f"`{text}` cannot stand here. {remedy}")

    def comparison(self) -> Expression:
        left = self.sum()
        if not (operator := self.take(*COMPARISONS)):
            return left
        right = self.sum()
        if self.take(*COMPARISONS):
            raise FormulaError("comparisons cannot be chained. Write AND(a < x, x < b).")
        return Operation(operator, (left, right))

    def sum(self) -> Expression:
        operators, terms = [], [self.product()]
        while operator := self.take("+", "-"):
            operators.append(operator)
            terms.append(self.product())
        return Chain(tuple(operators), tuple(terms)) if operators else terms[0]

    def product(self) -> Expression:
        operators, factors = [], [self.signed()]
        while operator := self.take("*", "/"):
            operators.append(operator)
            factors.append(self.signed())
        return Chain(tuple(operators), tuple(factors)) if operators else factors[0]

    def signed(self) -> Expression:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise FormulaError(f"it nests over {MAX_NESTING} deep. Split it into parameters.")
        sign = self.take("+", "-")
        operand = self.signed() if sign else self.power()
        self.depth -= 1
        if sign != "-":
            return operand
        return -operand if isinstance(operand, float) else Operation("negate", (operand,))

    def power(self) -> Expression:
        base = self.atom()
        return Operation("^", (base, self.signed())) if self.take("^") else base

    def atom(self) -> Expression:
        if self.take("("):
            inner = self.comparison()
            self.close()
            return inner
        if not self.tokens or self.tokens[-1][0] == "sign":
            raise self.unexpected()
        kind, text = self.tokens.pop()
        if kind == "number":
            if math.isinf(float(text)):
                raise FormulaError(f"{text} is too large a number.")
            return float(text)
        if kind == "label":
            return Label(text[1:-1])
        return self.call(text) if self.take("(") else Name(text)

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected()

    def call(self, name: str) -> Expression:
        arguments = [self.comparison()]
        while self.take(","):
            arguments.append(self.comparison())
        self.close()
        wanted = FUNCTIONS.get(name.upper()) or DISTRIBUTIONS.get(name.lower())
        if wanted is None:
            return Lookup(name, tuple(arguments))
        if len(arguments) != len(wanted) and wanted[-1] != "...":
            raise FormulaError(
                f"{name} has {len(arguments)} argument(s). Write {name}({', '.join(wanted)})."
            )
        if name.upper() in FUNCTIONS:
            return Operation(name.upper(), tuple(arguments))
        self.distributions += 1
        return Distribution(name.lower(), tuple(arguments), self.distributions)
