"""The rows of sheets of alternatives and of investigations."""

import re
from collections.abc import Iterator
from decimal import Decimal

from loaders.sheets.lines import read_lines, report_unnamed, use_line
from loaders.sheets.misgivings import question_cancelled_row
from loaders.sheets.rows import AlternativeRow, InvestigationRow, Named
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted

_NOTHING = re.compile(r"\b(?:do.nothing|no.action|status quo|baseline)\b", re.IGNORECASE)


def read_alternatives(table: Columns, above: Named | None) -> list[AlternativeRow]:
    rows = []
    for row, dam, alternative, first in _rows(table, "alternative", "pfms", above):
        pfms = names_in(table, row, "pfms")
        _check_effect(table, row, pfms)
        for name, default in (("annual_cost", "no annual cost"), ("life", "a life of 50 years")):
            if first and name in table.index and table.blank(row, name):
                table.log.note(f'"{table.title(name)}" is blank, which means {default}.', row)
        rows.append(
            AlternativeRow(
                origin=table.grid.origin(row),
                dam=dam,
                item=alternative,
                description=table.text(row, "notes"),
                source=table.text(row, "source"),
                cost=table.number(row, "cost"),
                annual_cost=table.number(row, "annual_cost"),
                life=table.number(row, "life"),
                pfms=pfms,
                factor=_factor(table, row, "factor", "reduction"),
                life_loss_factor=_factor(table, row, "life_loss_factor", "life_loss_reduction"),
                excludes=names_in(table, row, "excludes"),
                requires=names_in(table, row, "requires"),
            )
        )
    return rows


def read_investigations(table: Columns, above: Named | None) -> list[InvestigationRow]:
    rows = []
    for row, dam, investigation, _ in _rows(table, "investigation", "informs", above):
        informs = names_in(table, row, "informs")
        if informs is None:
            table.problem(row, "informs", "The cell is blank. Name the PFMs that it would inform.")
        rows.append(
            InvestigationRow(
                origin=table.grid.origin(row),
                dam=dam,
                item=investigation,
                description=table.text(row, "notes"),
                source=table.text(row, "source"),
                cost=table.number(row, "cost"),
                informs=informs or "",
                resolves=_resolves(table, row),
            )
        )
    return rows


def _resolves(table: Columns, row: int) -> float | None:
    share = table.glance(row, "resolves")
    if not table.blank(row, "resolves") and not (isinstance(share, float) and share > 0):
        table.problem(
            row,
            "resolves",
            f"{quoted(table.cell(row, 'resolves'))} is not a share over 0 and up to 1. Write 0.6 "
            "or 60% if the investigation would remove that much of the doubt.",
        )
    return share if isinstance(share, float) else None


def _rows(
    table: Columns, item: str, targets: str, dam_above: Named | None
) -> Iterator[tuple[int, Named, Named, bool]]:
    """Each row with its dam and item, and whether it is the item's first: that has the cost."""
    seen = set()
    above: tuple[Named, Named] | None = None
    for line in read_lines(table, item, dam_above):
        row, dam, named = line.row, line.dam, line.item
        if line.total:
            table.leave_out(row, "a row of totals")
            continue
        if _does_nothing(table, row):
            table.leave_out(row, "an alternative of doing nothing")
            continue
        use_line(table, line)
        question_cancelled_row(table, row)
        if named is None and above and above[0] == dam and not table.blank(row, targets):
            named = above[1]
        if named is None:
            report_unnamed(table, line, item)
            continue
        key = (dam.id.casefold(), named.id.casefold())
        for cost in ("cost", "annual_cost"):
            table.claim(row, cost, key, f"{item}s")
        if key not in seen and table.blank(row, "cost"):
            table.problem(row, "cost", "The cost is blank. Write 0 if there is none.")
        yield row, dam, named, key not in seen
        seen.add(key)
        above = dam, named


def _does_nothing(table: Columns, row: int) -> bool:
    """Every plan is compared with doing nothing already."""
    unchanged = {"factor": 1, "life_loss_factor": 1}
    has_effects = any(name in table.index for name in ("factor", "reduction"))
    figures = (name for name in table.figures if name != "life" and not table.blank(row, name))
    idle = all(table.glance(row, name) == unchanged.get(name, 0) for name in figures)
    label = " ".join(table.grid.texts(row))
    return has_effects and idle and bool(_NOTHING.search(label))


def names_in(table: Columns, row: int, name: str) -> str | None:
    """A list of names, in which a line break parts them as a semicolon does."""
    cell = table.cell(row, name)
    if table.blank(row, name) or (table.text(row, name) or "").lower() == "none":
        return None
    if isinstance(cell, str) and "\n" in cell.strip():
        return ";".join(cell.strip().splitlines())
    return table.text(row, name)


def _factor(table: Columns, row: int, factor: str, reduction: str) -> float | None:
    remaining, removed = _multiplier(table, row, factor), _multiplier(table, row, reduction)
    if remaining and remaining < 1e-3:
        message = (
            "a factor under 0.001 removes nearly all the risk. If this is the AFP afterwards, "
        )
        table.log.warn(f"{message}divide it by the AFP before.", row, table.index[factor])
    if removed is None:
        return remaining
    if 0 < removed < 0.01:
        message = "A reduction is the share that is removed, such as 90%, and this is under 1%."
        table.problem(row, reduction, f"{message} Give the share, or a factor.")
    implied = float(1 - Decimal(repr(removed)))  # so that 90% leaves 0.1, to the last digit
    if remaining is not None and abs(remaining - implied) > 1e-9:
        message = f"A reduction of {removed:.4g} is a factor of {implied:.4g}, not {remaining:.4g}."
        table.problem(row, factor, f"{message} Give only one of them.")
    return implied


def _multiplier(table: Columns, row: int, name: str) -> float | None:
    """Written as a probability is. A factor of 10 is far more likely to be meant as a tenth."""
    if (
        re.fullmatch(r"[1-9]\d+|[2-9]", table.text(row, name) or "")
        and not table.notations[name].power
    ):
        message = (
            "A reduction is the share that is removed. Write 90% for a tenfold fall."
            if name.endswith("reduction")
            else "A factor multiplies the risk, and is from 0 to 1. Write 0.1 for a tenfold fall."
        )
        table.problem(row, name, message)
        return None
    return table.number(row, name)


def _check_effect(table: Columns, row: int, pfms: str | None) -> None:
    on_pfms = not (table.blank(row, "factor") and table.blank(row, "reduction"))
    on_loss = not (table.blank(row, "life_loss_factor") and table.blank(row, "life_loss_reduction"))
    if on_pfms and pfms is None:
        table.problem(
            row, "pfms", 'The factor has no PFM. Name the PFMs it acts on, or write "all".'
        )
    elif not on_pfms and pfms is not None and not (on_loss and pfms.lower() == "all"):
        table.problem(
            row,
            "factor" if "factor" in table.index else "reduction",
            "These PFMs have no factor. Give what their probability is multiplied by, such as 0.1. "
            "A life loss factor acts on the whole dam, and takes no PFM.",
        )
