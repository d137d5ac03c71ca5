"""The report on one dam."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
import plotly.graph_objects as go

from damrisk.present import charts
from damrisk.present.display import coverage
from damrisk.present.display.attributes import attribute
from damrisk.present.display.categories import judgement_cells
from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row, records, risk_cells
from damrisk.present.display.scenarios import scenario_title
from damrisk.present.report.basis import Basis, basis_section, warnings_section
from damrisk.present.report.blocks import (
    PAGE_WIDTH,
    RISKS,
    Block,
    Bullets,
    Doubts,
    Facts,
    Line,
    Paragraph,
    Report,
    Section,
    captioned,
    headings,
    line,
    notes_of,
    table,
)
from damrisk.present.report.decisions import alternative_blocks, choice_findings, raised_risks
from damrisk.present.report.doubts import doubts_in, line_rows, standing_finding, unsaid
from damrisk.present.report.findings import (
    dam_findings,
    leading_figure,
    uncertainty_finding,
    worst_first,
)
from damrisk.present.report.investigations import investigation_blocks
from damrisk.present.report.kinds import kind_blocks
from damrisk.present.report.model import event_blocks, input_blocks, tree_blocks
from damrisk.present.report.pathways import pathway_rows
from damrisk.present.report.program import (
    Program,
    dam_blocks,
    evidence,
    loose_ends,
    program_findings,
)
from damrisk.present.report.scenarios import scenario_blocks
from damrisk.present.report.uncertainty import uncertainty_blocks
from damrisk.present.report.wording import ESTIMATE_NAMES, provenance
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.investigations import InvestigationPlan
from damrisk.present.results.monte_carlo import MonteCarlo, chances_above
from damrisk.present.results.sensitivity import SensitivityStudy
from damrisk.present.results.tail import tail_warnings
from engine.figures import Risk
from engine.judgement import Judgement
from engine.model.ways import way_in_brief
from engine.uncertainty.results import FnBands

_PATHWAYS = 10


@dataclass(frozen=True, eq=False)
class DamStudy:
    """All that is known of a dam at one revision. What needs trials is None without them."""

    revision: int
    attributes: Mapping[str, object]
    assessment: Assessment
    """By the report's estimate."""
    point: Assessment
    ways: pd.DataFrame
    history: pd.DataFrame
    program: Program
    alternatives: pd.DataFrame
    monte_carlo: MonteCarlo | None
    inputs: SensitivityStudy | None
    investigations: pd.DataFrame | None
    investigation_plan: InvestigationPlan | None
    scenarios: pd.DataFrame | None = None
    """Where the dam has any. A report in a scenario has that one, and judges no alternative."""


def dam_report(study: DamStudy, basis: Basis) -> Report:
    assessment, dam = study.assessment, study.assessment.model
    guidelines = assessment.guidelines
    sections = {
        "Findings": _findings(study),
        "Risk and the guidelines": _standing(study, basis),
        "Failure modes": _failure_modes(study, basis),
        "Kinds of risk": kind_blocks(assessment, study.point, study.monte_carlo),
        "Uncertainty": uncertainty_blocks(study.point, study.monte_carlo, study.inputs),
    }
    if study.scenarios is not None:
        sections["Scenarios"] = scenario_blocks(dam, study.scenarios, guidelines)
    key = assessment.options.scenario
    if key is None:
        sections["Alternatives"] = alternative_blocks(study.alternatives, guidelines, one_dam=True)
    subject = "" if key is None else f", in scenario {scenario_title(dam, key)}"
    if study.investigations is not None:
        sections["Investigations"] = investigation_blocks(
            study.investigations, one_dam=True, plan=study.investigation_plan
        )
    if study.program.is_kept:
        sections["Actions and reviews"] = dam_blocks(study.program)
    warnings = [
        *tail_warnings(study.point._tail),
        *loose_ends(study.program.actions),
        *(study.monte_carlo.warnings if study.monte_carlo else ()),
        *(() if study.scenarios is None else study.scenarios.attrs["warnings"]),
        *study.alternatives.attrs["warnings"],
        *(() if study.investigations is None else study.investigations.attrs["warnings"]),
        *raised_risks(study.alternatives, one_dam=True),
    ]
    said = [*assessment.warnings, *doubts_in(records(study.alternatives), "_after")]
    own = unsaid(assessment.warnings, assessment.doubts)
    doubts_are = "The doubts about the standing are with the findings." if assessment.doubts else ""
    return Report(
        assessment.result.name + subject,
        f"Risk report on dam {dam.id}, revision {study.revision}. {basis.dateline}",
        [
            *(Section(title, list(blocks)) for title, blocks in sections.items()),
            warnings_section([*own, *unsaid(warnings, said)], doubts_are),
            Section(
                f"Event trees{basis.of_points}", [*tree_blocks(study.point), *event_blocks(dam)]
            ),
            Section("Inputs and sources", [*_attributes(study), *input_blocks(dam)]),
            _reproducing(study, basis),
        ],
    )


def _findings(study: DamStudy) -> Iterator[Block]:
    assessment, risk = study.assessment, study.assessment.result.risk
    if about := provenance(assessment.model):
        yield Paragraph(about)
    show = partial(coverage.show, risk, from_categories=assessment.result.from_categories)
    figures = {
        "Annual failure probability (AFP)": show("afp"),
        "Annualized life loss (ALL), lives a year": show("annual_life_loss"),
        "Mean life loss given failure (N)": show("n"),
        "Annual damage": show("annual_damage"),
    }
    yield Facts(figures, headline=True)
    yield Paragraph(" ".join(assessment.notes), aside=True)
    if assessment.doubts:
        yield Doubts(standing_finding(assessment), assessment.doubts)
    sentences = list(dam_findings(assessment))
    if study.monte_carlo:
        sentences.append(uncertainty_finding(study.monte_carlo.result, assessment.doubts))
    sentences += choice_findings(study.alternatives, study.investigations, one_dam=True)
    sentences += program_findings(study.program)
    if unsaid(assessment.warnings, assessment.doubts):
        sentences.append("Read the warnings below before relying on these figures.")
    yield Bullets(sentences)


def _standing(study: DamStudy, basis: Basis) -> Iterator[Block]:
    assessment, whole = study.assessment, study.assessment.summary()
    points = charts.fn_points(assessment.table("pfms"), assessment.guidelines, total=whole)
    yield captioned("f-N chart of the dam and its failure modes", points)
    chances = chances_above(study.monte_carlo.result) if study.monte_carlo else {}
    rows = [row | {"chance_above": chances.get(row["line"])} for row in line_rows(assessment)]
    estimate = ESTIMATE_NAMES[basis.settings.estimate]
    shown = headings(
        name="Guideline", risk=estimate, limit="", guideline_ratio="Ratio", standing=""
    )
    shown |= headings(chance_above="Trials above") if chances else {}
    yield table(f"Standing against the guidelines: {assessment.guidelines.name}", rows, shown)
    bands = study.monte_carlo.result.fn_bands if study.monte_carlo else None
    yield captioned("F-N chart", dam_curve(study.point, assessment, bands))


def dam_curve(point: Assessment, judged: Assessment, bands: FnBands | None = None) -> go.Figure:
    """The F-N chart of a dam's point estimate, with the doubts of the estimate that judges it."""
    name = ESTIMATE_NAMES["point"]
    curves, dams = {name: point.explanation.fn_curve}, {name: judged.summary()}
    return charts.fn_curves(curves, point.guidelines, bands, dams)


def _failure_modes(study: DamStudy, basis: Basis) -> Iterator[Block]:
    assessment, result = study.assessment, study.assessment.result
    shown = headings(name="Failure mode", category="") | headings(
        *RISKS, share_of_dam="Share of ALL"
    )
    note = " ".join(assessment.notes)
    yield table("Failure modes, by event tree", _pfm_lines(assessment, shown), shown, note)
    if result.from_categories:
        matrix = charts.risk_matrix(
            assessment.table("pfms"), assessment.guidelines, basis.settings.scale, PAGE_WIDTH
        )
        yield captioned("Risk matrix", matrix)
    judged, shown = evidence(assessment)
    if judged:
        yield table("Evidence and confidence", judged, shown)
    closed = [
        {"name": pfm.name or key, "status": pfm.status, "reason": provenance(pfm)}
        for key, pfm in assessment.model.pfms.items()
        if pfm.status != "active"
    ]
    if closed:
        shown = headings(name="Failure mode", status="", reason="")
        yield table("Failure modes on record that carry no risk", closed, shown)
    centers = sorted(assessment.rows("centers"), key=lambda row: -row["annual_life_loss"])
    if centers:
        yield table("Where the losses fall", centers, headings(id="Center") | headings(*RISKS))
    if pathways := pathway_rows(study.point, _PATHWAYS):
        shown = headings(name="Failure mode", pathway="") | headings(*RISKS[:3])
        yield table(f"Critical pathways{basis.of_points}", pathways, shown)
    by = leading_figure(result.risk)
    ways = charts.cases(charts.ways_as_cases(records(study.ways)[0]), assessment.guidelines, by)
    yield captioned(f"{column(by).heading} under each way of combining failure modes", ways)


def _pfm_lines(assessment: Assessment, shown: dict[str, str]) -> Iterator[Row | Line]:
    result = assessment.result
    pfms = {pfm.id: pfm for pfm in result.pfms if pfm.status == "active"}

    def cells(name: str, risk: Risk) -> Row:
        whole = result.risk.annual_life_loss
        part = risk.annual_life_loss / whole if whole else None
        return {"name": name, **risk_cells(risk), "share_of_dam": part}

    for tree in sorted(result.trees, key=lambda tree: worst_first(tree.risk)):
        yield Line([tree.name], "group")
        for key, risk in sorted(tree.pfms.items(), key=lambda pair: worst_first(pair[1])):
            if key in pfms:
                judgement = judgement_cells(Judgement.of(assessment.model.pfms[key]))
                yield cells(pfms[key].name, risk) | {"category": pfms[key].category} | judgement
        yield line(cells("Subtotal", tree.risk), shown, "subtotal")
    rough = {"from_categories": result.from_categories}
    yield line(cells("Whole dam", result.risk) | rough, shown, "total")


def _attributes(study: DamStudy) -> Iterator[Block]:
    if study.attributes:
        yield Facts({key: attribute(value) for key, value in study.attributes.items()})


def _reproducing(study: DamStudy, basis: Basis) -> Section:
    result = study.assessment.result
    subject = {
        "Dam": f"{result.dam}, revision {study.revision}",
        "Model fingerprint": study.assessment.model.fingerprint(),
        "Way of combining": way_in_brief(study.assessment.model, result.combine),
    }
    rows = [row | {"time": f"{row['time']:%Y-%m-%d %H:%M}"} for row in records(study.history)]
    shown = headings("revision", date="Assessed", time="Saved")
    shown |= headings("author", "note", "afp", "annual_life_loss")
    basis = basis if study.monte_carlo else replace(basis, trials=0)
    return basis_section(basis, subject, table("Revisions", rows, shown, notes_of(study.history)))
