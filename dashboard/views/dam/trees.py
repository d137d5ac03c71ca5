"""A dam's event trees, with their loads, responses and critical pathways."""

import streamlit as st

from damrisk import Assessment
from damrisk.present import charts
from damrisk.present.report.findings import leading_figure, worst_first
from damrisk.present.report.pathways import BRANCH_NOTE, branch_columns, branch_rows, pathway_rows
from damrisk.present.report.wording import provenance
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.widgets import address, pictures, tables, text

_WIDTH = 1280
_PATHWAYS = 8


def show(viewed: ViewedDam) -> None:
    assessment = viewed.point()
    dam, explanation = assessment.model, assessment.explanation
    worst = sorted(assessment.result.trees, key=lambda tree: worst_first(tree.risk))
    trees = {tree.id: tree for tree in worst}
    if not trees:
        text.info("This dam has no event tree.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = {key: tree.name for key, tree in trees.items()}
        tree = trees[address.select("Event tree", "tree", names, width=340)]
        rows = [row for row in assessment.rows("trees") if row["id"] == tree.id]
        with st.container(width=520):
            tables.table(rows, tables.usual("afp", "annual_life_loss", "n", "annual_damage"))
    pictures.diagram(charts.tree_diagram(dam, tree.id, explanation, _WIDTH), tree.name)
    text.note(provenance(dam.trees[tree.id]))
    for key, subtree in dam.subtrees.items():
        with st.expander(text.literal(f"Sub-tree: {subtree.name or key}")):
            pictures.diagram(charts.subtree_diagram(dam, key, _WIDTH), subtree.name or key)
            text.note(provenance(subtree))
    if branches := branch_rows(assessment, tree):
        text.heading("Risk by branch", "Of this tree.")
        tables.table(branches, branch_columns(tree))
        text.note(BRANCH_NOTE)
    left, right = st.columns(2, gap="medium")
    with left:
        text.heading("Hazard curve", "How often each load is exceeded.")
        pictures.chart(charts.hazard_curve(dam, explanation, tree.id), "hazard")
    with right:
        text.heading("Risk by load", "The share of this tree's risk from each range.")
        by = leading_figure(tree.risk)
        pictures.chart(charts.risk_by_load(dam, explanation, tree.id, by), "loads")
    text.heading("System response", "The chance of breach by each failure mode, given the load.")
    pictures.chart(charts.response_curves(dam, explanation, tree.id), "response", height=440)
    _pathways(assessment)
    _events(assessment)
    text.cautions(assessment)
    text.note(*assessment.notes)


def _pathways(assessment: Assessment) -> None:
    if rows := pathway_rows(assessment, _PATHWAYS):
        text.heading("Critical pathways", "Of all the dam's trees.")
        shown = {"rank": "", "name": "Failure mode", "pathway": ""}
        tables.table(rows, shown | tables.usual("afp", "annual_life_loss", "n"))


def _events(assessment: Assessment) -> None:
    dam = assessment.model
    chains = {key: pfm.name or key for key, pfm in dam.pfms.items() if pfm.events}
    if chains:
        text.heading("The events that lead to breach")
        key = address.select("Failure mode", "pfm", chains, width=520)
        pictures.diagram(charts.event_diagram(dam, key, _WIDTH), chains[key])
        text.note(provenance(dam.pfms[key]))
