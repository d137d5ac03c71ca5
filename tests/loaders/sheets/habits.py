"""Random registers, and the habits with which engineers keep them in workbooks.

A habit changes how a register looks, and never what its author means by it.
"""

import io
from dataclasses import dataclass, field
from itertools import pairwise

import xlsxwriter

DAMS = ["Alder", "Birch Creek", "Cedar Gorge", "Dogwood", "Hazel Run", "Juniper", "Larch Hill"]
PFMS = ["Piping", "Overtopping", "Sliding", "Gate jams", "Liquefaction", "Conduit leak"]
HEADER = ["Dam", "PFM No.", "Failure Mode", "Loading", "AFP", "Life Loss"]
DAM, NUMBER, NAME, LOADING, AFP, LIVES = range(6)


@dataclass
class Runs:
    """Text in runs, each with a font or with None."""

    runs: list


@dataclass
class Formula:
    text: str
    result: float


@dataclass
class Row:
    cells: list
    dam: str
    is_pfm: bool = True
    struck: bool = False
    hidden: bool = False
    spans: bool = False
    formats: dict = field(default_factory=dict)


@dataclass
class Register:
    rows: list
    above: list = field(default_factory=list)
    header: list = field(default_factory=lambda: [list(HEADER)])
    below: list = field(default_factory=list)
    merged_dams: bool = False
    sheet_for_each_dam: bool = False

    def pfms(self):
        return [row for row in self.rows if row.is_pfm]

    def further(self):
        """The PFMs that are not their dam's first."""
        return [row for last, row in pairwise(self.pfms()) if row.dam == last.dam]

    def insert(self, after, cells, **look):
        at = next(at for at, row in enumerate(self.rows) if row is after)
        self.rows.insert(at + 1, Row(cells, after.dam, is_pfm=False, **look))


def random_register(rng):
    rows = []
    for dam in rng.sample(DAMS, rng.randint(2, 4)):
        for number, name in enumerate(rng.sample(PFMS, rng.randint(2, 5)), 1):
            afp = float(f"{10 ** rng.uniform(-6, -3):.2e}")
            loading = rng.choice(["Static", "Flood", "Seismic"])
            cells = [f"{dam} Dam", number, name, loading, afp, rng.randint(11, 400)]
            rows.append(Row(cells, f"{dam} Dam"))
    return Register(rows)


def some(rng, rows):
    return rng.sample(rows, rng.randint(1, min(3, len(rows)))) if rows else []


def plain_numbers(register, column):
    return [row for row in register.pfms() if isinstance(row.cells[column], int | float)]


def sums(rng, register):
    for dam in dict.fromkeys(row.dam for row in register.rows):
        own = [row for row in register.pfms() if row.dam == dam]
        total = sum(row.cells[AFP] for row in own)
        label = rng.choice(
            ["Total", "Sum of all failure modes", "Dam total", "All loads combined", ""]
        )
        loading = rng.choice(["", "All"])
        register.insert(
            own[-1], [rng.choice(["", dam]), "", label, loading, float(f"{total:.2e}"), ""]
        )


def parts(rng, register):
    row = rng.choice(register.pfms())
    dam, number, name, loading, afp, lives = row.cells
    row.is_pfm = False
    for letter, share in (("b", 0.25), ("a", 0.75)):
        register.insert(
            row, [dam, f"{number}{letter}", f"{name} {letter}", loading, afp * share, lives]
        )
    for each in register.rows:
        each.is_pfm |= str(each.cells[NUMBER]).endswith(("a", "b"))
    if rng.random() < 0.5:
        row.cells[AFP] = row.cells[LIVES] = ""


def struck_rows(rng, register):
    for row in some(rng, register.pfms()):
        register.insert(
            row, [row.dam, 99, "Fixed in 2019", row.cells[LOADING], 0.05, 900], struck=True
        )


def annual_life_loss(rng, register):
    for row in register.pfms():
        row.cells[LIVES] *= row.cells[AFP]
    for row in register.rows:
        if not row.is_pfm and not row.struck and row.cells[LIVES]:
            row.cells[LIVES] *= row.cells[AFP]
    if rng.random() < 0.5:
        register.header[0][LIVES] = rng.choice(["Life Loss (lives/yr)", "Annualized life loss"])
    else:
        register.header.append(["", "", "", "", "(/yr)", "(lives/yr)"])


def day_and_night(rng, register):
    if len(register.header) == 1 and register.header[0][LIVES] == HEADER[LIVES]:
        register.header.append(["", "", "", "", "", "Day", "Night"])
        for row in register.rows:
            if lives := row.cells[LIVES]:
                row.cells[LIVES:] = [lives * 0.5, lives * 1.5]


def percentages(rng, register):
    register.header[0][AFP] = "AFP (%)"
    for row in register.rows:
        if row.cells[AFP] and rng.random() < 0.5:
            row.cells[AFP] *= 100
        else:
            row.formats[AFP] = "0.0000%"


def exponents(rng, register):
    for row in (
        some(rng, plain_numbers(register, AFP)) if "%" not in register.header[0][AFP] else ()
    ):
        mantissa, power = f"{row.cells[AFP]:.10e}".split("e")
        row.cells[AFP] = Runs([(f"{mantissa} x 10", None), (str(int(power)), "font_script")])


def formulas(rng, register):
    for row in some(rng, plain_numbers(register, AFP)):
        row.cells[AFP] = Formula(f"={row.cells[AFP]!r}*1", row.cells[AFP])


def footnotes(rng, register):
    for row in some(rng, plain_numbers(register, LIVES)):
        mark = rng.choice(["1", "2", "a", "(3)", "1,2"])
        row.cells[LIVES] = Runs([(f"{row.cells[LIVES]:.12f}", None), (mark, "font_script")])
    register.below += [[], ["1 Includes the campground"], ["* Reviewed in 2021"]]


def struck_numbers(rng, register):
    for row in some(rng, plain_numbers(register, LIVES)):
        row.cells[LIVES] = Runs([("20", "font_strikeout"), (f" {row.cells[LIVES]:.12f}", None)])


def hidden_rows(rng, register):
    rng.choice(register.pfms()).hidden = True


def dittos(rng, register):
    pfms = register.pfms()
    loadings = [row.cells[LOADING] for row in pfms]
    for at, row in enumerate(pfms[1:], 1):
        if loadings[at] == loadings[at - 1] and row.dam == pfms[at - 1].dam:
            row.cells[LOADING] = rng.choice(['"', "ditto", "\u3003"])


def blank_dams(rng, register):
    for row in register.further():
        row.cells[DAM] = rng.choice(["", "", '"'])


def respelt_dams(rng, register):
    for row in some(rng, register.further()):
        dam = row.dam
        row.cells[DAM] = rng.choice(
            [
                *(f"{dam} (cont'd)", f"{dam}, continued", f"{dam}*", dam.upper(), f"{dam}."),
                *(dam.removesuffix(" Dam"), "(ZZ00123)", Runs([(dam, None), ("2", "font_script")])),
            ]
        )


def headings(rng, register):
    for row in some(rng, register.further()):
        above = register.rows[register.rows.index(row) - 1]
        title = rng.choice(["Other failure modes", "Spillway PFMs", "OTHER CONDITIONS"])
        register.insert(above, [title], spans=rng.random() < 0.5)


def repeated_headers(rng, register):
    row = rng.choice(register.pfms()[:-1])
    for cells in reversed(register.header):
        register.insert(row, list(cells))


def titles(rng, register):
    register.above = [["Dam safety program"], ["Prepared by:", "JM"], []][: rng.choice([1, 2, 3])]


def merged_dams(rng, register):
    register.merged_dams = True


def sheet_for_each_dam(rng, register):
    register.sheet_for_each_dam = True


HABITS = [
    *(sums, parts, struck_rows, annual_life_loss, day_and_night, percentages, exponents, formulas),
    *(footnotes, struck_numbers, hidden_rows, dittos, blank_dams, respelt_dams, headings),
    *(repeated_headers, titles, merged_dams, sheet_for_each_dam),
]
"""In the order in which they can be laid over one another."""


def saved(register):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        if not register.sheet_for_each_dam:
            _write(book, book.add_worksheet("PFMs"), register, register.above, register.rows, 0)
        for dam in dict.fromkeys(row.dam for row in register.rows if register.sheet_for_each_dam):
            rows = [row for row in register.rows if row.dam == dam]
            above = [[f"{dam} - PFM summary"], *register.above]
            _write(book, book.add_worksheet(dam[:-4]), register, above, rows, 1)
    return file.getvalue()


def _write(book, sheet, register, above, rows, first):
    """`first` is the first column that is kept."""
    top = [*above, *(cells[first:] for cells in register.header)]
    for at, cells in enumerate(top):
        sheet.write_row(at, 0, cells)
    for at, row in enumerate(rows, len(top)):
        sheet.set_row(at, options={"hidden": row.hidden})
        if row.spans:
            sheet.merge_range(at, 0, at, 4, "")
        skipped = first if len(row.cells) > 1 else 0
        for column, cell in enumerate(row.cells[skipped:]):
            code = row.formats.get(column + skipped, "General")
            look = book.add_format({"font_strikeout": row.struck, "num_format": code})
            if isinstance(cell, Runs):
                fonts = [
                    (book.add_format({font: 1} if font else {}), text) for text, font in cell.runs
                ]
                sheet.write_rich_string(at, column, *(each for run in fonts for each in run))
            elif isinstance(cell, Formula):
                sheet.write_formula(at, column, cell.text, look, cell.result)
            else:
                sheet.write(at, column, cell, look)
    for at, cells in enumerate(register.below, len(top) + len(rows)):
        sheet.write_row(at, 0, cells)
    if register.merged_dams and not first:
        _merge_dams(sheet, rows, len(top))


def _merge_dams(sheet, rows, offset):
    start = None
    for at, row in enumerate([*rows, Row([], "", is_pfm=False)]):
        if start is not None and not (row.is_pfm and row.dam == rows[start].dam):
            if at - start > 1:
                sheet.merge_range(offset + start, 0, offset + at - 1, 0, rows[start].dam)
            start = None
        if start is None and row.is_pfm:
            start = at
