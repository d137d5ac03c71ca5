"""The life loss in a register's row: as typed, by day and by night, or from its annual figure."""

from loaders.sheets.estimates import ROUNDING, is_given, read_estimate
from loaders.sheets.vocabularies import REGISTER
from loaders.tables.columns import Columns
from loaders.tables.headers import share_of_time, words

Value = float | str | None

BY_TIME_OF_DAY = [name for name in REGISTER.fields if "loss_day" in name or "loss_night" in name]
_TIMES = ("life_loss_day", "life_loss_night")
_UNKNOWN = ("unknown", "not known", "not estimated")


def is_unknown(table: Columns, row: int, name: str) -> bool:
    """Whether the cell says that nobody knows. A blank may be an oversight."""
    cell = table.cell(row, name)
    says_so = isinstance(cell, str) and "n" in cell.lower() and words(cell) in _UNKNOWN
    return says_so and table.glance(row, name) is None  # a category beside it may know


def life_losses(
    table: Columns, row: int, load: float | None, p: Value, *, required: bool
) -> tuple[Value, Value]:
    """The life loss and None; or that by day and that by night."""
    if any(is_unknown(table, row, name) for name in ("life_loss", *_TIMES)):
        return None, None
    if any(is_given(table, row, name) for name in _TIMES):
        return _by_day_and_night(table, row)
    afp = (1.0 if load is None else load) * p if isinstance(p, float) else None
    if is_given(table, row, "life_loss"):
        lives = read_estimate(table, row, "life_loss")
        if afp is not None and isinstance(lives, float):
            _compare_annual(table, row, afp * lives)
        return lives, None
    last_word = "life_loss_category" if table.blank(row, "annual_life_loss") else "annual_life_loss"
    if is_unknown(table, row, "annual_life_loss") or is_unknown(table, row, last_word):
        return None, None
    if required and table.blank(row, "annual_life_loss"):
        names = ("life_loss", *_TIMES, "annual_life_loss")
        table.problem(
            row,
            next((name for name in names if name in table.index), "life_loss"),
            'The life loss is blank, and a blank is not read as 0. Give it, or write "unknown". '
            "Write 0 only if no one would die.",
        )
    return _from_annual(table, row, afp, p), None


def day_fraction(table: Columns, row: int) -> float | None:
    """From its column, or from a header such as `Day (10 h)`."""
    if "day_fraction" in table.index or "life_loss_day" not in table.index:
        return table.number(row, "day_fraction")
    return share_of_time(table.title("life_loss_day"))


def _by_day_and_night(table: Columns, row: int) -> tuple[Value, Value]:
    for name in _TIMES:
        if not is_given(table, row, name):
            message = "The life loss is given for only one of day and night. Give both."
            table.problem(row, name, message)
    if "day_fraction" not in table.index and day_fraction(table, row) is None:
        table.log.warn(
            "day and night are each taken as half of the time. For another share, add a column "
            '"Day fraction".'
        )
    day, night = (read_estimate(table, row, name) for name in _TIMES)
    return day, night


def _from_annual(table: Columns, row: int, afp: float | None, p: Value) -> float | None:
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
    """No refusal: the sheet's own ALL may be adjusted, or rounded from other figures."""
    annual = table.glance(row, "annual_life_loss")
    shared = table.spans_rows(row, "annual_life_loss")
    if (
        isinstance(annual, float)
        and not shared
        and not product / ROUNDING <= annual <= product * ROUNDING
    ):
        title = table.title("annual_life_loss")
        table.log.warn(f'"{title}" is not AFP times life loss, which is used.', row)
