"""The warnings of a ranking: what it lacks, what is in doubt, and what looks like a slip."""

from collections.abc import Iterable, Iterator, Sequence

from damrisk.present.display.categories import category_notes
from damrisk.present.display.frames import Row
from damrisk.present.display.numbers import counted
from damrisk.present.standings import REACH, SEE_DOUBTS, by_reach, standing_cells, standing_words
from engine.doubt import judge, reach
from engine.figures import Figure
from engine.guidelines import Guidelines
from engine.wording import first_few, fold
from graphstore import DamRow, Gap, PfmRow

_MOST_TOLD = 5
_MOST_NAMED = 10


def unavailable(gaps: Iterable[Gap]) -> list[str]:
    lacking = [gap for gap in gaps if gap.unavailable]
    told = [
        f'Dam "{gap.dam}" has no result under {gap.combine}, so its risk is missing here: '
        f"{gap.unavailable}"
        for gap in lacking[:_MOST_TOLD]
    ]
    if others := [f'"{gap.dam}"' for gap in lacking[_MOST_TOLD:]]:
        told.append(f"These have no result either: {first_few(others, _MOST_NAMED)}.")
    return told


def incomplete(gaps: Iterable[Gap], by: Figure) -> list[str]:
    """A loss that is not given is ranked and added up as none."""
    if not (names := [gap.name for gap in gaps if not gap.unavailable]):
        return []
    loss = "Damage" if by == "annual_damage" else "Life loss"
    return [
        f"{loss} is not given for some or all PFMs of {counted(len(names), 'dam')}: "
        f"{first_few(names, _MOST_TOLD)}. Totals, shares and ranks count none there."
    ]


def judged(guidelines: Guidelines, dam: DamRow, pfm: PfmRow | None = None) -> Row:
    """The standing of a dam or of one of its PFMs, with how far any doubt could take it."""
    risk, curve, key = (pfm.risk, None, pfm.id) if pfm else (dam.risk, dam.fn_corners, None)
    cells = standing_cells(guidelines, risk, curve, dam.cautions, key)
    if risk and cells["doubts"]:
        cells[REACH] = reach(guidelines, risk, curve, dam.cautions, key)
    return cells


def in_doubt(rows: Iterable[Row], noun: str) -> list[str]:
    """The doubts of the few rows that could go farthest past a line, and how many have any."""
    doubtful = by_reach(rows)
    told = [
        f"{_title(row)} ({standing_words(row)}): {doubt}"
        for row in doubtful[:_MOST_TOLD]
        for doubt in row["doubts"]
    ]
    if others := [_title(row) for row in doubtful[_MOST_TOLD:]]:
        told.append(
            f"The standing of {counted(len(others), f'more {noun}')} is in doubt: "
            f"{first_few(others, _MOST_TOLD)}. {SEE_DOUBTS}"
        )
    return told


def resting_on_doubt(guidelines: Guidelines, dams: Iterable[DamRow]) -> list[str]:
    """For rows that are parts of these dams, and have no standing of their own."""
    names = {
        dam.id: dam.name
        for dam in dams
        if dam.risk
        and dam.cautions
        and judge(guidelines, dam.risk, dam.fn_corners, dam.cautions).doubts
    }
    if not names:
        return []
    return [
        f"These figures rest on {counted(len(names), 'dam')} whose standing is in doubt: "
        f"{first_few(list(names.values()), _MOST_TOLD)}. The ranking of dams says why."
    ]


def by_category(dams: Iterable[DamRow]) -> list[str]:
    """A note, if the figures of any of these dams come from categories."""
    return category_notes(list({dam.id: dam.name for dam in dams if dam.from_categories}.values()))


def hidden(rows: Sequence[Row], noun: str) -> list[str]:
    """Those that `above` leaves out, though they could be above."""
    if not rows:
        return []
    return [
        f"Left out as below the guidelines, though in doubt: {counted(len(rows), noun)} that could "
        f"be above. {first_few([_title(row) for row in rows], _MOST_NAMED)}.",
        *in_doubt(by_reach(rows)[:_MOST_TOLD], noun),
    ]


def _title(row: Row) -> str:
    return f'{row["dam_name"]}, PFM "{row["name"]}"' if "dam_name" in row else str(row["name"])


def riskless(dams: Iterable[DamRow]) -> list[str]:
    """An unfinished model looks like the best dam of all."""
    if not (ids := [dam.id for dam in dams if dam.risk and not dam.risk.afp]):
        return []
    more = f" and of {counted(len(ids) - 1, 'more dam')}" if ids[1:] else ""
    return [f'The AFP of "{ids[0]}"{more} is 0. Is that meant?']


def namesakes(centers: Iterable[str]) -> Iterator[str]:
    """Files from different hands may spell one place in two ways, which splits its risk."""
    first: dict[str, str] = {}
    for center in centers:
        if (other := first.setdefault(fold(center), center)) != center:
            yield f'"{other}" and "{center}" count as two centers. If they are one, spell it alike.'
