"""A PFM's system response probability (SRP): given directly, or as a chain of events."""

from collections.abc import Sequence

import numpy as np

from engine.errors import KeyPath
from engine.model.dam import Event
from engine.terms import Term, constant, lift
from engine.trees.reader import PROBABILITY, Reader
from engine.trees.rows import Rows


def response(reader: Reader, rows: Rows, pfm: str) -> Term:
    record = reader.dam.pfms[pfm]
    if record.p is not None:
        return reader.read(rows, (("pfms", pfm, "p"), record.p), PROBABILITY)
    return _chain(reader, rows, ("pfms", pfm, "events"), record.events)


def _chain(reader: Reader, rows: Rows, path: KeyPath, events: Sequence[Event]) -> Term:
    """The chance that all the events happen, or that one's `otherwise` route leads to breach.

        SRP = p_1 ... p_n + sum over k of p_1 ... p_(k-1) * (1 - p_k) * SRP(otherwise of k)

    Each p is conditional on the events before it, as in Best Practices, section A-5.4.
    """
    so_far: Term | None = None
    detours: Term | None = None
    for position, event in enumerate(events):
        place = (*path, position)
        if event.intervention and not reader.intervenes(place):
            continue
        p = reader.read(rows, ((*place, "p"), event.p), PROBABILITY)
        if event.otherwise:
            detour = (1 - p) * _chain(reader, rows, (*place, "otherwise"), event.otherwise)
            detour = detour if so_far is None else so_far * detour
            detours = detour if detours is None else detours + detour
        so_far = p if so_far is None else so_far * p
    if so_far is None:
        return constant(1.0)
    return so_far if detours is None else lift(np.minimum, so_far + detours, 1.0)
