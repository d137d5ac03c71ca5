"""`demo`, `template` and `schema`: things to start from."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import WorkersOption, flag
from damrisk.cli.output import print_json, say
from damrisk.files import write_whole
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
        Literal["model", "register", "examples", "scale", "tracking"],
        typer.Argument(
            case_sensitive=False,
            metavar="[KIND]",
            help="model (commented), register (a workbook), examples (the tutorial's files), scale "
            "(an example of categories) or tracking (an SQRA register, actions and reviews).",
        ),
    ] = "model",
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="NAME",
            help="Default: dam.yaml, register.xlsx, examples, scale.yaml or tracking.",
        ),
    ] = None,
) -> None:
    """Write files to start from."""
    from damrisk import templates

    if kind == "examples":
        _write_folder(file or Path(kind), templates.tutorial_files(), "`damrisk import`")
        return
    if kind == "tracking":
        folder = file or Path(kind)
        command = f'`damrisk import "{folder}" --scale "{folder / "scale.yaml"}" --store trial.db`'
        _write_folder(folder, templates.tracking_files(), command)
        return
    advice, suffixes = "Edit it, then try it with `damrisk check`.", [".yaml", ".yml"]
    if kind == "model":
        file, data = file or Path("dam.yaml"), templates.starter_model().encode()
    elif kind == "scale":
        file, data = file or Path("scale.yaml"), templates.example_scale()
        advice = "It is only an example: put in your agency's categories, and import with --scale."
    else:
        from loaders.register import template_workbook

        file, data, suffixes = file or Path("register.xlsx"), template_workbook(), [".xlsx"]
    if file.suffix.lower() not in suffixes:
        raise DamriskError(f'The name of a {kind} ends in {suffixes[0]}, unlike "{file}".')
    templates.write_new({file: data})
    say(f"Wrote {file}. {advice}")


def _write_folder(folder: Path, files: Mapping[str, bytes], command: str) -> None:
    from damrisk.templates import write_new

    if folder.is_file():
        raise DamriskError(f'"{folder}" is a file. Give the name of a folder.')
    contents = {folder / name: data for name, data in files.items()}
    if all(file.is_file() and file.read_bytes() == data for file, data in contents.items()):
        say(f"{folder} holds these files already.")
        return
    write_new(contents, make_folders=True)
    say(f"Wrote {', '.join(map(str, contents))}. Load them with {command}.")


@commands.command(rich_help_panel=_PANEL)
def schema(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save it to a file.")
    ] = None,
) -> None:
    """Print the JSON Schema of a model file, for editors."""
    from loaders import models

    if output:
        write_whole({output: (json.dumps(models.schema(), indent=2) + "\n").encode()})
    else:
        print_json(models.schema())
