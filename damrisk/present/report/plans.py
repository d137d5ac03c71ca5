"""The part of a report on saved plans."""

from collections.abc import Iterator, Sequence

from damrisk.present.report.blocks import Block, Bullets, Heading, Paragraph, table
from damrisk.present.results.plan_tables import LISTED, TIME, about, chosen_columns
from damrisk.present.results.saved_plans import SavedPlan, listing_row


def plan_blocks(plans: Sequence[SavedPlan], top: int) -> Iterator[Block]:
    """A list of them all, which come the latest first; and then the latest of each kind."""
    listed = (listing_row(plan) | {"time": f"{plan.time:{TIME}}"} for plan in plans)
    note = "A plan is out of date if any of its dams has changed, gone or come since it was saved."
    yield table("Saved plans", listed, LISTED, note)
    for plan in {each.planning: each for each in reversed(plans)}.values():
        yield Heading(f"The latest plan of {plan.planning}s: {plan.name}")
        yield Paragraph(" ".join((*about(plan), *plan.notes)), aside=True)
        yield Bullets([*plan.findings, *(f"Warning: {each}" for each in plan.warnings)])
        if rows := sorted(plan.answer["selected"], key=lambda row: -row["cost"]):
            part = f": the dearest {top:,} of {len(rows):,}" if len(rows) > top else ""
            shown = chosen_columns(rows, plan.answer.get("by"))
            yield table(f"What it chooses{part}", rows[:top], shown)
