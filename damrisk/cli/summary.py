"""One dam's results, for people."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from damrisk.cli.layout import plain_figure
from damrisk.cli.output import print_table, say
from damrisk.present.display import numbers
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import RISK_COLUMNS, Row
from damrisk.present.display.kinds import KIND_HEADINGS, kind_rows, named
from damrisk.present.display.scenarios import scenario_title
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.kind_spreads import shown_spreads
from damrisk.present.results.tail import TAIL_HEADINGS, tail_title
from engine.figures import FIGURES
from engine.guidelines import LINE_NAMES
from engine.wording import listed

if TYPE_CHECKING:
    from damrisk.present.results.monte_carlo import MonteCarlo

_STATISTICS = {
    "mean": "Mean",
    "se": "Error",
    "sd": "SD",
    "p5": "5%",
    "p50": "Median",
    "p95": "95%",
}
_PATHWAYS_SHOWN = 10


def print_summary(assessment: Assessment, trials: "MonteCarlo | None", *, details: bool) -> None:
    summary = assessment.summary()
    headline = marked(summary)
    name, dam = summary["name"], summary["dam"]
    say(name if name == dam else f"{name} ({dam})")
    if key := assessment.options.scenario:
        say(f"Scenario {scenario_title(assessment.model, key)}")
    say()
    for name in RISK_COLUMNS:
        shown = column(name)
        unit = shown.unit.removeprefix("$ ") if headline[name] is not None else ""
        say(f"  {shown.heading:<15}{plain_figure(shown.show(headline[name]))} {unit}".rstrip())
    say()
    say(_standing(assessment, summary))

    pfms = sorted(assessment.rows("pfms"), key=lambda r: (-r["annual_life_loss"], -r["afp"]))
    for pfm in pfms:
        if pfm["status"] != "active":
            pfm["name"] += f" ({pfm['status']})"
    columns = dict.fromkeys(("name", *RISK_COLUMNS), "") | {"share_of_dam": "Of ALL"}
    if any(pfm["standing_uncertain"] for pfm in pfms):
        columns["above_guideline"] = ""
    _section("Failure modes", pfms, columns)
    if details:
        _print_details(assessment, summary, pfms)
    if tail := assessment._tail:
        _section(tail_title(tail), named(assessment.rows("tail")), TAIL_HEADINGS)
    if trials:
        _print_trials(trials)
        spreads = {"figure": "Figure", **_STATISTICS}
        if details:
            _section("Monte Carlo, by kind of risk", shown_spreads(trials.rows("kinds")), spreads)
        if tail:
            _section("Monte Carlo, value at risk", shown_spreads(trials.rows("tail")), spreads)
    say()
    for note in (*assessment.notes, *(trials.notes if trials else ())):
        say(note)


def _standing(assessment: Assessment, summary: Row) -> str:
    lines = list(map(marked, assessment.rows("standing")))
    above = [
        f"{LINE_NAMES[line['line']]} ({numbers.number(line['guideline_ratio'])} times the limit)"
        for line in lines
        if line["above_guideline"]
    ]
    verdict = f"Above the guideline for {listed(above)}" if above else "Above no guideline"
    if in_doubt := [LINE_NAMES[line["line"]] for line in lines if line["standing_uncertain"]]:
        verdict += f", but the standing is in doubt for {listed(in_doubt)}: see the warnings"
    verdict += "."
    if summary["special_scrutiny"]:
        verdict += " It lies in the box of special scrutiny."
    if unknown := [LINE_NAMES[line["line"]] for line in lines if line["guideline_ratio"] is None]:
        verdict += f" No life loss is given, so the risk is not known for {listed(unknown)}."
    return verdict.replace(numbers.AT_LEAST, "at least ")


def _print_details(assessment: Assessment, summary: Row, pfms: list[Row]) -> None:
    paired = [name for figure in FIGURES[:2] for name in (figure, f"{figure}_unadjusted")]
    _section("Adjusted and unadjusted", [*pfms, summary], ("name", *paired))
    figures = marked(summary)
    _section("Kinds of risk, a year", kind_rows(summary), KIND_HEADINGS)
    extremes = [
        {"loss": end.title()} | {loss: figures[f"{end}_{loss}"] for loss in ("life_loss", "damage")}
        for end in ("least", "greatest")
    ]
    _section("Incremental loss in a failure", extremes, ("loss", "life_loss", "damage"))
    _section("Trees", assessment.rows("trees"), ("name", "loading", *RISK_COLUMNS))
    centers = {"id": "Center"} | dict.fromkeys(RISK_COLUMNS, "")
    _section("Centers", assessment.rows("centers"), centers)
    loads = {"tree": "", "label": "Load", "probability": ""} | dict.fromkeys(FIGURES, "")
    _section("Load ranges", assessment.rows("load_ranges"), loads)
    branches = {"tree": "", "step": "", "label": "Branch"} | dict.fromkeys(FIGURES, "")
    _section("Branches", assessment.rows("branches"), branches)
    pathways = assessment.rows("pathways")[:_PATHWAYS_SHOWN]
    _section("Critical pathways", pathways, ("tree", "states", "pfms", *FIGURES[:2]))
    together = sorted(assessment.rows("combinations"), key=lambda row: -row["annual_life_loss"])
    _section("Greatest combinations", together[:_PATHWAYS_SHOWN], ("tree", "pfms", *FIGURES))
    if (error := summary["integration_error"]) is not None:
        say()
        say(f"The load partitions' relative error is estimated at {numbers.rate(error)}.")


def _print_trials(trials: "MonteCarlo") -> None:
    whole, *pfms = trials.rows("spread")
    dam, rows = marked(whole), []
    for figure in FIGURES:
        shown, above = column(figure), dam.get(f"chance_above_{figure}")
        cells = {name: shown.show(dam[f"{figure}_{name}"]) for name in _STATISTICS}
        rows.append({"figure": shown.heading, "chance_above": above} | cells)
    columns = {"figure": "Figure", **_STATISTICS, "chance_above": "Above guideline"}
    _section("Monte Carlo", rows, columns)
    pfms.sort(key=lambda row: -row["annual_life_loss_mean"])
    shown_for_pfms = (
        f"{figure}_{name}" for figure in FIGURES[:2] for name in ("mean", "p5", "p95")
    )
    _section("Monte Carlo, by failure mode", pfms, ("name", *shown_for_pfms))


def _section(title: str, rows: list[Row], columns: Sequence[str] | Mapping[str, str]) -> None:
    if rows:
        say()
        say(title)
        print_table(rows, columns)
