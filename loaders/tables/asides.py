"""What the words around a sheet's numbers say of them: a unit, or that a row no longer holds."""

import re
from collections.abc import Iterable, Iterator

from loaders.tables.grid import Grid, Place, Whole
from loaders.tables.headers import unit_power, words
from loaders.tables.marks import with_plain_exponents

_FIGURE_WITH_UNIT = re.compile(
    r"(?<![\w^.,-])(?!(?:1,?)?000\b|1,?000'?s|10\^|10-|1e)\d[\d.,]*(?:st|nd|rd|th)?[ -]?"
    r"(?:%|percent\w*|(?:million|thousand|billion)\b(?!s)|[mkb]\b)"
)
"""As in `90 percent limits` and `cost $5 million`, which give no column its unit."""
_SMALL_FIGURE = re.compile(
    r"\d ?[x\xd7*] ?10\^?-\d+|(?<![x\xd7*(])(?<![x\xd7*] )(?<!units of )(?<!in )\b(?:1e|10\^?)-\d+"
)
"""As in `the guideline is 1E-4`, but not in `x 1E-6`."""
_METERS = re.compile(r"\( ?mm?\b(?! ?(?:\$|usd))| mm?$")
_CANCELLED = (
    r"(?:super[sc]eded|deleted|obsolete|withdrawn|cancell?ed|(?:not|no longer) (?:used|valid)"
    r"|(?:do not|don t|not to be) used?|(?:do not|don t) (?:count(?! on)|include)|not counted)"
)
_CANCELS = re.compile(
    rf"(?:(?:this|row|point|node|event|value|is|was|now) )*(?:{_CANCELLED}\b.*"
    r"|(?:ignored?|omit(?:ted)?|excluded?|disregard(?:ed)?|removed?|dropped|rejected|void|delete"
    r"|old|unused|invalid)(?: (?:by|this|row|point|node|event|value)\b.*)?)"
)
_WHETHER_USED = re.compile(
    r"(?:used?|included?|count(?:ed)?|active|adopted|valid|keep|credible)(?: y n| in(?: \w+)+)?"
)


def phrases(grid: Grid, rows: Iterable[int]) -> Iterator[tuple[Place, str]]:
    """The sentences of these titles and notes, each with its cell."""
    for row in rows:
        filled = [(column, typed) for column, typed in enumerate(grid.texts(row)) if typed]
        if len(filled) > 4 and grid.separator != " ":
            continue  # a row of another table
        for column, typed in filled:
            if (row, column) not in grid.struck:
                yield from (((row, column), part) for part in re.split(r"[.;] ", typed[:2000]))


def stated_power(phrase: str) -> int:
    """The power of ten in `All values in $1,000s` or `Probabilities are in percent`."""
    said = with_plain_exponents(phrase).lower().replace("percentages", "percent")
    said = _FIGURE_WITH_UNIT.sub(" ", _SMALL_FIGURE.sub(" ", said))
    return unit_power(_METERS.sub(" ", said.replace("per cent", "percent")))


def has_own_unit(grid: Grid, place: Place) -> bool:
    """As `5%` and `$2M` have."""
    cell = grid.cell(*place)
    return isinstance(cell, Whole) or bool(re.search(r"(?i)[%kmbn]$", grid.text(*place)))


def cancels(remark: str, header: str) -> bool:
    """Whether a remark says that its row no longer holds, or is a `No` under `Use?`."""
    if words(remark) in ("no", "n", "false") and _WHETHER_USED.fullmatch(words(header)):
        return True
    clauses = re.split(r"[-,;:.()\[\]\u2013\u2014]", remark[:500])
    return any(_CANCELS.fullmatch(words(clause)) for clause in clauses)


def may_cancel(remark: str) -> bool:
    return bool(re.search(rf"\b{_CANCELLED}\b", words(remark)))
