"""A failure followed down a river, from the dams' mean losses. Each dam has one link downstream.

When several dams fail, each center bears the greatest of their losses. Every function passes once
over the links, so that a long chain costs no more than many short ones.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from engine.wording import first_few

MOST_LISTED = 10
"""A list of the dams along a river stops at so many."""
_ROUNDING = 1e-10

Losses = Mapping[str, Mapping[str, float]]
"""By dam and center: the mean loss there, given that the dam fails."""


class Flow(NamedTuple):
    """The link from a dam to the next one below it."""

    dam: str
    downstream_dam: str
    chance: float
    """That the lower dam fails, given the breach of the upper."""
    included: bool
    """Whether the upper dam's losses count those of the lower already."""


def loops(below: Mapping[str, str]) -> Iterator[list[str]]:
    """The dams of each loop in their order, where each dam is given with the one below it."""
    for ring in nx.strongly_connected_components(nx.DiGraph(below.items())):
        dams = [min(ring)]
        if len(ring) > 1 or below.get(dams[0]) == dams[0]:
            while len(dams) < len(ring):
                dams.append(below[dams[-1]])
            yield dams


def loop_in_words(loop: list[str], first: str) -> str:
    """From one of its dams round to that dam again."""
    if len(loop) == 1:
        return f'Dam "{first}" cannot be downstream of itself.'
    at = loop.index(first)
    others = [f'"{dam}"' for dam in (*loop[at + 1 :], *loop[:at])]
    route = first_few(others, MOST_LISTED)
    return f'The links make a loop: "{first}" flows to {route}, and back to "{first}".'


class _Peak(NamedTuple):
    """A center's loss from one dam, and the next greater one from a dam farther down."""

    loss: float
    log_chance: float
    """Of all the links from that dam to the end of its chain."""
    greater: "_Peak | None"


class Network:
    """Links that make no loop."""

    def __init__(self, flows: Iterable[Flow]) -> None:
        self.flows = {flow.dam: flow for flow in flows}
        self._upstream: nx.DiGraph[str] = nx.DiGraph(
            (flow.downstream_dam, flow.dam) for flow in self.flows.values()
        )
        self.dams: list[str] = []
        """Each river from its lowest dam up, and each tributary whole before the next."""
        self.river: dict[str, str] = {}
        """The lowest dam of each dam's river."""
        self._live = {dam: flow for dam, flow in self.flows.items() if flow.chance}
        for lowest in sorted(self._upstream.nodes - self.flows.keys()):
            its_dams = list(nx.dfs_preorder_nodes(self._upstream, lowest))
            self.dams += its_dams
            self.river |= dict.fromkeys(its_dams, lowest)

    def induced(self, afps: Mapping[str, float]) -> dict[str, float]:
        """The annual chance that each dam fails because one above it has failed first."""
        found = dict.fromkeys(self.dams, 0.0)
        for dam in reversed(self.dams):
            if flow := self._live.get(dam):
                found[flow.downstream_dam] += flow.chance * (afps.get(dam, 0.0) + found[dam])
        return found

    def below(self, wanted: set[str], *, counted: bool = False) -> dict[str, tuple[str, ...]]:
        """The nearest of these that each dam's breach can reach.

        With `counted`, without those whose losses are included in another's.
        """
        found: dict[str, tuple[str, ...]] = dict.fromkeys(self.dams, ())
        for dam in self.dams:
            if flow := self._live.get(dam):
                lower = flow.downstream_dam
                listed = lower in wanted and not (counted and flow.included)
                found[dam] = (lower, *found[lower])[:MOST_LISTED] if listed else found[lower]
        return found

    def above(self, wanted: set[str]) -> dict[str, tuple[str, ...]]:
        """Some of these whose breach can reach each dam: all, unless they are many."""
        found: dict[str, tuple[str, ...]] = dict.fromkeys(self.dams, ())
        for dam in reversed(self.dams):
            if flow := self._live.get(dam):
                own, lower = (dam,) if dam in wanted else (), flow.downstream_dam
                found[lower] = (*found[lower], *own, *found[dam])[:MOST_LISTED]
        return found

    def added(self, losses: Losses) -> dict[str, float]:
        """What the dams below add to each dam's own mean loss, given that it fails first.

        That is the expected loss of those dams, less what it shares with them: at each of its
        centers, the lesser of its own loss and the greatest of theirs.
        """
        if not any(any(its_own.values()) for its_own in losses.values()):
            return dict.fromkeys(self.dams, 0.0)
        added: dict[str, float] = {}
        theirs: dict[str, float] = {}
        log_chances: dict[str, float] = {}
        chains = _Peaks()
        for dam in self.dams:
            own, flow = losses.get(dam, {}), self._live.get(dam)
            chains.go_to(dam, self.flows.get(dam))
            if flow is None:
                added[dam] = theirs[dam] = log_chances[dam] = 0.0
                continue
            lower = flow.downstream_dam
            log_chances[dam] = log_chances[lower] + math.log(flow.chance)
            if flow.included:
                theirs[dam] = flow.chance * theirs[lower]
            else:
                its_losses = losses.get(lower, {})
                theirs[dam] = flow.chance * (sum(its_losses.values()) + added[lower])
                chains.add(its_losses, log_chances[lower])
            shared = sum(chains.shared(*each, log_chances[dam]) for each in own.items())
            more = theirs[dam] - shared
            added[dam] = more if more > _ROUNDING * theirs[dam] else 0.0
        return added


class _Peaks:
    """The losses at each center from the chain below one dam, as a walk goes up the rivers.

    Only a loss that is greater than all nearer ones can be the greatest, so no other is kept.
    """

    def __init__(self) -> None:
        self._nearest: dict[str, _Peak | None] = {}
        self._path: list[tuple[str, dict[str, _Peak | None], dict[str, _Peak | None]]] = []
        """Each dam down to the river's end, with its chain's peaks and the ones it displaced."""

    def go_to(self, dam: str, flow: Flow | None) -> None:
        """Back down to the dam below this one, and then up to it."""
        while self._path and (flow is None or self._path[-1][0] != flow.downstream_dam):
            _, nearest, displaced = self._path.pop()
            nearest.update(displaced)
        self._nearest = self._path[-1][1] if flow and flow.chance else {}
        self._path.append((dam, self._nearest, {}))

    def add(self, losses: Mapping[str, float], log_chance: float) -> None:
        """Those of the dam just below."""
        displaced = self._path[-1][2]
        for center, loss in losses.items():
            displaced[center] = peak = self._nearest.get(center)
            while peak and peak.loss <= loss:
                peak = peak.greater
            self._nearest[center] = _Peak(loss, log_chance, peak)

    def shared(self, center: str, loss: float, log_chance: float) -> float:
        """The mean of the lesser of this loss and the greatest from the dams below that fail."""
        mean, level, peak = 0.0, 0.0, self._nearest.get(center)
        while peak and level < loss:
            mean += math.exp(log_chance - peak.log_chance) * (min(loss, peak.loss) - level)
            level, peak = peak.loss, peak.greater
        return mean
