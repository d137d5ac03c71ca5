"""Numbers and labels: that no formula calculates with a label, or asks for one that cannot be."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum

from engine.errors import KeyPath, Problem
from engine.model.changes import all_changes
from engine.model.checks.effort import MAX_PROBLEMS
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.names import nearest
from engine.model.syntax import Expression, Label, Lookup, Name, Operation


class _Any(Enum):
    NUMBER = 1
    LABEL = 2


@dataclass(frozen=True)
class Kind:
    """What a name or an expression can be."""

    label: bool
    """Whether it is a label on some pathway that leads here."""
    choices: frozenset[str | _Any]
    """All that it can be, on any of its step's branches."""

    def __or__(self, other: "Kind") -> "Kind":
        if self is other:
            return self
        return Kind(self.label or other.label, self.choices | other.choices)

    @property
    def labels(self) -> list[str]:
        return sorted(choice for choice in self.choices if isinstance(choice, str))


NUMBER = Kind(False, frozenset({_Any.NUMBER}))
_UNKNOWN = Kind(False, frozenset(_Any))
"""What is at fault already, and must not be blamed twice."""
_SWITCH = Kind(True, frozenset({_Any.LABEL}))
"""A parameter that is a label. A change may set it to any other."""

Scope = Mapping[str, Kind]
"""The steps that are set on every pathway to some point."""


def labelled(*labels: str) -> Kind:
    return Kind(True, frozenset(labels))


class Kinds:
    """Works out the kind of each formula in each scope, and gathers what does not fit."""

    def __init__(self, index: FormulaIndex) -> None:
        self.index = index
        self.problems: dict[Problem, None] = {}
        self._known: dict[tuple[KeyPath, tuple[Kind | None, ...]], Kind] = {}
        self._compared: dict[tuple[KeyPath, Operation], tuple[Kind, Kind]] = {}

    def of(self, path: KeyPath, scope: Scope) -> Kind:
        """The kind of the number or formula at a place."""
        if (formula := self.index.formulas.get(path)) is None:
            return NUMBER
        self.index.effort.spend(formula.terms)
        return self._of(formula.expression, path, scope)

    def require_number(self, path: KeyPath, scope: Scope) -> None:
        if formula := self.index.formulas.get(path):
            self.index.effort.spend(formula.terms)
            self._require_number(formula.expression, path, scope)

    def mismatches(self) -> Iterator[Problem]:
        """Comparisons whose sides are equal in none of the trees that read them."""
        added = set(_branch_labels(all_changes(self.index.dam)))
        for (path, comparison), (left, right) in self._compared.items():
            if left.choices & right.choices or _Any.LABEL in left.choices | right.choices:
                continue
            if any(isinstance(x, Label) and x.text in added for x in comparison.arguments):
                continue
            subject, other = comparison.arguments
            if isinstance(subject, Label | float):
                subject, other, left = other, subject, right
            if not left.labels:
                remedy = " It is a number (a branch's `value` replaces its label): compare numbers."
            else:
                hint = nearest(other.text, left.labels) if isinstance(other, Label) else ""
                remedy = hint or f" Its labels, in quotation marks, are {_listed(left)}."
            yield self.index.problem(path, f"{_spelt(subject)} is never {_spelt(other)}.{remedy}")

    def _of(self, expression: Expression, path: KeyPath, scope: Scope) -> Kind:
        match expression:
            case float():
                return NUMBER
            case Label(text):
                return labelled(text)
            case Name(name) if name in self.index.dam.parameters:
                return self._of_definition(("parameters", name), scope)
            case Name(name):
                return scope.get(name, _UNKNOWN)
            case Operation("IF", (condition, then, otherwise)):
                self._require_number(condition, path, scope)
                return self._of(then, path, scope) | self._of(otherwise, path, scope)
            case Operation("=" | "<>", (first, second)):
                left, right = self._of(first, path, scope), self._of(second, path, scope)
                before = self._compared.get((path, expression), (left, right))
                self._compared[path, expression] = left | before[0], right | before[1]
                return NUMBER
            case Lookup(table):
                self._of_definition(("tables", table), scope)
        for argument in expression.arguments:
            self._require_number(argument, path, scope)
        return NUMBER

    def _of_definition(self, entry: KeyPath, scope: Scope) -> Kind:
        reads = self.index.steps_read.get(entry)
        if reads is None:
            return _UNKNOWN
        key = entry, tuple(map(scope.get, reads))
        if key not in self._known:
            if entry[0] == "parameters":
                kind = self.of((*entry, "value"), scope)
                self._known[key] = _SWITCH if kind.label and not reads else kind
            else:
                for path in self.index.written_in[entry]:
                    self.require_number(path, scope)
                self._known[key] = NUMBER
        return self._known[key]

    def _require_number(self, expression: Expression, path: KeyPath, scope: Scope) -> None:
        if isinstance(expression, Operation) and expression.operator == "IF":
            for argument in expression.arguments:
                self._require_number(argument, path, scope)
            return
        if not self._of(expression, path, scope).label or len(self.problems) > MAX_PROBLEMS:
            return
        if isinstance(expression, Name) and expression.name in scope:
            name = expression.name
            example = next(iter(scope[name].labels), "label")
            remedy = (
                f'Compare it, as in IF({name} = "{example}", 1, 0), or give each branch a `value`.'
            )
        else:
            remedy = "A label can only be compared, with = or <>."
        message = f"{_spelt(expression)} is a label where a number is needed. {remedy}"
        self.problems[self.index.problem(path, message)] = None


def _branch_labels(change: object) -> Iterator[str]:
    if isinstance(change, dict):
        if isinstance(branches := change.get("branches"), dict):
            yield from branches
        change = list(change.values())
    for item in change if isinstance(change, list) else ():
        yield from _branch_labels(item)


def _listed(kind: Kind) -> str:
    return ", ".join(f'"{label}"' for label in kind.labels[:20])


def _spelt(expression: Expression) -> str:
    match expression:
        case float():
            return f"the number {expression:.12g}"
        case Label(text):
            return f'"{text}"'
        case Name(name):
            return f"`{name}`"
    return "the result of a calculation"
