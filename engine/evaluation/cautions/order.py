"""The order in which PFMs fail: where a way of combining follows it, and what rests on it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.combining.competing import at_once
from engine.combining.dependence import in_turn, simplest
from engine.combining.way import Way
from engine.evaluation.cautions.sizing import NAMES
from engine.evaluation.cautions.what_ifs import NOTABLE
from engine.evaluation.study import Study
from engine.figures import FIGURES, total
from engine.model.places import describe
from engine.results import Caution, Result
from engine.terms import Array, Indices, known
from engine.trees.attribution import own_figures
from engine.trees.failure.load_chain import LoadChain
from engine.trees.failure.step import FailureStep
from engine.trees.tree import WorkedTree
from engine.wording import figure, quoted

_ORDERS = 4
"""By life loss and by damage, each up and down. No order gives the dam a loss outside these."""
_OF_THE_DAM = 0.02
"""A PFM's own move gets no warning if it is under this share of each of the dam's figures."""


class _Race(NamedTuple):
    """The rows of a failure step on which one load rises, or none does."""

    tree: WorkedTree
    node: int
    chain: LoadChain | None
    rows: Indices

    @property
    def step(self) -> FailureStep:
        return self.tree.failures[self.node]


def _races(study: Study, way: Way) -> Iterator[_Race]:
    for tree in (each.tree for each in study.trees):
        for node, step in tree.failures.items():
            if step.rising and way.at(step.choice).follows_load:
                yield from (_Race(tree, node, *each) for each in step.rising.chains.items())


def order_notes(study: Study, way: Way) -> Iterator[str]:
    """Which load rises at each step whose PFMs compete, or that none does."""
    trees: dict[str, dict[str, list[_Race]]] = defaultdict(lambda: defaultdict(list))
    for race in _races(study, way):
        trees[race.tree.id][_what_rises(race.chain)].append(race)
    alike = defaultdict(list)
    for tree, found in trees.items():
        for words, races in found.items():
            if len(found) == 1:
                alike[words].append(tree)
            else:
                places = dict.fromkeys(_place(study, race) for race in races)
                yield f"At {' and at '.join(places)}, {words}."
    yield from (f"In {quoted('tree', keys)}, {words}." for words, keys in alike.items())


def _place(study: Study, race: _Race) -> str:
    whole = len(race.rows) == race.tree.unfailed.stages[race.node].rows.count
    return describe(study.dam, race.step.path) + ("" if whole else " (on some pathways)")


def _what_rises(chain: LoadChain | None) -> str:
    if chain is None:
        return "competing PFMs read no continuous load, so the order of failure is not followed"
    words = f'PFMs compete to fail first as load "{chain.load}" rises'
    return f"{words}, with {quoted('load', chain.earlier)} held" if chain.earlier else words


def order_cautions(study: Study, way: Way, result: Result) -> Iterator[Caution]:
    """Where no load settles the order, or the SRPs read a second one, any PFM could come first."""
    loadless, twofold = list[_Race](), list[_Race]()
    for race in _races(study, way):
        if (race.chain is None or race.chain.earlier) and _overlaps(race):
            (twofold if race.chain else loadless).append(race)
    if size := _size(study, way, result, loadless):
        trees = quoted("tree", list(dict.fromkeys(race.tree.id for race in loadless)))
        yield Caution(
            f"In {trees}, PFMs could fail under the same load, and `competing` cannot tell which "
            "is first: it follows no discrete load or return period.",
            size.words,
            "In a model file, give the load as a `continuous` step, or put the PFM that comes "
            "first in an earlier `failure` step.",
            size.share,
        )
    if size := _size(study, way, result, twofold):
        chains = [race.chain for race in twofold if race.chain]
        rising = quoted("load", list(dict.fromkeys(chain.load for chain in chains)))
        held = quoted("load", list(dict.fromkeys(n for chain in chains for n in chain.earlier)))
        yield Caution(
            f"`competing` follows {rising}, but the SRPs also read {held}, which could decide "
            "which PFM fails first.",
            size.words,
            "Check that the last `continuous` step is the load that builds up last.",
            size.share,
        )


def _overlaps(race: _Race) -> bool:
    """Whether two of its PFMs can fail on one pathway."""
    srp = known(race.step.srp)
    return bool(((srp > 0).sum(axis=0) > 1).any())


class _Size(NamedTuple):
    words: str
    share: float
    """Of the dam's figure."""


def _size(study: Study, way: Way, result: Result, races: list[_Race]) -> _Size | None:
    """Of the dam's own loss, if that could move notably; or else of a PFM's AFP."""
    if not races:
        return None
    pfms = list(study.dam.pfms)
    moves = np.zeros((_ORDERS, len(FIGURES), len(pfms)))
    for race in races:
        moves[..., [pfms.index(pfm) for pfm in race.step.pfms]] += _moves(race, way)
    tallies = [tree.tally(way) for tree in study.trees]
    risks = [total(each.pfms[pfm] for each in tallies if pfm in each.pfms) for pfm in pfms]
    own = np.array([[getattr(risk, name) for risk in risks] for name in FIGURES])
    whole = own.sum(axis=1)
    # As shares of the point estimate, so that they hold for a mean too.
    of_dam = moves.sum(axis=2) / np.where(whole > 0, whole, np.inf)
    for slot in (1, 2):
        if (share := float(np.abs(of_dam[:, slot]).max())) > NOTABLE:
            now = getattr(result.risk, FIGURES[slot])
            return _Size(_could_lie(NAMES[slot], now, now * (1 + of_dam[:, slot])), share)
    of_sum = (np.abs(moves).max(axis=0) / np.where(whole > 0, whole, np.inf)[:, None]).max(axis=0)
    matters = of_sum * (np.abs(moves[:, 0]).max(axis=0) > NOTABLE * own[0])
    if matters[slot := int(matters.argmax())] <= _OF_THE_DAM:
        return None
    now = result.pfms[slot].risk.afp
    could_be = now + moves[:, 0, slot] * (now / own[0, slot] if own[0, slot] else 1)
    words = _could_lie(f'the AFP of PFM "{pfms[slot]}"', now, could_be)
    return _Size(words, float(np.abs(of_dam).max()))


def _could_lie(name: str, now: float, could_be: Array) -> str:
    low, high = (figure(each, 3) for each in (max(could_be.min(), 0), could_be.max()))
    return f"In another order, {name} could lie from {low} to {high}; it is {figure(now, 3)}."


def _moves(race: _Race, way: Way) -> Array:
    """By order, figure and PFM: if those with the greatest losses came first, or came last."""
    step, reach = known(race.step.arrays), known(race.tree.reach(way)[race.node])
    dependence = simplest(way.at(step.choice).dependence)
    first = step.first_to_fail(dependence)
    first = at_once(step.srp, dependence) if first is None else first
    here = np.zeros((race.tree.unfailed.stages[race.node].rows.count, 1))
    here[race.rows] = 1
    gains = step.expect(own_figures(step))
    ties = 1e-9 * np.arange(len(step.srp)).reshape(-1, 1, 1)
    moves = np.zeros((_ORDERS, len(FIGURES), len(step.srp)))
    for order, (slot, sign) in enumerate(product((1, 2), (1, -1))):
        if slot == 1 or gains[:, slot].any():
            change = in_turn(step.srp, sign * (gains[:, slot] + ties), dependence) - first
            moves[order] = (change[:, np.newaxis] * gains * (reach * here)).sum(axis=(2, 3)).T
        else:
            moves[order] = moves[0]
    return moves
