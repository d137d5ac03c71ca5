"""Tables read past their ends, on a doubtful scale, or not at all."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.evaluation.cautions.intervals import IntervalChecks
from engine.evaluation.cautions.what_ifs import (
    NOTABLE,
    Concern,
    Sketch,
    WhatIfs,
    extended,
    merged,
    shares,
)
from engine.formulas.roles import HazardTable
from engine.model.dam import Dam, Scale, Table
from engine.model.places import NOUNS
from engine.model.uses import Definition, definitions, pfms_by_table, tree_pfms, tree_sites, unused
from engine.results import Caution
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_ONE_BY_ONE = 3
"""Up to so many tables that are held flat are tried singly, and more than that together."""
_STEEP = 2
"""A scale can matter only where the frequency changes by this factor from one row to the next."""
_CLOSE = 1e-7


class _Edit(NamedTuple):
    """Some tables as they might be."""

    kind: str
    """With the names, it tells one edit from another."""
    names: list[str]
    """The tables in question. Only the trees that read them are worked again."""
    tables: Mapping[str, Table]
    refilled: Container[str] = ()
    """Those whose cells or scales change, and not only their `extend`."""


class TableChecks:
    def __init__(self, what_ifs: WhatIfs, intervals: IntervalChecks) -> None:
        self._what_ifs, self._dam, self._intervals = what_ifs, what_ifs.dam, intervals
        self._hazards = what_ifs.version.reader.scope.roles.hazards
        self._held = what_ifs.held
        self._edited: dict[tuple[object, ...], list[WorkedTree]] = {}

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        short = {(name, hazard.axis) for name, hazard in self._hazards.items()} & self._held
        held = sorted({name for name, _ in self._held - short})
        groups = [held] if len(held) > _ONE_BY_ONE else [[name] for name in held]
        left_open = [self._held_flat(names, factors) for names in groups]
        redrawn = {}
        for name, hazard in self._hazards.items():
            if (name, hazard.axis) in short:
                yield self._short_hazard(name, hazard, factors)
            if scales := _customary_scales(self._dam.tables[name], hazard):
                table = self._dam.tables[name].model_copy(update={"scale": scales})
                if (concern := self._linear_scale(name, table, factors)).doubtful:
                    left_open.append(concern)
                    redrawn[name] = table
                else:
                    yield concern
        if self._share_a_pfm([*groups, *([name] for name in redrawn)]):
            edits = (self._going_on(held) if held else {}) | redrawn
            shift = self._shift(_Edit("all", [*held, *redrawn], edits, redrawn), factors)
            if self._what_ifs.compounds(shift, left_open, factors):
                left_open = [merged([*left_open, replace(left_open[0], shifts=[shift])])]
        yield from left_open

    def _share_a_pfm(self, groups: list[list[str]]) -> bool:
        """Whether two groups of tables act on one PFM, so that their effects could multiply."""
        if len(groups) < 2:
            return False
        pfms = [{pfm for name in names for pfm in self._behind.get(name, ())} for names in groups]
        return sum(map(len, pfms)) > len(set().union(*pfms))

    @cached_property
    def _behind(self) -> Mapping[str, Iterable[str]]:
        """The PFMs that depend on each table."""
        flows = {key: tree.flow for key, tree in self._what_ifs.trees.items()}
        return pfms_by_table(self._dam, flows)

    def _going_on(self, names: list[str]) -> dict[str, Table]:
        """A table that goes on may carry the load past the end of the next one."""
        next_ones = self._what_ifs.open_ended - {name for name, _ in self._held}
        return extended(self._dam, [*names, *sorted(next_ones)])

    def _linear_scale(self, name: str, redrawn: Table, factors: Factors) -> Concern:
        table = self._dam.tables[name]
        found = "names no `scale`" if table.scale is None else "has frequency on a linear `scale`"
        scales = ", ".join(redrawn.scales)
        chosen = table.scale is not None and set(table.scales) == {"linear"}
        return Concern(
            f'Hazard table "{name}" {found}, so it is read along straight lines between its rows. '
            "Frequency curves are drawn on another scale.",
            f"Write `scale: [{scales}]`, or add rows if straight lines are meant.",
            self._shifts(_Edit("scale", [name], {name: redrawn}, [name]), factors),
            doubtful=not chosen,
        )

    def _held_flat(self, names: list[str], factors: Factors) -> Concern:
        shifts = self._shifts(_Edit("extend", names, self._going_on(names)), factors)
        if len(names) > 1:
            whole = self._what_ifs.whole(factors).total
            moves = shares(np.abs(shifts[-1].pfms).T, whole).max(axis=1)
            moving = {
                pfm
                for pfm, move in zip(self._dam.pfms, moves, strict=True)
                if move > moves.max() / 5
            }
            names = [name for name in names if moving & {*self._behind.get(name, ())}] or names
        return Concern(
            f"Loads fall outside the rows of {quoted('table', names)}. The value of the nearest "
            "row is kept there, though its slope could go on.",
            "Add rows that cover them: a level row if the value does stay. Or add `extend: true`.",
            shifts,
        )

    def _short_hazard(self, name: str, hazard: HazardTable, factors: Factors) -> Concern:
        table = self._dam.tables[name]
        onward = extended(self._dam, sorted(self._what_ifs.open_ended))
        edits = [_Edit("extend", [name], extended(self._dam, [name]) | onward)]
        if closed := _closed(table, hazard):
            edits.append(_Edit("closed", [name], onward | {name: closed}, [name]))
        shifts = [shift for edit in edits for shift in self._shifts(edit, factors)]
        if any(each in onward for each, _ in self._held):
            anyway = self._shift(_Edit("extend", [name], onward), factors)
            shifts = [both - anyway for both in shifts]
        effect = (
            "Every rarer load is taken as its last"
            if hazard.by_aep
            else "All the probability past its last row goes to the highest load of the range"
        )
        return Concern(
            f'Hazard table "{name}" does not cover the range of its step, which its bounds or '
            f"another curve in its formula set. {effect}.",
            "Add rows to it, give it `extend: true`, or give each curve a step of its own "
            "under `then`.",
            shifts,
            past_the_end=True,
        )

    def _shifts(self, edit: _Edit, factors: Factors) -> list[Sketch]:
        """That of the edit; and with finer intervals too, if the given ones hide much of it."""
        what_ifs, shift = self._what_ifs, self._shift(edit, factors)
        trees = self._reading(edit.names)
        finer = [tree for key, (_, tree) in self._intervals.finer().items() if key in trees]
        if not finer:
            return [shift]
        anyway = what_ifs.added(what_ifs.shift(factors, tree) for tree in finer)
        of_a_hazard = not self._hazards.keys().isdisjoint(edit.names)
        if of_a_hazard or any(what_ifs.matters(s.total, factors, NOTABLE) for s in (shift, anyway)):
            both = self._shift(edit, factors, finely=True)
            lesser = what_ifs.whole(factors).total + anyway.total.clip(max=0)
            if shares((both - anyway - shift).total, lesser.clip(0)).max() > NOTABLE:
                return [shift, both]
        return [shift]

    def _shift(self, edit: _Edit, factors: Factors, *, finely: bool = False) -> Sketch:
        what_ifs, key = self._what_ifs, (edit.kind, finely, *edit.names, *edit.tables)
        if key not in self._edited:
            dam = self._dam.model_copy(update={"tables": {**self._dam.tables, **edit.tables}})
            scope = what_ifs.version.reader.scope.edited(dam, edit.refilled)
            same_range = not self._hazards.keys().isdisjoint(edit.tables)
            finer = self._intervals.finer() if finely else {}
            cuts = {tree: each for tree, (each, _) in finer.items()}
            trees = (
                what_ifs.edited(tree, scope, cuts.get(tree, {}), same_range=same_range)
                for tree in self._reading(edit.names)
            )
            self._edited[key] = [tree for tree in trees if tree]
        return what_ifs.added(what_ifs.shift(factors, tree) for tree in self._edited[key])

    def _reading(self, names: list[str]) -> list[str]:
        tables = {("tables", name) for name in names}
        return [tree for tree, read in self._read_by_tree.items() if tables & read]

    @cached_property
    def _read_by_tree(self) -> dict[str, set[Definition]]:
        dam = self._dam
        return {
            key: definitions(dam, tree_sites(dam, key, tree.flow, tree_pfms(dam, tree.flow)))
            for key, tree in self._what_ifs.trees.items()
        }


def _customary_scales(table: Table, hazard: HazardTable) -> tuple[Scale, ...] | None:
    """The normal variate for AEPs and logarithms for return periods, in place of a linear scale."""
    if hazard.by_aep:
        axis, cells = hazard.axis, table.across or () if hazard.axis else [r[0] for r in table.rows]
    else:
        axis, cells = (
            len(table.scales) - 1,
            table.rows[0][1:] if hazard.axis else [r[1] for r in table.rows],
        )
    if table.scales[axis] != "linear":
        return None
    numbers = [cell for cell in cells if isinstance(cell, float) and cell > 0]
    steep = any(max(pair) > _STEEP * min(pair) for pair in pairwise(numbers))
    if not steep and all(isinstance(cell, float) for cell in cells):
        return None
    scale: Scale = "z" if max(numbers, default=0) <= 1 else "log"
    return (*table.scales[:axis], scale, *table.scales[axis + 1 :])


def _closed(table: Table, hazard: HazardTable) -> Table | None:
    """With a row past its rare end: an AEP of 0, or by AEP an extreme load."""
    if hazard.axis or len(table.rows) < 2 or any(isinstance(c, str) for r in table.rows for c in r):
        return None
    rows = np.array(table.rows)
    if (rows[-1, 1] > rows[0, 1]) != hazard.by_aep:
        rows = rows[::-1]
    beside = rows[-1, 0] + _CLOSE * np.sign(rows[-1, 0] - rows[0, 0]) * (abs(rows[-1, 0]) or 1)
    if not hazard.by_aep and rows[:, 1:].max() > 1:  # return periods
        return None
    values = 2 * rows[-1, 1:] - rows[0, 1:] if hazard.by_aep else 0 * rows[-1, 1:]
    longer = np.vstack([rows, [beside, *values]])
    return table.model_copy(update={"rows": tuple(map(tuple, longer.tolist()))})


def unused_cautions(dam: Dam) -> Iterator[Caution]:
    found = unused(dam)
    for section in dict.fromkeys(section for section, _ in found):
        names = [name for kind, name in found if kind == section]
        named = section == "consequences"
        noun = "consequence set" if named else NOUNS[section]
        yield Caution(
            cause=f"Nothing uses {quoted(noun, names)}.",
            size="What is unused enters no figure.",
            remedy="Name it in the `consequences` of a PFM or the `no_failure` of a tree."
            if named
            else "Read it in a formula, or delete it.",
            share=0.0,
        )
