"""Probability that lies in ranges of one scale, and how it moves to other ranges."""

import numpy as np
from scipy.sparse import csr_array

from engine.terms import Array, Indices


def spans(first: Indices, last: Indices) -> tuple[Indices, Indices]:
    """Every pair (i, j) with `first[i] <= j < last[i]`."""
    counts = np.maximum(last - first, 0)
    owner = np.arange(len(first)).repeat(counts)
    return owner, np.arange(len(owner)) + (first - (counts.cumsum() - counts))[owner]


def shares(lower: Array, upper: Array, edges: Array) -> csr_array:
    """The share of each range (a column) that lies between each two rising `edges` (a row)."""
    first = np.maximum(np.searchsorted(edges, lower, side="right") - 1, 0)
    last = np.minimum(np.searchsorted(edges, upper, side="left"), len(edges) - 1)
    own, cell = spans(first, np.where(upper > lower, last, first))
    common = np.minimum(upper[own], edges[cell + 1]) - np.maximum(lower[own], edges[cell])
    return matrix(common / (upper - lower)[own], cell, own, (len(edges) - 1, len(lower)))


def matrix(values: Array, rows: Indices, columns: Indices, shape: tuple[int, int]) -> csr_array:
    """A sparse matrix, in which the values that fall in one place are added."""
    values, rows, columns = (each.ravel() for each in np.broadcast_arrays(values, rows, columns))
    kept = values != 0
    return csr_array((values[kept], (rows[kept], columns[kept])), shape=shape)


def running(chances: Array) -> Array:
    """The edges of ranges that have these chances, from 0 on. Small ones keep their digits."""
    return np.concatenate([[0], chances.cumsum()])
