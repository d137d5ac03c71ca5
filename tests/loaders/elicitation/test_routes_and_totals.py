"""Sheets with several routes, their own SRPs, and distributions named in other places."""

import pytest

from engine.evaluation import evaluate
from loaders.models import parse_model
from tests.loaders.elicitation.test_elicitation import ACROSS, read
from tests.loaders.samples import refusal, rows_of, workbook

MODEL = """
format: 1
id: a
pfms:
  mode: {{file: e.csv, load: stage, consequences: {{Town: {{life_loss: 1}}}}, {keys}}}
trees:
  only: {{steps: [{{state: stage, value: 1}}, {{failure: [mode]}}]}}
"""
ROUTES = {"1 Lifts": 0.1, "2a Scours": 0.4, "3a Cuts": 0.2, "2b Leaks": 0.3, "3b Erodes": 0.5}
SPLIT, ANY, CHAIN = 0.1 * 0.08 + 0.9 * 0.15, 0.1 * (1 - 0.92 * 0.85), 0.1 * 0.08 * 0.15
PARTS = {"1 Lifts": 0.1, "2a Scours": 0.4, "2b Leaks": 0.3, "3a Cuts": 0.2, "3b Erodes": 0.5}


def across(events, total=None, label="Mean SRP"):
    """Each event is symmetric about its value, which is therefore its mean."""
    rows = ["Stage,,1,2"]
    for name, p in events.items():
        low, high = f"{p / 2:g}", f"{p * 1.5:g}"
        rows += [f"Node {name},LRV,{low},{low}", f",MLV,{p},{p}", f",HRV,{high},{high}"]
    return "\n".join([*rows, *([f"{label},,{total:.3g},{total:.3g}"] if total else [])])


def dam(sheet, keys=""):
    return parse_model(MODEL.format(keys=keys).encode(), "m", {"e.csv": sheet.encode()}).dam


def srp(sheet, keys=""):
    return pytest.approx(evaluate(dam(sheet, keys)).risk.afp, rel=1e-9)


@pytest.mark.parametrize(("way", "right"), [("split", SPLIT), ("any", ANY), ("chain", CHAIN)])
def test_the_sheets_srp_or_the_model_says_how_routes_join(way, right):
    assert srp(across(PARTS, right)) == right
    assert srp(across(PARTS), f"routes: {way}") == right


def test_without_either_only_plain_routes_are_read():
    assert srp(across(ROUTES)) == SPLIT
    assert 'when "Node 1 Lifts" does not happen' in read(across(ROUTES)).account.warnings[0]
    assert srp(across({name.replace("a ", " "): p for name, p in ROUTES.items()})) == SPLIT
    message = refusal(dam, across(PARTS))
    assert "cell A8" in message
    assert all(f"`routes: {way}`" in message for way in ("split", "any", "chain"))


def test_a_total_that_fits_no_reading_is_refused():
    assert 'cell C17  PFM "mode": "Mean SRP" is 0.5 at 1, but the events give 0.143' in refusal(
        dam, across(ROUTES, 0.5)
    )
    assert "cell C17" in refusal(dam, across(ROUTES, SPLIT), "routes: chain")


def test_an_event_after_the_routes_is_one_input_on_both():
    sheet = across(ROUTES | {"4 Breach": 0.6})
    assert srp(sheet) == SPLIT * 0.6
    first, *_, last = dam(sheet).pfms["mode"].events
    assert first.otherwise[-1].p == last.p == "mode_node_4_breach(0)"


def test_three_routes():
    events = ROUTES | {"3c Slides": 0.02}
    of_b = 0.1 * 0.08 + 0.9 * (0.15 + 0.7 * 0.02)
    assert srp(across(events), "routes: split") == of_b
    events["3c Slides"] = 0.6
    of_a = 0.1 * (0.08 + 0.6 * 0.6) + 0.9 * 0.15
    assert srp(across(events, of_a)) == of_a
    side_by_side = {"1 Lifts": 0.1, "2a Left": 0.4, "2b Right": 0.3, "2c Toe": 0.5}
    assert srp(across(side_by_side, 0.079)) == 0.1 * (1 - 0.6 * 0.7 * 0.5)


@pytest.mark.parametrize(
    "sheet",
    [
        "Node,Event,Low,Best,High\n1,Lifts,,0.1,\n2a,Scours,,0.4,\n2b,Scours,,0.3,",
        "Node,Description,Low,Best,High\n1,Lifts,,0.1,\n2A,Scours,,0.4,\n2B,Scours,,0.3,",
        "Route,Event,Low,Best,High\n,Lifts,,0.1,\nA,Scours,,0.4,\nB,Leaks,,0.3,\n,Total,,0.31,",
        "Event,Low,Best,High\nLifts,,0.1,\nRoute A\nScours,,0.4,\nRoute B\nLeaks,,0.3,\nSRP,,0.31,",
        "Node,Stage,,1\n1,Lifts,LRV,0.1\n,,MLV,0.1\n,,HRV,0.1\n2a,Scours,MLV,0.4\n2b,Scours,MLV,0.3",
    ],
)
def test_routes_are_known_by_a_column_or_a_heading_too(sheet):
    assert srp(sheet) == 0.1 * 0.4 + 0.9 * 0.3


def test_two_pfms_on_one_sheet_are_not_one_chain():
    sheet = across({"1 Flaw": 0.1, "2 Erodes": 0.2, "1 Overtops": 0.3})
    assert "cell A8  The nodes start again" in refusal(read, sheet)
    sheet = "PFM,Event,Low,Best,High\nPiping,Flaw,,0.1,\n,Erodes,,0.2,\nSliding,Slides,,0.3,"
    assert "cell A4  Another PFM" in refusal(read, sheet)
    sheet = "Event,Low,Best,High\n\nPFM 1\nFlaw,,0.1,\n\nPFM 2\nSlides,,0.3,"
    assert "cell A6  Another PFM" in refusal(read, sheet)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Mean SRP,,0,0.3", 'cell D12  "Mean SRP" is 0.3 at 650, but the events give 0.135'),
        ("Probability of failure,,0,0.3", "the events give 0.135"),
        ("Total,,0.01,0.135", "cell C12"),
        ("SRP without intervention,,0,0.135", "the events give 0.18"),
        ("System response,,0,#REF!", "cell D12"),
    ],
)
def test_the_sheets_srp_is_compared_with_ours(row, message):
    assert message in refusal(read, ACROSS.replace("Mean SRP,,0,0.135", row))


def test_an_srp_of_most_likely_values_is_said_to_be_one():
    notes = read(ACROSS.replace("Mean SRP,,0,0.135", "SRP,,0,0.09")).account.notes
    assert list(notes[2:]) == [
        "The sheet's SRP of 0.09 at 650 is not a mean. The events' means give 0.135, which is used."
    ]


def test_a_last_row_is_a_total_only_if_it_is_the_product():
    sheet = "Event,Low,Best,High\nFlaw,,0.1,\nErodes,,0.2,\nProbability of failure,,{},"
    assert srp(sheet.format(0.02)) == 0.02
    assert srp(sheet.format(0.5)) == 0.01


@pytest.mark.parametrize(
    "sheet",
    [
        'Stage,,1\n"Crack\nDistribution: PERT",LRV,0.1\n,MLV,0.2\n,HRV,0.9',
        'Stage,,1\n"Crack\nPERT",LRV,0.1\n,MLV,0.2\n,HRV,0.9',
        "Stage,,1\nCrack - Beta-PERT distribution,LRV,0.1\n,MLV,0.2\n,HRV,0.9",
        "Stage,,1\nCrack,LRV,0.1\nDistribution: PERT,MLV,0.2\n,HRV,0.9",
        "Stage,,1\nCrack\n(PERT),LRV,0.1\n,MLV,0.2\n,HRV,0.9",
        "Stage,,1\nCrack,LRV,0.1\n,MLV,0.2\n,HRV,0.9\nDist. = PERT",
        "Stage,,1\nCrack,LRV,0.1\n,MLV,0.2\n,HRV,0.9\n,Distribution,PERT",
        "Stage,,,1\nCrack,PERT,LRV,0.1\n,,MLV,0.2\n,,HRV,0.9",
        "Distribution:,PERT\nStage,,1\nCrack,LRV,0.1\n,MLV,0.2\n,HRV,0.9",
        "Event,Distribution,Low,Best,High\nCrack,PERT,0.1,0.2,0.9",
        "Event,Low,Best,High\nCrack,0.1,0.2,0.9\nDistribution: PERT",
    ],
)
def test_a_distribution_may_be_named_anywhere_beside_its_event(sheet):
    assert read(sheet).events == [{"name": "Crack", "p": "pert(0.1, 0.2, 0.9)"}]
    assert "not a weibull" in refusal(
        read, 'Event,Low,Best,High\n"Crack\nDistribution: Weibull",0.1,0.2,0.9'
    )


def test_of_several_loads_the_steps_own_is_taken():
    sheet = "Stage,,640,650\nFlow,,10,20\nAEP,,0.1,0.01\nFlaw,LRV,0,0\n,MLV,0,0.2\n,HRV,0,0.9"
    for step, loads in (("stage", [640, 650]), ("flow", [10, 20])):
        assert [row[0] for row in read(sheet, load=step).tables["piping_flaw"]["rows"]] == loads
    assert "The loads could be" in refusal(read, sheet, load="h")


def test_an_event_above_the_first_estimates_is_not_taken_for_the_loads():
    sheet = ACROSS.replace("650\n", "650\nGate jams,,0.5,0.9\n", 1)
    assert "cell B2  This row is not understood" in refusal(read, sheet)


def test_a_unit_after_an_events_name_holds_for_all_its_rows():
    (event,) = read("Stage,,1\nFlaw (%),LRV,0.1\n,MLV,0.2\n,HRV,0.3").events
    assert event["p"] == "triangular(0.001, 0.002, 0.003)"


def test_what_is_nearly_a_number_is_refused_and_not_passed_over():
    assert "cell C1" in refusal(read, ACROSS.replace("640.5", "<640"))
    assert "cell C3" in refusal(read, "Event,Low,Best,High\nFlaw,,0.1,\nSource erodes,TBD,TBD,TBD")


def formatted(struck, hidden=()):
    rows = rows_of(ACROSS)[:-1]

    def finish(book, sheet):
        for row, column in struck:
            if rows[row][column]:
                sheet.write(
                    row, column, rows[row][column], book.add_format({"font_strikeout": True})
                )
        for row in hidden:
            sheet.set_row(row, options={"hidden": True})

    return workbook(finish, Data=rows)


def test_a_struck_event_is_left_out_and_a_hidden_one_is_read():
    found = read(formatted([(row, c) for row in (5, 6, 7) for c in range(4)], hidden=[2]))
    assert [event["name"] for event in found.events] == ["Flaw", "Intervention fails"]
    assert found.account.notes[-1] == "Left out: rows 6, 7, 8 (struck out)."
    assert "Hidden, but read: row 3." in found.account.warnings[0]
    assert "cell D7  This cell is struck out" in refusal(read, formatted([(6, 3)]))
    assert "cell A6  This cell is struck out" in refusal(read, formatted([(5, 0)]))
    assert "lacks a value" in refusal(read, formatted([(5, c) for c in range(4)]))
