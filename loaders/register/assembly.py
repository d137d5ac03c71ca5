"""The rows of several files, sorted by dam and laid over what is stored."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date

from engine.errors import InputError, Problem, did_you_mean
from engine.model.checks import build
from engine.model.dam import FORMAT, Dam
from loaders.register.dams import DamRows, Sorter
from loaders.register.decisions import lay_alternatives, lay_investigations
from loaders.register.draft import Document, Draft, grouped
from loaders.register.pfms import lay_pfms
from loaders.register.renumbering import acted_on, follow, successors
from loaders.register.trees import is_detailed
from loaders.sheets.rows import AlternativeRow, InvestigationRow, PfmRow, Row, Sheets
from loaders.tables.headers import listed

_TWO_DAMS = "If they are two dams, give each an id, in a column Dam ID. If not, mend one."
_CHOICES = ("alternatives", "investigations")
_DETAIL = ("parameters", "tables", "subtrees", "consequences", "correlations")
_MAX_PROBLEMS = 200
_MAX_ROWS_OF_A_DAM = 2000


@dataclass(frozen=True)
class Assembly:
    dams: tuple[Dam, ...]
    """Every dam that a row names, whole, and ready to save."""
    notes: tuple[str, ...]
    """For the user, beside those of the sheets."""
    warnings: tuple[str, ...]
    renames: Mapping[str, str]
    """The new id of each stored dam that went by its name."""
    dates: Mapping[str, date]
    """The day of each register's assessment of a dam, where that is given."""


def assemble(
    sheets: Iterable[Sheets],
    existing: Callable[[str], Dam | None],
    replace_trees: bool = False,
    names: Mapping[str, str] | None = None,
    day: date | None = None,
    as_of: Callable[[Dam, date], Dam] = lambda dam, _: dam,
) -> Assembly:
    """Put the rows of all the files together, or raise `InputError` with all their problems.

    `existing` is asked once for each dam, by the id or name typed in the sheet. It gives the dam
    as stored (or as a model file of the same import has it), or None. It should fall back on an
    id in another letter case, then on a name that only one dam has: the id it returns is kept.
    `names` has the name of each stored dam, by its id.

    `day` is that of the registers that give none. `as_of` gives a stored dam as it stood on a day:
    the very one, unless it has been assessed since.
    """
    files = list(sheets)
    pfms = [row for file in files for row in file.pfms]
    choices = [row for file in files for row in (*file.alternatives, *file.investigations)]
    sorter = Sorter(existing, names or {})
    by_dam = sorter.by_dam([*pfms, *choices])
    problems, notes, warnings = sorter.problems, sorter.notes, sorter.warnings
    registered = [dam.id for dam in by_dam if isinstance(dam.rows[0], PfmRow)]
    dams = []
    centers: dict[str, str] = {}
    dates: dict[str, date] = {}
    for dam in by_dam:
        if len(problems) >= _MAX_PROBLEMS:
            problems.append(Problem(f"Checking stopped after {len(problems)} problems."))
            break
        present = dam.stored
        if assessed := _assessed(dam, day, problems):
            dates[dam.id] = assessed
            dam.stored = present and as_of(present, assessed)
        # Looking for a near name among thousands is slow, so only the first few problems do.
        if refused := _refusal(dam, registered if len(problems) < 5 else (), replace_trees):
            problems.append(refused)
            continue
        draft = _draft(dam, centers, None if dam.stored is present else assessed)
        notes.extend(draft.notes)
        warnings.extend(draft.warnings)
        try:
            dams.append(_built(draft))
        except InputError as error:
            problems.extend(error.problems)
    if problems:
        raise InputError(problems)
    renames = {dam.stored.id: dam.id for dam in by_dam if dam.stored and dam.stored.id != dam.id}
    return Assembly(tuple(dams), (*notes, *_without_damage(pfms)), tuple(warnings), renames, dates)


def _assessed(dam: DamRows, day: date | None, problems: list[Problem]) -> date | None:
    """Alternatives and investigations alone are no assessment."""
    rows = [row for row in dam.rows if isinstance(row, PfmRow)]
    dated = [row for row in rows if row.assessed]
    if other := next((row for row in dated if row.assessed != dated[0].assessed), None):
        message = (
            f'dam "{dam.id}" is dated {other.assessed} here, but {dated[0].assessed} at '
            f"{dated[0].origin}. An assessment has one date. Import each of several by itself."
        )
        problems.append(Problem(message, origin=other.origin))
    return dated[0].assessed if dated else day if rows else None


def _refusal(dam: DamRows, registered: Sequence[str], replace_trees: bool) -> Problem | None:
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


def _draft(dam: DamRows, centers: dict[str, str], past: date | None) -> Draft:
    stored: Document = dam.stored.to_document() if dam.stored else {"format": FORMAT}
    draft = Draft(deepcopy(stored) | {"id": dam.id}, dam.rows[0].origin, past=past)
    pfms = [row for row in dam.rows if isinstance(row, PfmRow)]
    alternatives = [row for row in dam.rows if isinstance(row, AlternativeRow)]
    investigations = [row for row in dam.rows if isinstance(row, InvestigationRow)]
    detailed = dam.stored is not None and is_detailed(dam.stored)
    added = _lay_register(draft, pfms, centers, stored) if pfms else []
    if pfms and detailed:
        draft.note("the register replaces the trees of its model, which stay in its history.")
    followed = {section: deepcopy(draft.document.get(section, {})) for section in _CHOICES}
    given: tuple[Sequence[Row], ...] = alternatives, investigations
    for section, rows in zip(_CHOICES, given, strict=True):
        if rows and (pfms or not detailed):
            # For a dam that lives in sheets, a sheet is the whole list: a deleted row is deleted.
            draft.document.pop(section, None)
            _note_removed(draft, section, stored.get(section, {}), [row.item.id for row in rows])
        elif gone := [key for key in stored.get(section, {}) if key not in followed[section]]:
            draft.warn(f"{section} that refer to what is gone are removed: {listed(gone)}.")
    if gone := [
        key for key in stored.get("scenarios", {}) if key not in draft.document["scenarios"]
    ]:
        draft.warn(f"scenarios that change what the register replaces are removed: {listed(gone)}.")
    if alternatives:
        lay_alternatives(draft, alternatives)
    elif added:
        _warn_of_uncovered(draft, added)
    if investigations:
        lay_investigations(draft, investigations)
    _check_numbers(draft, stored, followed)
    return draft


def _warn_of_uncovered(draft: Draft, added: Sequence[str]) -> None:
    """Only the PFMs that `all` stood for are stored, and not the word."""
    pfms = draft.document["pfms"]
    active = {key for key, pfm in pfms.items() if pfm.get("status", "active") == "active"}
    earlier, new = active - set(added), [key for key in added if key in active]
    wide = [
        key
        for key, each in draft.document["alternatives"].items()
        if earlier <= set(each.get("factors", ()))
    ]
    if new and earlier and wide:
        draft.warn(
            f"the alternatives {listed(wide)} act on all its earlier PFMs, but not on the new "
            f"{listed(new)}. If they should, import the sheet of alternatives again."
        )


def _check_numbers(draft: Draft, stored: Document, followed: Mapping[str, Document]) -> None:
    """A sheet that still has the old numbers points each entry at the wrong PFM."""
    pfms = draft.document.get("pfms", {})

    def names(keys: Iterable[str]) -> str:
        return listed(pfms.get(key, {}).get("name", key) for key in keys)

    for section, entries in followed.items():
        for key, entry in draft.document.get(section, {}).items():
            before, after = acted_on(entries.get(key, {})), acted_on(entry)
            if set(before) <= set(after) or set(after) <= set(before):
                continue
            origin = draft.origins[section, key]
            change = (
                f'"{key}" was for {names(before)}, but its numbers are now those of {names(after)}'
            )
            if set(after) == set(acted_on(stored[section][key])):
                remedy = "If they are right, import this sheet after the register."
                draft.problem(origin, f"{change}. Give it the PFMs' new numbers. {remedy}")
            else:
                draft.warnings.append(f"{origin}: {change}. Check that they are the present ones.")


def _lay_register(
    draft: Draft, rows: Sequence[PfmRow], centers: dict[str, str], stored: Document
) -> list[str]:
    """Returns the PFMs that are new."""
    document = draft.document
    remedy = "Give each structure its own id: for a dike, its Federal ID."
    if name := draft.agreed(rows, "dam's name", lambda row: row.dam.name, remedy):
        document["name"] = name
    for key in dict.fromkeys(key for row in rows for key, _ in row.attributes):
        document.setdefault("attributes", {})[key] = _attribute(draft, rows, key)
    for section in _DETAIL:
        document.pop(section, None)
    lay_pfms(draft, rows, centers)
    if _has_damage(stored) and not _has_damage(document):
        draft.warn("the register gives no damage, so the damage that it had is no longer known.")
    moved = successors(draft, stored)
    follow(draft, moved)
    if removed := [key for key, now in moved.items() if not now]:
        named = (f"{key} {stored['pfms'][key].get('name', '')}".strip() for key in removed)
        draft.note(f"PFMs that the sheet does not list are removed: {listed(named)}.")
    kept = {key for now in moved.values() for key in now}
    return [key for key in document["pfms"] if key not in kept] if moved else []


def _has_damage(document: Document) -> bool:
    places = (pfm.get("consequences") for pfm in document.get("pfms", {}).values())
    losses = (loss for each in places if isinstance(each, dict) for loss in each.values())
    return any(isinstance(loss, dict) and "damage" in loss for loss in losses)


def _attribute(draft: Draft, rows: Sequence[PfmRow], key: str) -> str | float | None:
    return draft.agreed(rows, key, lambda row: dict(row.attributes).get(key), _TWO_DAMS)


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
