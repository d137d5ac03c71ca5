"""What to study first, and what a budget for studies buys."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from damrisk import DamriskError
from damrisk.present import charts
from damrisk.present.display import investigations as layout
from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import counted, money
from damrisk.present.results.investigations import InvestigationPlan
from dashboard.serving.view import View
from dashboard.visit import Visit, progress
from dashboard.widgets import address, downloads, filters, pictures, plans, tables, text
from engine.decisions.investigations import MERITS

_PARTS = {"plan": "Worth their cost", "ranking": "All candidates", "saved": "Saved plans"}
_AT_FIRST = 15


def show(visit: Visit) -> None:
    view = filters.current(visit)
    about = f"Valued by Monte Carlo trials. {filters.dams_in_words(view)}"
    # A link from before there were parts names only what to rank by.
    if "merit" in st.query_params and "part" not in st.query_params:
        address.put("part", "ranking")
    with filters.bar("Investigations", about):
        disproportion = _disproportion(visit)
        filters.way(view)
        filters.estimate(view)
        filters.menu(visit, view)
    text.flashed()
    part = address.tabs("part", _PARTS)
    if part == "saved":
        plans.saved(visit, "investigation")
        return
    asked = view.of_decisions()
    with filters.long_work(visit, view, "Value the investigations", disproportion) as ready:
        if not ready:
            return
        # The ranking reads the plan's work, and not the other way about.
        whole = visit.ask(
            visit.portfolio.plan_investigations, None, disproportion=disproportion, **asked
        )
        ranked = visit.ask(
            visit.portfolio.rank_investigations, disproportion=disproportion, **asked
        )
    if ranked.empty:
        text.info("No input of these dams is uncertain, so there is nothing for a study to settle.")
        tables.footnotes(ranked)
        return
    warnings = ranked.attrs["warnings"]
    if part == "ranking":
        _ranking(visit, view, disproportion)
    else:
        if whole.result.selected or ranked["net_value"].notna().any():
            whole = _plan(visit, view, whole, ranked, disproportion)
            warnings = (*whole.warnings, *warnings)
        _others(ranked)
    dams = ranked.drop_duplicates("dam")
    tables.cautions("Standings in doubt", dams[["doubts"]].assign(name=dams["dam_name"]), warnings)
    text.note(*ranked.attrs["notes"])


def _disproportion(visit: Visit) -> float:
    stored = visit.settings.disproportion
    usual = sorted(
        {stored, 1.0, 2.0, 3.0, 5.0, 10.0, 30.0}, key=lambda each: (each != stored, each)
    )
    meaning = (
        "ALL above the guideline counts so many times, since an agency spends more to get below it "
        "than a plain benefit-cost test allows. The first choice is the portfolio's setting."
    )
    options = {f"{each:g}": each for each in usual}
    names = {key: key for key in options}
    return options[address.select("Disproportion", "disproportion", names, width=120, help=meaning)]


def _plan(
    visit: Visit, view: View, plan: InvestigationPlan, ranked: pd.DataFrame, disproportion: float
) -> InvestigationPlan:
    """`plan` is the one with no limit, which stands until a budget is typed."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        budget = address.typed(
            "Budget for studies", "studies", placeholder="Such as $1M", width=170
        )
        names = {
            f"{row['dam']}:{row['investigation']}": f"{row['dam_name']}: {row['name']}"
            for row in records(ranked[["dam", "investigation", "dam_name", "name"]])
            if row["investigation"] is not None
        }
        into = address.several("Always study", "study", names, placeholder="None")
        out = address.several("Never study", "skip", names, placeholder="None")
    try:
        with progress("Finding the best plan"):
            plan = visit.ask(
                visit.portfolio.plan_investigations,
                budget or None,
                force_in=into,
                force_out=out,
                disproportion=disproportion,
                **view.of_decisions(),
            )
    except DamriskError as error:
        text.error(error)
        return plan
    _headline(plan)
    left, right = st.columns((3, 2), gap="medium")
    with left:
        if rows := plan.rows():
            adds = "Most for the money first. Each is worth what it adds to those above it."
            text.heading("What to study", adds)
            _listing(rows, layout.PLANNED, "more")
        text.bullets(plan.summary())
        with st.container(horizontal=True):
            downloads.workbook("Download the plan", "studies.xlsx", lambda: {"Plan": plan.table()})
            plans.keeping(visit, plan)
    with right:
        _chart(ranked)
    return plan


def _headline(planning: InvestigationPlan) -> None:
    plan = planning.result
    limit = "with no limit" if plan.budget is None else f"of {money(plan.budget)}"
    dams = counted(len({each.dam for each in plan.selected}), "dam")
    text.figures(
        {
            "The plan spends": (money(plan.cost), limit, ""),
            "Investigations": (f"{len(plan.selected):,}", f"at {dams}", ""),
            "They are worth": (
                money(plan.present_value),
                f"{money(plan.value_per_year)} a year",
                column("value_per_year").tooltip,
            ),
            "All that is worth its cost": (
                money(plan.useful_budget),
                "",
                "A greater budget buys nothing more",
            ),
        }
    )


def _others(ranked: pd.DataFrame) -> None:
    if rows := layout.unlisted(ranked):
        text.heading("Worth a study, though none is listed", "What settling each would be worth.")
        _listing(rows, layout.VALUED, "inputs")
    if rows := layout.unvalued(ranked):
        text.heading("Other candidates, not yet valued")
        text.note(layout.WHY_UNVALUED)
        _listing(rows, layout.UNVALUED, "others")
    if not ranked["value_per_year"].ne(0).any():
        text.info(
            "No finding would change what is best to build. All candidates says what that is."
        )


def _ranking(visit: Visit, view: View, disproportion: float) -> None:
    merit = filters.merit("Rank by", "merit", MERITS)
    ranked = visit.ask(
        visit.portfolio.rank_investigations,
        by=merit,
        disproportion=disproportion,
        **view.of_decisions(),
    )
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading("Ranked investigations", "Each alone, so those at one dam cannot be added.")
        heading = "Value a year" if merit == "value_per_year" else ""
        shown = {"cost": "", "present_value": "Worth", merit: heading}
        _listing(records(ranked), shown, "more", keep_empty=True)
    with right:
        _chart(ranked)
    downloads.workbook(
        "Download this ranking", "investigations.xlsx", lambda: {"Investigations": ranked}
    )


def _listing(
    rows: Sequence[Row], figures: Mapping[str, str], switch: str, keep_empty: bool = False
) -> None:
    more = len(rows) > _AT_FIRST and st.query_params.get(switch) == "yes"
    named = [
        row
        | {
            "rank": rank,
            "name": f"{row['dam_name']}: {row['name']}",
            "reason": layout.why_to_study(row),
        }
        for rank, row in enumerate(rows[: tables.MOST_ROWS if more else _AT_FIRST], 1)
    ]
    shown = {"rank": "", "name": "Investigation, and why"}
    shown |= figures if keep_empty else layout.filled(figures, named)
    tables.table(named, shown, under={"name": "reason"})
    if len(rows) > _AT_FIRST:
        address.switch(f"Show {min(len(rows), tables.MOST_ROWS):,} of the {len(rows):,}", switch)


def _chart(ranked: pd.DataFrame) -> None:
    text.heading("Value against cost", "Each alone. Click a point to open its dam.")
    points = charts.value_against_cost(ranked, labels=4)
    pictures.chart(points, "values", height=520, clicked=pictures.open_dam)
