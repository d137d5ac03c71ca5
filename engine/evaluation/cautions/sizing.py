"""From a concern to a caution: the figures that a result could have instead, in words too."""

from collections.abc import Iterator, Sequence
from functools import cache
from operator import attrgetter, mul
from typing import NamedTuple

import numpy as np

from engine.combining.way import Way
from engine.evaluation.cautions.what_ifs import SKETCHED, SLIGHT, Concern, Sketch, WhatIfs, shares
from engine.evaluation.fn import Bins
from engine.evaluation.study import Study
from engine.model.ways import way_of
from engine.results import Caution, FnCurve, Judged, Possibility, Result
from engine.terms import Array
from engine.wording import figure

NAMES = ("AFP", "ALL", "annual damage", "individual risk")
_APART = 0.03
"""A possible F-N curve keeps corners whose F x N differ by about this share."""
_PFM_MOVES = 0.02
"""A PFM's possible figures are kept if they differ from its own by more than this share."""
_OF_THE_UNION = [SKETCHED.index("afp"), SKETCHED.index("individual_risk")]
"""A dam fails once, and a person dies once, even where the PFMs' own figures overlap."""
_sketched = attrgetter(*SKETCHED)


class _Basis(NamedTuple):
    """The sketch of the whole dam, beside its result."""

    scale: Array
    """The result over the sketch, in the shape of `_columns`."""
    fn: Array
    peak: float


def sized(
    concerns: Sequence[Concern], what_ifs: WhatIfs, study: Study, result: Result
) -> Iterator[Caution]:
    """A shift acts on the result as a ratio, since the result may be finer, or a mean."""
    if not concerns:
        return
    way = way_of(study.dam, result.combine, result.joint, result.dependence)
    own = np.array([*(_sketched(pfm.risk) for pfm in result.pfms), _sketched(result.risk)]).T
    whole, peak = what_ifs.whole(study.factors), _peak(result.fn_corners)

    @cache
    def basis(*, in_own_way: bool) -> _Basis:
        found = what_ifs.under(way, whole) if in_own_way else None
        before, fn = _columns(way, whole, found), (found or whole).fn
        return _Basis(np.where(before > 0, own / before, 1), fn, _peak(Bins(fn).corners()))

    for concern in concerns:
        possibilities, totals, share = [], [], 0.0
        for shift in concern.shifts:
            any_moves = what_ifs.matters(np.abs(shift.pfms).sum(axis=1), study.factors, SLIGHT / 4)
            found = what_ifs.under(way, shift) if any_moves else None
            scale, fn, sketched_peak = basis(in_own_way=found is not None)
            moves = _columns(way, shift, found)
            could_be = (own + (moves * scale if concern.as_ratios else moves)).clip(0)
            could_be[could_be < 1e-9 * own] = 0
            moved = float(shares(could_be[:, -1] - own[:, -1], own[:, -1]).max())
            # Scaled so that a shift of nothing leaves the result's own peak.
            ratio = peak / sketched_peak if peak and sketched_peak else 1
            more = (found or shift).fn * (ratio if concern.as_ratios else 1)
            curve = Bins(fn * ratio + more).corners(_APART)
            if peak and abs(peak - sketched_peak) > _APART * peak:  # it may have another shape
                curve = _with_scaled(curve, result.fn_corners, could_be[1, -1] / own[1, -1])
            if max(moved, abs(_peak(curve) - peak) / (peak + 1e-7)) > SLIGHT:
                share = max(share, moved)
                totals.append(could_be[:, -1])
                possibilities.append(_possibility(result, own, could_be, curve))
        if possibilities and (concern.doubtful or share > concern.notable):
            yield Caution(
                cause=concern.cause,
                size=_in_words(own[:, -1], np.array(totals)) or _of_curve(peak, possibilities),
                remedy=concern.remedy,
                share=share,
                notable=share > concern.notable,
                possibilities=tuple(possibilities) if concern.doubtful else (),
                settled_by_trials=concern.settled_by_trials,
            )


def _columns(way: Way, adjusted: Sketch, in_own_way: Sketch | None) -> Array:
    """By figure and PFM, with the dam in a last column."""
    sketch = in_own_way or adjusted
    columns = np.column_stack([sketch.pfms, sketch.total])
    if not way.pfms_add_up:
        columns[_OF_THE_UNION, -1] = adjusted.total[_OF_THE_UNION]
    return columns


def _peak(curve: FnCurve) -> float:
    """The greatest F x N."""
    return max(map(mul, curve.n, curve.f), default=0.0)


def _with_scaled(curve: FnCurve, own: FnCurve, ratio: float) -> FnCurve:
    """The corners of both, so that whichever lies nearer to a line is judged."""
    bins = Bins()
    bins.add(-np.diff(own.f, append=0) * ratio, np.array(own.n))
    scaled = bins.corners(_APART)
    return FnCurve(curve.n + scaled.n, curve.f + scaled.f)


def _possibility(result: Result, own: Array, could_be: Array, curve: FnCurve) -> Possibility:
    judged = [Judged(afp, lives, individual) for afp, lives, _, individual in could_be.T.tolist()]
    moves = (np.abs(could_be - own) > _PFM_MOVES * own)[[0, 1, 3], :-1].any(axis=0)
    pfms = {result.pfms[slot].id: judged[slot] for slot in np.flatnonzero(moves)}
    return Possibility(judged[-1], curve, pfms)


def _in_words(own: Array, could_be: Array) -> str:
    """Such as `AFP could rise from 0 to 5.0e-5.`"""
    least, greatest = could_be.min(axis=0), could_be.max(axis=0)
    falls, rises = shares((own - least).clip(0), own), shares((greatest - own).clip(0), own)
    moves = np.maximum(falls, rises)
    worth = np.flatnonzero(moves > max(SLIGHT, min(moves.max(), 1) / 3)).tolist()
    phrases = []
    for i in [i for i in worth if i < 2] or worth[:1]:  # AFP and ALL, if they move
        digits = 2 if moves[i] > 0.2 else 3
        now, low, high = (figure(each[i], digits) for each in (own, least, greatest))
        if min(falls[i], rises[i]) > SLIGHT:
            phrases.append(f"{NAMES[i]} could lie from {low} to {high}, instead of at {now}")
        elif rises[i] > falls[i]:
            phrases.append(f"{NAMES[i]} could rise from {now} to {high}")
        else:
            phrases.append(f"{NAMES[i]} could fall from {now} to {low}")
    text = ", and ".join(phrases)
    return text and f"{text[0].upper()}{text[1:]}."


def _of_curve(peak: float, possibilities: Sequence[Possibility]) -> str:
    other = max((_peak(each.fn_corners) for each in possibilities), key=lambda p: abs(p - peak))
    return (
        f"The F-N curve's greatest F x N could be {figure(other, 3)}, instead of {figure(peak, 3)}."
    )
