"""`settings`."""

from typing import Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    DiscountRateOption,
    DisproportionOption,
    GuidelinesOption,
    JsonOption,
    StoreOption,
    VslOption,
)
from damrisk.cli.output import print_json, print_table
from damrisk.present.display.numbers import as_written
from engine.combining import Combine
from engine.settings import Estimate

commands = typer.Typer()


@commands.command(rich_help_panel="The portfolio")
def settings(
    combine: Annotated[
        Combine | None,
        typer.Option(
            "--combine", case_sensitive=False, help="The way for dams whose model names none."
        ),
    ] = None,
    guidelines: GuidelinesOption = None,
    discount_rate: DiscountRateOption = None,
    vsl: VslOption = None,
    disproportion: DisproportionOption = None,
    estimate: Annotated[
        Estimate | None,
        typer.Option("--estimate", case_sensitive=False, help="What rankings go by."),
    ] = None,
    scale: Annotated[
        str | None,
        typer.Option("--scale", metavar="FILE", help="Your categories, for later imports."),
    ] = None,
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Show the portfolio's settings, after changing any that are given."""
    with opened(store) as portfolio:
        if {combine, guidelines, discount_rate, vsl, disproportion, estimate, scale} != {None}:
            portfolio.change_settings(
                combine=combine,
                guidelines=guidelines,
                discount_rate=discount_rate,
                vsl=vsl,
                disproportion=disproportion,
                estimate=estimate,
                scale=scale,
            )
        stored = portfolio.settings().model_dump(mode="json")
    if as_json:
        print_json(stored)
        return
    limits = stored.pop("guidelines")
    stored["guidelines"] = limits.pop("name")
    stored |= {f"guidelines.{line}": limit for line, limit in limits.items() if limit is not None}
    if categories := stored.pop("scale"):
        stored["scale"] = categories.pop("name")
        stored |= {
            f"scale.{figure}.{name}": " to ".join(map(as_written, ends))
            for figure, ranges in categories.items()
            for name, ends in ranges.items()
        }
    rows = ({"setting": name, "value": value} for name, value in stored.items())
    print_table(rows, ("setting", "value"))
