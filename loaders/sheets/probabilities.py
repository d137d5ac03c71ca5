"""The probability in a register's row: an AFP, or a load with its SRP."""

import math

from loaders.sheets.estimates import ROUNDING, best_estimate, is_given, read_estimate
from loaders.tables.columns import Columns

LOADS = ("load_probability", "aep", "return_period")


def read_probability(
    table: Columns, row: int, *, required: bool
) -> tuple[float | None, float | str | None]:
    """The load probability and the SRP, or None and the AFP."""
    load = load_probability(table, row)
    afp, srp = read_estimate(table, row, "afp"), read_estimate(table, row, "srp")
    if is_given(table, row, "afp"):
        return _reconciled(table, row, afp, load, srp)
    has_load = not all(table.blank(row, name) for name in LOADS)
    if has_load and is_given(table, row, "srp"):
        return load, srp
    if required and is_given(table, row, "srp"):
        message = "The SRP has no load probability. Write 1 for a load that comes every year."
        table.problem(row, next((n for n in LOADS if n in table.index), LOADS[0]), message)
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
    if not product / ROUNDING <= afp <= product * ROUNDING:
        message = f"The AFP is {afp:g}, but load probability times SRP is {product:g}. Mend one."
        table.problem(row, "afp", message)
    if math.isclose(afp, product, rel_tol=1e-12):
        return load, srp
    table.log.note("the AFP is used where it differs from load probability times SRP.", row)
    return (load, afp / load) if afp <= load else (None, afp)


def is_aep(table: Columns, row: int, load: float | None) -> bool:
    """One of 0, or nearly so, has no return period."""
    return load is not None and load > 1e-30 and table.blank(row, "load_probability")


def load_probability(table: Columns, row: int) -> float | None:
    if not table.blank(row, "load_probability"):
        return table.number(row, "load_probability")
    aep, years = table.number(row, "aep"), best_estimate(table, row, "return_period")
    if aep is not None:
        if years and not 0.6 <= aep * years <= ROUNDING:  # an ARI of 1 year is an AEP of 0.63
            message = f"An AEP of {aep:g} is not a return period of {years:g} years. Mend one."
            table.problem(row, "aep", message)
        return aep
    years = table.number(row, "return_period")
    if years is not None and years < 1:
        table.problem(row, "return_period", "A return period is 1 year or more.")
    return 1 / years if years else None
