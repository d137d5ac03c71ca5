"""`pathways`: every route through a dam's trees, with the multiplication that gives its chance."""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from damrisk.cli.layout import hanging
from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    StoreOption,
    SubjectArgument,
    grouped,
)
from damrisk.cli.output import Delivery, save_tables, say, warn
from damrisk.cli.running import RevisionOption, RunOptions, is_stored
from damrisk.present.display.frames import Row, frame, records
from damrisk.present.display.numbers import money

commands = typer.Typer()

_MEASURES = ("life_loss", "damage")


@commands.command(rich_help_panel="One dam")
@grouped
def pathways(
    subject: SubjectArgument,
    choices: RunOptions,
    delivery: Delivery,
    top: Annotated[
        int | None,
        typer.Option("--top", min=1, metavar="N", help="Only the worst N. Quick on any tree."),
    ] = None,
    revision: RevisionOption = None,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Every pathway of a dam, worst first, with factors to multiply by hand."""
    if is_stored(subject, revision):
        with opened(store) as portfolio:
            table = portfolio.pathways(subject, top=top, revision=revision, **choices.keywords())
    else:
        from damrisk.one_dam.pathways import pathways as of_model

        table = of_model(subject, top=top, **choices.keywords())
    rows, notes, warnings = records(table), table.attrs["notes"], table.attrs["warnings"]
    if delivery.output:
        _save(delivery.output, rows, list(table.columns), (*notes, *warnings))
    if delivery.as_json:
        _print_json(rows)
    elif not delivery.output:
        for row in rows:
            print(*_lines(row), "", sep="\n")
        for note in notes:
            say(note)
    warn(*warnings)


def _print_json(rows: Sequence[Row]) -> None:
    """A line for each pathway, since a list may be too long to lay out as other JSON is."""
    print("[")
    for row in rows:
        print(json.dumps(row), end="\n" if row is rows[-1] else ",\n")
    print("]")


def _lines(row: Row) -> Iterator[str]:
    outcome = "no failure" if row["pfm"] is None else f"failure by {row['pfm']}"
    if row["fails_with"]:
        outcome += f", together with {', '.join(row['fails_with'])}"
    # A `state` step has no factor to show its value.
    names = [factor["name"] for factor in row["factors"]]
    for step, state in row["states"].items():
        if not any(name.startswith(f"{step}: ") for name in names):
            outcome += f"; {step} = {state}"
    yield hanging(f"{row['rank']}. ", f"Tree {row['tree']}: {outcome}", sys.stdout)
    for position, factor in enumerate(row["factors"]):
        yield _line("x" if position else " ", _digits(factor["value"]), factor["name"])
    yield _line("=", _digits(row["probability"]), "Probability a year")
    if row["pfm"] is None:
        return
    if not row["life_loss_given"]:
        yield _line(" ", "-", "Life loss: the model gives none")
    elif row["fails_with"]:
        yield _line(" ", _digits(row["life_loss"]), "Life loss, of these PFMs together")
        yield _line(" ", _digits(row["annual_life_loss"]), f"ALL: the part of {row['pfm']}")
    else:
        yield _line("x", _digits(row["life_loss"]), "Life loss")
        yield _line("=", _digits(row["annual_life_loss"]), "ALL")
    if row["damage_given"]:
        yield _line(" ", money(row["damage"]), "Damage")
    else:
        yield _line(" ", "-", "Damage: the model gives none")


def _line(sign: str, figure: str, meaning: str) -> str:
    return hanging(f"   {sign} {figure:<12} ", meaning, sys.stdout)


def _digits(value: float) -> str:
    """Enough to check a product by. What is short of certain is never shown as 1."""
    shown = f"{value:.6g}"
    if shown == "1" and value < 1:
        shown = f"(1-{1 - value:.2g})"
    return shown.replace("e-0", "e-")


def _save(file: Path, rows: Sequence[Row], columns: Sequence[str], notes: Sequence[str]) -> None:
    """Each factor's value has a column of its own, for a spreadsheet's PRODUCT."""
    longest = max((len(row["factors"]) for row in rows), default=0)
    values = [f"factor_{number}" for number in range(1, longest + 1)]
    kept = [name for name in columns if not name.endswith("_given")]

    def cells(row: Row) -> Row:
        factors = row["factors"]
        missing = [measure for measure in _MEASURES if not row[f"{measure}_given"]]
        return {
            **row,
            **{name: None for measure in missing for name in (measure, f"annual_{measure}")},
            "states": "; ".join(f"{step}: {state}" for step, state in row["states"].items()),
            "factors": "; ".join(factor["name"] for factor in factors),
            "places": "; ".join(factor["place"] for factor in factors),
            **{name: factor["value"] for name, factor in zip(values, factors, strict=False)},
        }

    sheet = frame(map(cells, rows), [*kept, "places", *values])
    save_tables(file, {"Pathways": sheet}, (*notes, "A loss is blank where the model gives none."))
