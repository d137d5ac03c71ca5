"""A program's actions, reviews and trend, and the evidence for each PFM: as tables and findings."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.display.frames import LOOSE_ENDS, Row, records
from damrisk.present.display.numbers import counted
from damrisk.present.report.blocks import Block, Paragraph, captioned, headings, notes_of, table
from damrisk.present.results.assessment import Assessment
from engine.figures import Figure
from engine.wording import listed

ACTIONS = headings("action", "pfm_names", "owner", "due", "status")
OVERDUE_ACTIONS = headings(
    "dam_name", "action", "owner", "due", "days_overdue", annual_life_loss="ALL of its PFMs"
) | headings("dam_annual_life_loss")
REVIEWS = headings("kind", "date", "class", "next_due", "days_overdue")
UNADDRESSED = headings("dam_name", name="Failure mode") | headings(
    "afp", "annual_life_loss", share_of_selection="Share"
)
TO_REASSESS = headings("dam_name", "assessed_on", "actions", "finished", "annual_life_loss")
EVIDENCE = headings(name="Failure mode") | headings(
    *("location", "likelihood_category", "life_loss_category"),
    *("confidence", "more_likely", "less_likely"),
)
"""Each is the columns of a table, on a page as in a report."""


@dataclass(frozen=True, eq=False)
class Program:
    """The answers of `Portfolio` for some dams. Of the reviews, the earlier ones too."""

    actions: pd.DataFrame
    reviews: pd.DataFrame
    to_reassess: pd.DataFrame

    @property
    def is_kept(self) -> bool:
        """Whether the agency keeps its actions or its reviews here."""
        return not (self.actions.empty and self.reviews.empty)


def loose_ends(actions: pd.DataFrame) -> list[str]:
    """Those of its warnings that are about the actions themselves."""
    return list(actions.attrs[LOOSE_ENDS])


@dataclass(frozen=True, eq=False)
class PortfolioProgram(Program):
    """With the answers that a report on one dam does not show."""

    trend: pd.DataFrame
    unaddressed: pd.DataFrame


def overdue(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["overdue"].astype(bool)]


def action_class(reviews: pd.DataFrame) -> str:
    """Of one dam, from its latest review that gave one; or "" if none did."""
    if not (classed := [row for row in records(reviews) if row["class"]]):
        return ""
    last = max(classed, key=lambda row: row["date"])
    return f"Class {last['class']}, by the review of {last['date']}"


def evidence(assessment: Assessment) -> tuple[list[Row], dict[str, str]]:
    """The PFMs of which anything is said, worst first, and the columns that any of them fills."""
    pfms = sorted(assessment.rows("pfms"), key=lambda r: (-r["annual_life_loss"], -r["afp"]))
    rows = [
        row | {side: "; ".join(row[side]) or None for side in ("more_likely", "less_likely")}
        for row in pfms
        if any(row[name] for name in EVIDENCE if name != "name")
    ]
    return rows, {name: title for name, title in EVIDENCE.items() if any(r[name] for r in rows)}


def program_findings(program: Program) -> Iterator[str]:
    one_dam = not isinstance(program, PortfolioProgram)
    if one_dam and (given := action_class(program.reviews)):
        yield f"{given}."
    late = {"action": len(overdue(program.actions)), "review": len(overdue(program.reviews))}
    if any(late.values()):
        yield f"Overdue: {listed(counted(count, noun) for noun, count in late.items() if count)}."
    if isinstance(program, PortfolioProgram) and len(program.actions) and len(program.unaddressed):
        yield f"No open action addresses {counted(len(program.unaddressed), 'dominant PFM')}."
    if count := len(program.to_reassess):
        where = "" if one_dam else f" at {counted(count, 'dam')}"
        yield f"An action was finished{where} after the last assessment, so a new one is needed."


def portfolio_blocks(
    program: PortfolioProgram, by: Figure, today: date, top: int
) -> Iterator[Block]:
    if len(program.trend) > 1:
        chart = charts.risk_trend(program.trend, by, today)
        yield captioned(f"{column(by).heading} over the years", chart, notes_of(program.trend))
    late_reviews = headings("dam_name") | REVIEWS | headings("annual_life_loss")
    questions = (
        ("Overdue actions", program.actions, overdue(program.actions), OVERDUE_ACTIONS),
        ("Dominant PFMs with no open action", program.actions, program.unaddressed, UNADDRESSED),
        ("Dams that need a new assessment", program.actions, program.to_reassess, TO_REASSESS),
        ("Overdue reviews", program.reviews, overdue(program.reviews), late_reviews),
    )
    for title, source, answer, shown in questions:
        if len(answer) and len(source):
            more = f"The worst {top:,} of {len(answer):,}. " if len(answer) > top else ""
            yield table(title, records(answer[:top]), shown, more + notes_of(answer))
        elif len(source):
            yield Paragraph(f"{title}: none.")


def dam_blocks(program: Program) -> Iterator[Block]:
    if len(program.actions):
        shown = ACTIONS | headings("days_overdue", "finished")
        yield table("Actions", records(program.actions), shown)
    if len(program.reviews):
        yield table("Reviews", records(program.reviews), REVIEWS)
