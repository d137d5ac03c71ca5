"""`check`, `import` and `export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from damrisk.cli.opening import opened
from damrisk.cli.options import (
    DEFAULT_STORE,
    AuthorOption,
    JsonOption,
    NoteOption,
    StoreOption,
    WorkersOption,
    flag,
)
from damrisk.cli.output import print_json, print_table, say, tell, warn
from damrisk.cli.progress import shown_progress
from damrisk.pairs import pairs
from damrisk.present.display.accounts import change_counts, changed_rows, column_rows, row_counts
from damrisk.present.display.numbers import counted
from engine.wording import first_few, listed

if TYPE_CHECKING:
    from damrisk.intake.report import ImportReport

commands = typer.Typer()

_PANEL = "The portfolio"
_MOST_ROWS = 30
_MOST_WARNINGS = 10

Paths = Annotated[
    list[str], typer.Argument(metavar="PATH...", help="Models, spreadsheets, or folders of them.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="THEIRS=OURS", help='What a header means: "P(fail)=afp". Repeatable.'
    ),
]
Scale = Annotated[
    Path | None,
    typer.Option("--scale", metavar="FILE", help="What a register's categories stand for."),
]


@commands.command(rich_help_panel="One dam")
def check(
    paths: Paths,
    columns: Columns = None,
    scale: Scale = None,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
) -> None:
    """Read and evaluate files, and report all their problems. Nothing is stored."""
    from damrisk.intake.reading import Request, scale_of
    from damrisk.intake.saving import checked

    with shown_progress() as progress:
        request = Request(
            _headers(columns), workers=workers, progress=progress, scale=scale_of(scale)
        )
        report = checked(paths, request)
    _remark(report, len(report.warnings))
    if as_json:
        print_json(report.to_dict())
        return
    _print_sheets(report, with_columns=True)
    counts = {"dam": len(report.rows), "inventory row": len(report.inventory.added)}
    counts |= {kind: report.counts(kind)["added"] for kind in ("action", "review", "link")}
    found = listed(counted(count, noun) for noun, count in counts.items() if count)
    say(f"No problems in {found or 'what was read'}.")


@commands.command("import", rich_help_panel=_PANEL)
def import_files(
    paths: Paths,
    dry_run: Annotated[bool, flag("--dry-run", "Show what would be added and changed.")] = False,
    note: NoteOption = "",
    author: AuthorOption = None,
    columns: Columns = None,
    scale: Scale = None,
    date: Annotated[
        str | None,
        typer.Option(
            "--date", metavar="DAY", help="Of the assessment, as 2021-03-01. Default: today."
        ),
    ] = None,
    owners: Annotated[
        list[str] | None,
        typer.Option("--owner", metavar="TEXT", help="Of an inventory, only this owner's dams."),
    ] = None,
    states: Annotated[
        list[str] | None,
        typer.Option("--state", metavar="STATE", help="Of an inventory, only this state's dams."),
    ] = None,
    replace_trees: Annotated[
        bool, flag("--replace-trees", "Let a register replace a detailed model.")
    ] = False,
    batch: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Commit N dams at a time, for a server with little memory."
        ),
    ] = None,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Bring models, registers, actions, reviews, links and inventories in: all of them, or none."""
    from damrisk.arguments import day
    from damrisk.intake.reading import Request, scale_of
    from damrisk.intake.saving import Signature, import_to_address
    from loaders.sheets import Where

    where = Where(tuple(owners or ()), tuple(states or ()))
    with shown_progress() as progress:
        request = Request(
            _headers(columns),
            where,
            replace_trees,
            batch=batch,
            workers=workers,
            progress=progress,
            scale=scale_of(scale),
            date=None if date is None else day(date),
        )
        report = import_to_address(store, paths, request, Signature(author, note), dry_run=dry_run)
    _remark(report, _MOST_WARNINGS)
    if as_json:
        print_json(report.to_dict())
    else:
        _print_sheets(report, with_columns=dry_run)
        _print_changes(report)


@commands.command(rich_help_panel=_PANEL)
def export(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Made if need be.")],
    dams: Annotated[
        list[str] | None, typer.Option("--dam", metavar="ID", help="Only this dam. Repeatable.")
    ] = None,
    overwrite: Annotated[
        bool, flag("--overwrite", "Replace even files with edits of their own.")
    ] = False,
    as_json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write a model file for each dam, and any links between them as links.csv."""
    with opened(store) as portfolio:
        files = portfolio.export(folder, dams or None, overwrite=overwrite)
    if as_json:
        print_json({"files": list(map(str, files))})
    else:
        say(f"Wrote {counted(len(files), 'model')} to {folder}")


def _headers(columns: list[str] | None) -> dict[str, str]:
    return dict(pairs(columns, "--column", "P(fail)=afp", last=True))


def _remark(report: "ImportReport", most_warnings: int) -> None:
    for note in report.notes:
        tell(f"Note: {note}")
    most_warnings += len(report.sheet_warnings)  # `check` would not show those about the store
    warn(*report.warnings[:most_warnings])
    if more := len(report.warnings[most_warnings:]):
        tell(f"And {counted(more, 'more warning')}. `damrisk check` shows them all.")
    if doubtful := [
        row["name"] for row in report.rows if row["standing_uncertain"] and not row["newer"]
    ]:
        warn(
            f"The standing of {counted(len(doubtful), 'dam')} against the guidelines is in doubt: "
            f"{first_few(doubtful, _MOST_WARNINGS)}."
        )


def _print_sheets(report: "ImportReport", *, with_columns: bool) -> None:
    shown = None
    for sheet in report.sheets:
        say(row_counts(sheet))
        if with_columns and (columns := column_rows(sheet)) != shown:
            print_table(shown := columns, ("column", "header", "read_as"))
            say()


def _print_changes(report: "ImportReport") -> None:
    rows = changed_rows(report.rows)
    if rows and (len(rows) <= _MOST_ROWS or not report.saved):
        sides = ("_before", "") if any(row["change"] == "changed" for row in rows) else ("",)
        figures = [name + side for name in ("afp", "annual_life_loss") for side in sides]
        print_table(rows, ("dam", "name", "change", *figures))
        say()
    for noun, counts in change_counts(report.to_dict()).items():
        say(f"{noun.capitalize()}s: {', '.join(f'{n:,} {how}' for how, n in counts.items())}.")
    if not report.saved:
        say("This was a dry run: nothing was saved.")
