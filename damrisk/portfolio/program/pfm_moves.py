"""The PFM that moved most between two assessments of a dam, and what happened to it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from damrisk.present.display.coverage import is_short
from damrisk.present.display.numbers import money, number, rate
from engine.figures import Figure, Risk, total
from engine.judgement import Judgement
from engine.model.dam import Dam, Pfm
from engine.wording import listed
from loaders.register import pfm_successors

Version = tuple[Dam, Mapping[str, Risk]]
"""A model, with the risk of each of its PFMs."""

_NOTABLE = 0.02
"""A smaller change is not told beside a greater one. Combining PFMs alone moves each a little."""


class PfmMove(NamedTuple):
    pfm: str
    name: str
    reason: str


def greatest_move(old: Version | None, new: Version | None, figure: Figure) -> PfmMove | None:
    """The one that moved most in the direction in which the dam did. Either version may be none."""
    if old is None or new is None:
        dam, risks = old or new or (None, {})
        if dam is None or not risks:
            return None
        key = max(risks, key=lambda pfm: getattr(risks[pfm], figure))
        name = _name(dam, [key])
        return PfmMove(key, name, f'Its leading PFM {"is" if new else "was"} "{name}".')
    moves = {
        (before, after): getattr(_risk(new, after), figure) - getattr(_risk(old, before), figure)
        for before, after in _counterparts(old[0], new[0])
    }
    if not moves:
        return None
    direction = math.copysign(1, sum(moves.values()))
    before, after = max(moves, key=lambda pair: direction * moves[pair])
    name = _name(new[0], after) if after else _name(old[0], before)
    return PfmMove((after or before)[0], name, _reason(name, old, before, new, after))


def _counterparts(old: Dam, new: Dam) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    """The PFMs of one version that stand for those of the other. Either side may have none."""
    merged: dict[tuple[str, ...], list[str]] = {}
    for key, successors in pfm_successors(old, new).items():
        if successors:
            merged.setdefault(tuple(successors), []).append(key)
        else:
            yield (key,), ()
    yield from ((tuple(keys), now) for now, keys in merged.items())
    followed = {key for keys in merged for key in keys}
    yield from (((), (key,)) for key in new.pfms if key not in followed)


def _risk(version: Version, pfms: Sequence[str]) -> Risk:
    return total([Risk(), *(version[1][key] for key in pfms)])


def _name(dam: Dam, pfms: Sequence[str]) -> str:
    return listed(dict.fromkeys(dam.pfms[key].name or key for key in pfms))


def _reason(
    name: str, old: Version, before: Sequence[str], new: Version, after: Sequence[str]
) -> str:
    if not before or not after:
        return f'"{name}" is {"a new PFM" if after else "no longer listed"}.'
    was, now = old[0].pfms[before[0]], new[0].pfms[after[0]]
    if was.status != now.status:
        return f'"{name}" was {was.status}, and is now {now.status}.'
    return f'"{name}": {listed(_moves(_risk(old, before), _risk(new, after)))}.{_basis(was, now)}'


def _moves(old: Risk, new: Risk) -> list[str]:
    figures = {"AFP": (old.afp, new.afp, rate)}
    told = []
    losses = ("life loss", "annual_life_loss", number), ("damage", "annual_damage", money)
    for loss, figure, show in losses if old.afp and new.afp else ():
        coverage = f"{loss.replace(' ', '_')}_coverage"
        unknown = [is_short(getattr(risk, coverage)) for risk in (old, new)]
        if unknown[0] != unknown[1]:
            told.append(
                f"its {loss} {'was not given before' if unknown[0] else 'is not given now'}"
            )
        else:
            figures[loss] = getattr(old, figure) / old.afp, getattr(new, figure) / new.afp, show
    return told + [
        f"its {what} went from {show(before)} to {show(after)}"
        for what, (before, after, show) in figures.items()
        if not math.isclose(before, after, rel_tol=_NOTABLE)
    ] or [f"it moved by less than {_NOTABLE:.0%}"]


def _basis(was: Pfm, now: Pfm) -> str:
    before, after = (Judgement.of(pfm).from_categories for pfm in (was, now))
    if before == after:
        return ""
    return " It is now by category." if after else " It was by category before."
