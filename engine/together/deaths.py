"""The F-N curve of several dams in one event.

At each severity the dams are independent, so their losses are added one dam at a time, as a
convolution. Where several that fail reach one center, it bears the greatest of their losses.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import csc_array, csr_array

from engine.evaluation.fn import Pairs
from engine.results import FnCurve
from engine.terms import Array, Indices
from engine.together.merging import groups
from engine.together.ranges import matrix
from engine.together.response import Response
from engine.together.severity import severities

_OWN_LOSSES = 3000
"""About how many losses of single dams are told apart. A dam with more risk gets more of them."""
_OF_ONE_DAM = (24, 1000)
_SUMS = (200, 2400)
"""How many sums of losses are told apart: for dams with next to none of the risk, and with all."""
_SEVERITIES = 8000
"""Over the number of dams, how many severities are told apart."""
_FOR_ANY_DAMS = (120, 1500)
_LEAST_F = 1e-10
_LEAST_SHARE = 1e-6
"""A merged curve is followed to the lesser of `_LEAST_F` and this share of its first F."""


class Deaths(NamedTuple):
    curve: FnCurve
    annual_life_loss: float
    exact: bool
    """Whether no losses that differ were merged."""


@dataclass(frozen=True)
class Losses:
    """The life losses that some dams can cause together. One of them is 0."""

    total: Array
    at_centers: Array
    """By loss and center, at each center that another dam reaches too."""
    centers: tuple[str, ...]
    annual: Array
    """The chance a year of each loss."""
    by_severity: Callable[[], Array]
    """Works out the chance of each loss (a row), given each severity. The last sum needs none."""
    exact: bool = True


def deaths(dams: Sequence[Response], correlation: float) -> Deaths:
    dams = [dam for dam in dams if len(dam.losses)]
    if not dams:
        return Deaths(FnCurve((), ()), 0.0, True)
    if len(dams) == 1:
        (dam,) = dams
        curve = _curve(dam.losses.sum(axis=1), dam.dying.chances.sum(axis=0))
        return Deaths(curve, dam.annual_life_loss, True)
    with np.errstate(all="ignore"):
        adding = _Adding(dams, correlation)
        # Those with most risk come last, so that their losses are merged least often.
        rivers = sorted(_neighbors(dams), key=lambda each: sum(d.annual_life_loss for d in each))
        whole = reduce(adding.apart, map(adding.neighbors, rivers))
    curve = _curve(whole.total, whole.annual)
    if not whole.exact:
        shown = sum(f >= adding.floor for f in curve.f)
        curve = FnCurve(curve.n[:shown], curve.f[:shown])
    return Deaths(curve, float(whole.total @ whole.annual), whole.exact)


def _curve(total: Array, chance: Array) -> FnCurve:
    pairs = Pairs()
    # Or a sum that should be 2 could be 1.9999999999999998, and so not count as 2 or more.
    pairs.add(chance, np.array([float(f"{n:.13g}") for n in total]))
    return pairs.curve()


def _neighbors(dams: Sequence[Response]) -> Iterator[list[Response]]:
    """The dams in groups that share no center, each in an order that soon finishes a center."""
    graph: nx.Graph[int] = nx.empty_graph(len(dams))
    last: dict[str, int] = {}
    for place, dam in enumerate(dams):
        for center in dam.reached:
            graph.add_edge(place, last.get(center, place))
            last[center] = place
    for group in nx.connected_components(graph):
        yield [dams[place] for place in nx.dfs_preorder_nodes(graph, min(group))]


class _Adding:
    def __init__(self, dams: Sequence[Response], correlation: float) -> None:
        self._risk = sum(dam.annual_life_loss for dam in dams)
        self._roots = sum(np.sqrt(dam.annual_life_loss) for dam in dams)
        self._event = severities([dam.dying for dam in dams], correlation)
        self._means = self._fewer_severities(
            dams, int(np.clip(_SEVERITIES / len(dams), *_FOR_ANY_DAMS))
        )
        self.floor = min(_LEAST_F, _LEAST_SHARE * max(dam.dying.chances.sum() for dam in dams))

    def _fewer_severities(self, dams: Sequence[Response], most: int) -> csr_array:
        """Sets `weights`, and gives the means over runs of severities at which little changes."""
        weights = self._event.weights
        change, level = np.zeros(len(weights)), np.zeros(len(weights))
        for dam in dams:
            given = dam.dying.given_load
            each = np.stack([given.sum(axis=1), given @ dam.losses.sum(axis=1)], axis=1)
            p, lives = (self._event.ranges(dam.dying.aeps) @ each).T
            lives = lives / dam.losses.sum(axis=1).max()
            change[1:] += np.abs(np.diff(p)) + np.abs(np.diff(lives))
            level += p + lives
        aep, several = weights.cumsum(), weights * level**2
        matters = level**2 * aep / (several.cumsum() + _LEAST_SHARE * several.sum() * (aep < 1e-12))
        length = np.nan_to_num((change / level + weights / aep) * np.cbrt(np.minimum(matters, 1)))
        place = np.minimum(length, 1).cumsum()
        run = np.unique(np.floor(place * (most / max(place[-1], 1e-9))), return_inverse=True)[1]
        run = np.arange(len(weights)) if len(weights) <= most else run
        self.weights = np.bincount(run, weights)
        share = np.nan_to_num(weights / self.weights[run])
        return matrix(share, run, np.arange(len(run)), (len(self.weights), len(run)))

    def neighbors(self, dams: Sequence[Response]) -> Losses:
        """The losses of dams that share centers with each other, and with no others."""
        waiting = Counter(center for dam in dams for center in dam.reached)
        shared = {center for center, count in waiting.items() if count > 1}
        each = []
        for dam in dams:
            waiting.subtract(dam.reached)
            each.append(self._of_dam(dam, [c for c in dam.reached if c in shared]))
            if len(each) > 1:
                each = [self._joined(each[0], each[1], set(+waiting))]
        return each[0]

    def apart(self, first: Losses, second: Losses) -> Losses:
        """The losses of two groups that share no center."""
        return self._joined(first, second, set())

    def _of_dam(self, dam: Response, centers: Sequence[str]) -> Losses:
        total = dam.losses.sum(axis=1)
        at_centers = dam.losses[:, [dam.centers.index(center) for center in centers]]
        chance = dam.dying.chances.sum(axis=0)
        most = np.clip(_OWN_LOSSES * np.sqrt(dam.annual_life_loss) / self._roots, *_OF_ONE_DAM)
        group, exact = groups(total, at_centers, chance, int(most), self.floor)
        outcomes = dam.dying.given_load @ _members(group).T
        chances = (self._means @ self._event.ranges(dam.dying.aeps) @ outcomes).toarray().T
        chances = np.vstack([np.maximum(1 - chances.sum(axis=0), 0), chances])
        return Losses(
            np.append(0, _means(group, chance, total[:, np.newaxis])),
            np.vstack([np.zeros(len(centers)), _means(group, chance, at_centers)]),
            tuple(centers),
            chances @ self.weights,
            lambda: chances,
            exact,
        )

    def _joined(self, first: Losses, second: Losses, waiting: set[str]) -> Losses:
        """Each loss of the one with each of the other. Other dams will reach `waiting` centers."""
        many, few = sorted((first, second), key=lambda each: -len(each.total))
        given = few.by_severity(), many.by_severity()
        chance = (given[0] * self.weights) @ given[1].T
        of_few, of_many = np.nonzero(chance)
        chance = chance[of_few, of_many]
        total = few.total[of_few] + many.total[of_many]
        borne = dict(zip(many.centers, many.at_centers[of_many].T, strict=True))
        for center, loss in zip(few.centers, few.at_centers[of_few].T, strict=True):
            other = borne.get(center, 0.0)
            total -= np.minimum(loss, other)
            borne[center] = np.maximum(loss, other)
        centers = tuple(center for center in borne if center in waiting)
        at_centers = np.reshape([borne[center] for center in centers], (-1, len(total))).T
        most = np.interp(total @ chance / self._risk, (0, 1), _SUMS)
        group, exact = groups(total, at_centers, chance, int(most), self.floor)
        return Losses(
            _means(group, chance, total[:, np.newaxis])[:, 0],
            _means(group, chance, at_centers),
            centers,
            np.bincount(group, chance).astype(float),
            partial(_convolved, *given, of_few, of_many, group),
            exact and many.exact and few.exact,
        )


def _convolved(few: Array, many: Array, of_few: Indices, of_many: Indices, group: Indices) -> Array:
    """By group and severity: the sum, over its pairs of losses, of the product of their chances."""
    chances = np.zeros((group.max() + 1, many.shape[1]))
    starts = np.searchsorted(of_few, np.arange(len(few) + 1))
    for own, start, end in zip(few, starts, starts[1:], strict=False):
        if start < end:
            columns = np.searchsorted(of_many[start:end], np.arange(len(many) + 1))
            members = np.ones(end - start), group[start:end], columns
            first, last = np.flatnonzero(own)[[0, -1]]
            possible = slice(first, last + 1)
            pairs = csc_array(members, shape=(len(chances), len(many)))
            chances[:, possible] += (pairs @ many[:, possible]) * own[possible]
    return chances


def _members(group: Indices) -> csr_array:
    return matrix(np.ones(1), group, np.arange(len(group)), (group.max() + 1, len(group)))


def _means(group: Indices, chance: Array, values: Array) -> Array:
    """Each group's mean of each column. Merging at the mean keeps the area under the curve."""
    share = chance / np.bincount(group, chance)[group]
    means = np.zeros((group.max() + 1, values.shape[1]))
    for column, each in enumerate(values.T):
        means[:, column] = np.bincount(group, share * each)
    return means
