"""Registers as their authors lay them out: each is read rightly, or questioned at its cell."""

import pytest

from engine.evaluation import evaluate
from engine.options import Options
from loaders.sheets import read_sheets
from tests.loaders.samples import HEADER, imported, lines, refusal, workbook

NUMBERED = "Dam,PFM No,Failure mode,Loading,AFP,Life loss"
ROWS = [HEADER.split(","), ["Oak", "a", "flood", 1e-4, 10], ["", "b", "flood", 2e-4, 20]]


def pfms(*files, **options):
    return {key: list(dam.pfms) for key, dam in imported(*files, **options)[0].items()}


def warnings(*files):
    return [line for line in imported(*files)[1].splitlines() if line.startswith("Warning")]


def risk(*files, **options):
    (dam,) = imported(*files, **options)[0].values()
    return evaluate(dam, Options(combine="sum")).risk


def struck(*cells, rows=ROWS):
    def finish(book, sheet):
        for row, column in cells:
            sheet.write(row, column, rows[row][column], book.add_format({"font_strikeout": True}))

    return workbook(finish, PFMs=rows)


def test_every_filled_row_and_every_column_has_its_account():
    data = lines(
        "Risk register",
        f"{HEADER},Damage ($M),Reviewer",
        "Oak,a,flood,1e-4,10,2,JM",
        "Seismic failure modes",
        "",
        ",b,,2e-4,20,3,JM",
        ",Total,,3e-4",
        "Note: draft",
    )
    account = read_sheets(data, "r.csv").accounts[0].to_dict()
    assert [account[f"{rows}_rows"] for rows in ("filled", "header", "used")] == [7, 1, 2]
    assert {each["reason"]: each["rows"] for each in account["left_out"]} == {
        "a title above the header": [1],
        "a heading": [4],
        "a row of totals": [7],
        "text below the table": [8],
    }
    assert account["columns"][-2:] == [
        {"column": "F", "header": "Damage ($M)", "read_as": "damage", "unit": "in millions"},
        {"column": "G", "header": "Reviewer", "read_as": None, "unit": None},
    ]
    assert list(imported(data)[0]["Oak"].trees) == ["flood", "seismic"]


def test_a_struck_row_is_left_out_but_still_names_the_dam_below():
    assert pfms(struck(*((1, column) for column in range(5)))) == {"Oak": ["b"]}
    assert pfms(struck((2, 1), (2, 3), (2, 4))) == {"Oak": ["a"]}


@pytest.mark.parametrize(("cell", "address"), [((2, 1), "B3"), ((2, 3), "D3"), ((1, 0), "A2")])
def test_a_struck_cell_in_a_live_row_is_refused(cell, address):
    assert f"cell {address}  This cell is struck out" in refusal(pfms, struck(cell))


def test_a_dam_with_only_struck_rows_is_not_passed_over_in_silence():
    rows = [*ROWS, ["Elm", "a", "flood", 1e-4, 10]]
    (warning,) = warnings(struck(*((3, column) for column in range(5)), rows=rows))
    assert 'every row of "Elm" is struck out' in warning


def test_a_hidden_row_is_read_with_a_warning_and_a_filtered_one_with_a_note():
    def hide(_, sheet):
        sheet.set_row(2, options={"hidden": True})

    def narrow(book, sheet):
        hide(book, sheet)
        sheet.autofilter("A1:E3")
        sheet.filter_column("B", "x == a")

    assert "row 3: a hidden row is read" in warnings(workbook(hide, PFMs=ROWS))[0]
    assert pfms(workbook(narrow, PFMs=ROWS)) == {"Oak": ["a", "b"]}
    assert not warnings(workbook(narrow, PFMs=ROWS))


def test_of_two_columns_for_one_figure_the_hidden_one_gives_way():
    rows = [
        ["dam", "pfm", "loading", "AFP", "AFP", "life loss"],
        ["Oak", "a", "flood", 0.5, 0.1, 1],
    ]
    data = workbook(lambda _, sheet: sheet.set_column("D:D", options={"hidden": True}), PFMs=rows)
    assert risk(data).afp == 0.1
    assert "Rename the one that is not" in refusal(risk, workbook(PFMs=rows))


@pytest.mark.parametrize(
    ("row", "sure"),
    [
        ("Oak,3,Combined,flood,3.5e-4,15", True),
        ("Oak,3,Oak,All loadings,3.5e-4,15", True),
        ("Oak,,,,3.5e-4,", True),
        (",,Oak,,3.5e-4,16", True),
        (",,\u03a3,,3.5e-4,16", True),
        ("Oak,3,Dam,Static + flood,3.5e-4,16", True),
        ("Oak,3,Risk of the whole dam,flood,3.5e-4,16", False),
    ],
)
def test_a_row_that_equals_a_sum_and_hints_at_one_is_left_out(row, sure):
    data = lines(NUMBERED, "Oak,1,Piping,flood,1.5e-4,10", "Oak,2,Sliding,static,2e-4,20", row)
    assert pfms(data) == {"Oak": ["1", "2"]}
    assert ["so it is left out" in each for each in warnings(data)] == ([] if sure else [True])


def test_a_row_that_only_equals_a_sum_is_questioned():
    above = (NUMBERED, "Oak,1,Piping,flood,1e-4,10", "Oak,2,Sliding,flood,1e-4,20")
    (warning,) = warnings(lines(*above, "Oak,3,Erosion,flood,2e-4,15"))
    assert "cell E4: this AFP equals the sum of rows 2 to 3" in warning
    assert not warnings(lines(*above, "Oak,3,Erosion,flood,2e-4,90"))
    assert pfms(lines(*above, "Oak,3,Combined flood and quake,flood,5e-4,15"))["Oak"][2:] == ["3"]


def test_a_formula_that_adds_its_column_is_a_sum_whatever_its_label():
    def finish(_, sheet):
        sheet.write_formula("D4", "=1-(1-D2)*(1-D3)", None, 3e-4)
        sheet.write_formula("D5", "=AVERAGE(D2:D3)", None, 1.5e-4)

    rows = [*ROWS, ["", "Erosion", "flood", "", 5], ["", "c", "flood", "", 99]]
    assert pfms(workbook(finish, PFMs=rows)) == {"Oak": ["a", "b", "c"]}


@pytest.mark.parametrize(
    ("total", "cell"),
    [("Oak,Total,,4e-4,,", "D4"), ("Oak,Total,,3e-4,,9e-3", "F4"), ("Total,,,1e-4,,", "D4")],
)
def test_a_total_that_differs_from_ours_is_told(total, cell):
    rows = (f"{HEADER},ALL", "Oak,a,flood,1e-4,10,", "Oak,b,static,2e-4,20,")
    (warning,) = warnings(lines(*rows, total))
    assert f"cell {cell}: the sheet's total is" in warning
    assert not warnings(lines(*rows, "Oak,Static subtotal,,2e-4,,", "Oak,Total,,3e-4,,5e-3"))


def test_a_column_of_dams_totals_is_compared_too():
    rows = (f"{HEADER},Total AFP", "Oak,a,flood,1e-4,10,{}", "Oak,b,static,2e-4,20,")
    assert not warnings(lines(*rows).replace(b"{}", b"3e-4"))
    assert "cell F2" in warnings(lines(*rows).replace(b"{}", b"5e-4"))[0]


def test_an_alternative_may_name_a_pfm_that_is_given_in_parts():
    register = lines(
        NUMBERED, "Oak,1,Erosion,flood,,", "Oak,1a,Left,,1e-4,1", "Oak,1b,Right,,2e-4,1"
    )
    dams, _ = imported(register, lines("dam,alternative,cost,pfms,factor", "Oak,Filter,1,1,0.1"))
    assert dams["Oak"].alternatives["Filter"].factors == {"1a": 0.1, "1b": 0.1}


@pytest.mark.parametrize(
    ("other", "questioned"),
    [
        ("Aldre Creek Dam", True),
        ("Alder Ck. Dam", True),
        ("Alder Creek Reservoir", True),
        ("Alder Creek Dam (2019)", True),
        ("Elder Creek Dam", False),
        ("Alder Creek Dike", False),
        ("Alder Creek East Dam", False),
        ("Alder Creek Dam No. 2", False),
    ],
)
def test_a_name_that_nearly_repeats_another_is_questioned(other, questioned):
    data = lines(HEADER, "Alder Creek Dam,a,flood,1e-4,1", f"{other},b,flood,3e-4,1")
    assert len(pfms(data)) == 2
    assert (
        any("row 3" in each and "nearly repeats" in each for each in warnings(data)) == questioned
    )


def test_text_alone_in_the_column_of_dams():
    def register(text, number):
        return lines(
            NUMBERED, "Alder Dam,1,Piping,static,1e-4,1", text, f",{number},Sliding,flood,3e-4,1"
        )

    assert pfms(register("Birch Dam", 2)) == {"Alder Dam": ["1"], "Birch Dam": ["2"]}
    assert pfms(register("Birch", 1)) == {"Alder Dam": ["1"], "Birch": ["1"]}
    assert pfms(register("Spillway", 2)) == {"Alder Dam": ["1", "2"]}
    for unclear in ("Left abutment", "Saddle Dam"):
        assert "cell A3" in refusal(pfms, register(unclear, 2))
    assert "are counted" in warnings(register("Excluded failure modes", 2))[0]


def test_a_dam_whose_numbers_go_on_from_the_last_is_questioned():
    rows = ("Oak,1,a", "Lane County,2,b", "Elm,1,a")
    (warning,) = warnings(lines(NUMBERED, *(f"{row},flood,1e-4,1" for row in rows)))
    assert 'cell A3: "Lane County" is read as a dam' in warning


@pytest.mark.parametrize(
    ("titles", "dam"),
    [
        ([["PFM summary for Alder Creek Dam, 2024"]], "Alder Creek Dam"),
        ([["Dam Safety Program"], ["Alder Dam No. 2 failure modes"]], "Alder Dam No. 2"),
        ([["Dam name:", "Alder"], ["NID ID:", "zz00001"]], "ZZ00001"),
        ([["Dam Safety Program"]], "Alder"),
    ],
)
def test_a_sheet_for_each_dam(titles, dam):
    table = [row[1:] for row in ROWS]
    assert list(pfms(workbook(Alder=[*titles, *table], Birch=table))) == [dam, "Birch"]


def test_dams_in_a_column_with_an_unknown_header_are_not_taken_for_one():
    rows = [
        ["Alder Dam"],
        ["Barrage", *ROWS[0][1:]],
        ["Oak Dam", *ROWS[1][1:]],
        ["Elm Dam", *ROWS[2][1:]],
    ]
    assert 'lacks a column for "dam"' in refusal(pfms, workbook(Alder=rows))


def test_tables_of_several_dams_down_one_sheet():
    table = ["PFM,Loading,AFP,Life loss", "a,flood,1e-4,1", ""]
    assert pfms(lines("Alder Dam", *table, "Birch Dam", *table)) == {
        "Alder Dam": ["a"],
        "Birch Dam": ["a"],
    }


@pytest.mark.parametrize(
    ("afp", "lives", "expected"),
    [
        ("AFP (per 10,000 years)|2", "Life loss|30", 6e-3),
        ("AFP (x 10⁻⁴)|2", "Life loss¹|30", 6e-3),
        ("Probability of failure (/yr)|2e-4", "Fatalities (persons)|30", 6e-3),
        ("AFP (yr⁻¹)|2e-4", "Loss of life (lives per year)|6e-3", 6e-3),
        ("Current AFP|2e-4", "ALL (x 10^3)|6", 6e-3),
    ],
)
def test_a_unit_is_read_as_a_whole_phrase(afp, lives, expected):
    headers, cells = zip(afp.split("|"), lives.split("|"), strict=True)
    data = workbook(PFMs=[["dam", "pfm", "loading", *headers], ["Oak", "a", "flood", *cells]])
    found = risk(data)
    assert (found.afp, found.annual_life_loss) == pytest.approx((2e-4, expected))


@pytest.mark.parametrize(
    ("header", "name", "advice"),
    [
        ("Deaths expected a year", "life_loss", '"Deaths expected a year=annual_life_loss"'),
        ("Life loss (%)", "life_loss", "holds percentages"),
        ("Life loss (tens of thousands)", "life_loss", "unit that is not clear"),
    ],
)
def test_a_header_cannot_be_mapped_against_its_own_unit(header, name, advice):
    data = lines(f"dam,pfm,loading,afp,{header}", "Oak,a,flood,1e-4,3")
    assert "lacks a column" in refusal(risk, data)
    assert advice in refusal(risk, data, columns={header: name})


def test_the_advice_for_two_states_of_a_dam_gives_the_right_answer():
    data = lines(",,,2019,,2024,", f"{HEADER},afp,life_loss", "Oak,a,flood,0.1,1,0.2,3")
    assert '--column "2019 afp=afp"' in refusal(risk, data)
    chosen = {"2024 afp": "afp", "2024 life_loss": "life_loss"}
    assert risk(data, columns=chosen).annual_life_loss == pytest.approx(0.6)


def test_day_and_night_stay_apart_on_the_fn_curve():
    data = lines(
        "dam,pfm,loading,afp,Day life loss,Night life loss,Day fraction",
        "Oak,a,flood,1e-3,10,90,25%",
    )
    result = evaluate(imported(data)[0]["Oak"])
    assert result.risk.annual_life_loss == pytest.approx(1e-3 * (2.5 + 67.5))
    assert result.fn_corners.n == pytest.approx((10, 90))
    assert result.fn_corners.f == pytest.approx((1e-3, 7.5e-4))
    assert not warnings(data)


def test_an_afp_of_0_in_a_workbook_is_questioned():
    (warning,) = warnings(workbook(PFMs=[*ROWS, ["", "c", "flood", 0, 5]]))
    assert "row 4: an AFP of 0" in warning


def test_a_loss_may_be_unknown_but_is_then_not_zero():
    found = risk(
        lines(f"{HEADER},damage", "Oak,a,flood,1e-4,10,5", "Oak,b,flood,3e-4,unknown,Not known")
    )
    assert (found.life_loss_coverage, found.damage_coverage) == pytest.approx((0.25, 0.25))
    assert 'write "unknown"' in refusal(risk, lines(HEADER, "Oak,a,flood,1e-4,TBD"))


def test_a_cost_merged_over_alternatives_is_not_counted_twice():
    rows = [
        ["dam", "alternative", "cost", "pfms", "factor"],
        *(["Oak", k, "", "a", 0.1] for k in "XY"),
    ]
    data = workbook(lambda _, sheet: sheet.merge_range("C2:C3", 10), Choices=rows, PFMs=ROWS)
    assert "cell C3  This cell is merged" in refusal(pfms, data)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("* Damages in millions of 2024 dollars", "damage ($M)"),
        ("All values in $1,000s", "damage ($k)"),
        ("Probabilities are in percent per year", "afp (%)"),
        ("AFP (x 1E-6)", "afp (x 1E-6)"),
        ("Note: the 1% flood would cost $5 million; the guideline is 1 x 10^-4", None),
        ("Guideline: AFP 1E-4 per year. Crest length in m", None),
    ],
)
def test_a_unit_in_a_footnote_is_not_overlooked(text, advice):
    data = lines(f"{HEADER},damage", "Oak,a,flood,0.012,1,25", f'"{text}"')
    if advice:
        assert "cell A3" in refusal(pfms, data)
        assert f'as in "{advice}"' in refusal(pfms, data)
    else:
        assert risk(data).afp == 0.012


def test_a_second_table_in_another_order_is_blamed_at_its_header():
    data = lines(
        HEADER, "Oak,a,flood,1e-4,1", "dam,pfm,loading,life loss,afp", "Elm,a,flood,1,1e-4"
    )
    assert refusal(pfms, data).startswith("register.csv, row 3  This header differs")


def test_parts_that_are_listed_with_dashes():
    rows = ("Erosion,static,3e-5", "- in the fill,static,2e-5", "- in the rock,static,1e-5")
    assert risk(lines(HEADER, *(f"Oak,{row},1" for row in rows))).afp == pytest.approx(3e-5)


@pytest.mark.parametrize(
    ("header", "typed", "questioned"),
    [
        ("Include in total?", "N", True),
        ("Case", "Post-remediation", True),
        ("Comments", "Superseded by PFM 1 - do not count", True),
        ("Comments", "Study completed in 2019; residual strength is low", False),
        ("Inspected?", "N", False),
    ],
)
def test_a_row_that_says_it_does_not_count_is_questioned(header, typed, questioned):
    data = lines(f"{HEADER},{header}", f"Oak,a,flood,1e-4,1,{typed}")
    assert ["cell F2: this row is counted" in each for each in warnings(data)] == [
        True
    ] * questioned


def test_a_pfm_that_may_be_counted_twice_is_questioned():
    by_time = lines(HEADER, "Oak,Piping (day),static,1e-4,1", "Oak,Piping (night),static,1e-4,3")
    assert "Give day and night one row" in warnings(by_time)[0]
    top = [ROWS[0], ["Oak", "Piping", "flood", 1e-4, 10]]
    assert "hide that sheet" in warnings(workbook(All=ROWS, Top=top))[0]
    assert "hide it or leave its file out" in refusal(pfms, workbook(New=ROWS, Old=ROWS))


def test_a_guideline_below_the_total_is_no_pfm():
    rows = ("Oak,1,Piping,static,1e-5,10", ",,Total,,1e-5,")
    assert pfms(lines(NUMBERED, *rows, ",,Tolerable risk guideline,,1e-4,10")) == {"Oak": ["1"]}
    assert "cell D4" in refusal(pfms, lines(NUMBERED, *rows, ",,Last year,,1e-4,10"))


def test_dams_and_loadings_that_stand_only_in_headings():
    rows = (
        "Elk Dam",
        "Static",
        "1,1e-4,1",
        "2,2e-5,1",
        "Flood",
        "3,5e-5,1",
        "Fox Dam",
        "Seismic",
        "1,1e-4,1",
    )
    dams = imported(lines("PFM,AFP,Life loss", *rows))[0]
    assert {key: list(dam.trees) for key, dam in dams.items()} == {
        "Elk Dam": ["static", "flood"],
        "Fox Dam": ["seismic"],
    }


def test_an_afp_that_is_not_plausible_is_questioned():
    assert "expected to fail within years" in warnings(lines(HEADER, "Oak,a,flood,0.8,1"))[0]
    data = lines(f"{HEADER},return period", "Oak,a,flood,0.05,1,1000")
    assert '--column "afp=srp"' in warnings(data)[0]


def test_a_loss_without_a_breach_beside_the_loss_is_questioned():
    row = "Oak,a,flood,1e-4,52,42"
    assert "cell F1" in warnings(lines(f"{HEADER},Non-breach life loss", row))[0]
    incremental = "dam,pfm,loading,afp,Incremental life loss,Non-breach life loss"
    assert not warnings(lines(incremental, row))


def test_alternatives_as_they_are_typed():
    register = lines(NUMBERED, *(f"Oak,{n},Mode {n},flood,{n}.{n}e-{n + 3},1" for n in (1, 2, 3)))
    rows = ("Oak,Do nothing,0,-,0%", "Oak,Filter,1,PFM 1,90%", "Oak,Rebuild,2,1-3,50%")
    dams, _ = imported(register, lines("dam,option,cost,pfms,reduction", *rows))
    found = {key: list(each.factors) for key, each in dams["Oak"].alternatives.items()}
    assert found == {"Filter": ["1"], "Rebuild": ["1", "2", "3"]}
    residual = lines("dam,option,cost,pfms,factor", "Oak,Filter,1,1,2e-6")
    assert "cell E2: a factor under 0.001" in warnings(register, residual)[0]


def test_a_numbered_pfm_is_not_dropped_for_a_word_in_its_name():
    rows = ("1,Piping,static,2e-5", "2,Overtopping,flood,3e-5", "3,Overall sliding,seismic,5e-5")
    assert pfms(lines(NUMBERED, *(f"Oak,{row},10" for row in rows))) == {"Oak": ["1", "2", "3"]}


def test_a_newer_column_that_is_not_read_is_told():
    data = lines(f"{HEADER},AFP (revised)", "Oak,a,flood,3e-4,1,1e-4")
    assert '--column "AFP (revised)=afp"' in warnings(data)[0]
    assert risk(data, columns={"AFP (revised)": "afp"}).afp == 1e-4


def test_hours_in_the_headers_of_day_and_night():
    header = "dam,pfm,loading,afp,Life loss day (6 h),Life loss night (18 h)"
    data = lines(header, "Oak,a,flood,1e-3,10,90")
    assert risk(data).annual_life_loss == pytest.approx(0.07)
    assert not warnings(data)


def test_a_copied_title_that_its_tab_contradicts():
    sheet = [["Table 4-1. Alder Dam (existing)"], *(row[1:] for row in ROWS)]
    assert list(pfms(workbook(Alder=sheet, Template=sheet[1:2]))) == ["Alder Dam"]
    assert "sheet Birch  The title names" in refusal(pfms, workbook(Alder=sheet, Birch=sheet))


def test_rows_with_no_number_among_numbered_pfms():
    rows = (
        *("Oak,1,Piping,Static,1e-4,10", ",2,Slide,Static,2e-5,10", ",,Static,Static,1.2e-4,10"),
        *(",3,Overtopping,Flood,5e-5,20", ",,Hydrologic,Flood,5e-5,20", ",,Whole dam,,1.7e-4,13"),
    )
    assert pfms(lines(NUMBERED, *rows)) == {"Oak": ["1", "2", "3"]}
    (warning,) = warnings(lines(NUMBERED, *rows[:2], ",,Estimate of 2015,Static,4e-4,10"))
    assert "row 4: a row with no PFM number" in warning


@pytest.mark.parametrize("other", ["Piping (2015 estimate)", "Piping - without intervention"])
def test_another_estimate_of_a_pfm_is_questioned(other):
    data = lines(HEADER, "Oak,Piping,static,2e-5,1", f"Oak,{other},static,9e-5,1")
    assert "row 3: this seems to be another estimate" in warnings(data)[0]


def test_a_tab_whose_name_cancels_it_is_questioned():
    old = [ROWS[0], ["Oak", "c", "static", 1e-3, 10]]
    assert (
        "sheet Superseded: its rows are counted" in warnings(workbook(Now=ROWS, Superseded=old))[0]
    )


def test_a_pfm_beside_variants_with_other_losses_is_counted():
    rows = ("3,Piping,static,2e-5,30", "3a,Left,static,1e-5,15", "3b,Right,static,1e-5,4")
    data = lines(NUMBERED, *(f"Oak,{row}" for row in rows))
    assert pfms(data) == {"Oak": ["3", "3a", "3b"]}
    assert "cell E2" in warnings(data)[0]


def test_averages_wrapped_names_and_lettered_footnotes():
    rows = ("Oak,1,Piping along,static,2e-5,30 (a)", ",,the conduit,,,", ",,Average,,2e-5,30")
    assert risk(lines(NUMBERED, *rows)).annual_life_loss == pytest.approx(6e-4)
