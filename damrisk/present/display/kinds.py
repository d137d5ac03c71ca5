"""The kinds of risk beside the incremental, as cells and as a table for people."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from damrisk.present.display.coverage import is_short, marked
from damrisk.present.display.frames import COVERAGES, Row
from engine.model.dam import MEASURES
from engine.results import WHOLE_KINDS, WholeLosses

LOSSES = ("annual_life_loss", "annual_damage")
WHOLE_FIGURES = tuple(f"{loss}_{kind}" for kind in WHOLE_KINDS for loss in LOSSES)
BACKGROUND_COVERAGES = tuple(f"{coverage}_background" for coverage in COVERAGES)
WHOLE_COLUMNS = (*WHOLE_FIGURES, *BACKGROUND_COVERAGES)

KINDS = {
    "incremental": ("Incremental", "What failures add to the loss. The guidelines judge this."),
    "background": ("Background", "The loss if the dam could not fail"),
    "no_failure": ("No failure", "The loss where the dam holds"),
    "failure": ("Failure", "The whole loss where the dam fails"),
    "total": ("Total", "No failure plus failure"),
}
"""Each kind's name and meaning."""
KIND_HEADINGS = {"kind": "Risk", "annual_life_loss": "Life loss", "annual_damage": "Damage"}


def whole_cells(whole: WholeLosses | None) -> Row:
    """The `WHOLE_COLUMNS`. Without a result they are None, never zero."""
    if whole is None:
        return dict.fromkeys(WHOLE_COLUMNS)
    figures = (getattr(getattr(whole, kind), loss) for kind in WHOLE_KINDS for loss in LOSSES)
    coverages = (float(measure in whole.given) for measure in MEASURES)
    return dict(zip(WHOLE_COLUMNS, (*figures, *coverages), strict=True))


def added_cells(dams: Sequence[WholeLosses]) -> dict[str, float]:
    """The same for several dams. A background that only some of them give is a lower bound."""
    if not dams:
        return {}
    given = (fmean(measure in dam.given for dam in dams) for measure in MEASURES)
    coverages = dict(zip(BACKGROUND_COVERAGES, given, strict=True))
    return whole_cells(sum(dams, WholeLosses())) | coverages


def kind_rows(figures: Mapping[str, Any]) -> list[Row]:
    """From a row that has the risk's cells and the `WHOLE_COLUMNS`: one for each kind."""
    cells = marked(figures)
    return [
        {"kind": name, "meaning": meaning}
        | {loss: cells[loss if kind == "incremental" else f"{loss}_{kind}"] for loss in LOSSES}
        for kind, (name, meaning) in KINDS.items()
    ]


def named(rows: Iterable[Row]) -> list[Row]:
    """With each row's `kind` as people are to see it."""
    return [row | {"kind": KINDS[row["kind"]][0]} for row in rows]


def background_notes(figures: Mapping[str, Any]) -> list[str]:
    """What a reader of that row must know of the losses without failure that it lacks."""
    each = zip(MEASURES, BACKGROUND_COVERAGES, strict=True)
    short = {
        loss.replace("_", " "): figures[name] for loss, name in each if is_short(figures[name])
    }
    if not short:
        return []
    where = "At some dams, no" if any(short.values()) else "No"
    return [
        f"{where} {' or '.join(short)} is given without a breach, so the total counts only what "
        "is given for failures."
    ]
