"""A standing in words, never without its doubts. The reports and the pages share these."""

from collections.abc import Iterable, Sequence

import pandas as pd

from damrisk.present.charts.text import full_name
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import AtLeast, counted, number, share
from damrisk.present.results.assessment import Assessment
from damrisk.present.standings import REACH, SEE_DOUBTS, standing_words
from engine.guidelines import LINE_NAMES
from engine.wording import listed

_MOST_NAMED = 10


def standing(row: Row, side: str = "") -> str:
    """A table's cell, such as "above AFP, ALL" or "below, in doubt"."""
    words = standing_words(row, side) or ""
    lines = ", ".join(LINE_NAMES[line] for line in row.get(f"lines_above{side}") or ())
    return words.replace("above", f"above {lines}") if lines else words


def line_rows(assessment: Assessment) -> list[Row]:
    """A row for each line of the guidelines, with its figures by their coverage."""
    rows = map(marked, assessment.rows("standing"))
    return [row | {"name": LINE_NAMES[row["line"]], "standing": standing(row)} for row in rows]


def standing_finding(assessment: Assessment) -> str:
    """Where it is in doubt, the assessment's `doubts` must follow this sentence."""
    rows, name = line_rows(assessment), assessment.guidelines.name
    if not rows:
        return f"The guidelines ({name}) have no line to judge the dam by."
    known = [row for row in rows if row["guideline_ratio"] is not None]
    above = [row for row in known if row["above_guideline"]]
    said, claim = [], f"The dam is {'above' if above else 'below'}"
    if assessment.standing_uncertain:
        said.append("The standing is in doubt.")
        claim = f"As modelled, the dam {'is above' if above else 'does not reach'}"
    if lines := [f"{r['name']} ({_times_limit(r['guideline_ratio'])})" for r in above or known]:
        said.append(f"{claim} the guideline ({name}) for {listed(lines)}.")
    if unknown := [row["name"] for row in rows if row not in known]:
        said.append(f"No life loss is given, so the risk is not known for {listed(unknown)}.")
    if assessment.summary()["special_scrutiny"]:
        said.append("It lies in the box of special scrutiny.")
    return " ".join(said)


def count_finding(dams: Sequence[Row]) -> str:
    """How many of these dams, which all have a result, are above a guideline or in doubt."""
    above = sum(bool(dam["above_guideline"]) for dam in dams)
    said = (
        f"Of {counted(len(dams), 'dam')} with a result, {above:,} {'is' if above == 1 else 'are'} "
        "above a guideline."
    )
    for side, lead in ((True, "Of those"), (False, "Of the others")):
        names = [d["name"] for d in dams if d["doubts"] and bool(d["above_guideline"]) == side]
        if names:
            more = [f"{len(names) - _MOST_NAMED:,} more"] if names[_MOST_NAMED:] else []
            said += f" {lead}, the standing is in doubt at {listed(names[:_MOST_NAMED] + more)}."
    return said


def farthest_first(table: pd.DataFrame, side: str = "") -> list[Row]:
    """The rows in doubt, by their `reach` if the table has it, and else as they are ranked."""
    rows = records(table[table[f"doubts{side}"].map(bool).astype(bool)])
    places = {key: place for place, key in enumerate(table.attrs.get(REACH, ()))}
    return sorted(rows, key=lambda row: places.get((row.get("dam"), row.get("pfm")), 0))


def doubt_lines(rows: Iterable[Row], side: str = "") -> list[str]:
    """Each row that is in doubt, with its standing and the reasons."""
    lines = []
    for row in rows:
        if doubts := row.get(f"doubts{side}"):
            words = standing_words(row, side)
            name = f"{full_name(row, 'dam')} ({words})" if words else full_name(row, "dam")
            lines.append(f"{name}: {' '.join(doubts)}")
    return lines


def unsaid(warnings: Iterable[str], said: Iterable[str]) -> list[str]:
    """The warnings, once each, without those that only repeat a sentence already shown."""
    shown = set(said)
    return [w for w in dict.fromkeys(warnings) if not any(sentence in w for sentence in shown)]


def doubts_in(rows: Iterable[Row], side: str = "") -> list[str]:
    """What is said once these rows' doubts are shown, including where else to find them."""
    return [SEE_DOUBTS, *(doubt for row in rows for doubt in row.get(f"doubts{side}") or ())]


def _times_limit(ratio: float) -> str:
    words = (
        f"{number(float(ratio))} times the limit"
        if ratio >= 1
        else f"{share(float(ratio))} of the limit"
    )
    return f"at least {words}" if isinstance(ratio, AtLeast) else words
