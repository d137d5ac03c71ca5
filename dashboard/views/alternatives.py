"""What to fix first, and what a budget buys."""

import pandas as pd
import streamlit as st

from damrisk import DamriskError
from damrisk.present import charts
from damrisk.present.charts.spending import GAIN_DRAWN, steps_worth_drawing
from damrisk.present.display import coverage
from damrisk.present.display.columns import column
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import money
from damrisk.present.report.decisions import raised_risks
from damrisk.present.results.decision_warnings import dear_measures
from damrisk.present.results.decisions import BudgetPlan
from damrisk.present.results.plan_summary import left_open, upkeep
from damrisk.present.results.plan_tables import chosen_columns
from dashboard.serving.view import View
from dashboard.visit import Visit, progress
from dashboard.widgets import address, downloads, filters, pictures, plans, tables, text

_INDICATORS = ("csls", "acsls", "ewacsls", "benefit_cost", "disproportionality")
_PARTS = {"ranking": "Ranking", "plan": "Plan for a budget", "saved": "Saved plans"}
_ARROWS = 10


def show(visit: Visit) -> None:
    view = filters.current(visit)
    with filters.bar("Alternatives", filters.in_words(view)):
        label = "Rank by" if st.query_params.get("part", "ranking") == "ranking" else "Sequence by"
        indicator = filters.merit(label, "indicator", _INDICATORS)
        filters.way(view)
        filters.estimate(view)
        filters.menu(visit, view)
    part = address.tabs("part", _PARTS)
    text.flashed()
    if part == "saved":
        plans.saved(visit, "alternative")
        return
    with filters.long_work(visit, view, "Evaluate the alternatives") as ready:
        if not ready:
            return
        ranked = visit.ask(visit.portfolio.rank_alternatives, by=indicator, **view.of_decisions())
    if ranked.empty:
        text.info("These dams list no alternatives. Add them on the Edit page, or import a sheet.")
        text.warnings(ranked.attrs["warnings"])
    elif part == "ranking":
        _ranking(visit, ranked, indicator)
    else:
        _spending(visit, view, ranked, indicator)


def _ranking(visit: Visit, ranked: pd.DataFrame, indicator: str) -> None:
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading("Ranked alternatives", "Each alone, with those that it requires.")
        shown = {"rank": "", "dam_name": "", "name": "Alternative", "cost": "", indicator: ""}
        shown |= {"annual_life_loss_before": "ALL now", "annual_life_loss_after": "ALL after"}
        if ranked["background_life_loss_rise"].any():
            shown["gain"] = ""
        shown |= {"standing": "Guideline after"}
        judged = tables.with_standing(_with_required(ranked), "_after")
        tables.grid(judged, shown, "alternatives", rows=16)
    with right:
        text.heading("Before and after", f"The best {min(_ARROWS, len(ranked))}.")
        arrows = charts.before_and_after(ranked[:_ARROWS], visit.settings.guidelines)
        pictures.chart(arrows, "arrows", height=520, clicked=pictures.open_dam)
    warnings = [*ranked.attrs["warnings"], *raised_risks(ranked, one_dam=False)]
    tables.cautions("Standings in doubt after", ranked[: tables.MOST_ROWS], warnings, "_after")
    gaps = coverage.gaps(records(ranked.drop_duplicates("dam")), side="_before")
    text.note(*ranked.attrs["notes"], *gaps)
    downloads.workbook("Download this ranking", "alternatives.xlsx", lambda: {"Ranking": ranked})


def _with_required(ranked: pd.DataFrame) -> pd.DataFrame:
    """A row's cost and benefit hold those of the measures that it requires, so it names them."""
    rows = records(ranked[["dam", "alternative", "name", "includes"]])
    names = {(row["dam"], row["alternative"]): row["name"] for row in rows}
    return ranked.assign(
        name=[
            " + ".join([row["name"], *(names.get((row["dam"], k), k) for k in row["includes"])])
            for row in rows
        ]
    )


def _spending(visit: Visit, view: View, ranked: pd.DataFrame, indicator: str) -> None:
    plan = _plan(visit, view, ranked)
    with progress("Putting the alternatives in sequence"):
        sequence = visit.ask(visit.portfolio.sequence, by=indicator, **view.of_decisions())
    steps = sequence.table()
    left, right = st.columns((3, 2) if plan else 2, gap="medium")
    with left:
        if plan:
            text.heading("What to build", "Each gain and CSLS is given the rest of the plan.")
            dearest = plan.table().sort_values("cost", ascending=False, kind="stable")
            tables.grid(dearest, chosen_columns(plan.rows(), view.by), "plan", rows=10)
            with st.container(horizontal=True):
                downloads.workbook(
                    "Download the plan",
                    "plan.xlsx",
                    lambda: {"Plan": plan.table(), "Dams": plan.table("dams")},
                )
                plans.keeping(visit, plan)
        else:
            text.heading("The sequence", "Each step is measured with the earlier ones built.")
            shown = {"rank": "Step", "dam_name": "", "name": "Alternative", "cumulative_cost": ""}
            if any(steps["replaces"]):
                shown["replaces"] = ""
            shown |= {view.by: f"{column(view.by).heading} left"}
            tables.grid(
                steps, shown | {"dams_above": "Above", "dams_uncertain": "In doubt"}, "steps"
            )
            downloads.workbook("Download the sequence", "sequence.xlsx", lambda: {"Steps": steps})
    with right:
        before, chosen = sequence.result.before, plan.result if plan else None
        drawn = steps_worth_drawing(steps, before, view.by, chosen.cost if chosen else 0)
        cut = f"{len(drawn):,} of {len(steps):,} steps, with {GAIN_DRAWN:.0%} of the gain or more."
        text.heading("Risk against spending", cut if len(drawn) < len(steps) else "")
        curve = charts.risk_against_spending(drawn, before, view.by, chosen)
        pictures.chart(curve, "spending")
    if plan:
        dams = visit.ask(visit.portfolio.dams)
        text.bullets(plan.summary(dict(zip(dams["dam"], dams["name"], strict=True))))
        others = [each for each in plan.warnings if each not in _dear(visit, plan)]
        tables.cautions("Standings in doubt after", plan.table("dams"), others, "_after")
    else:
        text.warnings(sequence.warnings)
    text.note(*(plan or sequence).notes)


def _plan(visit: Visit, view: View, ranked: pd.DataFrame) -> BudgetPlan | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        budget = address.typed("Capital budget", "budget", placeholder="Such as $20M", width=170)
        annual = address.typed("Annual budget", "annual-budget", placeholder="No limit", width=170)
        dearest = address.typed("Greatest CSLS", "max-csls", placeholder="No limit", width=170)
        filters.figure(view, "Leave the least")
        first = address.switch("Dams above a guideline first", "guidelines-first")
        afresh = address.switch("Ignore funded actions", "ignore-actions")
    with st.container(horizontal=True):
        names = {
            f"{row['dam']}:{row['alternative']}": f"{row['dam_name']}: {row['name']}"
            for row in records(ranked[["dam", "alternative", "dam_name", "name"]])
        }
        into = address.several("Always build", "build", names, placeholder="None")
        out = address.several("Never build", "omit", names, placeholder="None")
    if not budget:
        text.info("Type a budget and press Enter, to get the plan that leaves the least risk.")
        return None
    try:
        with progress("Finding the best plan"):
            plan = visit.ask(
                visit.portfolio.plan,
                budget,
                annual_budget=annual or None,
                max_csls=dearest or None,
                by=view.by,
                force_in=into,
                force_out=out,
                guidelines_first=first,
                ignore_actions=afresh,
                **view.of_decisions(),
            )
    except DamriskError as error:
        text.error(error)
        return None
    _headline(plan, view)
    text.warnings(_dear(visit, plan))
    return plan


def _dear(visit: Visit, plan: BudgetPlan) -> list[str]:
    """The warning that stands above the plan, and not below it with the others."""
    return list(dear_measures(plan.result, visit.settings.vsl))


def _headline(planning: BudgetPlan, view: View) -> None:
    plan, about = planning.result, column(view.by)
    before, after = (coverage.show(risk, view.by) for risk in (plan.before, plan.after))
    best = "best by what is known" if left_open(plan) else "proven best"
    proof = best if plan.optimal else "not proven best"
    text.figures(
        {
            "The plan spends": (money(plan.cost), f"of {money(plan.budget)}{upkeep(plan)}", ""),
            "Alternatives built": (f"{len(plan.selected):,}", proof, ""),
            f"Remaining {about.title}": (after, f"from {before}", about.tooltip),
            "Dams above a guideline": (
                f"{plan.dams_above_after:,}",
                f"from {plan.dams_above_before:,}",
                "",
            ),
            "Standing in doubt": (
                f"{plan.dams_uncertain_after:,}",
                f"from {plan.dams_uncertain_before:,}",
                column("dams_uncertain").tooltip,
            ),
        }
    )
