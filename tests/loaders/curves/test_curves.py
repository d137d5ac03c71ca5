import json
import math

import numpy as np
import pytest

from loaders.curves import read_curve
from tests.loaders.samples import SAVINGS, delimited, lines, refusal, rows_of, workbook

RFA = "AEP,Upper,Lower,Expected,Median\n0.5,12.5,10,11.2,11\n0.001,20,18,20,19.5\n1e-06,20,20,20,20"
SITES = (
    "name,lon,lat,0.1,0.5,1.5\nAlder,-118.25,34.05,0.5,0.002,0.0\nBirch,-122.4,37.75,0.1,0.01,0.001"
)
LOSS = (
    "Stage (ft),Day Life Loss Maximum,Day Life Loss Minimum,Day Life Loss Most Likely,"
    "Night Life Loss Minimum\n641.5,30,10,20,1\n644,25,5,15,2"
)
OPENQUAKE = (
    "#,,,,,\"generated_by='OpenQuake engine', kind='mean', investigation_time=50.0, imt='PGA'\"",
    "lon,lat,depth,poe-0.0050000,poe-0.1000000,poe-0.4000000,poe-2.0000000",
    "10.5,45.25,0.0,1.0,1.0E-01,2.0E-02,0.0",
    "11.5,45.25,0.0,1.0,2.0E-01,3.0E-02,0.0",
)
FILES = {
    "plain": ("Stage (ft),AEP\n640.5,0.5\n1650,0.001", {}),
    "chosen": ("Event,AEP,Stage\nSmall,0.5,640.5\nPMF,0.001,650", {"columns": ["Stage", "AEP"]}),
    "percentiles": ("Stage,5%,50%,95%\n640.5,0.1,0.2,0.3\n650,0.01,0.02,0.03", {}),
    "rfa": (RFA, {"percentiles": [5, 50, 95]}),
    "duration": ("Probability,January,February\n0.9,10.5,11\n0.1,20,21", {}),
    "sites": (SITES, {"site": "Birch"}),
    "life loss": (LOSS, {"columns": ["Stage (ft)", "Day"], "distribution": "pert"}),
}


def read(data, **spec):
    return read_curve(data.encode() if isinstance(data, str) else data, "c.csv", spec)[0]


def account(data, **spec):
    return read_curve(data.encode() if isinstance(data, str) else data, "c.csv", spec)[1]


def close(rows):
    return pytest.approx(np.array(rows), rel=1e-12)


@pytest.mark.parametrize("saved", SAVINGS)
@pytest.mark.parametrize("kind", FILES)
def test_each_way_of_saving_gives_the_clean_result(kind, saved):
    text, spec = FILES[kind]
    found, clean = (read(save(rows_of(text)), **spec) for save in (SAVINGS[saved], delimited))
    assert found == clean


def test_the_models_own_keys_are_carried_over():
    table = read("1,2\n3,4", file="c.csv", scale=["log", "log"], source="Study")
    assert table == {"rows": [[1, 2], [3, 4]], "scale": ["log", "log"], "source": "Study"}


@pytest.mark.parametrize(
    ("header", "cell", "spec", "expected"),
    [
        ("AEP", "1 in 500", {}, 0.002),
        ("AEP (%)", "0.2", {}, 0.002),
        ("Exceedance frequency (%)", "0.2", {}, 0.002),
        ("Return period (yr)", "500", {}, 0.002),
        ("AEP (1 in X)", "500", {}, 0.002),
        ("Non-exceedance probability", "0.75", {}, 0.25),
        ("ARI (years)", "0.5", {}, 1 - math.exp(-2)),
        ("Annual rate of exceedance", "2", {}, 1 - math.exp(-2)),
        ("Annual Frequency of Exceedence", "0.5", {}, 1 - math.exp(-0.5)),
        ("Probability of exceedance in 50 years", "2%", {}, 1 - 0.98**0.02),
        ("PoE in 50 yr (%)", "10", {}, 1 - 0.9**0.02),
        ("P", "0.1", {"years": "50"}, 1 - 0.9**0.02),
        ("T", "500", {"given_as": "return_period"}, 0.002),
        ("Annual frequency", "0.5", {"given_as": "probability"}, 0.5),
        ("Erosion rate (m)", "2", {}, 2),
        ("Damage ($M)", "2", {}, 2e6),
    ],
)
def test_conversions(header, cell, spec, expected):
    assert read(f"Load (m),{header}\n7,{cell}", **spec)["rows"] == close([[7, expected]])


def test_percentiles_of_a_return_period_turn_round():
    table = read("Stage,Return period 10th,Return period 50th,Return period 95th\n7,100,200,500")
    assert (table["percentiles"], table["rows"]) == ([5, 50, 90], [[7, 0.002, 0.005, 0.01]])


def test_percentiles_in_any_order_and_beside_remarks():
    table = read("95th AEP,5th AEP,Stage,Remarks\n0.3,0.1,7,checked")
    assert (table["percentiles"], table["rows"]) == ([5, 95], [[7, 0.1, 0.3]])


def test_rmc_rfa_is_stage_by_aep():
    assert read(RFA)["rows"] == [[0.5, 11.2], [0.001, 20], [1e-6, 20]]
    assert read(RFA)["scale"] == ["z", "linear"]
    assert read(RFA, percentiles=["5", "50", "95"])["rows"][0] == [0.5, 10, 11, 12.5]


def test_stage_duration_is_by_month():
    text = FILES["duration"][0]
    assert (read(text)["across"], read(text)["rows"][0]) == ([1, 2], [0.9, 10.5, 11])
    assert read(text, columns=["Probability", "february"])["rows"] == [[0.9, 11], [0.1, 21]]


def test_life_loss_columns_are_put_in_order():
    assert read(LOSS, **FILES["life loss"][1])["rows"] == [[641.5, 10, 20, 30], [644, 5, 15, 25]]


def test_a_two_way_table_and_a_row_of_units():
    assert read("Slide,590,614\n2,0,0.1\n20,0.2,0.5", across=[590, 614])["rows"][0] == [2, 0, 0.1]
    assert read("Stage,AEP\nft,%\n7,2")["rows"] == [[7, 0.02]]
    assert read("Stage,AEP\nft,%\n7,2", columns=["Stage", "AEP"])["rows"] == [[7, 0.02]]


def test_usgs_rates_become_aeps_without_their_zeros():
    expected = [[0.1, 1 - math.exp(-0.5)], [0.5, 1 - math.exp(-0.002)]]
    assert read(SITES, site="alder")["rows"] == close(expected)
    assert read(SITES, site=["-118.25", "34.05"])["rows"] == close(expected)
    parts = [
        {"metadata": {"imt": {"value": imt}, "xvals": [0.1, 0.5, 1.5]}, "data": [{"yvals": rates}]}
        for imt, rates in {"SA1P0": [0.3, 0.2, 0.1], "PGA": [0.5, 0.002, 0]}.items()
    ]
    data = json.dumps({"response": parts}).encode("utf-16")
    assert read(data, measure="PGA")["rows"] == close(expected)
    assert "Choose one with `measure`" in refusal(read, data)


def test_openquake_probabilities_are_for_its_investigation_time():
    rows = read(lines(*OPENQUAKE), site=[10.5, 45.25])["rows"]
    assert [level for level, _ in rows] == [0.1, 0.4]
    # 10% and 2% in 50 years are the building codes' 475 and 2,475 years.
    assert [round(1 / aep) for _, aep in rows] == [475, 2475]
    assert "years: 50" in refusal(read, lines(*OPENQUAKE[1:3]))
    assert read(lines(*OPENQUAKE[1:3]), years=50)["rows"] == rows


def test_a_workbook_of_several_curves():
    data = workbook(A=[["x", "y"], [1, 2]], B=[["x", "y"], [3, 4]])
    assert read(data, sheet="b")["rows"] == [[3, 4]]
    assert "Choose one with `sheet`" in refusal(read, data)


@pytest.mark.parametrize(
    ("text", "spec", "message"),
    [
        ("Stage,AEP\n1,0.5\n2,", {}, "cell B3  The cell is blank"),
        ("Stage,AEP\nl,0.5\n2,0.1", {}, 'cell A2  "l" is not a number'),
        ("Stage,AEP\n1,0.5\n2,O.1", {}, 'cell B3  "O.1" is not a probability'),
        ("Stage,AEP\n1,50", {}, "more than 1"),
        ("Stage,Return period\n1,0.5", {}, "1 year or more"),
        ("Stage;Loss\n1,200;5", {}, "could be 1200 or 1.2"),
        ("Return period,PGA\n475,0.2", {}, "which way the curve runs"),
        ("Stage,AEP\n1,0.5", {"columns": ["Stages", "AEP"]}, 'Did you mean "Stage"'),
        ("Stage,5%,95%\n1,0.1,0.5", {"percentiles": [10, 90]}, "must match"),
        ("Stage,AEP\n1,0.5", {"site": "Alder"}, "does not apply"),
        (LOSS, {}, "Choose x and one of them"),
        (SITES, {}, 'the file has "Alder", "Birch"'),
        (SITES, {"site": [-118, 34]}, "nearest is [-118.25, 34.05]"),
    ],
)
def test_what_is_not_clear_is_refused(text, spec, message):
    assert message in refusal(read, text, **spec)


@pytest.mark.parametrize(
    ("data", "levels"),
    [
        (
            "Stage,Mean,5%,50%,95%\n640,0.25,0.1,0.2,0.3\n650,0.025,0.01,0.02,0.03",
            [5, "Mean", 50, 95],
        ),
        ("P95,Expected,Stage,P5,P50\n0.3,0.25,640,0.1,0.2\n0.03,0.025,650,0.01,0.02", None),
        ("Stage,Low,Mid,High,Mean\n640,0.1,0.2,0.3,0.25\n650,0.01,0.02,0.03,0.025", None),
        ("640,0.1,0.25,0.2,0.3\n650,0.01,0.025,0.02,0.03", ["5", "mean", "50", "95"]),
    ],
)
def test_a_column_of_means_is_found_by_its_header_or_its_place(data, levels):
    table = read(data, percentiles=levels or ["mean", 5, 50, 95], extend=True)
    assert (table["percentiles"], table["extend"]) == (["mean", 5, 50, 95], True)
    assert table["rows"] == close([[640, 0.25, 0.1, 0.2, 0.3], [650, 0.025, 0.01, 0.02, 0.03]])


def test_the_mean_of_rmc_rfa_is_its_expected_curve():
    assert read(RFA, percentiles=["mean", 5, 50, 95])["rows"][0] == [0.5, 11.2, 10, 11, 12.5]


@pytest.mark.parametrize(
    ("header", "levels", "cause"),
    [
        ("Stage,Mean,5%,95%", ["mean", 10, 90], "must match"),
        ("Stage,5%,50%,95%", ["mean", 5, 95], "must match"),
        ("Stage,Mean,5%,95%", ["mean", "mean", 5], "twice"),
        ("Stage,Mean return period,Return period 5th,Return period 95th", ["mean", 5, 95], "AEP"),
    ],
)
def test_a_column_of_means_that_does_not_fit_is_refused(header, levels, cause):
    assert cause in refusal(read, f"{header}\n640,20,10,30\n650,200,100,300", percentiles=levels)
