"""Signs that a row which is read should not count, or does not mean what it seems to.

None is sure enough to act on, so each is a warning.
"""

import re

from loaders.sheets.vocabularies import ACTIONS
from loaders.tables.asides import cancels, may_cancel
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted
from loaders.tables.headers import words

_OTHER_STATE = re.compile(
    r"\b(?:exclu[dt]\w*|no[nt] credible|ruled out|screened|mitigated|remediated|rejected|cancell?ed"
    r"|completed|residual|(?:with|post|after) (?:the )?(?:proposed|remedia|mitigat|repair|fix"
    r"|upgrade|modif|project|works)\w*|(?:proposed|future) conditions?)\b"
)
"""These tell in a label, but not within a sentence."""
_NAMES = (
    "pfm",
    "pfm_name",
    "alternative",
    "alternative_name",
    "investigation",
    "investigation_name",
)
_NO_BREACH = re.compile(r"\b(?:no|non|without) ?(?:breach|fail\w*)\b")
_LOSS = re.compile(r"\b(?:li[fv]es?|fatalities|deaths|lol|pll|damages?)\b")
_OLDER = re.compile(r"(?:^| )(?:old|previous|prior|archived?|backup)$")
_NEWER = re.compile(r"\b(?:rev(?:ised)?|updated?|new|latest|final|corrected|adopted)\b")
_ASSESSED = re.compile(
    r"date|(?:last |date )?assessed(?: on)?|as of(?: date)?"
    r"|(?:last |risk )?(?:assessment|analysis|estimate|sqra|qra) date|date of (?:\w+ )?assessment"
)
_LIKELIEST_AFP = 0.1


def question_cancelled_row(table: Columns, row: int) -> None:
    """For words such as `superseded`, and for `No` under `Include?`."""
    if not table.blank(row, "status") or row in table.grid.hidden_rows:
        return
    unread = table.unread_columns()
    read = (table.index[name] for name in (*_NAMES, "notes") if name in table.index)
    for column in (*read, *unread):
        typed = table.grid.text(row, column)
        if typed and (row, column) not in table.grid.struck and _cancels(typed, unread.get(column)):
            table.log.warn(
                f"this row is counted, though it says {quoted(typed)}. If it should not be, delete "
                "it or strike it out.",
                row,
                column,
            )
            return


def _cancels(typed: str, header: str | None) -> bool:
    """`header` is given for a column that is not read."""
    is_label = header is not None and len(typed.split()) < 5
    label = words(typed if is_label else typed.partition("(")[2])
    return cancels(typed, header or "") or bool(_OTHER_STATE.search(label))


def question_heading(table: Columns, row: int, heading: str, below: int) -> None:
    if table.blank(below, "status") and (
        may_cancel(heading) or _OTHER_STATE.search(words(heading))
    ):
        table.log.warn(
            f"the rows below {quoted(heading)} are counted. If they are no risk today, give them "
            'the status "excluded", or delete them.',
            row,
        )


def question_tab(table: Columns) -> None:
    tab = table.grid.sheet or ""
    other_state = "status" not in table.index and _OTHER_STATE.search(words(tab))
    if may_cancel(tab) or other_state or _OLDER.search(words(tab)):
        table.log.warn("its rows are counted. If they should not be, hide the sheet.")


def question_newer_columns(table: Columns) -> None:
    """`AFP (revised)` is not understood as a whole, and so `AFP` beside it is read."""
    for column, header in table.unread_columns().items():
        plain = _NEWER.sub("", words(header))
        found = plain != words(header) and table.vocabulary.recognise(plain, {})
        if found and found[0] in table.figures:
            table.log.warn(
                f'"{table.title(found[0])}" is read, and not "{header}". To read that one, give '
                f'--column "{header}={found[0]}".',
                table.header.row,
                column,
            )


def question_unread_columns(table: Columns) -> None:
    """A register's columns that would date it, or give actions, if they were read."""
    unread = table.unread_columns().values()
    for header in unread if "date" not in table.index else ():
        if _ASSESSED.fullmatch(words(header)):
            table.log.note(
                f'"{header}" is not read. If it holds the day of each dam\'s assessment, give '
                f'--column "{header}=date".'
            )
    meanings = {found[0] for header in unread if (found := ACTIONS.recognise(header, {}))}
    if meanings >= {"action", "due"}:
        table.log.warn(
            "it is read as a register, so its actions are not read. Give them a sheet of their own."
        )


def question_losses(table: Columns) -> None:
    """A loss without a breach stands beside one with it, and so neither may be incremental."""
    headers = (
        table.title(name) for name in table.index if name.startswith(("life_loss", "damage"))
    )
    if all("increment" in header.lower() for header in headers):
        return
    for column, header in table.unread_columns().items():
        if _NO_BREACH.search(words(header)) and _LOSS.search(words(header)):
            table.log.warn(
                f'"{header}" is not read, so the losses that are read count in full. If they '
                "include it, give their difference instead.",
                table.header.row,
                column,
            )


def question_afp(table: Columns, row: int, afp: float, load: float | None) -> None:
    if afp == 0 and table.grid.sheet is not None:
        table.log.warn(
            "an AFP of 0 is read as no risk. A formula also gives 0 if it reads blank cells, or "
            'was not calculated. If the PFM is ruled out, give it the status "excluded".',
            row,
        )
    elif load and afp > 1.5 * load:
        title = table.title("afp") if "afp" in table.index else "Your header"
        table.log.warn(
            "the AFP is greater than the chance of its load. If it is the chance of failure "
            f'given that load, give --column "{title}=srp".',
            row,
        )
    elif afp > _LIKELIEST_AFP:
        table.log.warn(
            f"an AFP over {_LIKELIEST_AFP} means that the dam is expected to fail within years. "
            "If the numbers are percentages or in another unit, say so in their header.",
            row,
        )
