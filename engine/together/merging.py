"""Which of many possible losses to take as one, so that their number stays within bounds."""

import numpy as np

from engine.terms import Array, Indices, Mask

_DIGITS = 1e-12
"""Losses this close differ by rounding alone."""
_WEIGHT_OF_N = 0.5
"""Along the F-N curve, what a step in log N counts for, beside the same step in log F."""
_SPLITS = 3


def groups(
    total: Array, at_centers: Array, chance: Array, most: int, floor: float
) -> tuple[Indices, bool]:
    """A group for each loss, and whether only equal losses share one. There are about `most`.

    `at_centers` holds each loss at the centers where other dams are still to be counted. Losses
    that are exceeded less often than `floor` need not be told apart. A loss of 0 stays by itself.
    """
    # Roots of different numbers, so that losses which differ at any center get different keys.
    key = total + at_centers @ np.sqrt(np.arange(at_centers.shape[1]) + np.pi)
    order = np.argsort(key)
    equal = _numbered(order, np.diff(key[order]) > _DIGITS * key[order][1:])
    if equal.max(initial=0) < most:
        return equal, True
    count = equal.max() + 1
    one = np.empty(count, np.intp)
    one[equal] = np.arange(len(equal))
    total, at_centers = total[one], at_centers[one]
    chance = np.bincount(equal, chance).astype(float)
    if not at_centers.shape[1]:
        return _along_curve(total, chance, np.arange(count), most, floor)[0][equal], False
    order = np.argsort(total)
    group, importance = _along_curve(total, chance, order, most // 2 ** (_SPLITS + 1), floor)
    # The losses that weigh most in the curve stay as they are. The rest go by where they fall.
    kept = np.argpartition(importance, -(most // 2))[-(most // 2) :]
    group[kept] = group.max() + 1 + np.arange(len(kept))
    for _ in range(_SPLITS):
        group = _halved(group, at_centers, chance)
    return group[equal], False


def _numbered(order: Indices, starts_anew: Mask) -> Indices:
    numbers = np.zeros(len(order), np.intp)
    numbers[order[1:]] = starts_anew.cumsum()
    return numbers


def _along_curve(
    total: Array, chance: Array, order: Indices, most: int, floor: float
) -> tuple[Indices, Array]:
    """Groups that take equal lengths of the F-N curve, on log scales; and each loss's length."""
    n, p = total[order], chance[order]
    f = p[::-1].cumsum()[::-1] + floor
    fall = np.where(n > 0, np.log(f / np.append(f[1:], floor)), 0)
    # Fractions of a life, far below any line of a guideline, get little room.
    advance = np.diff(np.log(n + 0.1), prepend=np.log(0.1)) * (f > 2 * floor)
    place = (fall + _WEIGHT_OF_N * advance).cumsum() - fall / 2
    part = np.where(n > 0, np.floor(place * (most / max(place[-1], 1e-9))), -1)
    length = np.empty_like(fall)
    length[order] = fall
    return _numbered(order, np.diff(part) > 0), length


def _halved(group: Indices, at_centers: Array, chance: Array) -> Indices:
    """Each group in two, at its mean loss at the center where its members differ most."""
    whole = np.bincount(group, chance)[group]
    share = chance / np.where(whole > 0, whole, 1)
    off = np.array([each - np.bincount(group, share * each)[group] for each in at_centers.T])
    widest = np.argmax([np.bincount(group, share * each**2) for each in off], axis=0)
    halves = 2 * group + (off[widest[group], np.arange(len(group))] > 0)
    numbers: Indices = ((np.bincount(halves) > 0).cumsum() - 1)[halves]
    return numbers
