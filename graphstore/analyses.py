"""The cache of long work. Saving a dam drops its analyses, so those found fit its model."""

import threading
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from graphstore.backend import Transaction, batches
from graphstore.datatypes import Analysis

KEPT = 32
MOST_LETTERS_IN_MEMORY = 200_000_000


def keep(tx: Transaction, analyses: Sequence[Analysis]) -> None:
    for batch in batches(analyses):
        current = {(a.dam, a.kind, a.key): a for a in _current(tx, batch)}
        tx.put_analyses(
            [replace(a, payload=_checksum(a) + a.payload) for a in current.values()], KEPT
        )


def _stored(tx: Transaction, kind: str, wanted: Sequence[tuple[str, str]]) -> Iterator[Analysis]:
    """One that is damaged is passed over, and so is computed again."""
    for batch in batches(wanted):
        for stored in tx.analyses(kind, batch):
            analysis = replace(stored, payload=stored.payload[8:])
            if stored.payload[:8] == _checksum(analysis):
                yield analysis


def _checksum(analysis: Analysis) -> str:
    return f"{zlib.crc32(' '.join(vars(analysis).values()).encode()):08x}"


class MemoryCache:
    """What a read-only store cannot write down. Else each new budget would evaluate every dam."""

    def __init__(self) -> None:
        self._analyses: dict[tuple[str, str, str], Analysis] = {}
        self._letters = 0
        self._lock = threading.Lock()

    def keep(self, analyses: Sequence[Analysis]) -> None:
        with self._lock:
            for analysis in analyses:
                self._letters += len(analysis.payload)
                if self._letters > MOST_LETTERS_IN_MEMORY:
                    self._analyses, self._letters = {}, len(analysis.payload)
                self._analyses[analysis.kind, analysis.dam, analysis.key] = analysis

    def find(self, tx: Transaction, kind: str, wanted: Sequence[tuple[str, str]]) -> list[Analysis]:
        """With those that are stored. A save drops none of these, so each is checked."""
        found = {(a.dam, a.key): a for a in _stored(tx, kind, wanted)}
        held = [a for pair in wanted if (a := self._analyses.get((kind, *pair)))]
        for batch in batches(held):
            found |= {(a.dam, a.key): a for a in _current(tx, batch)}
        return [found[pair] for pair in wanted if pair in found]


def _current(tx: Transaction, analyses: Sequence[Analysis]) -> list[Analysis]:
    heads = tx.heads(list({analysis.dam for analysis in analyses}))
    return [a for a in analyses if a.dam in heads and heads[a.dam].fingerprint == a.fingerprint]
