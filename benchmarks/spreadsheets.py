"""`damrisk import` on an inventory of the national size and on a large register, all fictional."""

import csv
import json
import random
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import xlsxwriter

from benchmarks.measure import DAMRISK, Figure, Finished, command, show

STRUCTURES = 92_000
REGISTER_ROWS = 20_000
PFMS_PER_DAM = 8
_NID_COLUMNS = 83


def inventory(count: int) -> Iterator[Sequence[object]]:
    """As wide as the national download, and as long in bytes a row."""
    draw = random.Random(1)
    for number in range(count):
        key = f"ZZ{number:05}"
        row: dict[str, object] = {
            "Dam Name": f"Fictional Dam {number}",
            "NID ID": key,
            "Federal ID": key,
            "Owner Names": f"Fictional Owner {draw.randrange(40_000)}",
            "Primary Owner Type": draw.choice(["Private", "Local Government", "State"]),
            "Latitude": round(draw.uniform(25, 49), 6),
            "Longitude": round(draw.uniform(-124, -67), 6),
            "State": draw.choice(["Texas", "Kansas", "Georgia", "Oregon"]),
            "County": f"County {draw.randrange(3000)}",
            "River or Stream Name": f"Creek {draw.randrange(30_000)}",
            "Primary Dam Type": draw.choice(["Earth", "Rockfill", "Gravity"]),
            "NID Height (Ft)": draw.randrange(6, 300),
            "Dam Length (Ft)": draw.randrange(50, 9000),
            "NID Storage (Acre-Ft)": draw.randrange(15, 10**6),
            "Year Completed": draw.randrange(1880, 2020),
            "Last Inspection Date": f"{draw.randrange(2005, 2026)}-06-{draw.randrange(10, 31)}",
            "Hazard Potential Classification": draw.choice(["High", "Significant", "Low"]),
            "Condition Assessment": draw.choice(["Satisfactory", "Fair", "Poor", "Not Rated"]),
            "EAP Prepared": draw.choice(["Yes", "No", "Not Required"]),
        }
        row |= {f"Other {n}": "Some text" if n % 3 else "" for n in range(len(row), _NID_COLUMNS)}
        if not number:
            yield "Data Last Updated:", "2026-9-23"
            yield list(row)
        yield list(row.values())


def register(count: int) -> Iterator[Sequence[object]]:
    """A quarter of the PFMs have low and high values."""
    draw = random.Random(2)
    yield "Dam", "PFM", "Loading", "AFP", "AFP low", "AFP high", "Life loss", "Damage", "Center"
    for number in range(count):
        dam, pfm = divmod(number, PFMS_PER_DAM)
        afp = 10 ** draw.uniform(-7, -3)
        bounds = ("", "") if pfm % 4 else (f"{afp / 5:.1E}", f"{afp * 5:.1E}")
        yield (
            *(f"Fictional Dam {dam}", f"PFM {pfm + 1}", ("flood", "earthquake", "static")[pfm % 3]),
            *(f"{afp:.1E}", *bounds, draw.randrange(500), f"${draw.randrange(1, 900)}M"),
            f"Fictional Town {dam // 3}",
        )


def one_dam(centers: int) -> Iterator[Sequence[object]]:
    """Each center has a PFM of its own, which makes the most pairs of PFM and center."""
    yield "Dam", "PFM", "Loading", "AFP", "Life loss", "Center"
    for number in range(centers):
        yield "Fictional Dam", number + 1, "flood", 1e-6, number % 17 + 1, f"Town {number}"


def _write(file: Path, rows: Iterator[Sequence[object]]) -> None:
    if file.suffix == ".csv":
        with file.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, quoting=csv.QUOTE_ALL).writerows(rows)
        return
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def _import(rows: Iterator[Sequence[object]], dams: int, suffix: str = ".csv") -> Finished:
    with tempfile.TemporaryDirectory() as folder:
        file, store = Path(folder, f"rows{suffix}"), Path(folder, "portfolio.db")
        _write(file, rows)
        finished = command(*DAMRISK, "import", file, "--store", store)
        ranked = json.loads(command(*DAMRISK, "rank", "dams", "--json", "--store", store).output)
    if len(ranked) != dams:
        raise RuntimeError(f"{len(ranked)} dams are stored, and not {dams}.")
    return finished


def _figures(name: str, finished: Finished) -> Iterator[Figure]:
    yield Figure(f"{name}: time", finished.seconds, "s", at_most=60)
    yield Figure(f"{name}: memory", finished.megabytes, "MB", at_most=2000)


def run() -> Iterator[Figure]:
    for suffix in (".csv", ".xlsx"):
        name = f"Import an inventory of {STRUCTURES:,} rows, as {suffix}"
        yield from _figures(name, _import(inventory(STRUCTURES), STRUCTURES, suffix))
    dams = REGISTER_ROWS // PFMS_PER_DAM
    name = f"Import a register of {REGISTER_ROWS:,} rows ({dams:,} dams)"
    yield from _figures(name, _import(register(REGISTER_ROWS), dams))
    few, many = (_import(one_dam(centers), 1) for centers in (200, 2000))
    yield from _figures("Import one dam with 2,000 centers", many)
    yield Figure("The same, over 200 centers", many.seconds / few.seconds, "times", at_most=10)


if __name__ == "__main__":
    show(run())
