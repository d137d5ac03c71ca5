"""Telling the kind of a sheet from its headers."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from engine.errors import DamriskError, did_you_mean
from loaders import inventory
from loaders.sheets.categories import OF_CATEGORIES, with_categories_as_figures
from loaders.sheets.dam_names import dam_in_title, is_heading, likeness, sounds_like_a_dam
from loaders.sheets.links import is_meant_as_links
from loaders.sheets.naming import dam_above, dam_of_tab
from loaders.sheets.probabilities import LOADS
from loaders.sheets.rows import Kind, Named
from loaders.sheets.text_rows import loading_of, only_cell
from loaders.sheets.tracking_headers import (
    is_mapped_as_reviews,
    is_of_actions,
    is_of_reviews,
    of_actions,
    of_reviews,
    says_review,
)
from loaders.sheets.vocabularies import (
    ACTIONS,
    ALTERNATIVES,
    INVESTIGATIONS,
    LINKS,
    REGISTER,
    REVIEWS,
)
from loaders.tables.grid import Grid
from loaders.tables.header_rows import Header, find_header
from loaders.tables.headers import Vocabulary, key, listed
from loaders.tables.numbers import is_number

VOCABULARIES: dict[Kind, Vocabulary] = {
    "register": REGISTER,
    "alternatives": ALTERNATIVES,
    "investigations": INVESTIGATIONS,
    "actions": ACTIONS,
    "reviews": REVIEWS,
    "links": LINKS,
    "inventory": inventory.VOCABULARY,
}
_REQUIRED: dict[Kind, tuple[str, ...]] = {
    "register": ("dam", "pfm", "loading", "afp", "life_loss"),
    "alternatives": ("dam", "alternative", "cost"),
    "investigations": ("dam", "investigation", "cost", "informs"),
    "actions": ("dam", "action"),
    "reviews": ("dam", "date"),
    "links": ("dam", "downstream_dam", "chance"),
}
_NOUNS: dict[Kind, str] = {
    "register": "a PFM register",
    "alternatives": "a sheet of alternatives",
    "investigations": "a sheet of investigations",
    "actions": "a sheet of actions",
    "reviews": "a sheet of reviews",
    "links": "a sheet of links",
}
_OF_DAMS = re.compile(r"dam|site|name|project|structure|reservoir|scheme", re.IGNORECASE)
_SMALL = re.compile(r"0[.,]0\d+|\d(?:[.,]\d+)?e-\d+", re.IGNORECASE)
_MEANINGS = {
    "afp": "The afp is annual, and not conditional on the load. For categories of it, give "
    '--column "Your header=likelihood".',
    "life_loss": "The life_loss is the deaths in a failure, and not the people at risk. Lives "
    "per year are the annual_life_loss. For categories or levels of it, give "
    '--column "Your header=life_loss_category".',
    "chance": "The chance is that the downstream dam fails, given the breach of the dam above.",
    "dam": 'A sheet for one dam may name it above the header instead, as in "Dam: Alder".',
}


@dataclass(frozen=True)
class Match:
    """The kind that a sheet is, or comes nearest to."""

    kind: Kind
    header: Header
    found: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    dam: Named | None = None
    """The one that is named above the table, where no column names dams."""
    fault: str | None = None

    @property
    def near(self) -> bool:
        """Whether the sheet is surely meant to be of this kind: it names its dams and items."""
        return len(self.found) > 2 and _REQUIRED[self.kind][1] in self.found

    @property
    def is_of_records(self) -> bool:
        return self.kind in ("actions", "reviews", "links")

    @property
    def may_be_an_aside(self) -> bool:
        """Whether a workbook could well hold such a sheet for its own readers alone."""
        columns = self.header.columns
        if self.kind != "register":
            return self.is_of_records
        headers = {n: self.header.texts[columns[n][0]] for n in OF_CATEGORIES if n in columns}
        said = {n: REGISTER.recognise(header, {}) for n, header in headers.items()}
        categories = sum(bool(found and found[0] != name) for name, found in said.items())
        return self.near and len(self.found) - categories <= 2

    def shortfall(self) -> str:
        taken = {columns[0] for columns in self.header.columns.values()}
        others = [text for at, text in enumerate(self.header.texts) if text and at not in taken]
        if self.missing == ("date",) and sum(map(says_review, others)) > 2:
            return (
                f"This sheet has its reviews side by side: {listed(others)}. Give each review a "
                "row, under the headers Dam, Review Type, Review Date and Next Due."
            )
        unknown = f" Its other headers are {listed(others)}." if others else ""
        # No header is proposed: the only one left may well hold another quantity.
        explained = _MEANINGS.keys() - ({"dam"} if self.kind == "links" else set())
        means = "".join(f" {_MEANINGS[name]}" for name in self.missing if name in explained)
        if "afp" in self.missing and self.header.columns.keys() & {*LOADS}:
            means += ' For the chance of failure given the load, give --column "Your header=srp".'
        if "life_loss" in self.missing and any("night" in text.lower() for text in others):
            means += " For day and night, give one column life_loss_day and one life_loss_night."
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


def nearest_kinds(grids: Sequence[Grid], mapped: Mapping[str, str]) -> list[Match]:
    """Of each sheet. Where several registers name no dam at all, their tabs do."""
    matches = [_without_a_titled_dam(grid, _nearest_kind(grid, mapped)) for grid in grids]
    tabs = {
        at: name
        for at, (grid, match) in enumerate(zip(grids, matches, strict=True))
        if match.kind == "register"
        and (match.dam or match.missing == ("dam",))
        and (name := dam_of_tab(grid))
    }
    for at, name in tabs.items():
        match = matches[at]
        hidden_column = _may_name_dams(grids[at], match.header, mapped, surely=False)
        if match.missing and not hidden_column and (len(tabs) > 1 or sounds_like_a_dam(name)):
            matches[at] = replace(match, missing=(), dam=Named(name))
    titled = Counter(
        likeness(match.dam.id) for match in map(matches.__getitem__, tabs) if match.dam
    )
    for at, name in tabs.items():
        dam = matches[at].dam
        if dam and titled[likeness(dam.id)] > 1 and not _agree(name, dam):
            fault = (
                f'The title names "{dam.name or dam.id}", as another sheet does, but the tab is '
                f'"{name}". Mend the title if it was copied, or else put the dam in the tab too.'
            )
            matches[at] = replace(matches[at], fault=fault)
    return matches


def _agree(tab: str, dam: Named) -> bool:
    """Whether the tab starts as the dam's name or id does, or holds it."""
    names = [likeness(name) for name in (dam.id, dam.name) if name]
    return any(likeness(tab)[:4] == name[:4] or name in likeness(tab) for name in names)


def _nearest_kind(grid: Grid, mapped: Mapping[str, str]) -> Match:
    register, *others, actions, reviews, links = (_match(grid, kind, mapped) for kind in _REQUIRED)
    header = find_header(grid, inventory.VOCABULARY, mapped)
    matches = [register, *others]
    headers: dict[str, Header] = {each.kind: each.header for each in (*matches, actions, reviews)}
    headers["inventory"] = header
    complete: set[str] = {match.kind for match in matches if match.missing in ((), ("dam",))}
    as_links = not complete and is_meant_as_links(links.header, grid)
    if as_links and not links.missing:
        return links
    if is_mapped_as_reviews(headers, mapped):
        matches.append(reviews)
    elif is_of_actions(headers, complete):
        matches.insert(1, actions)
    elif is_of_reviews(headers, complete, grid, mapped):
        matches.append(reviews)
    if whole := [match for match in matches if not match.missing]:
        return whole[0]
    for match in matches:
        if (
            match.missing == ("dam",)
            and not _may_name_dams(grid, match.header, mapped, surely=True)
            and (dam := dam_above(grid, match.header) or _dam_below(grid, match.header))
        ):
            return replace(match, missing=(), dam=dam)
    if register.missing != ("dam",) and (meant := _meant(actions, reviews, matches, register)):
        return meant
    if as_links and set(register.found) <= {"dam"} and not inventory.is_list_of_dams(header):
        return links
    # A register with a header that is not recognised must not pass as an inventory.
    if set(register.found) <= {"dam"}:
        is_list = inventory.is_list_of_dams(header) and not any(
            "cost" in each.found for each in others
        )
        if inventory.is_national(header) or (
            is_list and not _has_risk_figures(grid, register.header, header)
        ):
            return Match("inventory", header)
    named = [
        match
        for match in others
        if _REQUIRED[match.kind][1] in match.found and len(match.found) > 1
    ]
    named += [match for match in others if match.header.columns.keys() & {"factor", "reduction"}]
    if named and len(register.found) < 4:
        return named[0]
    is_bare = register.found == ("dam",) and not _has_risk_figures(grid, register.header, header)
    return (
        reviews if is_bare and reviews.missing and any(map(says_review, header.texts)) else register
    )


def _without_a_titled_dam(grid: Grid, match: Match) -> Match:
    """A sheet that lacks other columns does not also lack the dam that its title or tab names."""
    if "dam" not in match.missing or not (match.found and match.missing[1:]):
        return match
    titled = dam_above(grid, match.header) or _dam_below(grid, match.header)
    if titled or sounds_like_a_dam(dam_of_tab(grid) or ""):
        return replace(match, missing=tuple(name for name in match.missing if name != "dam"))
    return match


def _meant(
    actions: Match, reviews: Match, candidates: Sequence[Match], register: Match
) -> Match | None:
    """A sheet of actions or reviews that lacks a column, which must not pass as a list of dams."""
    if lacking := [match for match in (actions, reviews) if match in candidates]:
        return lacking[0]
    tracks = actions.header.columns.keys() >= {"due", "status"}
    if tracks and "afp" not in register.found and actions.missing == ("action",):
        return actions
    is_scheduled = reviews.header.columns.keys() >= {"next_due", "kind"}
    return reviews if is_scheduled and reviews.missing == ("date",) else None


def _dam_below(grid: Grid, header: Header) -> Named | None:
    """The dam that a heading names, just below the header."""
    row = next(grid.filled_rows(header.row + 1), None)
    column = None if row is None else only_cell(grid, row)
    name = None if row is None or column is None else dam_in_title(grid.text(row, column))
    return Named(name) if name else None


def _unread(grid: Grid, header: Header, mapped: Mapping[str, str]) -> dict[int, set[str]]:
    """The first values of each column that is not read."""
    read = {at for name, columns in header.columns.items() if name != "location" for at in columns}
    rows = range(header.row + 1, min(header.row + 200, len(grid.rows)))
    return {
        column: {grid.text(row, column) for row in rows if sum(map(bool, grid.rows[row])) > 1}
        - {""}
        for column, typed in enumerate(header.texts)
        if column not in read and key(typed) not in mapped
    }


def _may_name_dams(grid: Grid, header: Header, mapped: Mapping[str, str], *, surely: bool) -> bool:
    """Whether a column that is not read could be that of the dams."""
    first = min(column for columns in header.columns.values() for column in columns)
    for column, values in _unread(grid, header, mapped).items():
        names = [value for value in values if not is_number(value)]
        if names and all(len(name) < 60 and sounds_like_a_dam(name) for name in names):
            return True
        if not surely and names and (column < first or _OF_DAMS.search(header.texts[column])):
            return True
        if column < first and len(names) > 1 and _OF_DAMS.search(header.texts[column]):
            return True
    return False


def _has_risk_figures(grid: Grid, register: Header, header: Header) -> bool:
    """A summary of results lists dams too, and so does a register in words of its own."""
    if register.columns.keys() & {"total_afp", "annual_life_loss", "srp"}:
        return True
    columns = _unread(grid, header, {}).values()
    return any(values and all(map(_SMALL.fullmatch, values)) for values in columns)


def _has_loading_headings(grid: Grid, header: Header) -> bool:
    rows = islice(grid.filled_rows(header.row + 1), 5)
    alone = ((row, only_cell(grid, row)) for row in rows)
    texts = (grid.text(row, column) for row, column in alone if column is not None)
    return any(is_heading(typed) and loading_of(typed) for typed in texts)


def _match(grid: Grid, kind: Kind, mapped: Mapping[str, str]) -> Match:
    header = find_header(grid, VOCABULARIES[kind], mapped)
    if kind == "register" and header.columns.keys() & {"pfm_id", "pfm", "pfm_name"}:
        header = with_categories_as_figures(header)
    elif kind in ("actions", "reviews"):
        header = of_actions(header, grid) if kind == "actions" else of_reviews(header)
    present = {name.removesuffix("_id").removesuffix("_name") for name in header.columns}
    present |= {name.removesuffix("_low") for name in present}
    if "srp" in present and present & {*LOADS}:
        present.add("afp")
    if kind == "register" and "pfm" in present and _has_loading_headings(grid, header):
        present.add("loading")
    if present & {"annual_life_loss", "life_loss_day", "life_loss_night"}:
        present.add("life_loss")
    found = tuple(name for name in _REQUIRED[kind] if name in present)
    return Match(kind, header, found, tuple(name for name in _REQUIRED[kind] if name not in found))
