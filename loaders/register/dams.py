"""Which dam each row is about, among the other rows and among the dams that are stored."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from engine.errors import Problem
from engine.model.dam import Dam
from engine.wording import fold
from loaders.inventory.codes import state_spellings
from loaders.register.draft import grouped
from loaders.sheets.dam_names import likeness, near_repeats
from loaders.sheets.rows import PfmRow, Row
from loaders.tables.headers import listed


@dataclass
class DamRows:
    """All the rows about one dam, those of PFMs first."""

    id: str
    stored: Dam | None
    """It has another id where the rows give one to a dam that went by its name."""
    rows: list[Row] = field(default_factory=list)

    @property
    def name(self) -> str:
        return next((row.dam.name for row in self.rows if row.dam.name), self.id)


class Sorter:
    """`existing` and `names` are those of `assemble`."""

    def __init__(self, existing: Callable[[str], Dam | None], names: Mapping[str, str]) -> None:
        self._existing, self._names = existing, names
        self._alike: dict[str, list[str]] = defaultdict(list)
        for key, name in names.items():
            self._alike[likeness(name)].append(key)
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def by_dam(self, rows: Sequence[Row]) -> list[DamRows]:
        bearers = _ids_by_name(rows)
        dams: dict[tuple[str, str], DamRows] = {}
        for typed, own in grouped(rows, lambda row: self._id(row, bearers)).items():
            has_id = any(row.dam.name for row in own)
            stored = self._existing(typed) or (None if has_id else self._stored_alike(typed))
            key = (
                ("id", fold(stored.id if stored else typed))
                if stored or has_id
                else ("name", likeness(typed))
            )
            dam = dams.setdefault(key, DamRows(stored.id if stored else typed, stored))
            if fold(typed) not in (fold(dam.id), fold(stored.name if stored else None)):
                self.notes.append(f'{own[0].origin}: "{typed}" is read as dam "{dam.id}".')
            dam.rows = sorted((*dam.rows, *own), key=lambda row: not isinstance(row, PfmRow))
        found = list(dams.values())
        taken = {dam.id for dam in found}
        for dam in found:
            if dam.stored is None and len(bearers.get(likeness(dam.name), ())) == 1:
                dam.stored = self._known_by_name(dam, taken)
        self.warnings += self._near_repeats(found)
        self.warnings += self._names_of_others(found)
        return found

    def _names_of_others(self, dams: Sequence[DamRows]) -> Iterator[str]:
        """A row goes by its id, which may be the one that is mistyped."""
        bearers = defaultdict(list, {sign: list(keys) for sign, keys in self._alike.items()})
        own_names = {}
        for dam in dams:
            own_names[dam.id] = (dam.stored.name or dam.stored.id) if dam.stored else dam.name
            bearers[likeness(own_names[dam.id])].append(dam.id)
        for dam in dams:
            for name, rows in grouped(dam.rows, lambda row: row.dam.name or "").items():
                if name and (others := bearers.get(likeness(name))) and dam.id not in others:
                    yield (
                        f'{rows[0].origin}: the row is filed by its id, under dam "{dam.id}" '
                        f'({own_names[dam.id]}), but "{name}" is the name of '
                        f"{listed(dict.fromkeys(others))}. Check the id."
                    )

    def _id(self, row: Row, bearers: Mapping[str, Mapping[str, str]]) -> str:
        """A row may give only the name of a dam whose id is in other rows."""
        ids = {} if row.dam.name else bearers.get(likeness(row.dam.id), {})
        if len(ids) > 1 and fold(row.dam.id) not in ids:
            message = f'dams {listed(ids.values())} are all named "{row.dam.id}". Give the id.'
            self.problems.append(Problem(message, origin=row.origin))
        return ids.get(fold(row.dam.id)) or next(iter(ids.values()), row.dam.id)

    def _stored_alike(self, name: str) -> Dam | None:
        keys = self._alike.get(likeness(name), [])
        return self._existing(keys[0]) if len(keys) == 1 else None

    def _known_by_name(self, dam: DamRows, taken: set[str]) -> Dam | None:
        """The stored dam that went by this name, and now gains an id."""
        keys = [key for key in self._alike.get(likeness(dam.name), []) if key not in taken]
        stored = self._existing(keys[0]) if len(keys) == 1 else None
        if (
            stored is None
            or not isinstance(dam.rows[0], PfmRow)
            or _is_elsewhere(stored, dam.rows[0])
        ):
            return None
        if likeness(stored.id) == likeness(dam.name):
            self.notes.append(f'dam "{stored.id}" gains the id "{dam.id}", and keeps its history.')
            return stored
        self.warnings.append(
            f'{dam.rows[0].origin}: "{dam.id}" is added as a new dam, but has the name of dam '
            f'"{stored.id}", which stays. If they are one dam, remove the new one; or, before '
            f'this import, give the old one its id with `damrisk rename "{stored.id}" "{dam.id}"`.'
        )
        return None

    def _near_repeats(self, dams: Sequence[DamRows]) -> Iterator[str]:
        """Only where a new dam goes by its name, or could be one that does."""
        new = {
            dam.name: dam for dam in dams if dam.stored is None and isinstance(dam.rows[0], PfmRow)
        }
        renamed = {dam.stored.id for dam in dams if dam.stored and dam.stored.id != dam.id}
        ids = {name: key for key, name in self._names.items() if key not in renamed}
        ids |= {dam.name: dam.id for dam in dams if dam.stored is None}
        for first, second in near_repeats(ids) if new else ():
            name, other = (second, first) if second in new else (first, second)
            if name in new and (ids[name] == name or ids[other] == other):
                yield (
                    f'{new[name].rows[0].origin}: "{name}" is read as a dam of its own, but nearly '
                    f'repeats "{other}". If they are one dam, spell them alike.'
                )


def _ids_by_name(rows: Sequence[Row]) -> dict[str, dict[str, str]]:
    """The ids that bear each name, by its likeness. An id stands for itself, whatever bears it."""
    named = dict.fromkeys(row.dam for row in rows if row.dam.name)
    ids = {likeness(dam.id) for dam in named}
    bearers: dict[str, dict[str, str]] = {}
    for dam in named:
        if (name := likeness(dam.name or "")) not in ids or name == likeness(dam.id):
            bearers.setdefault(name, {})[fold(dam.id)] = dam.id
    return bearers


def _is_elsewhere(stored: Dam, row: PfmRow) -> bool:
    """Many states have a Mill Pond Dam."""
    given = dict(row.attributes)
    places = [(stored.attributes.get(name), given.get(name)) for name in ("state", "county")]
    return any(
        old
        and new
        and not {fold(str(each)) for each in state_spellings(old)}
        & {fold(str(each)) for each in state_spellings(new)}
        for old, new in places
    )
