"""Pathways as rows: the value that each step has on each of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.terms import Array, Indices, Term, Varying, join, take
from engine.trees.grouping import Grouping, alike, apart


@dataclass(frozen=True)
class Column:
    """One step's value on each row."""

    keys: Array
    """The values; or, where they vary by trial, which row of `pool` holds each."""
    pool: Varying | None = None
    pool_rows: int = 0

    @staticmethod
    def of(term: Term, count: int) -> "Column":
        if isinstance(term, Varying):
            return Column(np.arange(count, dtype=float), term, count)
        return Column(term[:, 0] if len(term) == count else np.full(count, term[0, 0]))

    def pick(self, rows: Indices) -> "Column":
        return Column(self.keys[rows], self.pool, self.pool_rows)

    def term(self) -> Term:
        if self.pool is None:
            return self.keys[:, np.newaxis]
        return take(self.pool, Grouping(self.keys.astype(np.intp), self.pool_rows).spread)


def concatenate(columns: Sequence[Column]) -> Column:
    first = columns[0]
    if all(column.pool is first.pool for column in columns):
        return Column(np.concatenate([c.keys for c in columns]), first.pool, first.pool_rows)
    pools: list[Term] = []
    counts: list[int] = []
    offsets: dict[int, int] = {}
    keys = []
    for column in columns:
        if column.pool is None:
            values, index = np.unique(column.keys, return_inverse=True)
            keys.append(index + float(sum(counts)))
            pools.append(values[:, np.newaxis])
            counts.append(len(values))
            continue
        if id(column.pool) not in offsets:
            offsets[id(column.pool)] = sum(counts)
            pools.append(column.pool)
            counts.append(column.pool_rows)
        keys.append(column.keys + offsets[id(column.pool)])
    return Column.of(join(pools, counts), sum(counts)).pick(np.concatenate(keys).astype(np.intp))


class Rows:
    def __init__(self, count: int, columns: dict[str, Column]) -> None:
        self.count = count
        self.columns = columns
        self._views: dict[frozenset[str], tuple[Rows, Grouping]] = {}

    def term(self, name: str) -> Term:
        return self.columns[name].term()

    def pick(self, rows: Indices, names: Iterable[str]) -> "Rows":
        return Rows(len(rows), {name: self.columns[name].pick(rows) for name in names})

    def seen_by(self, names: frozenset[str]) -> tuple["Rows", Grouping]:
        """The rows that differ in these steps, and which of them each of ours is."""
        if names not in self._views:
            whole = bool(names) and len(names) == len(self.columns)
            self._views[names] = (self, apart(self.count)[1]) if whole else self.merged(names)
        return self._views[names]

    def merged(self, names: Iterable[str]) -> tuple["Rows", Grouping]:
        ordered = sorted(names)  # a set's order differs between runs, and so would the rounding
        first, grouping = alike([self.columns[name].keys for name in ordered], self.count)
        return self.pick(first, ordered), grouping
