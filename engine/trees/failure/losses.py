"""Failure, no-failure and incremental losses at the end of a pathway."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add

import numpy as np

from engine.combining.outcomes import Losses, incremental
from engine.errors import KeyPath
from engine.model.dam import Loss
from engine.model.places import Site
from engine.terms import Array, Term, Varying, constant, lift, stack, take
from engine.trees.reader import LOSS, Reader
from engine.trees.rows import Rows

Written = tuple[KeyPath, Mapping[str, Loss]]
"""A set of losses by center, and its place in the model."""


def centers_of(sets: Sequence[Written]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(center for _, losses in sets for center in losses))


def read_losses(reader: Reader, rows: Rows, written: Written, measure: str) -> Term:
    """By the set's own centers, row and trial."""
    found = [reader.read(rows, _site(written, center, measure), LOSS) for center in written[1]]
    return stack(found) if found else np.zeros((0, 1, 1))


def losses_by_center(
    reader: Reader,
    rows: Rows,
    sets: Sequence[Written],
    measure: str,
) -> Losses | Varying:
    """`sets` holds the no-failure losses, then those of each PFM."""
    places = {center: place for place, center in enumerate(centers_of(sets))}
    found = {
        path: lift(
            _among_all,
            read_losses(reader, rows, (path, losses), measure),
            [places[center] for center in losses],
            len(places),
        )
        for path, losses in dict(sets).items()
    }
    no_failure, *failures = (found[path] for path, _ in sets)
    return lift(Losses.above, stack(failures), no_failure)


def _among_all(own: Array, places: list[int], centers: int) -> Array:
    """A set's losses at all the centers: none at those that it does not name."""
    if places == list(range(len(places))) and len(places) == centers:
        return own
    spread = np.zeros((centers, *own.shape[1:]))
    spread[places] = own
    return spread


def net_losses(
    reader: Reader, rows: Rows, sets: Sequence[Written], measure: str
) -> Losses | Varying:
    """As `losses_by_center`, but with the incremental losses of all centers as those of one."""
    totals: dict[KeyPath, Term] = {}
    for path, losses in dict(sets[1:]).items():
        pairs = [
            [_site(s, center, measure) for s in ((path, losses), sets[0])] for center in losses
        ]
        seen, grouping = rows.seen_by(reader.reads(site for pair in pairs for site in pair))
        each = [lift(incremental, *(reader.read(seen, s, LOSS) for s in pair)) for pair in pairs]
        totals[path] = stack([take(reduce(add, each) if each else constant(0.0), grouping.spread)])
    return lift(Losses.above, stack([totals[path] for path, _ in sets[1:]]), np.zeros((1, 1, 1)))


def _site(written: Written, center: str, measure: str) -> Site:
    path, losses = written
    return (*path, center, measure), getattr(losses[center], measure) if center in losses else 0.0
