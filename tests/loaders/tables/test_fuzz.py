"""Every damaged file gives a result or a clear error. `python -m` this module for a longer run."""

import io
import json
import random
import sys
import zipfile
from contextlib import suppress

import pytest

from engine.errors import DamriskError
from loaders.curves import read_curve
from loaders.elicitation import read_elicitation
from loaders.register import assemble, template_workbook
from loaders.sheets import read_sheets
from tests.loaders.curves.test_curves import FILES, OPENQUAKE
from tests.loaders.elicitation.test_elicitation import ACROSS, DOWN
from tests.loaders.inventory.test_inventory import OLDER, PRESENT
from tests.loaders.samples import SAVINGS, delimited, lines, rows_of

REGISTER = """NID ID,Dam,PFM,Loading,AEP,SRP,AFP,AFP low,AFP high,Life loss,Damage $M,Center,Status
ZZ00001,Oak,a,flood,0.01,0.5,,,,10-100,2,X,
,,,,,,,,,3,1,Y,
,,b,static,,,1e-4,1e-5,1e-3,5,2,X,active"""
CHOICES = (
    "dam,alternative,cost,life,pfms,reduction,requires\nOak,fix,1,9,a;b,90%,\n,wall,2,,all,0.5,fix"
)
HAZARD = {"metadata": {"imt": {"value": "PGA"}, "xvals": [1, 2]}, "data": [{"yvals": [0.2, 0.1]}]}
ODD = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1",
        "1e308",
        "1e-320",
        "1e999",
        "nan",
        "inf",
        "1,200",
        "1.2.3",
        "٣",
        "²",
    ),
    *("%", "$", '"', "#N/A", "Total", "name", "all", "1/0", "0 to 0", "1e-300 to 1", "1 to 1e308"),
    *(
        "pert(",
        "pert(1,2)",
        "normal(0,1e308)",
        "LRV",
        "High",
        "lon",
        "poe-",
        "Dam",
        "\n",
        ";",
        "\t",
    ),
    *(
        "31/31/31",
        "99999",
        "0000-00-00",
        "9" * 400,
        "a" * 3000,
        "(%)",
        "AEP",
        "Return period",
        "\0",
    ),
]


def sheets(data, _):
    read = read_sheets(data, "f")
    register = [] if read.pfms else [read_sheets(REGISTER.encode(), "r")]
    assemble([*register, read], lambda _: None)


def curve(data, spec):
    json.dumps(read_curve(data, "f", spec)[0], allow_nan=False)


def elicitation(data, spec):
    read_elicitation(data, "f", "p", {"load": "stage"} | spec)


SEEDS = [
    *(
        (sheets, text, {})
        for text in (REGISTER, CHOICES, OLDER.decode(), delimited(PRESENT).decode())
    ),
    *((curve, text, spec) for text, spec in FILES.values()),
    (curve, lines(*OPENQUAKE[:3]).decode(), {}),
    (curve, json.dumps({"response": [HAZARD]}), {}),
    *((elicitation, text, {}) for text in (ACROSS, DOWN)),
]


def with_odd_cells(rng, text):
    rows = rows_of(text)
    for _ in range(rng.randint(1, 4)):
        row = rng.choice(rows)
        at = rng.randrange(len(row) + 1)
        row[at : at + rng.choice([0, 1, 1, 1, 5])] = [rng.choice(ODD)] * rng.choice([0, 1, 1, 1])
        if rng.random() < 0.15:
            rows.insert(rng.randrange(len(rows)), list(row))
    save = rng.choice(["byte-order mark", "semicolons", "titles", "workbook of text"])
    return SAVINGS[save](rows[: rng.choice([1, 2, 99, 99, 99])])


def with_odd_bytes(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 9])] = rng.choice(
            [rng.randbytes(1), rng.choice(ODD).encode()]
        )
    return bytes(data)


def with_odd_part(rng, data):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        chosen = rng.choice([name for name in old.namelist() if name.startswith("xl/")])
        for name in old.namelist():
            new.writestr(
                name, with_odd_bytes(rng, old.read(name)) if name == chosen else old.read(name)
            )
    return file.getvalue()


def odd_spec(rng, spec):
    keys = [
        "columns",
        "site",
        "years",
        "given_as",
        "percentiles",
        "across",
        "sheet",
        "intervention",
    ]
    values = [rng.choice(ODD), [rng.choice(ODD), rng.choice(ODD)], [], {}, [[1]], None, "rate", 50]
    return spec | {rng.choice(keys): rng.choice(values)} if rng.random() < 0.25 else spec


def fuzz(seed, template):
    """How many of this seed's files were read, of 60."""
    rng = random.Random(seed)
    read = 0
    for _ in range(20):
        reader, text, spec = rng.choice(SEEDS)
        for work, data in (
            (reader, with_odd_cells(rng, text)),
            (rng.choice([reader, sheets]), with_odd_bytes(rng, text.encode())),
            (sheets, rng.choice([with_odd_part, with_odd_bytes])(rng, template)),
        ):
            with suppress(DamriskError):
                work(data, odd_spec(rng, spec))
                read += 1
    return read


@pytest.mark.parametrize("seed", range(8))
def test_damaged_files_are_read_or_refused(seed):
    assert 0 < fuzz(seed, template_workbook()) < 60


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        fuzz(number, template_workbook())
