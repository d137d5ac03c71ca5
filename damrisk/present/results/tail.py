"""Value at risk, as rows, as JSON and in sentences."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, TypeVar

from damrisk.present.display import numbers
from damrisk.present.display.frames import COVERAGES, Row, risk_cells
from engine.errors import DamriskError
from engine.figures import Risk
from engine.model.dam import MEASURES
from engine.results import Result
from engine.tail.results import KEYS, TAIL_KINDS, AtRisk, Tail, TailSpread
from engine.wording import quoted

Found = TypeVar("Found", Tail, TailSpread)

TAIL_FIGURES = tuple(f"{measure}_{figure}" for measure in MEASURES for figure in AtRisk._fields)
TAIL_HEADINGS = {
    "kind": "Risk",
    "life_loss_var": "Life loss, VaR",
    "life_loss_cvar": "Life loss, CVaR",
    "damage_var": "Damage, VaR",
    "damage_cvar": "Damage, CVaR",
}


def asked_for(tail: Found | None) -> Found:
    if tail is None:
        raise DamriskError("This table needs a tail. Run the dam with one, such as tail=0.01.")
    return tail


def tail_rows(tail: Tail, risk: Risk) -> Iterator[Row]:
    """One for each kind of risk."""
    for kind in TAIL_KINDS:
        row: Row = {"kind": kind, "aep": tail.aep} | risk_cells(risk, names=COVERAGES)
        for measure in MEASURES:
            found = tail.at_risk[measure, kind]
            for figure, value in found._asdict().items():
                row[f"{measure}_{figure}"] = value if _known(risk, measure, found.cvar) else None
        yield row


def curve_rows(tail: Tail, risk: Risk) -> Iterator[Row]:
    """The corners of the loss-exceedance curves. Each row has one of the two losses."""
    covered = risk_cells(risk, names=COVERAGES)
    for measure, kind in KEYS:
        for loss, aep in tail.corners(measure, kind):
            yield {"kind": kind, **dict.fromkeys(MEASURES), measure: loss, "aep": aep, **covered}


TAIL_TABLES = {
    "tail": (tail_rows, ("kind", "aep", *TAIL_FIGURES, *COVERAGES)),
    "loss_curves": (curve_rows, ("kind", *MEASURES, "aep", *COVERAGES)),
}


def tail_json(tail: Tail | None, risk: Risk) -> dict[str, Any]:
    """What a tail adds to the JSON of a point estimate."""
    if tail is None:
        return {}
    rows = list(tail_rows(tail, risk))
    figures = {
        measure: {
            row["kind"]: {figure: row[f"{measure}_{figure}"] for figure in AtRisk._fields}
            for row in rows
        }
        for measure in MEASURES
    }
    return {"tail": {"aep": tail.aep, **figures}, "loss_curves": list(curve_rows(tail, risk))}


def spread_json(tail: TailSpread | None, risk: Risk) -> dict[str, Any]:
    """The same for trials."""
    if tail is None:
        return {}
    figures: dict[str, Row] = {measure: {} for measure in MEASURES}
    for (measure, kind), (var, cvar) in tail.at_risk.items():
        known = _known(risk, measure, cvar.mean)
        each = zip(AtRisk._fields, (var, cvar), strict=True)
        figures[measure][kind] = {name: asdict(spread) if known else None for name, spread in each}
    return {"tail": {"aep": tail.point.aep, "trials": tail.trials, **figures}}


def _known(risk: Risk, measure: str, cvar: float) -> bool:
    """A loss that no PFM gives is unknown, unless those without failure give a lower bound."""
    return bool(cvar) or getattr(risk, f"{measure}_coverage") != 0


def tail_title(tail: Tail) -> str:
    return f"Value at risk, at an annual probability of {tail.aep:.6g}".replace("e-0", "e-")


def tail_notes(tail: Tail | None, result: Result) -> list[str]:
    if tail is None:
        return []
    notes = [
        "The value at risk (VaR) is the loss that is exceeded with the tail's annual probability, "
        "and CVaR is the mean loss in that worst fraction of years."
    ]
    if tail.aep > result.risk.afp and not any(tail.at_risk[m, "failure"].var for m in MEASURES):
        notes.append(
            f"Failure is rarer than that (AFP {numbers.rate(result.risk.afp)}), so its VaR is 0 "
            "and its CVaR takes in years with no failure."
        )
    if len(result.trees) > 1:
        notes.append("The trees' probabilities of each loss are added, as in the F-N curve.")
    if tail.overlapping:
        notes.append(
            "The tail counts the overlaps of PFMs twice, as ALL does in this way of combining."
        )
    if tail.stepped:
        notes.append(
            f"A loss has one value in each given interval of {quoted('step', tail.stepped)}, so "
            "the VaR is no finer than those."
        )
    return notes


def tail_warnings(tail: Tail | None) -> tuple[str, ...]:
    if tail is None or tail.aep <= 0.5:
        return tail.warnings if tail else ()
    return (
        f"A tail of {tail.aep:.10g} takes in most years, and not only the worst. For a confidence "
        f"of {100 * tail.aep:.10g}%, give a tail of {1 - tail.aep:.6g}.",
        *tail.warnings,
    )


def spread_notes(tail: TailSpread | None) -> list[str]:
    if tail is None:
        return []
    return [
        f"The tail's spread is over {tail.trials:,} trials, each with its own VaR and CVaR. The "
        "mean of the VaRs is not the VaR of the mean curve."
    ]
