"""Where a formula calls a table with some name, and what that name is at the table's rows.

`curve(stage - datum)` reaches a row x at `stage = x + datum`; `curve(1 / aep)` at `aep = 1 / x`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from engine.formulas.scope import Scope
from engine.model.syntax import (
    Chain,
    Distribution,
    Expression,
    Lookup,
    Name,
    Operation,
    parse,
    parts,
)

KNOT = " knot"
"""Not a step's name: stands for a row's x, or an entry of `across`, in a solution."""

_UNDOES = {"+": "-", "-": "+", "*": "/", "/": "*"}
_INVERSES = {"negate": "negate", "LN": "EXP", "EXP": "LN"}


class Call(NamedTuple):
    table: str
    axis: int
    solution: Expression


def calls(scope: Scope, written: float | str, name: str) -> Iterator[Call]:
    """The calls that can be solved for `name`, in a formula and in the parameters that it reads."""
    parameters, waiting, seen = scope.dam.parameters, [written], set()
    while waiting:
        for part in parts(parse(waiting.pop())):
            if isinstance(part, Lookup):
                for axis, argument in enumerate(part.arguments):
                    if solution := _solved(scope, argument, name, Name(KNOT)):
                        yield Call(part.table, axis, solution)
            elif isinstance(part, Name) and part.name in parameters and part.name not in seen:
                seen.add(part.name)
                waiting.append(parameters[part.name].value)


def _solved(scope: Scope, left: Expression, name: str, right: Expression) -> Expression | None:
    """Solves `left = right`, where `name` stands once on the left."""
    match left:
        case Name(found) if found == name:
            return right
        case Name(found) if found in scope.dam.parameters:
            return _solved(scope, parse(scope.dam.parameters[found].value), name, right)
        case Operation("LOG10", (inner,)):
            return _solved(scope, inner, name, Operation("^", (10.0, right)))
        case Operation(function, (inner,)) if function in _INVERSES:
            return _solved(scope, inner, name, Operation(_INVERSES[function], (right,)))
        case Chain(operators, arguments):
            for operator, last in zip(operators[::-1], arguments[::-1], strict=False):
                if not _is_known(scope, last, name):
                    break
                right = Operation(_UNDOES[operator], (right, last))
                operators, arguments = operators[:-1], arguments[:-1]
            else:
                return _solved(scope, arguments[0], name, right)
            before = Chain(operators[:-1], arguments[:-1])
            if _is_known(scope, before, name):
                if operator in "+*":
                    return _solved(scope, last, name, Operation(_UNDOES[operator], (right, before)))
                return _solved(scope, last, name, Operation(operator, (before, right)))
    return None


def _is_known(scope: Scope, expression: Expression, name: str) -> bool:
    """A distribution is not: moved to another formula, it would be another input."""
    return not any(
        isinstance(part, Distribution)
        or (isinstance(part, Name) and name in scope.reads(part.name))
        or (isinstance(part, Lookup) and name in scope.table_reads(part.table))
        for part in parts(expression)
    )
