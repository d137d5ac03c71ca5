import pytest

from loaders.elicitation import read_elicitation
from tests.loaders.samples import SAVINGS, delimited, refusal, rows_of

ACROSS = """Stage (ft),,640.5,650
Flaw (PERT),LRV,0.1,0.1
Flaw (PERT),MLV,0.2,0.2
Flaw (PERT),HRV,0.9,0.9
Flaw (PERT),EV,0.3,0.3
High gradient,LRV,0,0.3
,MLV,0,0.6
,HRV,0,0.9
Intervention fails,LRV,---,---
Intervention fails,MLV,0.5,0.75
Intervention fails,HRV,---,---
Mean SRP,,0,0.135"""
DOWN = """Event,Stage (ft),Low,Most likely,High
Flaw (PERT),640.5,0.1,0.2,0.9
High gradient,650,0.3,0.6,0.9
,640.5,0,0,0
Intervention fails,640.5,,0.5,
Intervention fails,650,,0.75,"""


def read(data, **spec):
    data = data.encode() if isinstance(data, str) else data
    return read_elicitation(data, "e.csv", "piping", {"load": "stage"} | spec)


def test_a_sheet_becomes_events_and_tables():
    found = read(ACROSS, scale=["linear", "log"])
    assert found.events == [
        {"name": "Flaw", "p": "pert(0.1, 0.2, 0.9)"},
        {"name": "High gradient", "p": "piping_high_gradient(stage)"},
        {
            "name": "Intervention fails",
            "p": "piping_intervention_fails(stage)",
            "intervention": True,
        },
    ]
    assert found.tables["piping_high_gradient"] == {
        "name": "High gradient",
        "scale": ["linear", "log"],
        "distribution": "triangular",
        "rows": [[640.5, 0, 0, 0], [650, 0.3, 0.6, 0.9]],
    }
    assert found.tables["piping_intervention_fails"]["rows"] == [[640.5, 0.5], [650, 0.75]]


@pytest.mark.parametrize("saved", SAVINGS)
@pytest.mark.parametrize("text", [ACROSS, DOWN], ids=["across", "down"])
def test_each_layout_and_way_of_saving_gives_the_clean_result(text, saved):
    found, clean = read(SAVINGS[saved](rows_of(text))), read(delimited(rows_of(ACROSS)))
    assert (found.events, found.tables) == (clean.events, clean.tables)


def test_low_and_high_srps_at_the_foot_are_not_another_event():
    found = read(f"{ACROSS}\nSRP,LRV,0,0.1\n,MLV,0,0.2\n,HRV,0,0.3")
    assert found.events == read(ACROSS).events
    assert "Left out: rows 13, 15 (a low or high SRP)." in found.account.notes


def test_a_sheet_without_loads_needs_no_load():
    found = read("Event,Low (%),Best (%),High (%)\nFlaw,1,2,5", load=None, distribution="pert")
    assert found.events == [{"name": "Flaw", "p": "pert(0.01, 0.02, 0.05)"}]


def test_the_model_may_name_the_interventions():
    events = read(ACROSS, intervention="flaw").events
    assert [event.get("intervention") for event in events] == [True, None, None]


def test_one_stray_mean_is_recorded_and_many_are_refused():
    assert "0.5" in read(ACROSS.replace("EV,0.3,", "EV,0.5,")).events[0]["description"]
    assert "right `distribution`" in refusal(read, ACROSS.replace(" (PERT)", ""))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",MLV,0,0.6", ",MLV,0,", 'cell D7  "High gradient" lacks a value'),
        (",HRV,0,0.9", ",HRV,0,", "lacks a value"),
        (",HRV,0,0.9", ",HRV,0,0.5", "must rise"),
        (",HRV,0,0.9", ",HRV,0,90", "cell D8"),
        (",HRV,0,0.9", ",Top,0,0.9", "cell B8  This row is not understood"),
        (",HRV,0,0.9", ",MLV,0,0.9", "twice"),
        ("(ft),,640.5,650", "(ft),,640.5,65O", "cell D1"),
        ("(PERT)", "(Normal)", "not a normal distribution"),
        ("Intervention fails", "Successful intervention", "towards breach"),
    ],
)
def test_faults(old, new, message):
    assert message in refusal(read, ACROSS.replace(old, new))


def test_an_event_without_values_is_not_dropped():
    assert "lacks a value" in refusal(read, f"{DOWN}\nBreach,,,,")
    assert "add `load`" in refusal(read, DOWN, load=None)
