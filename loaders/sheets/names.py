"""Which dam and which item each row is about, and which rows are about none."""

import re
from collections import defaultdict
from collections.abc import Iterator

from loaders.sheets.rows import Named
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted, text
from loaders.tables.headers import words
from loaders.tables.numbers import is_number

_DITTO = {'"', "''", "\u201d", "\u3003", "ditto"}
_NID_ID = re.compile(r"[a-z]{2}\d{5}(s\d{3})?", re.IGNORECASE)
_SUM = r"(?:(?:sub|grand)[- ]?)?totals?"
_TOTAL = re.compile(
    rf"\W*(?:(?:.* )?{_SUM}|sum|overall|combined|all(?: pfms| failure modes)?"
    rf"|{_SUM}(?: (?:for|of|all) .*| (?:risk|afp|apf|dam|cost)| ?[:(].*)?)\W*",
    re.IGNORECASE,
)
_ONLY_TOTAL = re.compile(rf"(?:{_SUM}|sum):?", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_SUM}|sum)\b", re.IGNORECASE)
_EVERY_DAM = re.compile(rf"\b(?:{_SUM}|sum|all|overall|portfolio)\b", re.IGNORECASE)
_EVERY_LOADING = re.compile(rf"(?:{_SUM}|sum|all|overall|combined)\b")


class Naming:
    """The columns that identify a dam, or an item such as a PFM: its id, its name, or both."""

    def __init__(self, table: Columns, thing: str) -> None:
        self._table = table
        first, *others = (n for n in (f"{thing}_id", thing, f"{thing}_name") if n in table.index)
        self.column = first
        self._name_column = others[-1] if others else None

    def typed(self, row: int) -> tuple[str | None, str | None]:
        name = self._name_column and self._text(row, self._name_column)
        return self._text(row, self.column), name

    def _text(self, row: int, column: str) -> str | None:
        typed = self._table.text(row, column)
        if typed is None or typed.lower() in _DITTO:
            return None
        # "N/A" in a column of ids is no id: as one, it would join unrelated dams.
        if column.endswith("_id") and (self._table.blank(row, column) or typed.lower() == "none"):
            return None
        return typed.upper() if _NID_ID.fullmatch(typed) else typed

    def named(self, row: int) -> Named | None:
        key, name = self.typed(row)
        if key:
            return Named(key, name)
        return Named(name) if name else None


def named_rows(table: Columns, item: str) -> Iterator[tuple[int, Named, Named | None]]:
    """Each row of data, with its dam and its item. The item is None where it is left blank."""
    dams, items = Naming(table, "dam"), Naming(table, item)
    rows = list(table.rows())
    last_of_table = next((row for row in reversed(rows) if _filled(table, row) > 1), 0)
    dam: Named | None = None
    sums: list[tuple[int, Named, Named]] = []
    loadings: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        own, named = dams.named(row), items.named(row)
        if _is_total(table, row, own, named):
            table.log.note("a row of totals is skipped.", row)
            if own and not _MENTIONS_TOTAL.search(own.id):
                dam = _dam(own, dam)
            if dam and named and not (own and _EVERY_DAM.search(own.id)):
                sums.append((row, dam, named))
            continue
        if _is_footnote(table, row, last_of_table):
            table.log.note("text below the table is skipped.", row)
            continue
        if own and not named and not _has_figures(table, row):
            dam = own
            message = f"a row with a dam but no {_noun(item)} is taken as a heading."
            table.log.note(message, row)
            continue
        if own:
            dam = _dam(own, dam)
            if dams.typed(row)[0] is None and dam is own:
                message = f'"{table.title(dams.column)}" is blank, so the dam goes by its name.'
                table.log.note(message, row)
        elif dam and not _is_placeholder(table, row, dams.column):
            table.log.note("a blank dam is taken to be the one above.", row)
        else:
            table.problem(row, dams.column, "The dam is missing. Name it.")
            continue
        for spelling in filter(None, (dam.id, dam.name)):
            loadings[spelling.casefold()].add(words(table.text(row, "loading") or ""))
        yield row, dam, named
    for row, dam, named in sums:
        if not _has_parts(table, row, named, loadings.get(dam.id.casefold())):
            table.problem(
                row,
                items.column,
                f"{quoted(named.id)} reads as a total, but {quoted(dam.id)} has no rows that it "
                f"could be the sum of. Give the {_noun(item)} another name, or delete the row.",
            )


def _has_parts(table: Columns, row: int, total: Named, loadings: set[str] | None) -> bool:
    """A total of nothing is the only estimate that there is, and must not be dropped."""
    loading = words(table.text(row, "loading") or "")
    if not loadings:
        return not _has_figures(table, row)
    every = table.blank(row, "loading") or _EVERY_LOADING.match(loading)
    return bool(every or loading in loadings or _ONLY_TOTAL.fullmatch(total.id))


def _dam(own: Named, above: Named | None) -> Named:
    """A row that repeats only the name of the dam above is about that dam."""
    if above and own.name is None and own.id.casefold() == (above.name or "").casefold():
        return above
    return own


def _is_placeholder(table: Columns, row: int, column: str) -> bool:
    """Whether the cell says `N/A` or `TBD`, which does not mean the same as the row above."""
    typed = table.text(row, column)
    return typed is not None and typed.lower() not in _DITTO


def _noun(item: str) -> str:
    return "PFM" if item == "pfm" else item


def _filled(table: Columns, row: int) -> int:
    return sum(map(bool, table.grid.texts(row)))


def _has_figures(table: Columns, row: int) -> bool:
    return any(
        not table.blank(row, name)
        for name in table.index
        if name in ("loading", "center", "pfms", "informs")
        or (name in table.notations and table.notations[name].quantity != "number")
    )


def _is_total(table: Columns, row: int, dam: Named | None, item: Named | None) -> bool:
    """A PFM named `Total loss of spillway` is none, nor is a real row of a dam named `Total`."""
    if item is None:
        return any(
            _MENTIONS_TOTAL.search(table.grid.text(row, column))
            for column in range(len(table.grid.rows[row]))
            if column not in (table.index.get("notes"), table.index.get("source"))
        )
    if _TOTAL.fullmatch(item.id[:200]):
        has_loading = not table.blank(row, "loading")
        return not has_loading or len(item.id.split()) <= 2 or item.id.lower().startswith("all ")
    return bool(dam and _TOTAL.fullmatch(dam.id[:200]) and table.blank(row, "loading"))


def says_total(table: Columns, row: int, column: str) -> bool:
    return bool(_ONLY_TOTAL.fullmatch(text(table.cell(row, column))))


def _is_footnote(table: Columns, row: int, last_of_table: int) -> bool:
    """One cell of text under the table, in its first column."""
    if row <= last_of_table:
        return False
    first = next(column for column, typed in enumerate(table.header.texts) if typed)
    typed = table.grid.text(row, first)
    return bool(typed) and not is_number(typed)


def report_unnamed(table: Columns, row: int, item: str, dam: Named) -> None:
    """Report a row whose item is blank and that cannot continue the row above."""
    column = Naming(table, item).column
    table.problem(
        row,
        column,
        f"The {_noun(item)} is blank in this row of {quoted(dam.id)}. Name it, or write "
        '"Total" here if the row is a sum of others.',
    )
