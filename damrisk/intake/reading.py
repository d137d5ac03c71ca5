"""Read, check and evaluate everything in an import, before anything is saved."""

import datetime
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from damrisk.intake.directory import Directory
from damrisk.intake.dropped import dropped_by_models
from damrisk.intake.edits import UndoneEdit, undone_edits
from damrisk.intake.finding import File, Source, contents, find, name_of
from damrisk.intake.known_dams import KnownDams
from damrisk.intake.records import lay_records
from damrisk.intake.rivers import lay_links
from damrisk.one_dam.reading import Upload, naming_the_dam, reading_with_notes
from damrisk.present.display.frames import Row
from damrisk.present.standings import standing_cells
from damrisk.workers import in_parallel
from engine.categories import CategoryScale
from engine.combining import Combine
from engine.errors import DamriskError, InputError, Problem
from engine.evaluation import evaluate_all
from engine.model.dam import Dam
from engine.model.ways import own_combine, with_setting
from engine.results import Unavailable
from engine.settings import Settings
from graphstore import Entry, InventoryRow, Store, prepare
from graphstore.datatypes import Relink
from graphstore.encoding.entries import Results
from graphstore.record import Record, RecordKey
from loaders.register import assemble
from loaders.scales import parse_scale, read_scale
from loaders.sheets import RecordsError, Sheets, Where, read_sheets, with_ways_out
from loaders.sheets.category_ranges import outdated_labels
from loaders.sheets.dam_names import likeness

Item = TypeVar("Item")
_MOST_PROBLEMS = 200
ScaleChoice = str | os.PathLike[str] | Upload | CategoryScale


@dataclass(frozen=True)
class Request:
    """How to read an import's files."""

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Where = field(default_factory=Where)
    replace_trees: bool = False
    settings: Settings = field(default_factory=Settings)
    """The portfolio's. Its way of combining and guidelines decide which warnings are told."""
    batch: int | None = None
    """How many dams to commit at a time. None is all in one transaction."""
    workers: int | None = None
    progress: Callable[[str, int, int], None] | None = None
    scale: CategoryScale | None = None
    """In place of the portfolio's."""
    date: datetime.date | None = None
    """Of the assessments. A register may give each dam its own."""

    def __post_init__(self) -> None:
        refuse_future(self.date)
        if self.batch is not None and not (isinstance(self.batch, int) and self.batch > 0):
            raise DamriskError(f"A batch is a whole number of dams, 1 or more, not {self.batch!r}.")


def refuse_future(day: datetime.date | None) -> None:
    if day and day > datetime.date.today():
        raise DamriskError(f"An assessment cannot be dated {day}, which is in the future.")


def scale_of(given: ScaleChoice | None) -> CategoryScale | None:
    if given is None or isinstance(given, CategoryScale):
        return given
    return parse_scale(given.data, given.name) if isinstance(given, Upload) else read_scale(given)


@dataclass(frozen=True)
class Ready:
    """A dam that can be saved."""

    entry: Entry
    file: str | None
    combine: Combine
    standing: Row
    """Its `standing_cells`, with the warnings."""
    file_notes: tuple[str, ...] = ()
    file_warnings: tuple[str, ...] = ()
    """With `file_notes`, how the files that its model names were read."""


@dataclass(frozen=True)
class Intake:
    dams: tuple[Ready, ...] = ()
    sheets: tuple[Sheets, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Of the sheets and the models' files. Those of a dam's results are in its `Ready`."""
    renames: Mapping[str, str] = field(default_factory=dict)
    ids: Mapping[str, str] = field(default_factory=dict)
    """Of the dams that a plain list gives only by name."""
    undone: tuple[UndoneEdit, ...] = ()
    problems: tuple[Problem, ...] = ()
    record_problems: tuple[Problem, ...] = ()
    """Of cells of records, whose rows are kept so that their dams are checked too."""
    scale: CategoryScale | None = None
    """The one that came with the files."""
    records: tuple[Record[Any], ...] = ()
    relinked: tuple[Relink, ...] = ()
    """Of those records. The store tells of the others."""
    deleted: tuple[RecordKey, ...] = ()
    """The links of the dams that a sheet gives as the last of their rivers."""

    def inventory(self) -> list[InventoryRow]:
        return [
            InventoryRow(self.ids.get(each.id, each.id), each.name, each.attributes)
            for file in self.sheets
            for each in file.inventory
        ]


def read(sources: Iterable[Source], request: Request) -> Intake:
    """Each file by itself. Problems are gathered, for `completed` to raise with its own."""
    found = find(sources, has_scale=request.scale is not None)
    given = _only_scale(request.scale, found.scales)
    scale = given or request.settings.scale
    settings = request.settings.model_copy(update={"scale": scale})
    reader = partial(_model_file, settings, request.date)
    dams, problems = _each(reader, found.models, "Reading models", request)
    sheets = []
    record_problems: list[Problem] = []
    for file in found.sheets:
        try:
            sheets.append(
                read_sheets(contents(file), name_of(file), request.columns, request.where, scale)
            )
        except RecordsError as error:
            sheets.append(error.sheets)
            record_problems += error.problems
        except InputError as error:
            problems += error.problems
    notes = [note for dam in dams for note in dam.file_notes]
    notes += [note for file in sheets for note in file.notes]
    warnings = [*dict.fromkeys(warning for dam in dams for warning in dam.file_warnings)]
    warnings += [warning for file in sheets for warning in file.warnings]
    return Intake(
        dams=tuple(dams),
        sheets=tuple(sheets),
        notes=(*found.notes, *notes, *_overlap(sheets)),
        warnings=tuple(warnings),
        problems=(*found.problems, *problems, *_repeated_ids(dams)),
        record_problems=tuple(record_problems),
        scale=given,
    )


def _only_scale(given: CategoryScale | None, files: Sequence[File]) -> CategoryScale | None:
    """A scale may come among the files, as it does in an upload."""
    for file in files:
        scale = scale_of(file)
        if given not in (None, scale):
            message = "An import takes one scale, and this is a second. Leave one out."
            raise InputError([Problem(message, origin=name_of(file))])
        given = scale
    return given


def _overlap(sheets: Sequence[Sheets]) -> list[str]:
    listed = [row.id for file in sheets for row in file.inventory]
    if repeats := len(listed) - len(set(listed)):
        return [f"Inventory rows that a later file updates, as it has the same id: {repeats:,}."]
    return []


def completed(intake: Intake, store: Store | None, request: Request) -> Intake:
    """With the sheets' rows laid over the dams that they name. Raises `InputError`."""
    # Rows that only add to a dam would be blamed for naming one whose own file is at fault.
    sheets = [
        file
        for file in intake.sheets
        if file.pfms or (not intake.problems and (file.alternatives or file.investigations))
    ]
    dams = {ready.entry.id: ready for ready in intake.dams}
    problems = list(intake.problems)
    by_name = [row.id for file in intake.sheets for row in file.inventory if row.by_name]
    has_records = any(file.records for file in intake.sheets)
    models = {key: ready.entry for key, ready in dams.items()}
    dated = bool(request.date) or any(row.assessed for file in sheets for row in file.pfms)
    known = KnownDams(models, store if sheets or by_name or has_records else None, dated=dated)
    try:
        assembly = assemble(
            sheets, known.find, request.replace_trees, known.stored_names, request.date, known.as_of
        )
    except InputError as error:
        raise InputError((*problems, *error.problems, *intake.record_problems)) from None
    old_ids = {new: old for old, new in assembly.renames.items()}
    dates = {key: entry.date for key, entry in models.items()} | dict(assembly.dates)
    drafts = [
        (dam, known.revision(old_ids.get(dam.id, dam.id)), dates.get(dam.id))
        for dam in assembly.dams
    ]
    made, faults = _each(partial(_assembled, request.settings), drafts, "Evaluating", request)
    if problems or faults:
        raise InputError([*problems, *faults, *intake.record_problems])
    dams |= {ready.entry.id: ready for ready in made}
    pairs = [(known.loaded.get(old_ids.get(dam.id, dam.id)), dam) for dam in assembly.dams]
    revised = [(old.dam, new) for old, new in pairs if old and old.dam.id not in known.past]
    names = known.stored_names | {key: ready.entry.name or key for key, ready in dams.items()}
    names = {key: name for key, name in names.items() if key not in assembly.renames}
    from_files = [dams[key].entry for key in models]
    dropped = dropped_by_models(store, from_files) if store and from_files else ()
    whole = replace(
        intake,
        dams=tuple(dams.values()),
        notes=(*intake.notes, *assembly.notes, *_use_of(request.date, intake, dams.values())),
        warnings=(*intake.warnings, *assembly.warnings, *dropped),
        renames=assembly.renames,
        ids=_ids_of(by_name, names),
        undone=tuple(undone_edits(store, revised)) if store and revised else (),
    )
    if has_records or intake.record_problems:
        return _with_records(whole, store, names, request.date)
    return whole


def _use_of(day: datetime.date | None, intake: Intake, dams: Iterable[Ready]) -> list[str]:
    if day and any(row.given.get("pfms") for file in intake.sheets for row in file.actions):
        return [
            f"Where a dam had been assessed by {day}, its actions' PFMs are read as of that day."
        ]
    if day and not any(ready.entry.date == day for ready in dams):
        dates = "It dates only models, and registers with no dates of their own."
        return [f"The date {day} is not used. {dates}"]
    return []


def _with_records(
    intake: Intake, store: Store | None, names: Mapping[str, str], day: datetime.date | None
) -> Intake:
    directory = Directory(store, names, {row.id: row.name for row in intake.inventory()})
    entries = {ready.entry.id: ready.entry for ready in intake.dams}
    laid = lay_records(intake.sheets, store, directory, entries, intake.renames, day)
    links = [row for file in intake.sheets for row in file.links]
    lay_links(links, store, directory, intake.renames, laid)
    problems = laid.problems
    if intake.record_problems:  # what is said of a whole row may only follow from those
        rows = (row for file in intake.sheets for row in file.records)
        cells = {cell for row in rows for cell in row.cells.values()}
        cells -= {each.origin for each in intake.record_problems}
        problems = [*intake.record_problems, *(p for p in problems if p.origin in cells)]
    if problems:
        raise InputError(with_ways_out(problems[:_MOST_PROBLEMS], intake.sheets))
    return replace(
        intake,
        notes=(*intake.notes, *laid.notes),
        warnings=(*intake.warnings, *laid.warnings),
        undone=(*intake.undone, *laid.undone),
        records=tuple(laid.records),
        deleted=tuple(laid.deleted),
        relinked=tuple(laid.relinked),
    )


def _ids_of(listed: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    """For each of these names, the id of the only dam that has it."""
    bearers: dict[str, list[str]] = defaultdict(list)
    for key, name in names.items() if listed else ():
        bearers[likeness(name)].append(key)
    return {name: keys[0] for name in listed if len(keys := bearers[likeness(name)]) == 1}


def _each(
    work: Callable[[Item], Ready | tuple[Problem, ...]],
    items: Sequence[Item],
    task: str,
    request: Request,
) -> tuple[list[Ready], list[Problem]]:
    """In the order given, however many workers there are."""
    progress = request.progress and partial(request.progress, task)
    done = dict(in_parallel(work, items, len(items), workers=request.workers, progress=progress))
    outcomes = [done[position] for position in range(len(items))]
    return (
        [outcome for outcome in outcomes if isinstance(outcome, Ready)],
        [problem for outcome in outcomes if not isinstance(outcome, Ready) for problem in outcome],
    )


def _model_file(
    settings: Settings, day: datetime.date | None, file: File
) -> Ready | tuple[Problem, ...]:
    try:
        with reading_with_notes(file) as model:
            ready = _ready(model.dam, settings, name_of(file), None, day)
        outdated = (f"{ready.file}: {said}" for said in outdated_labels(model.dam, settings.scale))
        return replace(ready, file_notes=model.notes, file_warnings=(*model.warnings, *outdated))
    except InputError as error:
        return error.problems


def _assembled(
    settings: Settings, draft: tuple[Dam, int | None, datetime.date | None]
) -> Ready | tuple[Problem, ...]:
    dam, based_on, day = draft
    try:
        with naming_the_dam(dam):
            return _ready(dam, settings, None, based_on, day)
    except InputError as error:
        return error.problems


def _ready(
    dam: Dam, settings: Settings, file: str | None, based_on: int | None, day: datetime.date | None
) -> Ready:
    way = with_setting(own_combine(dam), settings.combine)
    judged: Row = {}

    def evaluate(read_back: Dam) -> Results:
        results = evaluate_all(read_back)
        own = results[way]
        if isinstance(own, Unavailable) and dam.combine:
            raise InputError([Problem(own.reason, ("combine",))])
        if isinstance(own, Unavailable):
            judged.update(
                standing_cells(settings.guidelines, None, None, ()), warnings=[own.reason]
            )
        else:
            judged.update(
                standing_cells(settings.guidelines, own.risk, own.fn_corners, own.cautions)
            )
        return results

    # Sheets that only add to a model of this import have no revision to rest on.
    entry = prepare(dam, evaluate, based_on=based_on, from_sheets=based_on is not None, date=day)
    return Ready(entry, file, way, judged)


def _repeated_ids(dams: Iterable[Ready]) -> Iterable[Problem]:
    first: dict[str, Ready] = {}
    for ready in dams:
        if (earlier := first.setdefault(ready.entry.id, ready)) is not ready:
            yield Problem(
                f'The id "{ready.entry.id}" is also that of {earlier.file}. '
                "Give each dam its own id, or leave one of the files out.",
                ("id",),
                ready.file or "",
            )
