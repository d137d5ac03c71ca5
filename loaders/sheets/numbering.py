"""What the numbering of a register's PFMs betrays: a dam that is none, or a row that is no PFM."""

from collections.abc import Sequence
from itertools import pairwise

from loaders.sheets.lines import Line
from loaders.sheets.naming import Naming, item_number
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted


def question_counting_on(table: Columns, lines: Sequence[Line]) -> None:
    """Where each dam numbers its PFMs afresh, one that counts on may be part of the last."""
    seen: set[str] = set()
    starts, counting_on = [], []
    for above, line in pairwise([None, *(line for line in lines if line.item)]):
        if line and line.dam_key not in seen and (number := item_number(line.item)) is not None:
            if above and number > 1 and item_number(above.item) == number - 1:
                counting_on.append((above, line))
            else:
                starts.append(number)
            seen.add(line.dam_key)
    for above, line in counting_on if starts[1:] and len(set(starts)) == 1 else ():
        if line.dam.name is None:
            table.log.warn(
                f"{quoted(line.dam.id)} is read as a dam, but its numbers go on from those of "
                f"{quoted(above.dam.id)}. If it is that dam, give it that name.",
                line.row,
                table.index.get(Naming(table, "dam").column),
            )


def question_unnumbered(table: Columns, lines: Sequence[Line]) -> None:
    """Among numbered PFMs, a row with only a name may be a sum or an earlier estimate."""
    numbered = {line.dam_key for line in lines if line.item and line.item.name}
    for line in lines:
        unnumbered = line.item and not line.item.name and item_number(line.item) is None
        if (
            unnumbered
            and line.dam_key in numbered
            and table.blank(line.row, Naming(table, "pfm").column)
        ):
            table.log.warn(
                "a row with no PFM number, among others that have one, is counted as a PFM. If it "
                'is a sum, name it "Total". If not, number it.',
                line.row,
            )
