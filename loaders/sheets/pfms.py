"""The rows of a PFM register."""

import math
from contextlib import suppress
from dataclasses import replace

from engine.errors import did_you_mean
from engine.model.dam import Status
from loaders.inventory import spelled_out
from loaders.sheets.estimates import is_given, read_estimate
from loaders.sheets.names import Naming, named_rows, report_unnamed, says_total
from loaders.sheets.rows import Named, PfmRow
from loaders.sheets.vocabularies import ATTRIBUTES
from loaders.tables.columns import Columns
from loaders.tables.grid import CellError, quoted
from loaders.tables.headers import words

_SPELLINGS: dict[Status, str] = {
    "active": "active,open,credible,included,carried forward,risk driver,risk driving",
    "excluded": "excluded,ruled out,not credible,non credible,screened out,dismissed",
    "mitigated": "mitigated,remediated,repaired,fixed",
}
_STATUSES = {word: status for status, known in _SPELLINGS.items() for word in known.split(",")}
_ROUNDING = 1.5
"""How far a product may be from itself rounded to one figure."""


def read_pfms(table: Columns) -> list[PfmRow]:
    rows: list[PfmRow] = []
    dams = Naming(table, "dam")
    for row, dam, pfm in named_rows(table, "pfm"):
        above = rows[-1] if rows and rows[-1].dam == dam else None
        if summed := next((n for n in ("loading", "center") if says_total(table, row, n)), None):
            _skip_sum(table, row, summed, follows_parts=bool(above and pfm == above.item))
        elif pfm is None and not (above and table.text(row, "center")):
            report_unnamed(table, row, "pfm", dam)
        elif above and (pfm is None or _is_further_center(table, row, pfm, above)):
            rows.append(_further_center(table, row, above))
        elif pfm:
            rows.append(_pfm(table, row, dam, pfm, None if dams.named(row) else above))
    return rows


def _skip_sum(table: Columns, row: int, column: str, *, follows_parts: bool) -> None:
    """A PFM's total over its loadings or centers, which must not be added to them."""
    if follows_parts:
        table.log.note("a row of totals is skipped.", row)
    else:
        message = f"A total is not a {column}. Name the {column}, or delete the row if it is a sum."
        table.problem(row, column, message)


def _pfm(table: Columns, row: int, dam: Named, pfm: Named, above: PfmRow | None) -> PfmRow:
    """`above` is given where the dam is left blank, so that the loading may be as well."""
    status = _status(table, row)
    active = status in (None, "active")
    loading = None if table.blank(row, "loading") else table.text(row, "loading")
    if loading is None and above and above.loading:
        loading = above.loading
        table.log.note("a blank loading is taken to be the one above.", row)
    elif loading is None and active:
        message = "The loading is blank. Write flood, earthquake, static or a word of your own."
        table.problem(row, "loading", message)
    load, p = _probability(table, row, required=active)
    return PfmRow(
        origin=table.grid.origin(row),
        dam=dam,
        item=pfm,
        description=table.text(row, "notes"),
        source=table.text(row, "source"),
        loading=(loading or "").lower(),
        load_probability=load,
        p=p,
        center=table.text(row, "center"),
        life_loss=_life_loss(table, row, load, p, required=active),
        damage=read_estimate(table, row, "damage"),
        category=(table.text(row, "category") or "").lower() or None,
        status=status,
        attributes=_attributes(table, row),
    )


def _is_further_center(table: Columns, row: int, pfm: Named, above: PfmRow) -> bool:
    loading = (table.text(row, "loading") or above.loading).lower()
    same = pfm.id == above.item.id and loading == above.loading
    return same and table.text(row, "center") not in (None, above.center)


def _further_center(table: Columns, row: int, above: PfmRow) -> PfmRow:
    """A row that adds a center to the PFM above, and need not repeat the rest."""
    for name in ("life_loss", "annual_life_loss", "damage"):
        if (row, table.index.get(name)) in table.grid.merged:
            table.problem(
                row,
                name,
                "This cell is merged over several centers, so its value would count once for "
                "each. Give each center its own value.",
            )
    status = _status(table, row) or above.status
    load, p = above.load_probability, above.p
    if is_given(table, row, "afp") or is_given(table, row, "srp"):
        load, p = _probability(table, row, required=True)
    return replace(
        above,
        origin=table.grid.origin(row),
        description=table.text(row, "notes"),
        source=table.text(row, "source"),
        loading=(table.text(row, "loading") or above.loading).lower(),
        load_probability=load,
        p=p,
        center=table.text(row, "center"),
        life_loss=_life_loss(table, row, load, p, required=status in (None, "active")),
        damage=read_estimate(table, row, "damage"),
        status=status,
    )


def _status(table: Columns, row: int) -> Status | None:
    if table.blank(row, "status"):
        return None
    typed = table.text(row, "status") or ""
    if words(typed) not in _STATUSES:
        table.problem(
            row,
            "status",
            f"{quoted(typed)} is not a status. Write active, excluded or mitigated, or leave the "
            f'column out with --column "{table.title("status")}=ignore".'
            + did_you_mean(typed, _SPELLINGS),
        )
    return _STATUSES.get(words(typed))


def _life_loss(
    table: Columns, row: int, load: float | None, p: float | str | None, *, required: bool
) -> float | str | None:
    afp = (1.0 if load is None else load) * p if isinstance(p, float) else None
    if is_given(table, row, "life_loss"):
        lives = read_estimate(table, row, "life_loss")
        if afp is not None and isinstance(lives, float):
            _compare_annual(table, row, afp * lives)
        return lives
    if required and table.blank(row, "annual_life_loss"):
        message = "The life loss is blank. Write 0 if no one would die: a blank is not read as 0."
        table.problem(
            row, "life_loss" if "life_loss" in table.index else "annual_life_loss", message
        )
    annual = table.number(row, "annual_life_loss")
    if annual is None or p is None:
        return None
    if afp:
        table.log.note(f'the life loss is "{table.title("annual_life_loss")}" / AFP.', row)
        return annual / afp
    if annual:
        message = "ALL gives the life loss only beside an AFP that is one number above 0."
        table.problem(row, "annual_life_loss", f"{message} Give the life loss itself.")
    return 0.0


def _compare_annual(table: Columns, row: int, product: float) -> None:
    """Only a note: the sheet's own ALL may be adjusted, or rounded from other figures."""
    with suppress(CellError):
        if "annual_life_loss" in table.index:
            cell = table.cell(row, "annual_life_loss")
            annual = table.notations["annual_life_loss"].number(cell)
            if annual is not None and not product / _ROUNDING <= annual <= product * _ROUNDING:
                title = table.title("annual_life_loss")
                table.log.note(f'"{title}" is not AFP times life loss, which is used.', row)


def _probability(
    table: Columns, row: int, *, required: bool
) -> tuple[float | None, float | str | None]:
    """The load probability and the SRP, or None and the AFP."""
    load = _load_probability(table, row)
    afp, srp = read_estimate(table, row, "afp"), read_estimate(table, row, "srp")
    if is_given(table, row, "afp"):
        return _reconciled(table, row, afp, load, srp)
    has_load = not (table.blank(row, "load_probability") and table.blank(row, "return_period"))
    if has_load and is_given(table, row, "srp"):
        return load, srp
    if required and is_given(table, row, "srp"):
        message = "The SRP has no load probability. Write 1 for a load that comes every year."
        table.problem(row, "load_probability", message)
    elif required:
        table.problem(
            row,
            "afp" if "afp" in table.index else "srp",
            "The probability is blank, and a blank is not read as 0. Give it, or give the PFM "
            'the status "excluded".',
        )
    return None, None


def _reconciled(
    table: Columns, row: int, afp: float | str | None, load: float | None, srp: float | str | None
) -> tuple[float | None, float | str | None]:
    """A row with an AFP gives that AFP, whatever stands beside it."""
    if not load or srp is None:
        return None, afp
    if not isinstance(afp, float) or not isinstance(srp, float):
        table.log.note("the AFP is used, and not the load probability and the SRP.", row)
        return None, afp
    product = load * srp
    if not product / _ROUNDING <= afp <= product * _ROUNDING:
        message = f"The AFP is {afp:g}, but load probability times SRP is {product:g}. Mend one."
        table.problem(row, "afp", message)
    if math.isclose(afp, product, rel_tol=1e-12):
        return load, srp
    table.log.note("the AFP is used where it differs from load probability times SRP.", row)
    return (load, afp / load) if afp <= load else (None, afp)


def _load_probability(table: Columns, row: int) -> float | None:
    if not table.blank(row, "load_probability"):
        return table.number(row, "load_probability")
    years = table.number(row, "return_period")
    if years is not None and years < 1:
        table.problem(row, "return_period", "A return period is 1 year or more.")
    return 1 / years if years else None


def _attributes(table: Columns, row: int) -> tuple[tuple[str, str | float], ...]:
    attributes: list[tuple[str, str | float]] = []
    for field in ATTRIBUTES:
        if not table.blank(row, field.name):
            value = (
                table.number(row, field.name)
                if field.quantity
                else spelled_out(field.name, table.text(row, field.name) or "")
            )
            if value is not None:
                attributes.append((field.name, value))
    return tuple(attributes)
