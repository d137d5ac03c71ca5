"""The parts of a report that set out a dam's model: its trees, events, inputs and their sources."""

from collections.abc import Iterator

from damrisk.present import charts
from damrisk.present.charts.input_tables import level_names
from damrisk.present.display.frames import Row
from damrisk.present.display.inputs import argument_title, fit_in_words
from damrisk.present.display.numbers import as_written
from damrisk.present.report.blocks import (
    DIAGRAM_WIDTH,
    Block,
    Chart,
    Diagram,
    Gallery,
    Heading,
    Line,
    Paragraph,
    captioned,
    headings,
    table,
)
from damrisk.present.report.findings import leading_figure
from damrisk.present.report.pathways import BRANCH_NOTE, branch_columns, branch_rows
from damrisk.present.report.wording import provenance
from damrisk.present.results.assessment import Assessment
from engine.figures import Figure
from engine.model.dam import Consequences, Dam
from engine.model.places import all_events, all_steps, describe

_MOST_CELLS = 60
"""A table with more is drawn but not listed."""
_NO_SOURCE = "No source is recorded."


def tree_blocks(assessment: Assessment, curves: bool = True) -> Iterator[Block]:
    """Each tree's diagram and, with `curves`, its risk by branch and load; then the sub-trees."""
    dam, explanation = assessment.model, assessment.explanation
    for tree in assessment.result.trees:
        svg = charts.tree_diagram(dam, tree.id, explanation, DIAGRAM_WIDTH)
        if curves:
            yield Heading(tree.name)
        yield Diagram(f"Event tree: {tree.name}", svg, provenance(dam.trees[tree.id]))
        if curves and (branches := branch_rows(assessment, tree)):
            yield table(f"Risk by branch: {tree.name}", branches, branch_columns(tree), BRANCH_NOTE)
        if curves and sum(part.tree == tree.id for part in explanation.load_ranges) > 1:
            yield from _load_charts(assessment, tree.id, tree.name, leading_figure(tree.risk))
    if curves and dam.subtrees:
        yield Heading("Sub-trees")
    for key, subtree in dam.subtrees.items():
        svg = charts.subtree_diagram(dam, key, DIAGRAM_WIDTH)
        yield Diagram(f"Sub-tree: {subtree.name or key}", svg, provenance(subtree))


def _load_charts(assessment: Assessment, tree: str, name: str, by: Figure) -> Iterator[Block]:
    dam, explanation = assessment.model, assessment.explanation
    by_load = captioned(f"Risk by load: {name}", charts.risk_by_load(dam, explanation, tree, by))
    if any(curve.tree == tree for curve in explanation.hazard_curves):
        hazard = charts.hazard_curve(dam, explanation, tree)
        yield Gallery([captioned(f"Hazard curve: {name}", hazard), by_load])
        yield captioned(f"System response: {name}", charts.response_curves(dam, explanation, tree))
    else:
        yield by_load


def event_blocks(dam: Dam) -> Iterator[Block]:
    if any(pfm.status == "active" for pfm in dam.pfms.values()):
        yield Heading("From load to breach")
    for key, pfm in dam.pfms.items():
        if pfm.status == "active" and pfm.events:
            svg = charts.event_diagram(dam, key, DIAGRAM_WIDTH)
            yield Diagram(f"Events: {pfm.name or key}", svg, provenance(pfm))
    direct = [
        {"name": pfm.name or key, "formula": as_written(pfm.p), "source": provenance(pfm)}
        for key, pfm in dam.pfms.items()
        if pfm.status == "active" and pfm.p is not None
    ]
    if direct:
        shown = headings(name="Failure mode", formula="SRP", source="")
        yield table("Failure modes whose response is given directly", direct, shown)
    events = (
        found
        for key, pfm in dam.pfms.items()
        for found in all_events(("pfms", key, "events"), pfm.events)
    )
    sourced = [
        {"place": describe(dam, path), "source": provenance(record)}
        for path, record in (*all_steps(dam), *events)
        if provenance(record)
    ]
    if sourced:
        yield table("Sources of steps and events", sourced, headings("place", "source"))


def input_blocks(dam: Dam) -> Iterator[Block]:
    if dam.parameters:
        rows = (
            {"key": key, "meaning": parameter.name or "", "formula": as_written(parameter.value)}
            | {"source": provenance(parameter)}
            for key, parameter in dam.parameters.items()
        )
        shown = headings(key="Parameter", meaning="", formula="Value", source="")
        yield table("Parameters", rows, shown, "A blank source is one that is not recorded.")
    if dam.tables:
        yield Gallery([_curve(dam, key) for key in dam.tables])
    if losses := list(_losses(dam)):
        shown = headings("center", lives="Life loss", dollars="Damage ($)", source="")
        yield table("Losses, before those without failure are taken off", losses, shown)
    for tie in dam.correlations:
        inputs = ", ".join(tie.inputs)
        yield Paragraph(f"Rank correlation of {tie.rank:g} among {inputs}. {provenance(tie)}", True)


def _curve(dam: Dam, key: str) -> Chart:
    record = dam.tables[key]
    figure = charts.table_curves(record, argument_title(dam, key), model=dam)
    sourced = record.source or (record.fitted and record.fitted.source)
    note = provenance(record) if sourced else f"{provenance(record)} {_NO_SOURCE}"
    if record.fitted:
        note += f" {fit_in_words(record.fitted)} {provenance(record.fitted)}".rstrip()
    elif sum(map(len, record.rows)) <= _MOST_CELLS:
        rows = (
            f"{as_written(x)} \u2192 {', '.join(map(as_written, rest))}" for x, *rest in record.rows
        )
        levels = f" ({', '.join(level_names(record))})" if record.percentiles else ""
        note += f" Rows{levels}: {'; '.join(rows)}."
    return captioned(f"{record.name} ({key})" if record.name else key, figure, note)


def _losses(dam: Dam) -> Iterator[Row | Line]:
    def title(key: str) -> str:
        users = [pfm.name or name for name, pfm in dam.pfms.items() if pfm.consequences == key]
        return ": ".join(filter(None, [dam.consequences[key].name or key, "; ".join(users)]))

    sets = [(title(key), named) for key, named in dam.consequences.items()]
    sets += [
        (f"Failure by {pfm.name or key}", pfm.consequences)
        for key, pfm in dam.pfms.items()
        if isinstance(pfm.consequences, Consequences)
    ]
    sets += [
        (f"No failure in {tree.name or key}", tree.no_failure)
        for key, tree in dam.trees.items()
        if isinstance(tree.no_failure, Consequences)
    ]
    for name, losses in sets:
        yield Line([name], "group")
        for center, loss in losses.centers.items():
            figures = {
                name: as_written(getattr(loss, measure)) if loss.gives(measure) else "not given"
                for name, measure in (("lives", "life_loss"), ("dollars", "damage"))
            }
            yield {"center": center, **figures, "source": provenance(loss) or provenance(losses)}
