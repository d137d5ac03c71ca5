"""Adding up rows that have become alike."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.terms import Array, Indices

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MANY = 50_000
"""So many numbers are added by a sparse matrix, which is several times as quick."""


class Grouping:
    """Which of `count` groups each row belongs to."""

    def __init__(self, index: Indices, count: int) -> None:
        self.index = index
        self.count = count
        self.one_each = count == len(index) and bool((index == np.arange(count)).all())

    @property
    def spread(self) -> Indices | None:
        """For `take`, to hand each group's value to its rows."""
        return None if self.one_each else self.index

    @cached_property
    def _sizes(self) -> Indices:
        return np.bincount(self.index, minlength=self.count)

    @cached_property
    def _order(self) -> Indices:
        return np.argsort(self.index, kind="stable")

    @cached_property
    def _even(self) -> bool:
        return bool((self._sizes == self._sizes[0]).all())

    @cached_property
    def _adder(self) -> "csr_array[np.float64]":
        from scipy.sparse import csr_array

        starts = np.append(0, np.cumsum(self._sizes))
        rows = len(self.index)
        return csr_array((np.ones(rows), self._order, starts), (self.count, rows))

    def sum(self, values: Array) -> Array:
        """Each group's total, rows being the last axis but one."""
        if self.one_each:
            return values
        total: Array
        if values.shape[-2] == 1:
            total = values * self._sizes[:, np.newaxis]
        elif values.size > _MANY and values.shape[-1] > 1:
            each = [self._adder @ part for part in values.reshape(-1, *values.shape[-2:])]
            total = np.reshape(each, (*values.shape[:-2], self.count, -1))
        elif self.count == 1:
            total = values.sum(axis=-2, keepdims=True)
        elif self._even:
            members = self._order.reshape(self.count, -1).T
            total = values.take(members, axis=-2).sum(axis=-3)
        else:
            filled = np.flatnonzero(self._sizes)
            starts = (np.cumsum(self._sizes) - self._sizes)[filled]
            total = np.zeros((*values.shape[:-2], self.count, values.shape[-1]))
            total[..., filled, :] = np.add.reduceat(values.take(self._order, -2), starts, axis=-2)
        return total

    def weighted_sum(self, values: Array, weights: Array) -> Array:
        if self.count == 1 and weights.shape == (values.shape[-2], 1):
            return weights.T @ values
        return self.sum(values * weights)


def alike(columns: Sequence[Array | Indices], count: int) -> tuple[Indices, Grouping]:
    """Group rows that agree in every column. Gives one row of each group, and the grouping."""
    if not columns or count == 1:
        return np.zeros(1, np.intp), Grouping(np.zeros(count, np.intp), 1)
    order = np.lexsort(columns)
    new = np.zeros(count, bool)
    new[0] = True
    for column in columns:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    first = order[new]
    if len(first) == count:
        return apart(count)
    index = np.empty(count, np.intp)
    index[order] = np.cumsum(new) - 1
    return first, Grouping(index, len(first))


def apart(count: int) -> tuple[Indices, Grouping]:
    """As `alike`, for rows that all differ."""
    every = np.arange(count)
    return every, Grouping(every, count)
