"""A PFM's routes to breach, found by traversing its events in the dam's graph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.model.graph import to_graph
from engine.pathways.search import Factor
from engine.terms import Array, known
from engine.trees.reader import PROBABILITY, Reader
from engine.trees.rows import Rows


class Multiplier(NamedTuple):
    """A factor on all the rows of a failure step."""

    name: str
    values: Array
    place: KeyPath

    def on(self, row: int) -> Factor:
        return Factor(self.name, float(self.values[row]), self.place)


@dataclass(frozen=True, eq=False)
class Route:
    """The main chain of a PFM's events, or one that turns into an `otherwise`."""

    multipliers: tuple[Multiplier, ...]
    """Its events, and then the alternatives' factors."""
    share: Array
    """Its part of the PFM's SRP, on each row."""
    cap: Multiplier
    """Below 1 on the rows where those factors would take the SRP above 1."""

    def factors(self, row: int) -> tuple[Factor, ...]:
        capped = (self.cap,) if self.cap.values[row] < 1 else ()
        return tuple(multiplier.on(row) for multiplier in (*self.multipliers, *capped))


class EventGraph:
    def __init__(self, reader: Reader, alternatives: Sequence[str]) -> None:
        self.reader = reader
        self._alternatives = alternatives
        self._graph = to_graph(reader.dam)
        self._pfms = {
            node["properties"]["id"]: key
            for key, node in self._graph.nodes(data=True)
            if node["label"] == "PFM"
        }

    def routes(self, pfm: str, rows: Rows) -> list[Route]:
        chains = list(self._chains(pfm, rows))
        srp = sum((chance for _, chance in chains), np.zeros(rows.count))
        factors = tuple(self._factors(pfm, rows))
        scaled = np.minimum(srp, 1) * np.prod([factor.values for factor in factors], axis=0)
        cap = Multiplier(f"{pfm}: SRP capped at 1", 1 / np.maximum(scaled, 1), ("pfms", pfm))
        return [
            Route((*events, *factors), np.where(srp > 0, chance / srp, 0), cap)
            for events, chance in chains
        ]

    def _factors(self, pfm: str, rows: Rows) -> Iterator[Multiplier]:
        for key, alternative in self.reader.dam.alternatives.items():
            if key in self._alternatives and pfm in alternative.factors:
                values = np.broadcast_to(alternative.factors[pfm], rows.count)
                name = f"{pfm}: alternative {alternative.name or key}"
                yield Multiplier(name, values, ("alternatives", key, "factors", pfm))

    def _chains(self, pfm: str, rows: Rows) -> Iterator[tuple[tuple[Multiplier, ...], Array]]:
        """The events along each route, and their product."""
        node = self._pfms[pfm]
        edges = self._graph.out_edges(node, data=True)
        first = next((target for _, target, edge in edges if edge["type"] == "STARTS"), None)
        if first is None:
            srp = self._probability(node, ("pfms", pfm), rows)
            yield (Multiplier(f"{pfm}: SRP", srp, ("pfms", pfm)),), srp
            return
        waiting: list[tuple[int, KeyPath, int, tuple[Multiplier, ...], Array]] = [
            (first, ("pfms", pfm, "events"), 0, (), np.ones(rows.count))
        ]
        while waiting:
            node, chain, position, before, chance = waiting.pop()
            place, event = (*chain, position), self._graph.nodes[node]["properties"]
            name = event.get("name") or f"event {position + 1}"
            if event.get("intervention") and not self.reader.intervenes(place):
                name, p = f"{name} (certain without intervention)", np.ones(rows.count)
            else:
                p = self._probability(node, place, rows)
            onward = {
                edge["properties"]["happens"]: target
                for _, target, edge in self._graph.out_edges(node, data=True)
            }
            if False in onward and (p < 1).any():
                missed = (*before, Multiplier(f"{pfm}: not ({name})", 1 - p, place))
                waiting.append((onward[False], (*place, "otherwise"), 0, missed, chance * (1 - p)))
            happened = (*before, Multiplier(f"{pfm}: {name}", p, place))
            if True in onward:
                waiting.append((onward[True], chain, position + 1, happened, chance * p))
            else:
                yield happened, chance * p

    def _probability(self, node: int, place: KeyPath, rows: Rows) -> Array:
        site = (*place, "p"), self._graph.nodes[node]["properties"]["p"]
        found = known(self.reader.read(rows, site, PROBABILITY))
        return np.broadcast_to(found[:, 0], rows.count)
