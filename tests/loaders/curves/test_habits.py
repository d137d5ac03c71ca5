"""Curves as engineers keep them: each is read rightly, or refused with its cell."""

import json
import math

import pytest

from loaders.curves import Use, hazard_uses, read_curve
from loaders.tables import read_grids
from tests.loaders.curves.test_curves import account, close, read
from tests.loaders.samples import refusal, workbook

EXCEEDANCE, VALUE = Use("stage", by_aep=False), Use("stage", by_aep=True)
IN_50 = 1 - 0.9**0.02
RESPONSE = "Stage,SRP\n200,0\n208,0.001\n212,0.01\n"


def used(text, use, **spec):
    return read_curve(text.encode(), "c.csv", spec, use)[0]


@pytest.mark.parametrize(
    ("header", "cell", "aep"),
    [
        ("AEP (60 yr record)", "0.1", 0.1),
        ("AEP over 60 years of record", "0.1", 0.1),
        ("AEP (100-yr study)", "0.1", 0.1),
        ("Exceedance probability (based on 85 years)", "0.1", 0.1),
        ("Probability (n = 42 yrs)", "0.1", 0.1),
        ("Chance exceeded (%) - 75 years of gage data", "10", 0.1),
        ("Exceedance probability (60-year period of record)", "0.1", 0.1),
        ("SRP (100-yr)", "0.1", 0.1),
        ("Life loss with 80 percent warned", "12", 12),
        ("Probability in 1 year", "0.1", 0.1),
        ("Probability in 50 years (60 yr record)", "0.1", IN_50),
        ("50-year probability of exceedance", "0.1", IN_50),
        ("PoE (50 yr)", "0.1", IN_50),
        ("poe_50yr", "0.1", IN_50),
        ("Chance during a 50 year life", "10%", IN_50),
        ("Probability in 1,000 years", "0.1", 1 - 0.9**0.001),
        ("Frequency per 1000 years", "5", 1 - math.exp(-0.005)),
        ("Annual frequency (90 years of record)", "2", 1 - math.exp(-2)),
        ("Return period", "1 in 500", 0.002),
        ("Return period (60 yr record)", "500-year", 0.002),
        ("AEP (1 in Y)", "500", 0.002),
        ("AEP 1:N", "500", 0.002),
        ("RP (yrs)", "500", 0.002),
        ("AEP 95th %", "0.1", 0.1),
        ("AEP 95th percentile (%)", "10", 0.1),
        ("Stage exceeded (ft)", "12", 12),
        ("Life loss (thousands)", "1.5", 1500),
    ],
)
def test_a_header_is_read_as_a_whole(header, cell, aep):
    assert read(f'Load,"{header}"\n7,{cell}')["rows"] == close([[7, aep]])


@pytest.mark.parametrize("header", ["AEP in 50 years", "Probability for the 50 yr case"])
def test_years_that_could_mean_either_are_questioned(header):
    assert "cell B1  This header mentions 50 years" in refusal(read, f"Load,{header}\n7,0.1")
    assert read(f"Load,{header}\n7,0.1", years=50)["rows"] == close([[7, IN_50]])


@pytest.mark.parametrize(
    "header",
    [
        "Stage,5th %,50th %,95th %",
        "Stage,5 %ile,Median,95 %ile",
        "Stage,5 percent,50 percent,95 percent",
        "Stage,%5,%50,%95",
        "Stage,5th pct,50th pct,95th pct",
        "Stage,quantile-0.05,quantile-0.5,quantile-0.95",
        "Stage,Life loss,,\nft,5%,50%,95%",
        "Stage,Life loss,,\n,5%,50%,95%",
    ],
)
def test_a_percentile_is_no_unit(header):
    table = read(f"{header}\n200,10,20,40")
    assert (table["percentiles"], table["rows"]) == ([5, 50, 95], [[200, 10, 20, 40]])


@pytest.mark.parametrize(
    ("text", "spec", "row"),
    [
        ("Stage,Max,Best,Min\n7,3,2,1", {"distribution": "pert"}, [7, 1, 2, 3]),
        ("Low,High,Mode,Max pool\n1,3,2,7", {"distribution": "triangular"}, [7, 1, 2, 3]),
        ("x,Low flow max,Low flow min\n7,3,1", {"distribution": "uniform"}, [7, 1, 3]),
        ("Stage,Std dev,Mean\n7,1,5", {"distribution": "normal"}, [7, 5, 1]),
        ("x,Upper 90%,Median,Lower 90%\n7,3,2,1", {"percentiles": [5, 50, 95]}, [7, 1, 2, 3]),
        ("Stage,95th,Mean,5th\n7,3,2,1", {}, [7, 2, 1, 3]),
        ("Slide,614,590\n7,2,1", {"across": [590, 614]}, [7, 1, 2]),
        (",614,590\n7,2,1", {"across": [590, 614]}, [7, 1, 2]),
        ("Life loss,Stage\n20,7", {}, [7, 20]),
        ("SRP,Pool\n0.1,7", {}, [7, 0.1]),
        ("No.,Stage,SRP\n1,7,0.1", {}, [7, 0.1]),
        ("Stage,Return period\nExisting\nNote: draft\n7,10", {}, [7, 0.1]),
        ("Event,Stage,AEP\n100-yr,7,0.01", {"columns": ["Stage", "AEP"]}, [7, 0.01]),
        ("Event,Stage,AEP\n100-yr,7,0.01", {}, [7, 0.01]),
        ("Stage (ft),AEP\n7 ft,0.1", {}, [7, 0.1]),
        ("Alder Dam,Return period study\nStage,Lives\n7,10", {}, [7, 10]),
        ("Stage,Return period\nSource:,2019\n7,10", {}, [7, 0.1]),
        ("Flood  Stage  SRP\nPMF        7  0.1", {}, [7, 0.1]),
        ("Flood,Stage,SRP\nPMF,7,0.1", {}, [7, 0.1]),
        ("Stage,Return\nft NAVD88,period\n7,10", {}, [7, 0.1]),
        (
            "Stage,Return period\nft NAVD88,years\n7,10",
            {"columns": ["Stage", "Return period"]},
            [7, 0.1],
        ),
        (
            "AEP,Expected probability flow\n0.1,7",
            {"columns": ["Expected probability flow", "AEP"]},
            [7, 0.1],
        ),
    ],
)
def test_columns_are_taken_by_their_headers(text, spec, row):
    assert read(text, **spec)["rows"] == [row]


def test_a_mean_that_stands_for_the_mode_is_pointed_out():
    told = account("Stage,Mean,Min,Max\n7,2,1,9", distribution="pert")
    assert "taken as the most likely value" in told.notes[-1]


def test_the_step_that_reads_a_table_says_which_way_it_runs():
    for text in ("AEP,Stage\n0.1,7", "Stage,AEP\n7,0.1"):
        assert used(text, EXCEEDANCE)["rows"] == [[7, 0.1]]
        assert used(text, VALUE)["rows"] == [[0.1, 7]]
    assert "`exceedance: TABLE(stage)`" in refusal(used, text, VALUE, columns=["Stage", "AEP"])
    assert "`value: TABLE(aep)`" in refusal(used, "AEP,5th,95th\n0.1,6,8", EXCEEDANCE)


def test_only_a_plain_call_shows_a_tables_use():
    steps = [
        {"continuous": "pga", "exceedance": "a(pga)"},
        {"discrete": "d", "branches": {"x": {"then": [{"continuous": "q", "value": "b(aep, 3)"}]}}},
        {"continuous": "s", "exceedance": "1 - c(s)"},
        {"continuous": "t", "value": "d(e(aep"},
    ]
    assert hazard_uses({"subtrees": {"s": steps}}) == {"a": Use("pga", False), "b": Use("q", True)}


@pytest.mark.parametrize(
    ("header", "use", "scale"),
    [
        ("Stage,AEP", None, ["linear", "z"]),
        ("Flow (cfs),Probability", None, ["linear", "z"]),
        ("Sa(1.0s),Annual rate", None, ["log", "log"]),
        ("x,y", EXCEEDANCE, ["linear", "z"]),
        ("x,y", Use("pga", by_aep=False), ["log", "log"]),
        ("x,y", None, None),
        ("Factor of safety,Probability", None, None),
        ("Freeboard (ft),Probability of failure", None, None),
        ("Life loss,AEP", None, None),
    ],
)
def test_a_frequency_curve_gets_its_customary_scale(header, use, scale):
    text = f"{header}\n1,0.5\n2,0.01"
    assert used(text, use).get("scale") == scale
    assert used(text, use, scale=["log", "linear"])["scale"] == ["log", "linear"]


def test_a_fragility_curve_stays_linear():
    assert "scale" not in read("PGA,Probability of exceedance\n0.1,0.01\n0.5,0.6")


@pytest.mark.parametrize(
    "row",
    [
        ">212,~1",
        "#REF!,#REF!",
        "Above crest,certain",
        "TBD,TBD",
        "Crest:,1",
        "216,",
        ">212,",
        ",~1",
    ],
)
@pytest.mark.parametrize("at", [1, 2, 4])
def test_a_row_that_is_no_point_is_refused_wherever_it_stands(row, at):
    rows = RESPONSE.splitlines()
    rows.insert(at, row)
    message = refusal(read, "\n".join(rows))
    assert f"cell A{at + 1} " in message or f"cell B{at + 1} " in message


def test_rows_that_are_left_out_are_counted_and_listed():
    text = f"Alder Dam\n{RESPONSE}Stage,SRP\n216,0.1\n-----,-----\nTotal,0.111\nSource:,USACE"
    table = read(text, description="From the 2020 study.")
    assert table["rows"] == [[200, 0], [208, 0.001], [212, 0.01], [216, 0.1]]
    assert table["description"] == "From the 2020 study."
    assert " ".join(account(text).notes) == (
        '4 rows used, 5 left out. Columns: "Stage", "SRP". '
        "Left out: row 1 (above the header); row 6 (the header again); "
        "row 8 (a ruled line); row 9 (a total, which agrees); row 10 (a remark)."
    )
    assert "cell B9  This total is 0.2" in refusal(read, text.replace("0.111", "0.2"))


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("Stage,SRP\n12,0.01\n13,0.3\n14,0.4\n9,0.02\n10,0.4", "A5"),
        ("Stage,SRP\n9,0.01\n10,0.3\n9,0.02\n10,0.4", "A4"),
        ("Stage,SRP\n9,0.01\n10,0.3\nReach 2\n12,0.02\n13,0.4", "A4"),
        ("Stage,SRP\n9,0.01\n10,0.3\nStage,SRP\n12,0.02\n13,0.4", "A5"),
        ("Reach,Stage,SRP\nA,9,0.01\n,10,0.3\nB,12,0.02\n,13,0.4", "B4"),
        ("Reach,Stage,SRP\nA,9,0.01\nA,11,0.3\nB,10,0.02\nB,13,0.4", "B4"),
    ],
)
def test_stacked_curves_are_never_made_one(text, cell):
    message = refusal(read, text)
    assert f"cell {cell} " in message
    assert "its own columns, sheet or file" in message
    assert "Put the rows" not in message


@pytest.mark.parametrize(
    ("text", "spec", "message"),
    [
        ("x,y\n200,1\n2040,2\n208,3\n212,4", {}, "cell A3  2040 is out of order"),
        ("x,y\n200,1\n204,2\n20.8,3\n212,4", {}, "cell A4  20.8 is out of order"),
        ("x,y\n3,3\n1,1\n2,2\n6,6\n4,4\n5,5\n7,7", {}, "Put the rows in the order"),
        ("x,Min,Best,Max\n1,1,2,3\n2,1,5,3", {"distribution": "pert"}, "cell C3  5 under"),
        ("x,5th,50th,95th\n1,1,2,#REF!", {}, "cell D2"),
        ("Stage (ft),AEP\n7 m,0.1", {}, "cell A2"),
        ("x y\n1 2\n1 500 3\n2000 4", {}, "cell A3"),
        ("x,5%,95%\n1,9,2", {}, "5% exceeded is the 95th"),
        ("x,Min,Max\n1,1,2", {"distribution": "normal"}, "takes mean, sd"),
        ("Slide,590,620\n7,2,1", {"across": [590, 614]}, "`across` must match"),
        ("Stage Return period\n200 10\n210 100", {}, "row 1  It is not clear"),
        ("x y z\n1 2 3\n4 6\n7 8 9", {"columns": ["x", "y"]}, "cell A3"),
    ],
)
def test_the_right_cell_is_blamed(text, spec, message):
    assert message in refusal(read, text, **spec)


def test_an_aep_that_rises_is_blamed_on_its_cell():
    text = "Stage,AEP\n1,0.5\n2,1e-9\n3,1e-3\n4,1e-4"
    assert "cell B3  1e-9 here" in refusal(used, text, EXCEEDANCE)


@pytest.mark.parametrize(
    "text",
    [
        "Stage (ft) AEP (%)\n1200 50\n1210.5 1",
        '"Pool level" "Percent chance"\n1200 50\n1210.5 1',
        "# stage aep\n1200 0,5\n1210,5 0,01",
        "Alder Dam, 2020\n\n Pool level   Return period\n ----------   -------------\n"
        "     1200.0               2\n     1210.5             100\nNote: draft figures",
        "           Percent\n   Stage    chance\n  1200.0      50.0\n  1210.5       1.0",
    ],
)
def test_columns_parted_by_spaces(text):
    assert read(text)["rows"] == [[1200, 0.5], [1210.5, 0.01]]


def test_a_gap_in_aligned_columns_shifts_nothing():
    text = "  x    a    b\n  1   10   20\n  2        30\n  3   15   40"
    assert read(text, columns=["x", "b"])["rows"] == [[1, 20], [2, 30], [3, 40]]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("Dam\nAlder Creek Dam\nLock and Dam 2\nSite 4 12", ["Site 4 12"]),
        ("dam,pfm,afp\nDam 1,1 2,1e-4", ["Dam 1", "1 2", "1e-4"]),
        ("Flow,Loss\n1 200,5\n2 400,7", ["2 400", "7"]),
        ("1 200;0,5\n2 400;0,1", ["2 400", "0,1"]),
    ],
)
def test_other_files_are_not_cut_at_their_spaces(text, last):
    assert read_grids(text.encode(), "t")[0].rows[-1] == last


def formatted(struck=(), hidden=()):
    rows = [["Stage", "SRP", "Remark"], [200, 0.1], [204, 0.9, "superseded"], [208, 0.3]]

    def finish(book, sheet):
        for row, column in struck:
            sheet.write(row, column, rows[row][column], book.add_format({"font_strikeout": True}))
        for row in hidden:
            sheet.set_row(row, options={"hidden": True})

    return workbook(finish, Data=rows)


def test_struck_rows_are_left_out_and_hidden_ones_are_read():
    table = read(formatted(struck=[(2, 0), (2, 1)], hidden=[3]))
    assert table["rows"] == [[200, 0.1], [208, 0.3]]
    told = account(formatted(struck=[(2, 0), (2, 1)], hidden=[3]))
    assert told.notes[-1] == "Left out: row 3 (struck out)."
    assert "Hidden, but read: row 4." in told.warnings[0]
    assert "cell B3  This cell is struck out" in refusal(read, formatted(struck=[(2, 1)]))
    assert "cell B1  This cell is struck out" in refusal(read, formatted(struck=[(0, 1)]))


XY = {"xs": [0.1, 0.5, 2], "ys": [0.5, 0.002, 0]}
OTHER = {"xs": [0.1, 0.5], "ys": [0.3, 0.001]}
PARTS = [{"component": "Grid", "values": OTHER}, {"component": "Total", "values": XY}]


def static(ground, values):
    return {"metadata": {"imt": {"value": "PGA"}, "siteClass": ground}, "data": values}


@pytest.mark.parametrize(
    ("response", "spec"),
    [
        ({"hazardCurves": [{"imt": {"value": "PGA"}, "data": PARTS}]}, {}),
        ({"hazardCurves": [{"imt": i, "data": PARTS} for i in ("PGV", "PGA")]}, {"measure": "pga"}),
        ([static("BC", XY)], {}),
        ([[static("D", OTHER)], [static("BC", XY)]], {"site": "BC"}),
        ([{"metadata": {"imt": "PGA", "xvalues": XY["xs"]}, "data": [{"yvalues": XY["ys"]}]}], {}),
    ],
)
def test_each_form_of_the_usgs_services(response, spec):
    table = read(json.dumps({"request": {"imt": "any"}, "response": response}), **spec)
    assert table["rows"] == close([[0.1, 1 - math.exp(-0.5)], [0.5, 1 - math.exp(-0.002)]])
    assert table["scale"] == ["log", "log"]
    told = account(json.dumps({"request": {"imt": "any"}, "response": response}), **spec)
    assert "Left out: the ground motions 2 (never exceeded)." in told.notes


def test_one_source_is_not_taken_for_the_whole_hazard():
    reply = {"response": {"hazardCurves": [{"imt": "PGA", "data": PARTS[:1]}]}}
    assert "not the Total" in refusal(read, json.dumps(reply))
    assert "not a whole USGS" in refusal(read, '{"status": "error", "message": "No such site"}')
