"""Telling the kind of a sheet from its headers."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.errors import DamriskError, did_you_mean
from loaders import inventory
from loaders.sheets.rows import Kind
from loaders.sheets.vocabularies import ALTERNATIVES, INVESTIGATIONS, REGISTER
from loaders.tables.columns import Header, find_header
from loaders.tables.grid import Grid
from loaders.tables.headers import Vocabulary, key, listed

VOCABULARIES: dict[Kind, Vocabulary] = {
    "register": REGISTER,
    "alternatives": ALTERNATIVES,
    "investigations": INVESTIGATIONS,
    "inventory": inventory.VOCABULARY,
}
_REQUIRED: dict[Kind, tuple[str, ...]] = {
    "register": ("dam", "pfm", "loading", "afp", "life_loss"),
    "alternatives": ("dam", "alternative", "cost"),
    "investigations": ("dam", "investigation", "cost", "informs"),
}
_NOUNS: dict[Kind, str] = {
    "register": "a PFM register",
    "alternatives": "a sheet of alternatives",
    "investigations": "a sheet of investigations",
}
_MEANINGS = {
    "afp": "The afp is annual, and not conditional on the load.",
    "life_loss": "The life_loss is the deaths in a failure, and not the people at risk.",
}


@dataclass(frozen=True)
class Match:
    """The kind that a sheet is, or comes nearest to."""

    kind: Kind
    header: Header
    found: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()

    @property
    def near(self) -> bool:
        """Whether the sheet is surely meant to be of this kind: it names its dams and items."""
        return len(self.found) > 2 and _REQUIRED[self.kind][1] in self.found

    def shortfall(self) -> str:
        taken = {columns[0] for columns in self.header.columns.values()}
        others = [text for at, text in enumerate(self.header.texts) if text and at not in taken]
        unknown = f" Its other headers are {listed(others)}." if others else ""
        # No header is proposed: the only one left may well hold another quantity.
        means = "".join(f" {_MEANINGS[name]}" for name in self.missing if name in _MEANINGS)
        return (
            f"To be {_NOUNS[self.kind]}, this sheet lacks a column for {listed(self.missing)}."
            f'{unknown} Add or rename it, or give --column "Your header={self.missing[0]}".{means}'
        )


def checked_mapping(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's map of columns, by the `key` of each of their headers."""
    ours = {key(name): name for words in VOCABULARIES.values() for name in words.fields}
    ours["ignore"] = "ignore"
    for theirs, name in columns.items():
        if key(name) not in ours:
            hint = did_you_mean(name, ours.values())
            hint = hint or f" The columns are: {', '.join(ours.values())}."
            raise DamriskError(f'--column "{theirs}={name}": there is no column "{name}".{hint}')
    return {key(theirs): ours[key(name)] for theirs, name in columns.items()}


def nearest_kind(grid: Grid, mapped: Mapping[str, str]) -> Match:
    matches = [_match(grid, kind, mapped) for kind in _REQUIRED]
    whole = [match for match in matches if not match.missing]
    if whole:
        return whole[0]
    # A register with NID columns and a header that is not recognised must not pass as the NID.
    if set(matches[0].found) <= {"dam"}:
        header = find_header(grid, inventory.VOCABULARY, mapped)
        if inventory.is_inventory(header):
            return Match("inventory", header)
    register, *others = matches
    named = [match for match in others if _REQUIRED[match.kind][1] in match.found]
    return named[0] if named and len(register.found) < 4 else register


def _match(grid: Grid, kind: Kind, mapped: Mapping[str, str]) -> Match:
    header = find_header(grid, VOCABULARIES[kind], mapped)
    present = {name.removesuffix("_id").removesuffix("_name") for name in header.columns}
    present |= {name.removesuffix("_low") for name in present}
    if "srp" in present and present & {"load_probability", "return_period"}:
        present.add("afp")
    if "annual_life_loss" in present:
        present.add("life_loss")
    found = tuple(name for name in _REQUIRED[kind] if name in present)
    return Match(kind, header, found, tuple(name for name in _REQUIRED[kind] if name not in found))
