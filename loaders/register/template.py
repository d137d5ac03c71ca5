"""A register workbook to start from."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

from engine.model.dam import Confidence, Status
from engine.tracking import ACTION_KINDS, STATUSES

_LAST_ROW = 5000


@dataclass(frozen=True)
class _Column:
    header: str
    help: str
    width: int = 14
    number_format: str = "@"
    """Text by default, so that Excel leaves an id of 00123 alone."""
    choices: Sequence[str] = ()


_PROBABILITY, _NUMBER, _MONEY = "0.0#E+00", "General", "#,##0"
_DATE = "yyyy-mm-dd"
_DAM = _Column("Dam ID", "The dam's key. Its Federal ID in the NID links it to the inventory.")
_COST = _Column("Cost", "In whole units of money: 2500000 or $2.5M.", 14, _MONEY)
_NOTES = _Column("Notes", "Optional.", 40)
_PFMS = (
    _DAM,
    _Column("Dam name", "Optional.", 30),
    _Column("PFM ID", "A short key, unique at this dam.", 10),
    _Column("Failure mode", "Optional: the PFM's name.", 40),
    _Column("Loading", "Each loading becomes a tree.", choices=("static", "flood", "earthquake")),
    _Column(
        "AFP",
        "Annual failure probability: 2E-5, a range (1E-5 to 1E-4) or a category.",
        14,
        _PROBABILITY,
    ),
    _Column("AFP low", "Optional, with AFP high. It sets the spread of trials.", 11, _PROBABILITY),
    _Column("AFP high", "Optional, with AFP low.", 11, _PROBABILITY),
    _Column("Life loss", "Lives lost because of the breach. A blank is not 0.", 11, _NUMBER),
    _Column("Life loss low", "Optional, with Life loss high.", 15, _NUMBER),
    _Column("Life loss high", "Optional, with Life loss low.", 15, _NUMBER),
    _Column("Damage", "Optional. Give it for all of a dam's PFMs, or for none.", 14, _MONEY),
    _Column("Center", "Optional: the place at risk. Add a row for each further place.", 22),
    _Column(
        "Category",
        "Optional: groups PFMs across dams.",
        20,
        choices=("internal erosion", "overtopping", "liquefaction", "gate failure", "sliding"),
    ),
    _Column("Status", "Blank is active. The others carry no risk.", choices=get_args(Status)),
    _Column("Confidence", "Optional: in the estimate.", choices=get_args(Confidence)),
    _Column("More likely", "Optional: the evidence for it, one item on each line.", 30),
    _Column("Less likely", "Optional: the evidence against it.", 30),
    _NOTES,
)
_ALTERNATIVES = (
    _DAM,
    _Column("Alternative", "What could be built or done.", 30),
    _COST,
    _Column("Annual cost", "Optional: upkeep, each year.", 14, _MONEY),
    _Column("Life", "Years over which the cost is spread. Blank is 50.", 8, _NUMBER),
    _Column("PFMs", 'The PFM IDs that the factor acts on, parted by semicolons, or "all".'),
    _Column("Factor", "Multiplies their probability: 0.1 is a tenfold reduction.", 10, _NUMBER),
    _Column("Life loss factor", "Multiplies all the dam's life loss.", 17, _NUMBER),
    _Column("Excludes", "Optional: alternatives that cannot go with this one.", 20),
    _Column("Requires", "Optional: alternatives that this one needs.", 20),
    _NOTES,
)
_INVESTIGATIONS = (
    _DAM,
    _Column("Investigation", "What could be studied.", 30),
    _COST,
    _Column("Informs", "The PFM IDs whose low and high values it would settle."),
    _Column("Resolves", "The share of the doubt that it removes. Blank is all.", 10, _NUMBER),
    _NOTES,
)
_ACTIONS = (
    _DAM,
    _Column("Action ID", "Optional: a number that stays, so that the wording may change.", 10),
    _Column("Action", "What is to be done.", 40),
    _Column(
        "Kind",
        "Optional.",
        16,
        choices=ACTION_KINDS,
    ),
    _Column("PFMs", "The PFM IDs that it addresses, parted by semicolons."),
    _Column("Owner", "Who owes it.", 20),
    _COST,
    _Column("Due", "Blank is never overdue.", 12, _DATE),
    _Column(
        "Status",
        "Blank is proposed.",
        choices=STATUSES,
    ),
    _Column("Finished", "The day on which it was done.", 12, _DATE),
    _NOTES,
)
_REVIEWS = (
    _DAM,
    _Column("Review date", "The day on which it took place.", 13, _DATE),
    _Column("Kind", "Your own word, such as Periodic.", 18),
    _Column("Next due", "When the next of this kind is due.", 12, _DATE),
    _Column("Class", "Your agency's action class.", 8),
    _NOTES,
)
_LINKS = (
    _Column("Dam", "The upper dam's id or name.", 30),
    _Column("Downstream dam", "The next dam down the river. Blank for the last.", 30),
    _Column("Chance", "That it fails, given the breach above: 0.5 or 50%.", 10, _NUMBER),
    _Column(
        "Included",
        "Yes if the upper dam's losses count that failure already. Blank is no.",
        10,
        choices=("yes", "no"),
    ),
    _NOTES,
)

_ALDER = ("EXAMPLE-1", "Alder Gulch Dam (fictional)")
_EXAMPLE = "A fictional example: delete this row."
_SHEETS: dict[str, tuple[Sequence[_Column], Sequence[Sequence[object]]]] = {
    "PFMs": (
        _PFMS,
        [
            (
                *(*_ALDER, "1", "Internal erosion along the conduit", "static", 2e-4, 5e-5, 6e-4),
                *(30, 10, 70, 8e7, "Alderton (fictional)", "internal erosion", "active"),
            ),
            (
                *(*_ALDER, "2", "Overtopping", "flood", "1E-5 to 1E-4", None, None),
                *(12, None, None, 9e7, "Alderton (fictional)", "overtopping", "active"),
            ),
            (
                *(*_ALDER, "3", "Foundation liquefaction", "earthquake", None, None, None),
                *(None, None, None, None, None, "liquefaction", "excluded"),
            ),
        ],
    ),
    "Alternatives": (
        _ALTERNATIVES,
        [
            (_ALDER[0], "Filter around the conduit", 6e6, 0, 50, "1", 0.05),
            (_ALDER[0], "Warning sirens", 4e5, 2e4, 20, None, None, 0.6),
        ],
    ),
    "Investigations": (_INVESTIGATIONS, [(_ALDER[0], "Conduit inspection", 1.5e5, "1")]),
    "Actions": (_ACTIONS, []),
    "Reviews": (_REVIEWS, []),
    "Links": (_LINKS, []),
}


def template_workbook() -> bytes:
    """An xlsx register with drop-downs and fictional example rows."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, (columns, rows) in _SHEETS.items():
            sheet = book.add_worksheet(name)
            for at, column in enumerate(columns):
                _write_column(book, sheet, at, column)
            for at, row in enumerate(rows, 1):
                sheet.write_row(at, 0, row)
                sheet.write(at, len(columns) - 1, _EXAMPLE)
            sheet.freeze_panes(1, 1)
    return file.getvalue()


def _write_column(book: Any, sheet: Any, at: int, column: _Column) -> None:
    sheet.set_column(at, at, column.width, book.add_format({"num_format": column.number_format}))
    sheet.write(0, at, column.header, book.add_format({"bold": True, "bg_color": "#DCE9F2"}))
    rule: dict[str, object] = {"validate": "any"}
    if column.choices:
        # Only the statuses are a closed list.
        rule = {"validate": "list", "source": list(column.choices)}
        rule["show_error"] = column.header == "Status"
    hint = {"input_title": column.header, "input_message": column.help}
    sheet.data_validation(1, at, _LAST_ROW, at, rule | hint)
