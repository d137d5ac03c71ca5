"""`demo`, `template` and `schema`: things to start from."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import WorkersOption, flag
from damrisk.cli.output import print_json, say
from damrisk.present.display.numbers import counted
from engine.errors import DamriskError

commands = typer.Typer()

_PANEL = "Getting started"
_MOST_DEMO_DAMS = 20_000


@commands.command(rich_help_panel=_PANEL)
def demo(
    dams: Annotated[
        int,
        typer.Option("--dams", min=0, max=_MOST_DEMO_DAMS, metavar="N", help="Fictional dams."),
    ] = 24,
    no_serve: Annotated[bool, flag("--no-serve", "Only fill the store.")] = False,
    port: Annotated[
        int, typer.Option("--port", min=1, max=65535, metavar="P", help="Of the dashboard.")
    ] = 8501,
    workers: WorkersOption = None,
    # Not from DAMRISK_STORE, which names the user's own portfolio.
    store: Annotated[
        str, typer.Option("--store", metavar="STORE", help="One that holds no other dams.")
    ] = "demo.db",
) -> None:
    """Load Success Dam and some fictional dams, and open the dashboard."""
    with opened(store, create=True, workers=workers) as portfolio:
        portfolio.fill_with_demo(dams)
    say(f"{portfolio.address} holds Success Dam and {counted(dams, 'fictional dam')}.")
    if not no_serve:
        from dashboard.serving import serve

        serve(store, port=port)


@commands.command(rich_help_panel=_PANEL)
def template(
    kind: Annotated[
        Literal["model", "register"],
        typer.Argument(case_sensitive=False, help="A commented model, or a register workbook."),
    ] = "model",
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Default: dam.yaml or register.xlsx.")
    ] = None,
) -> None:
    """Write a file to start from."""
    if kind == "model":
        from damrisk.templates import starter_model

        file, data = file or Path("dam.yaml"), starter_model().encode()
        suffixes: tuple[str, ...] = (".yaml", ".yml")
    else:
        from loaders.register import template_workbook

        file, data, suffixes = file or Path("register.xlsx"), template_workbook(), (".xlsx",)
    if file.suffix.lower() not in suffixes:
        raise DamriskError(f'The name of a {kind} ends in {suffixes[0]}, unlike "{file}".')
    if file.exists():
        raise DamriskError(f'"{file}" exists already. Give another name.')
    file.write_bytes(data)
    say(f"Wrote {file}. Edit it, then try it with `damrisk check`.")


@commands.command(rich_help_panel=_PANEL)
def schema(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save it to a file.")
    ] = None,
) -> None:
    """Print the JSON Schema of a model file, for editors."""
    from loaders import models

    if output:
        output.write_text(json.dumps(models.schema(), indent=2) + "\n", encoding="utf-8")
    else:
        print_json(models.schema())
