"""What could make a column mean something else: a rival, a wrong unit, or a unit said elsewhere."""

import re
from collections.abc import Iterable, Mapping

from loaders.tables.asides import phrases, stated_power
from loaders.tables.columns import Columns
from loaders.tables.grid import Place, Whole, letters, quoted
from loaders.tables.headers import key
from loaders.tables.numbers import is_number

_OF_CHANCES = re.compile(r"\b(?:afp|apf|probabilit|per (?:million|thousand|10))", re.IGNORECASE)
_UNITS = {-2: "%", 3: "$k", 6: "$M", 9: "$bn"}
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
    for other in () if table.vocabulary.fields[name].incidental else others:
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
    for place, phrase in _phrases_around(table) if table.figures else ():
        if not (power := stated_power(phrase)):
            continue
        of_chances = power < 0 or _OF_CHANCES.search(phrase)
        names = (name for name in (_CHANCES if of_chances else money) if name in table.index)
        if plain := next((name for name in names if _could_be_scaled(table, name)), None):
            title, unit = table.title(plain), _UNITS.get(power, f"x 1E{power}")
            unit = f"x 1E-{power}" if of_chances and power > 0 else unit
            table.log.problem(
                *place,
                f'{quoted(phrase)} gives a unit that the header "{title}" lacks. If it applies, '
                f'put it in the header, as in "{title} ({unit})". If not, delete it.',
            )


def _could_be_scaled(table: Columns, name: str) -> bool:
    """Whether it has numbers with no unit of their own. Nobody writes 2E-5 in percent."""
    if table.notations[name].power:
        return False
    cells = (cell for cell in table.column(name) if not isinstance(cell, Whole))
    plain = [cell for cell in cells if re.fullmatch(r"[$€£ ]*[\d.,]+", str(cell).strip())]
    if table.notations[name].quantity == "money":
        return bool(plain)
    return any(not re.match(r"0[.,]000|0$|0.0$", str(cell).strip()) for cell in plain)


def _phrases_around(table: Columns) -> Iterable[tuple[Place, str]]:
    """Those of the rows that are not used, and of the cells of the header that head nothing."""
    header = table.header
    for (row, column), phrase in phrases(
        table.grid, [*range(header.row + 1), *table.rows_of_text()]
    ):
        heads = header.top <= row <= header.row and phrase in "".join(
            header.texts[column : column + 1]
        )
        if not heads:
            yield (row, column), phrase
