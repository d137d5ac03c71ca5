"""Rows that are no step towards breach, ditto marks, and refusals that name the right mend."""

import re

import pytest

from tests.loaders.elicitation.test_elicitation import read
from tests.loaders.elicitation.test_results_and_layouts import NUMBERED, PLAIN, warnings
from tests.loaders.elicitation.test_routes_and_totals import srp
from tests.loaders.samples import refusal


def before_breach(rows):
    return PLAIN.replace("Breach", f"{rows}\nBreach")


@pytest.mark.parametrize(
    "sheet",
    [
        PLAIN + "Fatality rate,0.02,0.05",
        PLAIN + "Life loss,0.2,0.8",
        PLAIN + "SRP,0.01,0.04\nLife loss,10,40\nDamage ($M),5,9\nRepair cost (USD),1,2",
        before_breach("Population at risk,300,900"),
        "Stage,Flaw,Erodes,SRP,Life loss\n1,0.2,0.05,0.01,0.3\n2,0.2,0.2,0.04,12",
        "Event,Stage,Best\nFlaw,1,0.01\nFatalities,,25",
    ],
)
def test_consequences_are_left_out(sheet):
    assert srp(sheet) == 0.01
    assert "(consequences)" in read(sheet).account.notes[-1]
    assert not warnings(sheet)


@pytest.mark.parametrize(
    ("sheet", "right"),
    [
        (before_breach("Spillway damage,0.3,0.3\nLoss of freeboard,0.6,0.6"), 0.0018),
        (PLAIN + "Intervention fails,0.7,0.7", 0.007),
        ("Event,Best\n1. Erosion starts,0.1\n2. Erosion continues,0.9", 0.09),
        ("Event,Best\nBreach starts,0.1\nBreach widens,0.6", 0.06),
        ("Event,Best\nFlaw,0.5\nNo filter,0.5", 0.25),
    ],
)
def test_true_events_are_not_questioned(sheet, right):
    assert srp(sheet) == right
    assert not warnings(sheet)


@pytest.mark.parametrize(
    ("sheet", "warning"),
    [
        (PLAIN + "Warning is late,0.3,0.3", 'cell A5: "Warning is late" follows "Breach"'),
        (NUMBERED.replace("Breach", "Dam fails") + "4,Night,0.4,0.4", 'follows "Dam fails"'),
        (NUMBERED + "4,Life loss,0.2,0.8", 'cell B5: "Life loss" is left out'),
        (before_breach("Gate opens,0.9,0.9\nGate jams,0.1,0.1"), "add up to 1"),
        (before_breach("Arrested,0.9,0.6"), '"Erodes" and "Arrested" add up to 1'),
    ],
)
def test_a_row_that_may_be_no_step_has_a_warning(sheet, warning):
    assert warning in warnings(sheet)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (PLAIN + "No breach,0.5,0.5", 'cell A5  "No breach" is no step'),
        (PLAIN.replace("Breach", "Dam does not fail"), "is no step"),
        (before_breach("Holds - yes,0.9,0.7\nHolds - no,0.1,0.3"), 'cell A5  "Holds - yes" and'),
        (before_breach("Does not erode,0.9,0.6"), "two sides of one event"),
        ("Event,100-yr,500-yr\nFlaw,0.1,0.2", 'cell B1  "100-yr" says how often'),
        ("Event,1%,0.2%\nFlaw,0.1,0.2", "Write the stage that goes with it"),
        ("Return period,,100,500\nFlaw,MLV,0.1,0.2", 'cell C1  "100" says how often'),
        ("Event,Stage,Best\nFlaw,1 in 100,0.1", 'cell B2  "1 in 100" says how often'),
        ("Event,Stage,Best\nFlaw,PMF,0.1", "Write its stage"),
        ("Event,1,2\nFlaw,Unlikely (0.1),Likely (0.9)", 'cell B2  "Unlikely (0.1)" is not a'),
        ("Event,Stage,Probability\nFlaw,1,Unlikely", 'cell C2  "Unlikely" is not a'),
        ("Event,Stage,Team\nFlaw,1,0.1\n,2,0.1\nErodes,1,0.2\n,2,0.3", 'headed "Most likely"'),
        ("Stage,Event,Team\n1,Flaw,0.1\n1,Erodes,0.2", 'headed "Most likely"'),
        ("Event,Stage,Best\nditto,1,0.1", "cell A2  This ditto mark has no event"),
        ("Event,1,2\nFlaw,ditto,0.1\nErodes,0.2,0.3", "cell B2  "),
    ],
)
def test_a_refusal_names_the_cell_and_its_mend(sheet, message):
    assert message in refusal(read, sheet)


@pytest.mark.parametrize(
    "sheet",
    [
        "Event,1,2,3\nFlaw,0.1,<0.1>,<0.1>",
        "Event,1,2,Notes\nFlaw,0.1,0.3,Cores\nErodes,<0.1>,0.3,<Cores>",
        "Stage,1,,,2,,\nEvent,Low,Best,High,Low,Best,High\nFlaw,0.1,0.2,0.3,<0.1>,<0.2>,0.6",
        "Node,Event,Stage,Best\n1,Flaw,1,0.1\n<1>,<Flaw>,2,0.3\n2,Erodes,<2>,<0.3>",
        "Stage,Node 1,Node 2\n1,0.1,0.2\n2,0.3,<0.2>",
    ],
)
@pytest.mark.parametrize("mark", ['""""', "Ditto"])
def test_a_ditto_mark_reads_as_the_cell_that_it_repeats(sheet, mark):
    marked = re.sub("<.*?>", mark, sheet)
    found, typed = read(marked), read(re.sub("[<>]", "", sheet))
    assert (found.events, found.tables) == (typed.events, typed.tables)
    assert not warnings(marked)


def test_a_ditto_mark_that_could_point_either_way():
    sheet = "Event,2,1\nErodes,0.4,0.2\nBreach,0.9,{}"
    assert srp(sheet.format("ditto")) == 0.2 * 0.9
    assert "row 3: A ditto mark is read as" in warnings(sheet.format("ditto"))
    assert srp(sheet.format("as above")) == 0.2 * 0.2
    assert not warnings(sheet.format("as above"))
