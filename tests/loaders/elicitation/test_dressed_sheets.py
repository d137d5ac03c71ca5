"""Random elicitation sheets in every layout and several habits. `python -m` this for more."""

import math
import random
import sys

import pytest

from engine.errors import InputError
from loaders.elicitation import read_elicitation
from loaders.tables.grid import letters
from tests.loaders.samples import delimited, workbook

NAMES = ["Flaw exists", "Erosion starts", "No filter", "Roof holds", "Pipe grows", "Breach"]
LOADS = ["{}", "{} ft", "El. {}", "Pool {} ft", "Flood (El {})"]
RESULTS = ["SRP", "Overall", "All nodes", "PFM 4", "Cumulative", "P(f | pool)", "Bottom line"]
ENDS = {"Low": 0.5, "Best": 1, "High": 1.5}
SLIPS = ["#REF!", "~0.1", ">0.5", "TBD", "0..2", "see note", "7"]


class Value(str):
    """A cell that holds an event's probability."""


def lines_of(rng, loads, events):
    """Each is a name, and a function that gives its cell for an estimate and a load."""

    def event(values):
        return lambda end, at: Value(f"{values[at] * ENDS[end]:.6g}")

    def figure(values):
        return lambda end, at: f"{values[at]:.2e}" if end == "Best" else ""

    def product(count):
        return [math.prod(p[at] for p in events[:count]) for at in range(len(loads))]

    lines = [(f"Node {n}: {NAMES[n - 1]}", event(values)) for n, values in enumerate(events, 1)]
    aeps = [10.0**-power for power in range(1, len(loads) + 1)]
    if rng.random() < 0.3:
        lines.insert(2, (rng.choice(["Subtotal", "Product of nodes 1-2"]), figure(product(2))))
    if rng.random() < 0.3:
        lines.insert(0, (rng.choice(["AEP", "Loading (annual chance)"]), figure(aeps)))
    if rng.random() < 0.6:
        lines.append((rng.choice(RESULTS), figure(product(len(events)))))
    if rng.random() < 0.3:
        annual = [p * aep for p, aep in zip(product(len(events)), aeps, strict=True)]
        lines.append((rng.choice(["AFP contribution", "APF"]), figure(annual)))
    return lines


def long_form(loads, lines, ends):
    body = [
        [name, load, *(cell(end, at) for end in ends)]
        for name, cell in lines
        for at, load in enumerate(loads)
    ]
    return [["Event", "Pool (ft)", *ends], *body]


def estimates_down(loads, lines, ends):
    rows = [["Stage (ft)", "", *loads]]
    for name, cell in lines:
        own = [end for end in ends if cell(end, 0)]
        rows += [
            [name if end == own[0] else "", end, *(cell(end, at) for at in range(len(loads)))]
            for end in own
        ]
    return rows


def loads_across(loads, lines, ends):
    columns = [(end, at) for at in range(len(loads)) for end in ends]
    top = [["Event", *(loads[at] if end == ends[0] else "" for end, at in columns)]]
    if ends[1:]:
        top.append(["", *(end for end, _ in columns)])
    return top + [[name, *(cell(*column) for column in columns)] for name, cell in lines]


def loads_down(loads, lines, ends):
    rows = estimates_down(loads, lines, ends)
    return [list(row) for at, row in enumerate(zip(*rows, strict=True)) if at != 1 or ends[1:]]


def check(seed):
    rng = random.Random(seed)
    stages = sorted(rng.sample(range(1400, 1600), rng.randint(2, 5)))
    events = [
        sorted(k / 1000 for k in rng.sample(range(1, 600), len(stages)))
        for _ in range(rng.randint(3, 6))
    ]
    ends = rng.choice([["Best"], list(ENDS)])
    loads = list(map(rng.choice(LOADS).format, stages))
    layout = rng.choice([long_form, estimates_down, loads_across, loads_down])
    rows = layout(loads, lines_of(rng, loads, events), ends)
    if rng.random() < 0.4:
        rows = [["Fictional Dam, internal erosion"], [], *rows]
    if rng.random() < 0.3:
        rows += [[], ["Note: agreed on 12 May"]]
    damaged = rng.random() < 0.3
    if damaged:
        places = [(r, c) for r, row in enumerate(rows) for c in range(len(row))]
        row, column = rng.choice([(r, c) for r, c in places if isinstance(rows[r][c], Value)])
        rows[row][column] = rng.choice(SLIPS)
    rows = [list(map(str, each)) for each in rows]
    data = workbook(Data=rows) if rng.random() < 0.1 else delimited(rows)
    if damaged:
        with pytest.raises(InputError) as refused:
            read_elicitation(data, "e", "p", {"load": "stage"})
        assert refused.value.problems[0].origin.endswith(f"cell {letters(column)}{row + 1}")
        return
    found = read_elicitation(data, "e", "p", {"load": "stage"})
    assert not found.account.warnings
    assert len(found.events) == len(events)
    for table, values in zip(found.tables.values(), events, strict=True):
        for row, stage, p in zip(table["rows"], stages, values, strict=True):
            assert row == pytest.approx([stage, *(p * ENDS[end] for end in ends)])


@pytest.mark.parametrize("batch", range(3))
def test_a_dressed_sheet_gives_the_clean_events_and_a_damaged_one_names_its_cell(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        check(seed)


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        check(number)
