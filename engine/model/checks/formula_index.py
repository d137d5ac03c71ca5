"""What the checks need to know of a model's formulas: how they parse, and what they read."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from engine.errors import KeyPath, Problem
from engine.model.checks.effort import MAX_PROBLEMS, Effort
from engine.model.dam import Dam, Failure, Use
from engine.model.places import all_sites, all_steps, problem
from engine.model.syntax import (
    Chain,
    Distribution,
    Expression,
    FormulaError,
    Label,
    Lookup,
    Name,
    Operation,
    parse,
    parts,
)

MAX_CHAIN = 200
"""How deep a formula may nest, counting the parameters and tables that it reads."""

_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "negate": operator.neg,
}


class Formula(NamedTuple):
    expression: Expression
    names: tuple[str, ...]
    lookups: tuple[Lookup, ...]
    distributions: tuple[Distribution, ...]
    depth: int
    terms: int


class FormulaIndex:
    """A definition is a parameter or a table, known by its path: `("tables", NAME)`."""

    def __init__(
        self, dam: Dam, unread: frozenset[KeyPath], effort: Effort, base: Dam | None = None
    ) -> None:
        """`base` is given where `dam` is that model with the changes of some alternatives."""
        self.dam = dam
        self.changed = base is not None
        before = (step for _, step in all_steps(base)) if base else ()
        self.former_steps = {s.variable for s in before if not isinstance(s, Failure | Use)}
        self.unread = unread
        self.effort = effort
        self.steps = list(all_steps(dam))
        self.problems: list[Problem] = []
        self.formulas: dict[KeyPath, Formula] = {}
        """Each formula that parses, by its place."""
        self.written_in: defaultdict[KeyPath, list[KeyPath]] = defaultdict(list)
        """The places of the formulas in each definition."""
        self.steps_read: dict[KeyPath, frozenset[str]] = {}
        """The steps that a definition reads. One that is circular or too deep is left out."""
        self._constants: dict[str, float | None] = {}
        self._parse()
        self._follow_definitions()

    def problem(self, path: KeyPath, message: str) -> Problem:
        return problem(self.dam, path, message)

    def definitions(self, formula: Formula) -> Iterator[KeyPath]:
        """The parameters and tables that a formula names."""
        yield from (("parameters", name) for name in formula.names if name in self.dam.parameters)
        yield from (("tables", c.table) for c in formula.lookups if c.table in self.dam.tables)

    def reads(self, formula: Formula) -> frozenset[str]:
        """The names that must be steps, in the formula or in the definitions that it reads."""
        own = frozenset(name for name in formula.names if name not in self.dam.parameters)
        inherited = [self.steps_read.get(entry, ()) for entry in self.definitions(formula)]
        self.effort.spend(sum(map(len, inherited)))
        return own.union(*inherited)

    def constant_at(self, path: KeyPath, value: float | str) -> float | None:
        """The number at a place, if it is plain arithmetic on numbers and constant parameters."""
        if isinstance(value, float):
            return value
        return self.constant(self.formulas[path].expression) if path in self.formulas else None

    def constant(self, expression: Expression) -> float | None:
        match expression:
            case float():
                return expression
            case Name(name):
                return self._constants.get(name)
            case Chain(operators, arguments):
                total = self.constant(arguments[0])
                for sign, argument in zip(operators, arguments[1:], strict=True):
                    total = _apply(sign, total, self.constant(argument))
                return total
            case Operation(sign, arguments) if sign in _ARITHMETIC:
                return _apply(sign, *map(self.constant, arguments))
        return None

    def _parse(self) -> None:
        sites = list(all_sites(self.dam))
        self.effort.spend(len(sites) + len(self.steps) + len(self.dam.consequences))
        for path, value in sites:
            if isinstance(value, float):
                continue
            try:
                self.formulas[path] = _formula(value)
            except FormulaError as error:
                if len(self.problems) == MAX_PROBLEMS:
                    continue
                shown = value if len(value) <= 80 else f"{value[:77]}..."
                message = f"`{shown}` is not a number or a formula: {error}"
                self.problems.append(self.problem(path, message if value else _BLANK))
            else:
                self.written_in[path[:2]].append(path)
                self.effort.spend(self.formulas[path].terms)

    def _follow_definitions(self) -> None:
        needs: dict[KeyPath, list[KeyPath]] = {
            (section, name): [
                entry
                for path in self.written_in[section, name]
                for entry in self.definitions(self.formulas[path])
            ]
            for section in ("parameters", "tables")
            for name in getattr(self.dam, section)
        }
        depths: dict[KeyPath, int] = {}
        order, circles = in_order(needs)
        for circle in circles:
            route = " -> ".join(str(name) for _, name in circle)
            message = f"it is defined by itself ({route}). Give one of these a value of its own."
            self.problems.append(self.problem(circle[0], message))
        for entry in order:
            if entry in self.unread or not all(need in depths for need in needs[entry]):
                continue
            formulas = [self.formulas[path] for path in self.written_in[entry]]
            depth = max((formula.depth for formula in formulas), default=0)
            depth += max((depths[need] for need in needs[entry]), default=0)
            if depth > MAX_CHAIN:
                message = f"with all that it reads, it nests over {MAX_CHAIN} deep. Simplify it."
                self.problems.append(self.problem(entry, message))
                continue
            depths[entry] = depth
            self.steps_read[entry] = frozenset().union(*map(self.reads, formulas))
            if entry[0] == "parameters":
                value = self.dam.parameters[str(entry[1])].value
                self._constants[str(entry[1])] = self.constant_at((*entry, "value"), value)


_BLANK = "the value is blank. Write a number or a formula."
_MAX_CIRCLES = 20


def in_order(needs: dict[KeyPath, list[KeyPath]]) -> tuple[list[KeyPath], list[list[KeyPath]]]:
    """The entries, each after those it needs, and the circles that had to be cut to get there."""
    circles: list[list[KeyPath]] = []
    while len(circles) < _MAX_CIRCLES:
        try:
            return list(TopologicalSorter(needs).static_order()), circles
        except CycleError as error:
            circles.append(error.args[1][::-1])
            needs = needs | {circles[-1][0]: []}
    return [], circles


def _apply(sign: str, *numbers: float | None) -> float | None:
    if None in numbers:
        return None
    try:
        result = _ARITHMETIC[sign](*numbers)
    except (ArithmeticError, ValueError):
        return None  # it may stand on the side of an IF that is never chosen
    return result if math.isfinite(result) else None


@lru_cache(maxsize=8192)
def _formula(text: str) -> Formula:
    expression = parse(text)
    inside = list(parts(expression))
    return Formula(
        expression,
        tuple(dict.fromkeys(part.name for part in inside if isinstance(part, Name))),
        tuple(part for part in inside if isinstance(part, Lookup)),
        tuple(part for part in inside if isinstance(part, Distribution)),
        _depth(expression),
        len(inside),
    )


def _depth(expression: Expression) -> int:
    if isinstance(expression, float | Label | Name):
        return 1
    return 1 + max(map(_depth, expression.arguments))
