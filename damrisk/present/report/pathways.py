"""Where a dam's risk runs through its trees, in the names that the model gives."""

from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row
from damrisk.present.display.inputs import step_title
from damrisk.present.report.findings import leading_figure
from damrisk.present.results.assessment import Assessment
from engine.results import TreeRisk

BRANCH_NOTE = (
    "A branch's risk is that of all the pathways that take it. The branches of a step add up to "
    "the whole tree only if every pathway to failure passes that step."
)


def pathway_rows(assessment: Assessment, most: int) -> list[Row]:
    dam, result = assessment.model, assessment.result
    pfms = {pfm.id: pfm.name for pfm in result.pfms}
    trees = {tree.id: tree.name for tree in result.trees}

    def named(row: Row) -> Row:
        states = (f"{step_title(dam, key, row['tree'])}: {at}" for key, at in row["states"].items())
        name = " and ".join(pfms[pfm] for pfm in row["pfms"])
        return row | {"name": name, "pathway": "; ".join([trees[row["tree"]], *states])}

    return [named(row) for row in assessment.rows("pathways")[:most]]


def branch_rows(assessment: Assessment, tree: TreeRisk) -> list[Row]:
    """A tree's branches from left to right. Only the first of a step bears the step's name."""
    by, rows, last = leading_figure(tree.risk), [], None
    whole = getattr(tree.risk, by)
    for row in assessment.rows("branches") if whole else ():
        if row["tree"] == tree.id:
            title = (
                step_title(assessment.model, row["step"], tree.id) if row["step"] != last else ""
            )
            rows.append(row | {"step": title, "share_of_tree": row[by] / whole})
            last = row["step"]
    return rows


def branch_columns(tree: TreeRisk) -> dict[str, str]:
    share = f"Share of tree's {column(leading_figure(tree.risk)).heading}"
    figures = dict.fromkeys(("afp", "annual_life_loss", "n"), "")
    return {"step": "Step", "label": "Branch", **figures, "share_of_tree": share}
