"""Questions about a program: 1,000 dams of 6 PFMs, each assessed four times, and 5,000 actions."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

from benchmarks.measure import DAMRISK, Figure, command, show

YEARS = (2012, 2020, 2016, 2024)
"""In the order of their import."""
PFMS, WITH_AN_ACTION = "ABCDEF", "ABCDE"


def run(dams: int = 1000) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        store, sheet = ("--store", Path(folder, "portfolio.db")), Path(folder, "sheet.csv")
        for year in YEARS:
            sheet.write_text(_register(dams, Random(year)), encoding="utf-8")
            last = command(*DAMRISK, "import", sheet, "--date", f"{year}-06-30", *store)
        yield Figure(f"Import one more assessment of {dams:,} dams", last.seconds, "s")
        sheet.write_text(_actions(dams), encoding="utf-8")
        jobs = {
            f"Import {dams * len(WITH_AN_ACTION):,} actions": ("import", sheet),
            "actions --overdue": ("actions", "--overdue"),
            "trend, the first time": ("trend",),
            "trend, again": ("trend",),
            "changes, after that": ("changes", "--since", "2021-01-01"),
            "rank dams --as-of": ("rank", "dams", "--as-of", "2021-01-01"),
        }
        for name, words in jobs.items():
            yield Figure(name, command(*DAMRISK, *words, "--json", *store).seconds, "s")


def _register(dams: int, random: Random) -> str:
    rows = (
        f"Dam {dam} (fictional),Mode {pfm},static,{10 ** random.uniform(-7, -3):.1e},{dam % 90 + 1}"
        for dam in range(dams)
        for pfm in PFMS
    )
    return "\n".join(("Dam,Failure mode,Loading,AFP,Life loss", *rows))


def _actions(dams: int) -> str:
    rows = (
        f"Dam {dam} (fictional),Study mode {pfm},investigation,Mode {pfm},{2020 + dam % 20}-09-30"
        for dam in range(dams)
        for pfm in WITH_AN_ACTION
    )
    return "\n".join(("Dam,Action,Kind,PFMs,Due", *rows))


if __name__ == "__main__":
    show(run())
