"""What a model's tables and distributions stand for, told from where they are read.

A probability cannot pass 1, and a hazard curve cannot turn back. Knowing which inputs are such, the
point estimate can average just the values that the trials take.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import inf
from typing import NamedTuple

from engine.errors import KeyPath
from engine.model.dam import AEP, Continuous, Dam, State, Table
from engine.model.places import (
    all_steps,
    failure_losses,
    loss_sites,
    no_failure_losses,
    response_sites,
    step_sites,
)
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
from engine.model.uses import formulas_in
from engine.terms import Span

_PROBABILITY_KEYS = ("p", "success", "exceedance")


class HazardTable(NamedTuple):
    axis: int
    """That of the load, or `by_aep` that of its AEP."""
    by_aep: bool


class _Term(NamedTuple):
    """A table or distribution whose value goes into that of a formula."""

    path: KeyPath
    source: Lookup | Distribution
    whole: bool
    """Whether it is the formula's value, and not merely a factor or a term of it."""


class Roles:
    def __init__(self, dam: Dam, reads: Callable[[Expression], frozenset[str]]) -> None:
        """`reads` gives the steps that an expression reads."""
        self._dam, self._reads = dam, reads
        steps = list(all_steps(dam))
        self._states = [(path, step) for path, step in steps if isinstance(step, State)]
        self.probabilities: set[KeyPath] = set()
        """Each as `("tables", name)`, or as a formula's place with the distribution's ordinal."""
        self.hazards: dict[str, HazardTable] = {}
        self._bounds: dict[str, Span] = {}

        sites = [s for step in steps for s in step_sites(*step) if s[0][-1] in _PROBABILITY_KEYS]
        for path, value in (*sites, *(s for pfm in dam.pfms for s in response_sites(dam, pfm))):
            for term in self._terms(path, parse(value), whole=True, seen=set()):
                self._add_probability(term)
        for _, step in steps:
            if isinstance(step, Continuous):
                self._add_hazards(step)

    def bounds(self, name: str) -> Span:
        """What a table may not pass when its end segments go on."""
        if name not in self._bounds:
            self._bounds[name] = self._bounds_of(name)
        return self._bounds[name]

    def _bounds_of(self, name: str) -> Span:
        table = self._dam.tables[name]
        if ("tables", name) in self.probabilities and _lies_within(table, 0, 1):
            return 0, 1
        if name in self.hazards and not self.hazards[name].by_aep and _lies_within(table, 1, inf):
            return 1, inf  # return periods
        positive = name in self.hazards or name in self._loss_tables
        return (0, inf) if positive and _lies_within(table, 0, inf) else (-inf, inf)

    @cached_property
    def _loss_tables(self) -> set[str]:
        dam = self._dam
        sets = dict(failure_losses(dam, pfm) for pfm in dam.pfms)
        sets |= dict(no_failure_losses(dam, tree) for tree in dam.trees)
        return {
            term.source.table
            for each in sets.items()
            for path, value in loss_sites(*each)
            for term in self._terms(path, parse(value), whole=True, seen=set())
            if isinstance(term.source, Lookup)
        }

    def _add_probability(self, term: _Term) -> None:
        """A factor may be a mere multiplier, so it counts only if it looks like a probability."""
        if isinstance(term.source, Distribution):
            if term.whole:
                self.probabilities.add((*term.path, term.source.ordinal))
            return
        table = self._dam.tables[term.source.table]
        unbounded = table.distribution in ("normal", "lognormal")
        if term.whole or (not unbounded and _lies_within(table, 0, 1)):
            self.probabilities.add(("tables", term.source.table))

    def _terms(
        self, path: KeyPath, expression: Expression, *, whole: bool, seen: set[tuple[str, bool]]
    ) -> Iterator[_Term]:
        inner: list[tuple[KeyPath, Expression]] = []
        match expression:
            case Distribution():
                yield _Term(path, expression, whole)
            case Lookup(name) if (name, whole) not in seen:
                seen.add((name, whole))
                yield _Term(path, expression, whole)
                if not self._dam.tables[name].uncertain:
                    cells = formulas_in(self._dam, ("tables", name))
                    inner = [(p, parse(cell)) for p, cell in cells if p[2] == "rows" and p[4]]
            case Name(name) if (name, whole) not in seen:
                seen.add((name, whole))
                inner = [
                    ((*p, "value"), parse(s.value)) for p, s in self._states if s.variable == name
                ]
                if name in self._dam.parameters:
                    inner = [(p, parse(v)) for p, v in formulas_in(self._dam, ("parameters", name))]
            case Operation("IF", (_, *sides)):
                inner = [(path, side) for side in sides]
            case Chain(("-",), (1.0, complement)):
                inner = [(path, complement)]
            case Operation("MIN" | "MAX", arguments):
                inner, whole = [(path, argument) for argument in arguments], False
            case Chain(operators, arguments):
                signed = zip(("+", *operators), arguments, strict=True)
                inner, whole = [(path, each) for sign, each in signed if sign != "/"], False
        for place, each in inner:
            yield from self._terms(place, each, whole=whole, seen=seen)

    def _add_hazards(self, step: Continuous) -> None:
        """Of tables within tables, the hazard curve is the one nearest to the AEP."""
        by_aep = step.exceedance is None
        argument = AEP if by_aep else step.variable
        written = step.value if step.exceedance is None else step.exceedance
        waiting, seen = [parse(written or 0.0)], set()
        while waiting:
            match waiting.pop():
                case Name(name) if name in self._dam.parameters and name not in seen:
                    seen.add(name)
                    waiting.append(parse(self._dam.parameters[name].value))
                case Lookup(table, arguments):
                    for axis, each in enumerate(arguments):
                        if by_aep and any(isinstance(part, Lookup) for part in parts(each)):
                            waiting.append(each)
                        elif argument in self._reads(each):
                            self.hazards[table] = HazardTable(axis, by_aep)
                case Operation(_, arguments) | Chain(_, arguments):
                    waiting += arguments


def _lies_within(table: Table, low: float, high: float) -> bool:
    """Whether all the values that are written as numbers do."""
    cells = (cell for row in table.rows for cell in row[1:])
    return all(isinstance(cell, str) or low <= cell <= high for cell in cells)
