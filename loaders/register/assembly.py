"""The rows of several files, sorted by dam and laid over what is stored."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from engine.errors import InputError, Problem, did_you_mean
from engine.model.checks import build
from engine.model.dam import FORMAT, Dam
from loaders.register.decisions import drop_stranded, lay_alternatives, lay_investigations
from loaders.register.draft import Document, Draft, grouped
from loaders.register.trees import is_detailed, lay_pfms
from loaders.sheets.rows import AlternativeRow, InvestigationRow, PfmRow, Row, Sheets
from loaders.tables.headers import listed

_DETAIL = ("parameters", "tables", "subtrees", "consequences", "correlations")
_MAX_PROBLEMS = 200
_MAX_ROWS_OF_A_DAM = 2000


@dataclass(frozen=True)
class Assembly:
    dams: tuple[Dam, ...]
    """Every dam that a row names, whole, and ready to save."""
    notes: tuple[str, ...]
    """For the user, beside those of the sheets."""


@dataclass
class _Rows:
    """All the rows about one dam."""

    id: str
    stored: Dam | None
    rows: list[Row] = field(default_factory=list)


def assemble(
    sheets: Iterable[Sheets], existing: Callable[[str], Dam | None], replace_trees: bool = False
) -> Assembly:
    """Put the rows of all the files together, or raise `InputError` with all their problems.

    `existing` is asked once for each dam, by the id or name typed in the sheet. It gives the dam
    as stored (or as a model file of the same import has it), or None. It should fall back on an
    id in another letter case, then on a name that only one dam has: the id it returns is kept.
    """
    files = list(sheets)
    pfms = [row for file in files for row in file.pfms]
    choices = [row for file in files for row in (*file.alternatives, *file.investigations)]
    file_of = {row.origin: number for number, file in enumerate(files) for row in file.pfms}
    problems: list[Problem] = []
    by_dam = _by_dam([*pfms, *choices], existing, problems)
    registered = [dam.id for dam in by_dam if isinstance(dam.rows[0], PfmRow)]
    dams, notes = [], []
    centers: dict[str, str] = {}
    for dam in by_dam:
        if len(problems) >= _MAX_PROBLEMS:
            problems.append(Problem(f"Checking stopped after {len(problems)} problems."))
            break
        # Looking for a near name among thousands is slow, so only the first few problems do.
        if refused := _refusal(dam, registered if len(problems) < 5 else (), replace_trees):
            problems.append(refused)
            continue
        draft = _draft(dam, centers)
        if len({file_of[row.origin] for row in dam.rows if isinstance(row, PfmRow)}) > 1:
            draft.note("its PFMs come from several files, and all of them are counted.")
        notes.extend(draft.notes)
        try:
            dams.append(_built(draft))
        except InputError as error:
            problems.extend(error.problems)
    if problems:
        raise InputError(problems)
    return Assembly(tuple(dams), (*notes, *_without_damage(pfms)))


def _by_dam(
    rows: Sequence[Row], existing: Callable[[str], Dam | None], problems: list[Problem]
) -> list[_Rows]:
    """A row may give the name of a dam whose id is in other rows. PFM rows stay first."""
    ids = {row.dam.id.casefold() for row in rows if row.dam.name}
    by_name: dict[str, dict[str, str]] = {}
    for row in rows:
        if row.dam.name and row.dam.name.casefold() not in ids:
            by_name.setdefault(row.dam.name.casefold(), {})[row.dam.id.casefold()] = row.dam.id

    def key(row: Row) -> str:
        bearers = by_name.get(row.dam.id.casefold(), {})
        if len(bearers) > 1:
            message = f'dams {listed(bearers.values())} are all named "{row.dam.id}". Give the id.'
            problems.append(Problem(message, origin=row.origin))
        return next(iter(bearers.values()), row.dam.id)

    dams: dict[str, _Rows] = {}
    for typed, own in grouped(rows, key).items():
        stored = existing(typed)
        dam = _Rows(stored.id if stored else typed, stored)
        dams.setdefault(dam.id.casefold(), dam).rows.extend(own)
    return list(dams.values())


def _refusal(dam: _Rows, registered: Sequence[str], replace_trees: bool) -> Problem | None:
    first = dam.rows[0]
    if len(dam.rows) > _MAX_ROWS_OF_A_DAM:
        return Problem(
            f'dam "{dam.id}" has more than {_MAX_ROWS_OF_A_DAM:,} rows. Check that the right '
            "column names the dams, and that it is filled in.",
            origin=first.origin,
        )
    if not isinstance(first, PfmRow) and dam.stored is None:
        return Problem(
            f'dam "{dam.id}" has no PFMs, here or in the portfolio. Import its register or model '
            f"with this sheet, or before it.{did_you_mean(dam.id, registered)}",
            origin=first.origin,
        )
    if isinstance(first, PfmRow) and dam.stored and is_detailed(dam.stored) and not replace_trees:
        return Problem(
            f'dam "{dam.id}" has trees from a model, which the register would replace. Take its '
            "rows out of the register, or give --replace-trees.",
            origin=first.origin,
        )
    return None


def _draft(dam: _Rows, centers: dict[str, str]) -> Draft:
    document: Document = (
        dam.stored.to_document() if dam.stored else {"format": FORMAT, "id": dam.id}
    )
    draft = Draft(document, dam.rows[0].origin)
    pfms = [row for row in dam.rows if isinstance(row, PfmRow)]
    alternatives = [row for row in dam.rows if isinstance(row, AlternativeRow)]
    investigations = [row for row in dam.rows if isinstance(row, InvestigationRow)]
    detailed = dam.stored is not None and is_detailed(dam.stored)
    if pfms or not detailed:
        # For a dam that lives in sheets, a sheet is the whole list: a deleted row is deleted.
        for section, rows in (("alternatives", alternatives), ("investigations", investigations)):
            if rows:
                _note_removed(draft, section, document.pop(section, {}), [r.item.id for r in rows])
    if pfms:
        _lay_register(draft, pfms, centers, detailed)
    if alternatives:
        lay_alternatives(draft, alternatives)
    if investigations:
        lay_investigations(draft, investigations)
    return draft


def _lay_register(
    draft: Draft, rows: Sequence[PfmRow], centers: dict[str, str], detailed: bool
) -> None:
    document = draft.document
    before = document.get("pfms", {})
    remedy = "Give each structure its own id: for a dike, its Federal ID."
    if name := draft.agreed(rows, "dam's name", lambda row: row.dam.name, remedy):
        document["name"] = name
    for key in dict.fromkeys(key for row in rows for key, _ in row.attributes):
        document.setdefault("attributes", {})[key] = _attribute(draft, rows, key)
    for section in _DETAIL:
        document.pop(section, None)
    lay_pfms(draft, rows, centers)
    if detailed:
        draft.note("the register replaces the trees of its model, which stay in its history.")
    _note_removed(draft, "PFMs", before, document["pfms"])
    drop_stranded(draft)


def _attribute(draft: Draft, rows: Sequence[PfmRow], key: str) -> str | float | None:
    return draft.agreed(rows, key, lambda row: dict(row.attributes).get(key))


def _note_removed(draft: Draft, what: str, before: Iterable[str], after: Iterable[str]) -> None:
    kept = {key.casefold() for key in after}
    if removed := [key for key in before if key.casefold() not in kept]:
        draft.note(f"{what} that the sheet does not list are removed: {listed(removed)}.")


def _built(draft: Draft) -> Dam:
    if draft.problems:
        raise InputError(draft.problems)
    try:
        return build(draft.document)
    except InputError as error:
        raise InputError(
            replace(problem, origin=draft.origins.get(problem.path[:2], draft.origin))
            for problem in error.problems
        ) from None


def _without_damage(rows: Sequence[PfmRow]) -> list[str]:
    dams = grouped(rows, lambda row: row.dam.id)
    lacking = [key for key, own in dams.items() if all(row.damage is None for row in own)]
    if not lacking:
        return []
    which = "any dam" if len(lacking) == len(dams) else listed(lacking)
    return [f"No damage is given for {which}, so annual damage there is unknown, and not 0."]
