"""Random curves, dressed in several habits at once. `python -m` this module for a longer run."""

import math
import random
import sys

import numpy as np
import pytest

from engine.errors import InputError
from loaders.curves import Use, read_curve
from loaders.tables.grid import letters
from tests.loaders.samples import SAVINGS, delimited

UNITS = [
    ("AEP", "", lambda p: p),
    ("AEP (75 yr record)", "", lambda p: p),
    ("Annual exceedance probability", "%", lambda p: 100 * p),
    ("Percent chance exceedance", "", lambda p: 100 * p),
    ("Return period", "years", lambda p: 1 / p),
    ("ARI", "yr", lambda p: -1 / math.log1p(-p)),
    ("Annual rate", "1/yr", lambda p: -math.log1p(-p)),
    ("Probability in 5 years", "", lambda p: 1 - (1 - p) ** 5),
    ("Non-exceedance probability", "", lambda p: 1 - p),
]
LOADS = [
    ("Stage", "ft", ["linear", "z"]),
    ("Inflow", "cfs", ["linear", "z"]),
    ("PGA", "g", ["log", "log"]),
]
ENDS = [("Min", "Most likely", "Max"), ("Low", "Best estimate", "High"), ("LRV", "MLV", "HRV")]
LEVELS = ["{}th", "{}th %", "P{}", "{}th percentile", "{}%"]
SLIPS = ["", "#REF!", "~1", ">5", "TBD", "1..2", "see note"]
MOVING = ("titles", "blank", "workbook with titles", "declared")
"""Savings that put the cells elsewhere."""


def hazard(rng, count):
    """The columns (name, unit, numbers), the table that they mean, its keys and its use."""
    (load, unit, scale), (name, own_unit, convert) = rng.choice(LOADS), rng.choice(UNITS)
    xs = sorted(x / 4 for x in rng.sample(range(1, 3000), count))
    aeps = sorted((10 ** (-k / 8) for k in rng.sample(range(3, 40), count)), reverse=True)
    columns = [(load, unit, xs), (name, own_unit, list(map(convert, aeps)))]
    by_aep = rng.random() < 0.5
    rows = [[p, x] if by_aep else [x, p] for x, p in zip(xs, aeps, strict=True)]
    return columns, {"rows": rows, "scale": scale[::-1] if by_aep else scale}, {}, Use("x", by_aep)


def loss(rng, count):
    xs = sorted(x / 4 for x in rng.sample(range(1, 3000), count))
    values = [sorted(v / 2 for v in rng.sample(range(900), 3)) for _ in xs]
    if rng.random() < 0.5:
        names, keys, table = rng.choice(ENDS), {"distribution": "pert"}, {"distribution": "pert"}
    else:
        names = list(map(rng.choice(LEVELS).format, (5, 50, 95)))
        keys, table = {}, {"percentiles": [5, 50, 95]}
    lead = rng.choice(["", "Life loss "])
    columns = [(lead + name, "", [row[at] for row in values]) for at, name in enumerate(names)]
    rows = [[x, *row] for x, row in zip(xs, values, strict=True)]
    return [("Pool", "ft", xs), *columns], table | {"rows": rows}, keys, None


def dressed(rng, columns, count):
    """The sheet's rows, and the place of each number."""
    rng.shuffle(columns)
    if rng.random() < 0.3:
        rows = [[name for name, _, _ in columns], [unit for _, unit, _ in columns]]
    else:
        rows = [[f"{name} ({unit})" if unit else name for name, unit, _ in columns]]
    header, places = [list(row) for row in rows], []
    for at in range(count):
        if at and len(header) == 1 and rng.random() < 0.05:
            rows.append(list(header[0]))
        places += [(len(rows), column) for column in range(len(columns))]
        rows.append([format(numbers[at], rng.choice([".13g", ".12E"])) for *_, numbers in columns])
    if rng.random() < 0.3:
        for at, row in enumerate(rows):
            row.append(rng.choice(["", "checked"]) if (at, 0) in places else "Remarks" * (not at))
    if rng.random() < 0.3:
        rows.append([rng.choice(["Source: 2019 study", "* provisional", "End of table"])])
    return rows, places


def spaced(rows):
    return "\n".join("".join(cell.rjust(45) for cell in row) for row in rows).encode()


def check(seed):
    rng = random.Random(seed)
    count = rng.randint(3, 8)
    columns, table, keys, use = rng.choice([hazard, loss])(rng, count)
    rows, places = dressed(rng, columns, count)
    savings = {"plain": delimited, **SAVINGS}
    if "Remarks" not in rows[0]:
        savings["spaces"] = spaced
    saving = rng.choice(list(savings))
    if rng.random() < 0.6:
        found, _ = read_curve(savings[saving](rows), "c", keys, use)
        assert np.array(found.pop("rows")) == pytest.approx(np.array(table.pop("rows")), rel=1e-6)
        assert found == table
        return
    row, column = rng.choice(places)
    rows[row][column] = rng.choice(SLIPS)
    with pytest.raises(InputError) as refused:
        read_curve(savings[saving](rows), "c", keys, use)
    (origin, *_) = (problem.origin for problem in refused.value.problems)
    if saving.startswith(MOVING) or saving == "spaces":
        assert ", cell " in origin
    else:
        assert origin.endswith(f"cell {letters(column)}{row + 1}")


@pytest.mark.parametrize("batch", range(5))
def test_a_dressed_curve_gives_the_clean_table_and_a_damaged_one_names_its_cell(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        check(seed)


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        check(number)
