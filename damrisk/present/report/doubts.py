"""A standing in words, never without its doubts. The reports and the pages share these."""

from collections.abc import Iterable, Sequence

from damrisk.present.charts.text import full_name
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row
from damrisk.present.display.numbers import AtLeast, counted, number, share
from damrisk.present.report.wording import joined
from damrisk.present.results.assessment import Assessment
from damrisk.present.standings import SEE_DOUBTS, standing_words
from engine.guidelines import LINE_NAMES

_ON_LIFE_LOSS = ("annual_life_loss", "societal")
_MOST_NAMED = 10


def standing(row: Row, side: str = "") -> str:
    """A table's cell, such as "above AFP, ALL" or "below, in doubt"."""
    words = standing_words(row, side) or ""
    lines = ", ".join(LINE_NAMES[line] for line in row.get(f"lines_above{side}") or ())
    return words.replace("above", f"above {lines}") if lines else words


def line_rows(assessment: Assessment) -> list[Row]:
    """A row for each line of the guidelines, with its figures by their coverage."""
    coverage = {"life_loss_coverage": assessment.life_loss_coverage}
    rows = assessment.rows("standing")
    for row in rows:
        for cell in ("risk", "guideline_ratio") if row["line"] in _ON_LIFE_LOSS else ():
            row[cell] = marked({"life_loss": row[cell], **coverage})["life_loss"]
    return [row | {"name": LINE_NAMES[row["line"]], "standing": standing(row)} for row in rows]


def standing_finding(assessment: Assessment) -> str:
    """Where it is in doubt, the assessment's `doubts` must follow this sentence."""
    rows, name = line_rows(assessment), assessment.guidelines.name
    if not rows:
        return f"The guidelines ({name}) have no line to judge the dam by."
    above = [row for row in rows if row["above_guideline"]]
    lines = joined(
        f"{row['name']} ({_times_limit(row['guideline_ratio'])})" for row in above or rows
    )
    in_the_box = assessment.summary()["special_scrutiny"]
    scrutiny = " It lies in the box of special scrutiny." if in_the_box else ""
    side = "above" if above else "below"
    if not assessment.standing_uncertain:
        return f"The dam is {side} the guideline ({name}) for {lines}.{scrutiny}"
    modelled = "is above the guideline" if above else "does not reach the guideline"
    return (
        f"The standing is in doubt. As modelled, the dam {modelled} ({name}) for {lines}.{scrutiny}"
    )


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
            said += f" {lead}, the standing is in doubt at {joined(names[:_MOST_NAMED] + more)}."
    return said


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


def _times_limit(ratio: float | None) -> str:
    if ratio is None:
        return "not known"
    words = (
        f"{number(float(ratio))} times the limit"
        if ratio >= 1
        else f"{share(float(ratio))} of the limit"
    )
    return f"at least {words}" if isinstance(ratio, AtLeast) else words
