"""The report on a portfolio, or on those of its dams that pass a filter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from damrisk.present import charts
from damrisk.present.charts.text import listed
from damrisk.present.display import coverage
from damrisk.present.display.columns import column
from damrisk.present.display.frames import COVERAGES, Row, records, risk_cells
from damrisk.present.display.kinds import BACKGROUND_COVERAGES
from damrisk.present.display.numbers import counted, rate
from damrisk.present.report.basis import Basis, basis_section, warnings_section
from damrisk.present.report.blocks import (
    PAGE_WIDTH,
    RISKS,
    Block,
    Bullets,
    Doubts,
    Facts,
    Heading,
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
from damrisk.present.report.doubts import (
    doubt_lines,
    doubts_in,
    farthest_first,
    standing,
    standing_finding,
    unsaid,
)
from damrisk.present.report.findings import (
    dam_findings,
    leading_figure,
    not_quantified,
    portfolio_findings,
    total_finding,
)
from damrisk.present.report.investigations import investigation_blocks
from damrisk.present.report.kinds import kinds_table
from damrisk.present.report.model import input_blocks, tree_blocks
from damrisk.present.report.plans import plan_blocks
from damrisk.present.report.program import (
    PortfolioProgram,
    loose_ends,
    portfolio_blocks,
    program_findings,
)
from damrisk.present.report.rivers import Rivers, river_blocks
from damrisk.present.report.uncertainty import spread_table
from damrisk.present.report.wording import provenance
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.decisions import PrioritySequence
from damrisk.present.results.investigations import InvestigationPlan
from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo
from damrisk.present.results.saved_plans import SavedPlan
from damrisk.present.results.totals import Totals
from engine import wording
from engine.figures import FIGURES, Risk


@dataclass(frozen=True, eq=False)
class PortfolioStudy:
    """Rankings by the leading figure. What needs trials is None without them."""

    top: int
    """How many dams, alternatives and investigations the longer tables hold."""
    totals: Totals
    risk: Risk
    dams: pd.DataFrame
    """Those with a model, with their latitude and longitude."""
    pfms: pd.DataFrame
    groups: pd.DataFrame
    centers: pd.DataFrame
    program: PortfolioProgram
    threats: Mapping[str, pd.DataFrame]
    worst: Sequence[Assessment]
    """The point estimates of the dams whose F-N curves are drawn."""
    detailed: Sequence[tuple[Assessment, Assessment]]
    """Each by the report's estimate, and by the point estimate."""
    alternatives: pd.DataFrame
    sequence: PrioritySequence
    plans: Sequence[SavedPlan]
    """The latest first. A report on only some dams has none."""
    monte_carlo: PortfolioMonteCarlo | None
    investigations: pd.DataFrame | None
    investigation_plan: InvestigationPlan | None
    rivers: Rivers | None = None
    """None where none of the dams is linked."""


def portfolio_report(study: PortfolioStudy, basis: Basis) -> Report:
    sections = {
        "Findings": _findings(study),
        "Dams": _dams(study, basis),
        "Failure modes": _failure_modes(study, basis),
        "Uncertainty": _uncertainty(study),
        "Alternatives": _alternatives(study, basis),
    }
    if study.rivers:
        sections["Rivers"] = river_blocks(study.rivers, leading_figure(study.risk), study.top)
    if study.investigations is not None:
        sections["Investigations"] = investigation_blocks(
            study.investigations, False, study.top, study.investigation_plan
        )
    if study.plans:
        sections["Plans"] = plan_blocks(study.plans, study.top)
    if study.program.is_kept or len(study.program.trend) > 1:
        by, today = leading_figure(study.risk), basis.made.astimezone().date()
        sections["The program"] = portfolio_blocks(study.program, by, today, study.top)
    details = [Section("The worst dams", list(_details(study, basis)))] if study.detailed else []
    subject = {
        "Dams": "Each at the revision given in the table of dams",
        "Way of combining": f"{basis.settings.combine}, except where the table below names another",
    }
    others = [row for row in records(study.dams) if row["combine"] != basis.settings.combine]
    if not others:
        subject["Way of combining"] = basis.settings.combine
    ways = [table("Dams combined in another way", others, headings("dam", "name", "combine"))]
    in_doubt = any(study.dams["doubts"].map(bool))
    doubts_are = "The doubts about standings follow the table of dams." if in_doubt else ""
    return Report(
        "Portfolio risk report",
        f"{counted(study.totals.assessed, 'dam')} assessed. {basis.dateline}",
        [
            *(Section(title, list(blocks)) for title, blocks in sections.items()),
            warnings_section(_warnings(study), doubts_are),
            *details,
            basis_section(basis, subject, *(ways if others else ())),
        ],
    )


def _findings(study: PortfolioStudy) -> Iterator[Block]:
    totals, risk, by = study.totals, study.risk, leading_figure(study.risk)
    judged = study.dams[study.dams["afp"].notna()]
    figures = {
        "Dams above a guideline": f"{totals.above_guideline:,} of {len(judged):,}",
        "Standings in doubt": f"{judged['doubts'].map(bool).sum():,}",
        "Expected failures a year": rate(risk.afp),
        "Annualized life loss (ALL), lives a year": coverage.show(risk, "annual_life_loss"),
        "Annual damage": coverage.show(risk, "annual_damage"),
    }
    yield Facts(figures, headline=True)
    yield Paragraph(notes_of(study.dams), aside=True)
    sentences = list(portfolio_findings(judged, study.pfms, study.groups, study.centers, by))
    if study.monte_carlo:
        sentences.append(total_finding(study.monte_carlo, by))
    sentences += choice_findings(study.alternatives, study.investigations, one_dam=False)
    sentences += program_findings(study.program)
    lacking = {
        "Not assessed": totals.not_assessed,
        "With no result under this way of combining": totals.unavailable,
    }
    sentences += [
        f"{cause}: {counted(count, 'dam')}, whose risk is not zero but is in none of these figures."
        for cause, count in lacking.items()
        if count
    ]
    sentences += coverage.gaps(records(judged))
    yield Bullets(sentences)


def _dams(study: PortfolioStudy, basis: Basis) -> Iterator[Block]:
    guidelines, by = basis.settings.guidelines, leading_figure(study.risk)
    yield captioned("f-N chart of the dams", charts.fn_points(study.dams, guidelines))
    names = [f"{rank}. {dam.result.name}" for rank, dam in enumerate(study.worst, 1)]
    curves = {name: dam.explanation.fn_curve for name, dam in zip(names, study.worst, strict=True)}
    dams = records(study.dams)
    chart = charts.fn_curves(curves, guidelines, dams=dict(zip(names, dams, strict=False)))
    yield captioned(f"F-N chart of the highest-ranked dams{basis.of_points}", chart)
    if study.dams["latitude"].notna().any():
        links = study.rivers.links if study.rivers else None
        yield captioned("Where the dams are", charts.dam_map(study.dams, by, links))
    shown = headings("rank", name="Dam", dam="Id", revision="Rev.")
    shown |= headings(*RISKS, standing="Guidelines")
    rows = (row | {"standing": standing(row)} for row in dams)
    total = line({"name": "All dams", **risk_cells(study.risk)}, shown, "total")
    yield table("Dams, worst first", [*rows, total], shown, notes_of(study.dams))
    if doubts := doubt_lines(farthest_first(study.dams)):
        yield Doubts("Standings in doubt", doubts)
    if any(study.totals.whole[name] for name in BACKGROUND_COVERAGES):
        yield kinds_table(risk_cells(study.risk) | study.totals.whole)


def _failure_modes(study: PortfolioStudy, basis: Basis) -> Iterator[Block]:
    by = leading_figure(study.risk)
    figure = column(by).heading
    yield captioned(f"The failure modes with the greatest {figure}", charts.pareto(study.pfms, by))
    if study.totals.dams_by_category:
        matrix = charts.risk_matrix(
            study.pfms, basis.settings.guidelines, basis.settings.scale, PAGE_WIDTH
        )
        yield captioned("Risk matrix", matrix)
    grid = charts.category_by_loading(study.groups, by)
    yield captioned(f"{figure} by category and loading", grid)
    if by == "annual_life_loss":
        bars = charts.centers_by_dam(study.threats, by)
        yield captioned("The places that bear most ALL, and the dams that it comes from", bars)
    shown = headings(name="Failure mode", loading="") | headings(*RISKS)
    shown |= headings(share_of_selection=f"Share of {figure}")
    note = f"{notes_of(study.pfms)} Excluded and mitigated failure modes are left out."
    yield table("Failure modes, by dam", _pfm_lines(study, shown), shown, note)


def _pfm_lines(study: PortfolioStudy, shown: dict[str, str]) -> Iterator[Row | Line]:
    by, judged = leading_figure(study.risk), study.dams[study.dams["afp"].notna()]
    shares = study.pfms.groupby("dam")["share_of_selection"].sum(min_count=1)
    for dam in records(judged[: study.top]):
        pfms = study.pfms[(study.pfms["dam"] == dam["dam"]) & (study.pfms["status"] == "active")]
        yield Line([f"{dam['rank']}. {dam['name']}"], "group")
        yield from records(pfms)
        subtotal = {
            "name": "Subtotal",
            "share_of_selection": shares.get(dam["dam"]),
            "ranked_by": by,
        }
        yield line(dam | subtotal, shown, "subtotal")
    if len(rest := judged[study.top :]):
        others = risk_cells(Risk(*(rest[figure].sum() for figure in FIGURES)))
        others |= {name: rest[name].mean() for name in COVERAGES}  # 0, 1, or between them
        others["share_of_selection"] = shares.reindex(rest["dam"]).sum(min_count=1)
        yield line(
            others | {"name": counted(len(rest), "other dam"), "ranked_by": by}, shown, "subtotal"
        )
    whole = {"name": "All dams", "share_of_selection": 1 if getattr(study.risk, by) else None}
    yield line(risk_cells(study.risk) | whole | {"ranked_by": by}, shown, "total")


def _uncertainty(study: PortfolioStudy) -> Iterator[Block]:
    if (run := study.monte_carlo) is None:
        yield Paragraph("No Monte Carlo trials were run for this report.")
        return
    for dam, reason in run.result.left_out.items():
        yield Paragraph(f'Dam "{dam}" is left out of these figures: {reason}')
    if not any(dam.inputs for dam in run.dams.values()):
        yield Paragraph(not_quantified(run))
        return
    by = leading_figure(study.risk)
    figure = column(by).heading
    yield spread_table("Uncertainty of the total", run.rows("total")[0], " ".join(run.notes))
    rows = [
        row | {"ranks": " to ".join(map(str, sorted({row["rank_p5"], row["rank_p95"]})))}
        for row in run.rows("dams")[: study.top]
    ]
    in_doubt = set(study.dams.loc[study.dams["doubts"].map(bool), "dam"])
    doubtful = [row["name"] for row in rows if row["dam"] in in_doubt]
    shown = headings(name="Dam") | {
        f"{by}_p5": f"{figure}, 5th",
        f"{by}_mean": f"{figure}, mean",
        f"{by}_p95": f"{figure}, 95th",
        f"chance_above_{by}": f"Trials above {figure} guideline",
        "ranks": "Rank in 90% of trials",
        "chance_top_ten": "Trials in top ten",
    }
    note = "A dam whose model has no uncertain input has one value in every trial. "
    note += listed("The standing is in doubt, which the trials may not show, at", doubtful, 10)
    yield table("The dams with the greatest Monte Carlo mean", rows, shown, note)


def _alternatives(study: PortfolioStudy, basis: Basis) -> Iterator[Block]:
    yield from alternative_blocks(study.alternatives, basis.settings.guidelines, False, study.top)
    if not study.alternatives.empty:
        steps, before = study.sequence.table(), study.sequence.result.before
        curve = charts.risk_against_spending(steps, before, leading_figure(study.risk))
        yield captioned("Risk against spending", curve, notes_of(steps))


def _details(study: PortfolioStudy, basis: Basis) -> Iterator[Block]:
    yield Paragraph("A report on one dam adds its events, response curves and uncertainty.", True)
    for rank, (dam, point) in enumerate(study.detailed, 1):
        yield Heading(f"Rank {rank}: {dam.result.name}")
        if about := provenance(dam.model):
            yield Paragraph(about)
        if dam.doubts:
            yield Doubts(standing_finding(dam), dam.doubts)
        yield Bullets(list(dam_findings(dam)))
        if basis.of_points:
            yield Paragraph("The figures in its trees are point estimates.", aside=True)
        yield from tree_blocks(point, curves=False)
        yield from input_blocks(dam.model)


def _warnings(study: PortfolioStudy) -> Iterator[str]:
    """The worst dam's come first. One that several dams share is said once."""
    dams = {dam["dam"]: dam for dam in records(study.dams)}
    runs = {run.dam: run for run in study.monte_carlo.result.dams} if study.monte_carlo else {}
    warned: dict[str, list[str]] = {}
    for key, dam in dams.items():
        own = [*(dam["warnings"] or ()), *(runs[key].warnings if key in runs else ())]
        for warning in unsaid(own, dam["doubts"] or ()):
            warned.setdefault(warning, []).append(dam["name"])
    yield from (f"{wording.listed(names)}: {warning}" for warning, names in warned.items())
    for dam in dams.values():
        if dam["unavailable"]:
            yield f"{dam['name']} has no result: {dam['unavailable']}"
    said = [warning for dam in dams.values() for warning in dam["warnings"] or ()]
    said += filter(None, (dam["unavailable"] for dam in dams.values()))
    said += doubts_in(records(study.alternatives[: study.top]), "_after")
    for ranked in (study.dams, study.alternatives, study.investigations):
        yield from () if ranked is None else unsaid(ranked.attrs["warnings"], said)
    yield from loose_ends(study.program.actions)
    yield from raised_risks(study.alternatives[: study.top], one_dam=False)
