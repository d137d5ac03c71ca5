"""The warnings of a ranking: what it lacks, and what in it looks like a slip."""

from collections.abc import Iterable, Iterator

from damrisk.present.display.numbers import counted
from engine.wording import fold
from graphstore import DamRow


def unavailable(dams: Iterable[DamRow]) -> list[str]:
    lacking = list({dam.id: dam for dam in dams if dam.unavailable}.values())
    if not lacking:
        return []
    first, others = lacking[0], len(lacking) - 1
    also = f" The same goes for {others:,} more." if others else ""
    return [f'Dam "{first.id}" has no result under {first.combine}: {first.unavailable}{also}']


def riskless(dams: Iterable[DamRow]) -> list[str]:
    """An unfinished model looks like the best dam of all."""
    if not (ids := [dam.id for dam in dams if dam.risk and not dam.risk.afp]):
        return []
    more = f" and of {counted(len(ids) - 1, 'more dam')}" if ids[1:] else ""
    return [f'The AFP of "{ids[0]}"{more} is 0: no active PFM can happen. Is that meant?']


def incomplete(dams_unavailable: Iterable[int]) -> list[str]:
    if not any(dams_unavailable):
        return []
    return [
        "Some dams have no result under this way of combining, and their risk is missing here. "
        "The ranking of dams names them."
    ]


def namesakes(centers: Iterable[str]) -> Iterator[str]:
    """Files from different hands may spell one place in two ways, which splits its risk."""
    first: dict[str, str] = {}
    for center in centers:
        if (other := first.setdefault(fold(center), center)) != center:
            yield f'"{other}" and "{center}" count as two centers. If they are one, spell it alike.'
