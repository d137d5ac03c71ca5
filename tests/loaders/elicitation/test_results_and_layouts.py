"""Rows that are not events, and sheets that are laid out in other ways."""

import pytest

from tests.loaders.elicitation.test_elicitation import read
from tests.loaders.elicitation.test_routes_and_totals import ANY, ROUTES, across, srp
from tests.loaders.samples import refusal, rows_of, workbook

NUMBERED = "Node,Event,El. 1,El. 2\n1,Flaw,0.2,0.2\n2,Erodes,0.1,0.4\n3,Breach,0.5,0.5\n"
PLAIN = "Event,El. 1,El. 2\nFlaw,0.2,0.2\nErodes,0.1,0.4\nBreach,0.5,0.5\n"


def warnings(sheet, **keys):
    return " ".join(read(sheet, **keys).account.warnings)


@pytest.mark.parametrize(
    "sheet",
    [
        NUMBERED,
        PLAIN,
        NUMBERED + ",Whatever,0.01,0.04",
        NUMBERED + ",SRP,0.01,0.04\n,AFP contribution,0.001,0.0004",
        NUMBERED + ",Annual probability of failure,0.001,0.0004",
        NUMBERED + ",Product of nodes 2-3,0.05,0.2",
        NUMBERED.replace("3,B", ",Product of nodes 1-2,0.02,0.08\n3,B"),
        NUMBERED.replace("1,F", ",AEP of pool,0.1,0.01\n1,F"),
        NUMBERED.replace("3,Breach", ",Breach") + ",SRP,0.01,0.04",
        PLAIN + "Overall,0.01,0.04",
        PLAIN.replace("Flaw", "PGA (g),0.1,0.3\nFlaw").replace("Event,El. 1,El. 2", "Stage,1,2"),
        "Stage,Flaw,Erodes,Breach,SRP,Notes\n1,0.2,0.1,0.5,0.01,dry\n2,0.2,0.4,0.5,0.04,",
        "Event,Pool,Probability (%)\nFlaw,1,20\nErodes,1,5\nErodes,2,20",
    ],
)
def test_only_the_events_are_multiplied(sheet):
    assert srp(sheet) == 0.01
    assert not warnings(sheet)


@pytest.mark.parametrize(
    ("sheet", "right", "warning"),
    [
        (PLAIN + "Bottom line,0.01,0.04", 0.01, "taken as their result"),
        ("Event,Best\nFlaw,0.1\nErodes,0.1\nBreach,0.01", 1e-4, "but is taken as an event"),
        (NUMBERED.replace("3,B", ",Roof,0.5,0.5\n3,B"), 0.005, 'cell B4: "Roof" has no number'),
        (NUMBERED.replace("1,F", "0,Loading (AEP),0.1,0.01\n1,F"), 0.01, "is left out"),
        (NUMBERED.replace("1,F", "0,Flood,0.1,0.001\n1,F"), 0.001, "falls steeply"),
        ("Event,Best\nFlood (annual),0.01\nBreach,0.5", 0.005, "counted twice"),
        (PLAIN + "Share,0.001,0.0004", 1e-5, "small enough to be a result"),
        ("Stage,Piping,Sliding\n1,0.1,0.2\n2,0.3,0.4", 0.02, "Its columns are multiplied"),
        ("Event,Pool,Probability\nSmall,1,0.1\nPMF,2,0.5", 0.05, "points of a curve"),
        ("Either route can lead to breach\n" + across(ROUTES), ANY, "`routes: any`"),
    ],
)
def test_a_reading_that_could_be_wrong_has_a_warning(sheet, right, warning):
    assert srp(sheet) == right
    assert warning in warnings(sheet)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (NUMBERED + ",Outcome,0.02,0.05", 'cell B5  "Outcome" looks like a result'),
        (PLAIN + "Overall,0.02,0.05", 'cell A5  "Overall" looks like a result'),
        (PLAIN + "SRP,0.01,0.04\nShare,0.2,0.8", 'cell A6  "Share" follows the result "SRP"'),
        (NUMBERED + ",Product of nodes 2-3,0.5,0.2", "cell C5"),
        ("Event,El. 1,Notes\nFlaw,0.1,\nRoof,0.5,Deleted by team", "cell C3  "),
        ("Event,Best,Use?\nFlaw,0.1,Yes\nRoof,0.5,No", "cell C3  "),
        ("All in percent\n" + PLAIN, "cell A1  "),
        (PLAIN.replace("Erodes", "OR\nErodes"), 'cell A3  "OR" parts two routes'),
        (PLAIN.replace("Erodes", "Left side\nErodes"), '"Route A:"'),
        (PLAIN.replace("El. 2", "El. > 2"), "cell C1  "),
        (PLAIN.replace("El. 1,El. 2", "1 ft,2 m"), "cell C1  "),
        (PLAIN.replace("El. 2", "1 ft"), "the load 1 twice"),
        ("Stage,5th,50th,95th\n1,0.1,0.2,0.3", 'cell B1  "5th" names no event'),
        ("Stage,Flaw,Breach\n1,0.1,0.2\n2,0.1,", "cell C3  "),
        ("Item,Value\nFlaw,0.1", 'row 1  No column is headed "Event"'),
    ],
)
def test_what_is_unclear_is_refused_at_its_cell(sheet, message):
    assert message in refusal(read, sheet)


def test_headings_mark_routes_and_their_end():
    sheet = (
        "Event,Best\nMechanism 1: floor\nJacks,0.2\nOR\nMechanism 2\nSpills,0.3\nCommon\nCuts,0.5"
    )
    assert srp(sheet) == (1 - 0.8 * 0.7) * 0.5
    assert not warnings(sheet, routes="any")


def test_a_value_that_is_merged_across_the_loads_holds_for_each():
    data = workbook(lambda _, sheet: sheet.merge_range("B2:C2", 0.2), Data=rows_of(PLAIN))
    assert read(data).events == read(PLAIN).events
