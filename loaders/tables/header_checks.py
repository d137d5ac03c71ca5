"""What could make a column mean something else: a rival, a wrong unit, or a unit said elsewhere."""

import re
from collections.abc import Iterable, Mapping

from loaders.tables.columns import Columns
from loaders.tables.grid import Whole, letters, quoted
from loaders.tables.headers import key, unit_power
from loaders.tables.numbers import is_number

_NO_AMOUNT = r"(?<![\d.])(?<![\d.] )"
"""`$5 million` and `1 x 10^-4` are amounts, and no units."""
_STATED_UNITS = {
    "money": re.compile(
        r"\b(?:in (?:\S+ )?)(?:thousand|million|billion)s?\b|\b(?:thousand|million|billion)s of\b"
        rf"|{_NO_AMOUNT}[$€£] ?(?:k|mm?|(?:1,?|')?000'?s|'?000|(?:thousand|million|billion)s?)\b",
        re.IGNORECASE,
    ),
    "probability": re.compile(
        rf"{_NO_AMOUNT}(?:%|\bper ?cent|(?:\bx|\xd7) ?(?:1e|10\^?)[-\u2212\u2013\u207b])"
        r"|\b(?:per (?:million|thousand|1[0,]{3,})|units of 1(?:e|0))",
        re.IGNORECASE,
    ),
}
_CHANCES = ("afp", "srp", "aep", "load_probability")


def check_header(table: Columns, mapped: Mapping[str, str]) -> None:
    for name, column in table.index.items():
        title = table.title(name)
        if fault := table.vocabulary.fields[name].unit_fault(title):
            yearly = f"annual_{name}" in table.vocabulary.fields and "for a year" in fault
            remedy = f' Give --column "{title}=annual_{name}".' if yearly else ""
            table.log.problem(table.header.row, column, f'"{title}" {fault}{remedy}')
        _check_rivals(table, name, mapped)
        if column in table.grid.hidden_columns:
            table.log.note(f'the hidden column {letters(column)}, "{title}", is read.')
    _check_figures_above(table)


def _check_rivals(table: Columns, name: str, mapped: Mapping[str, str]) -> None:
    texts, hidden = table.header.texts, table.grid.hidden_columns
    first, *others = table.header.columns[name]
    for other in others:
        chosen = key(texts[first]) in mapped and key(texts[other]) not in mapped
        if chosen or (other in hidden and first not in hidden):
            continue
        if key(texts[other]) == key(texts[first]):
            remedy = "Rename the one that is not. Tables side by side each need their own sheet."
        elif name in table.notations:
            remedy = f'Choose with --column "{texts[first]}={name}", or the other.'
        else:
            continue
        both = f'"{texts[first]}" (column {letters(first)}) and "{texts[other]}"'
        table.log.problem(table.header.row, other, f"{both} could both be the {name}. {remedy}")
        return


def _check_figures_above(table: Columns) -> None:
    """They may be a table of their own."""
    columns = [table.index[name] for name in table.figures]
    for row in range(table.header.top):
        if sum(is_number(table.grid.cell(row, column)) for column in columns) > 1:
            remedy = "If it should count, move it below the header."
            table.log.warn(f"a row of figures above the header is not read. {remedy}", row)


def check_units_elsewhere(table: Columns) -> None:
    """Refuse a unit that stands in a title or a footnote, where it may or may not apply."""
    money = [name for name, how in table.notations.items() if how.quantity == "money"]
    for quantity, names in {"money": money, "probability": _CHANCES}.items():
        plain = [name for name in names if name in table.index and _could_be_scaled(table, name)]
        for row, column, typed in _texts_around(table) if plain else ():
            if _STATED_UNITS[quantity].search(typed):
                title = table.title(plain[0])
                table.log.problem(
                    row,
                    column,
                    f'{quoted(typed)} gives a unit that the header "{title}" lacks. If it '
                    f"applies, put it in the header{_example(title, quantity, typed)}. If not, "
                    "delete it.",
                )


def _example(title: str, quantity: str, stated: str) -> str:
    power = abs(unit_power(stated))
    if quantity == "money":
        unit = {3: "$k", 6: "$M", 9: "$bn"}.get(power)
    else:
        unit = "%" if power == 2 else f"x 1E-{power}"
    return f', as in "{title} ({unit})"' if power and unit else ""


def _could_be_scaled(table: Columns, name: str) -> bool:
    """Whether it has numbers with no unit of their own. Nobody writes 2E-5 in percent."""
    if table.notations[name].power:
        return False
    cells = (cell for cell in table.column(name) if not isinstance(cell, Whole))
    plain = [cell for cell in cells if re.fullmatch(r"[$€£ ]*[\d.,]+", str(cell).strip())]
    if table.notations[name].quantity == "money":
        return bool(plain)
    return any(not re.match(r"0[.,]000|0$|0.0$", str(cell).strip()) for cell in plain)


def _texts_around(table: Columns) -> Iterable[tuple[int, int, str]]:
    """The cells of the rows that are not used, and those of the header that head nothing."""
    grid, headers = table.grid, table.header.texts
    for row in [*range(table.header.row + 1), *table.rows_of_text()]:
        for column, typed in enumerate(grid.texts(row)):
            in_header = row >= table.header.top and typed in "".join(headers[column : column + 1])
            if typed and not in_header and (row, column) not in grid.struck:
                yield row, column, typed
