"""What all the formulas of one evaluation share: the model, its labels, and its inputs' draws."""

from collections.abc import Callable, Container
from copy import copy
from functools import cached_property

from engine.errors import KeyPath
from engine.formulas.fitted.curve import FittedCurve
from engine.formulas.interpolation import Grid
from engine.formulas.roles import Roles
from engine.formulas.table_log import TableLog
from engine.model.dam import Dam
from engine.model.inputs import input_name
from engine.model.syntax import Expression, Lookup, Name, parse, parts
from engine.model.uses import formulas_in
from engine.terms import Array, Mask, Term, Varying

Draw = Callable[[str], Term | None]
"""Gives the percentile of the input with this name, or None to take it at its mean."""
LiveNames = tuple[dict[int, frozenset[str]], dict[int, dict[int, frozenset[str]]]]
"""The steps that are still to be read at each node: unfailed, and after each failure step."""

_FIRST_LABEL = 2.0**1000
_LABEL_SPACING = 2.0**975


def is_label(values: Array) -> Mask:
    return values >= _FIRST_LABEL


class Scope:
    def __init__(self, dam: Dam, draw: Draw | None = None) -> None:
        self.dam = dam
        self.draw = draw
        self.parameters: dict[str, Term] = {}
        self.grids: dict[str, Grid | FittedCurve] = {}
        """These two keep whatever reads no step, and so is the same on every pathway."""
        self.values: dict[tuple[KeyPath, bytes], Array] = {}
        """What formulas gave on a few pathways, by their place and the values of those."""
        self.sampled: dict[str, Term] = {}
        """The value of each distribution that was drawn, by the input's name."""
        self.derived: list[tuple[str, Varying]] = []
        """The parameters that vary by trial, each after those that it reads."""
        self.causes: dict[str, None] = {}
        """What was seen to give no number, to explain a result that is none."""
        self.labels: dict[str, float] = {}
        self.log = TableLog() if draw is None else None
        self.live: dict[str, LiveNames] = {}
        """By tree, as `engine.trees.tree` finds them. They do not change with the numbers."""
        self._reads: dict[object, frozenset[str]] = {}

    @cached_property
    def roles(self) -> Roles:
        return Roles(self.dam, self.steps_in)

    def aside(self) -> "Scope":
        """For work beside the point estimate: it shares what is computed, and leaves no trace."""
        self.roles  # noqa: B018 (found once for both)
        other = copy(self)
        other.log, other.causes = None, {}
        other.parameters, other.grids = dict(self.parameters), dict(self.grids)
        other.values = dict(self.values)
        return other

    def edited(self, dam: Dam, tables: Container[str]) -> "Scope":
        """Aside, for a model in which these tables differ only in their numbers or their scales."""
        other = self.aside()
        other.dam, other.parameters, other.values = dam, {}, {}
        plain = (name for name in self.grids if not formulas_in(dam, ("tables", name)))
        other.grids = {name: self.grids[name] for name in plain if name not in tables}
        return other

    def sampling(self, draw: Draw | None, steady: Container[KeyPath] = ()) -> "Scope":
        """The same model with other draws, which leave alone what stands at the `steady` places."""
        other = Scope(self.dam, draw)
        other.roles, other.labels, other.log = self.roles, self.labels, None
        other.live, other._reads = self.live, self._reads
        other.parameters = {k: v for k, v in self.parameters.items() if ("parameters", k) in steady}
        other.grids = {k: v for k, v in self.grids.items() if ("tables", k) in steady}
        other.values = {k: v for k, v in self.values.items() if k[0] in steady}
        return other

    def percentile(self, path: KeyPath, ordinal: int = 1) -> tuple[str, Term] | None:
        """An input's name and its draws; None if it is taken at its mean."""
        if self.draw is None:
            return None
        name = input_name(self.dam, path, ordinal)
        percentile = self.draw(name)
        return None if percentile is None else (name, percentile)

    def code(self, label: str) -> float:
        """A number to stand for a label, far larger than any quantity."""
        return self.labels.setdefault(label, _FIRST_LABEL + _LABEL_SPACING * len(self.labels))

    def show(self, value: float) -> str:
        labels = (f'"{label}"' for label, code in self.labels.items() if code == value)
        return next(labels, f"{value:.6g}")

    def reads(self, value: float | str) -> frozenset[str]:
        """The steps that a formula reads, itself or through parameters and tables."""
        if not isinstance(value, str):
            return frozenset()
        if value not in self._reads:
            self._reads[value] = self.steps_in(parse(value))
        return self._reads[value]

    def steps_in(self, expression: Expression) -> frozenset[str]:
        found: set[str] = set()
        for part in parts(expression):
            if isinstance(part, Lookup):
                found |= self.table_reads(part.table)
            elif isinstance(part, Name):
                parameter = self.dam.parameters.get(part.name)
                found |= {part.name} if parameter is None else self.reads(parameter.value)
        return frozenset(found)

    def table_reads(self, name: str) -> frozenset[str]:
        if ("table", name) not in self._reads:
            formulas = formulas_in(self.dam, ("tables", name))
            self._reads["table", name] = frozenset[str]().union(
                *(self.reads(formula) for _, formula in formulas)
            )
        return self._reads["table", name]
