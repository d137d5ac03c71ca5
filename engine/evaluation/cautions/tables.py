"""Tables read past their ends, on a doubtful scale, never within their rows, or not at all."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.evaluation.cautions.what_ifs import Concern, Sketch, WhatIfs, shares
from engine.evaluation.study import Version
from engine.formulas.roles import HazardTable
from engine.formulas.table_log import Miss
from engine.model.dam import MEASURES, Dam, Scale, Table
from engine.model.places import NOUNS
from engine.model.uses import Definition, definitions, tree_pfms, tree_sites, unused
from engine.results import Caution
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_ONE_BY_ONE = 3
"""Up to so many tables that are held flat are tried singly, and more than that together."""
_STEEP = 2
"""A scale can matter only where the frequency changes by this factor from one row to the next."""
_CLOSE = 1e-7

Edits = Mapping[str, Table]


class TableChecks:
    def __init__(self, what_ifs: WhatIfs, as_it_is: Callable[[], Version]) -> None:
        self._what_ifs, self._as_it_is = what_ifs, as_it_is
        self._dam, scope = what_ifs.dam, what_ifs.version.reader.scope
        assert scope.log is not None
        self._hazards = scope.roles.hazards
        self._misses = scope.log.never_within()
        self._held = scope.log.held
        self._read: dict[tuple[str, ...], list[tuple[str, set[Definition]]]] = {}
        self._edited: dict[tuple[str, ...], list[WorkedTree]] = {}

    @cached_property
    def never_read(self) -> list[Caution]:
        return [
            self._never_read(name, miss)
            for (name, axis), miss in self._misses.items()
            if self._pfms_behind(name)
            and _varies(self._dam.tables[name])
            and not self._fits(name, axis)
        ]

    def _fits(self, name: str, axis: int) -> bool:
        """Whether it was an alternative that took the load off the table, and not its units."""
        today = self._as_it_is()
        log, same = today.reader.scope.log, today.dam.tables.get(name) == self._dam.tables[name]
        return same and log is not None and (name, axis) in log.within

    def _pfms_behind(self, name: str, measures: Collection[str] = MEASURES) -> tuple[str, ...]:
        """Those whose figures rest on a table."""
        return tuple(
            dict.fromkeys(
                pfm for pfm, read in self._read_by_pfm(tuple(measures)) if ("tables", name) in read
            )
        )

    def _read_by_pfm(self, measures: tuple[str, ...]) -> list[tuple[str, set[Definition]]]:
        if measures not in self._read:
            dam = self._dam
            self._read[measures] = [
                (pfm, definitions(dam, tree_sites(dam, key, tree.flow, [pfm], measures)))
                for key, tree in self._what_ifs.trees.items()
                for pfm in tree_pfms(dam, tree.flow)
            ]
        return self._read[measures]

    def _never_read(self, name: str, miss: Miss) -> Caution:
        low, high = (f"{x:.6g}" for x in miss.arguments)
        judged = self._pfms_behind(name, ["life_loss"])
        return Caution(
            cause=f'Table "{name}" runs from {miss.knots[0]:.6g} to {miss.knots[1]:.6g}, but is '
            f"read only outside that, {f'at {low}' if low == high else f'from {low} to {high}'}.",
            size=f"So the {'risk' if judged else 'damage'} of "
            f"{quoted('PFM', judged or self._pfms_behind(name))} could be anything.",
            remedy="Check that it has the units and the datum of its load, or add rows.",
            share=Caution.UNBOUNDED,
            unbounded=judged,
        )

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        short = {(name, hazard.axis) for name, hazard in self._hazards.items()} & self._held
        held = sorted({name for name, _ in self._held - short})
        for names in [held] if len(held) > _ONE_BY_ONE else [[name] for name in held]:
            yield self._held_flat(names, factors)
        for name, hazard in self._hazards.items():
            if (name, hazard.axis) in short:
                yield self._short_hazard(name, hazard, factors)
            if scales := _customary_scales(self._dam.tables[name], hazard):
                edits = {name: self._dam.tables[name].model_copy(update={"scale": scales})}
                yield Concern(
                    f'Hazard table "{name}" names no `scale`, so it is read along straight lines '
                    "between its rows. Frequency curves are drawn on another scale.",
                    f"Add `scale: [{', '.join(scales)}]`, or a linear `scale` if that is meant.",
                    [self._shift("scale", edits, factors)],
                )

    def _held_flat(self, names: list[str], factors: Factors) -> Concern:
        edits = {name: self._dam.tables[name].model_copy(update={"extend": True}) for name in names}
        shift = self._shift("extend", edits, factors)
        if len(names) > 1:
            moves = shares(np.abs(shift.pfms).T, self._what_ifs.whole(factors).total).max(axis=1)
            moving = {
                pfm
                for pfm, move in zip(self._dam.pfms, moves, strict=True)
                if move > moves.max() / 5
            }
            names = [name for name in names if moving & {*self._pfms_behind(name)}] or names
        return Concern(
            f"Loads fall outside the rows of {quoted('table', names)}. The value of the nearest "
            "row is kept there, though its slope could go on.",
            "Add rows that cover them: a level row if the value does stay. Or add `extend: true`.",
            [shift],
        )

    def _short_hazard(self, name: str, hazard: HazardTable, factors: Factors) -> Concern:
        table = self._dam.tables[name]
        going_on = {name: table.model_copy(update={"extend": True})}
        shifts = [self._shift("extend", going_on, factors)]
        if closed := _closed(table, hazard):
            shifts.append(self._shift("closed", {name: closed}, factors))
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

    def _shift(self, kind: str, edits: Edits, factors: Factors) -> Sketch:
        what_ifs, key = self._what_ifs, (kind, *edits)
        if key not in self._edited:
            dam = self._dam.model_copy(update={"tables": {**self._dam.tables, **edits}})
            scope = self._what_ifs.version.reader.scope.edited(dam, edits)
            same_range = not self._hazards.keys().isdisjoint(edits)
            trees = (
                what_ifs.reworked(tree, what_ifs.same_cuts(tree) if same_range else None, scope)
                for tree, read in self._read_by_tree.items()
                if any(("tables", name) in read for name in edits)
            )
            self._edited[key] = [tree for tree in trees if tree]
        return what_ifs.added(what_ifs.shift(factors, tree) for tree in self._edited[key])

    @cached_property
    def _read_by_tree(self) -> dict[str, set[Definition]]:
        dam = self._dam
        return {
            key: definitions(dam, tree_sites(dam, key, tree.flow, tree_pfms(dam, tree.flow)))
            for key, tree in self._what_ifs.trees.items()
        }


def _varies(table: Table) -> bool:
    return len({row[1:] for row in table.rows}) > 1 or len(table.across or ()) > 1


def _customary_scales(table: Table, hazard: HazardTable) -> tuple[Scale, ...] | None:
    """The normal variate for AEPs and logarithms for return periods, if a table names no scale."""
    if table.scale is not None:
        return None
    if hazard.by_aep:
        axis, cells = hazard.axis, table.across or () if hazard.axis else [r[0] for r in table.rows]
    else:
        axis, cells = (
            len(table.scales) - 1,
            table.rows[0][1:] if hazard.axis else [r[1] for r in table.rows],
        )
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
