"""Which attributes the dams have, and which values: the choices that a filter can offer."""

import json
from collections.abc import Iterable

from engine.errors import did_you_mean
from engine.wording import fold
from graphstore.backend import ROWS_AT_ONCE, DamHead, Listing, Transaction, batches
from graphstore.encoding.search_text import line_start, scalars, spelling
from graphstore.errors import NotFoundError
from graphstore.ranking_rows import Scalar


def names(tx: Transaction, unassessed: bool) -> list[str]:
    samples = tx.rankings.attribute_samples(unassessed)
    found = {name for sample in samples for name in json.loads(sample)}
    spellings = {fold(name): name for name in sorted(found)}
    return [spellings[key] for key in sorted(spellings)]


def values(tx: Transaction, name: str, unassessed: bool) -> list[Scalar]:
    """Values that a filter cannot tell apart come once, as the first dam by id spells them."""
    start = line_start(name)
    holders = tx.rankings.value_holders(start, unassessed)
    found: dict[str, Scalar] = {}
    for batch in batches(sorted(set(holders.values())), ROWS_AT_ONCE):
        rows: dict[str, Listing | DamHead] = {**tx.listings(batch), **tx.heads(batch)}
        for dam in batch:
            for key, value in json.loads(rows[dam].all_attributes).items():
                for item in scalars(value) if line_start(key) == start else ():
                    found.setdefault(spelling(item), item)
    numbers = sorted(value for value in found.values() if not isinstance(value, str))
    return [*numbers, *(found[key] for key in sorted(found) if isinstance(found[key], str))]


def require(tx: Transaction, wanted: Iterable[str]) -> None:
    """A mistyped name must not pass for a filter that no dam meets."""
    for name in wanted:
        if not tx.rankings.has_attribute(line_start(name)):
            known = names(tx, unassessed=True)
            if fold(name) not in map(fold, known):
                raise NotFoundError(f'No dam has an attribute "{name}".{did_you_mean(name, known)}')
