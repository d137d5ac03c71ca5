import pytest

from engine.errors import DamriskError
from loaders.sheets import read_sheets
from tests.loaders.samples import (
    HEADER,
    SAVINGS,
    delimited,
    imported,
    lines,
    refusal,
    rows_of,
    workbook,
)

REGISTER = rows_of("""
dam,pfm,loading,afp,life_loss,damage,center
00123,Piping,static,0.0001,1200,2500000,Río Seco
00123,"Overtopping, left dike",flood,2.5e-05,12.5,400000,Río Seco
Oak,Sliding,earthquake,0.003,0,0,Elmton
""")
CHOICES = [
    rows_of("dam,alternative,cost,pfms,factor\n00123,Filter,1500000.5,Piping,0.1"),
    rows_of("dam,investigation,cost,informs\nOak,Coring,1500.5,Sliding"),
]


def dams(*files, **options):
    return imported(*files, **options)[0]


def clean():
    return dams(delimited(REGISTER))


def test_the_clean_file():
    pfm = clean()["00123"].pfms["Piping"]
    loss = pfm.consequences.centers["Río Seco"]
    assert (pfm.p, loss.life_loss, loss.damage) == (1e-4, 1200, 2.5e6)


@pytest.mark.parametrize("saved", SAVINGS)
def test_each_way_of_saving_gives_the_clean_result(saved):
    sheets = [REGISTER, *CHOICES]
    assert dams(*map(SAVINGS[saved], sheets)) == dams(*map(delimited, sheets))


def test_a_register_as_an_agency_types_it():
    found, notes = imported(
        lines(
            "Risk register,,,,,,,",
            "DAM NAME,Potential Failure Mode (PFM),Loading Condition,APF (per year),Loss of Life,"
            "Damages ($M),Consequence Centre,Reviewer",
            '="00123",Piping,Static,"1 in 10,000","1,200",2.5,Río Seco,JM',
            ',"Overtopping, left dike",FLOOD,0.0025%,12.5,$400k,río  seco,JM',
            ",Subtotal,,1.25E-4,,2.9,,",
            "Oak,,,,,,,",
            ",Sliding,Earthquake,3 x 10^-3,0, $-  ,Elmton,",
            "Grand total,,,3.1E-3,,2.9,,",
        )
    )
    assert found == clean()
    assert "rows 5, 8: a row of totals is skipped" in notes
    assert "rows 4, 7: a blank dam is taken to be the one above" in notes
    assert 'not read: "Reviewer"' in notes
    assert '"Damages ($M)" are read in millions' in notes


def test_merged_dams_and_a_header_in_two_rows():
    def finish(_, sheet):
        for cells, text in {"A1:A2": "Dam", "D1:F1": "AFP", "A3:A4": "Oak"}.items():
            sheet.merge_range(cells, text)

    rows = [
        ["", "PFM", "Loading", "", "", "", "Consequences", ""],
        ["", "", "", "Low", "Best", "High", "Life loss", "Damage ($k)"],
        ["", "a", "flood", 0.001, 0.002, 0.003, 1, 5],
        ["", "b", "flood", "", 0.004, "", 2, 7],
    ]
    pfms = dams(workbook(finish, PFMs=rows))["Oak"].pfms
    assert (pfms["a"].p, pfms["b"].p) == ("pert(0.001, 0.002, 0.003)", 0.004)
    assert pfms["b"].consequences.centers["Downstream of Oak"].damage == 7000


def test_a_row_of_units_below_the_header():
    data = lines(f"{HEADER},damage", ",,,%,lives,$M", "Oak,a,flood,0.5,3,2")
    pfm = dams(data)["Oak"].pfms["a"]
    assert (pfm.p, pfm.consequences.centers["Downstream of Oak"].damage) == (0.005, 2e6)


def test_a_percent_header_does_not_divide_a_percent_cell_again():
    def finish(book, sheet):
        sheet.write("D2", 0.005, book.add_format({"num_format": "0.00%"}))

    rows = [["dam", "pfm", "loading", "AFP (%)", "life loss"]]
    rows += [["Oak", "a", "flood", "", 1], ["Oak", "b", "flood", 0.5, 1]]
    assert [pfm.p for pfm in dams(workbook(finish, PFMs=rows))["Oak"].pfms.values()] == [0.005] * 2


@pytest.mark.parametrize(
    "total",
    [
        "Total,,,3e-4,,",
        "Oak Total,,,3e-4,5,",
        "Oak,TOTAL,flood,3e-4,5,",
        "Oak,Flood total,flood,3e-4,5,",
        "Oak,All PFMs,all,3e-4,5,",
        "Oak,Total loss of gates,Total,3e-4,5,",
        "Oak,Total loss of gates,flood,2e-4,5,Total",
        f"{HEADER},center",
    ],
)
def test_sums_are_skipped_with_a_note_and_a_pfm_named_total_is_not(total):
    rows = [f"{HEADER},center", "Oak,Total loss of gates,flood,2e-4,5,Elmton"]
    found, notes = imported(lines(*rows, total))
    assert found == dams(lines(*rows))
    assert list(found["Oak"].pfms) == ["Total loss of gates"]
    assert "row 3: " in notes


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Oak,a,flood,,5", "cell D2  The probability is blank"),
        ("Oak,a,flood,1e-4,", "cell E2  The life loss is blank"),
        ("Oak,a,flood,1e-4,n/a", "cell E2  The life loss is blank"),
        ("Oak,a,,1e-4,5", "cell C2  The loading is blank"),
        ("Oak,,flood,1e-4,5", "cell B2  The PFM is blank"),
        (",a,flood,1e-4,5", "cell A2  The dam is missing"),
        ("#REF!,a,flood,1e-4,5", "cell A2  The cell shows #REF!"),
        ("Oak,a,flood,>1E-6,5", 'cell D2  ">1E-6" is only a bound'),
        ("Oak,a,flood,1e-4,10-Jan", "Excel has turned into a date"),
        ("Oak,a,flood,5%-,5", 'cell D2  "5%-" is not a probability'),
        ("Oak,a,flood,1e-4,1,200", 'quotation marks around "1,200"'),
        ('Oak,a,flood,"pert(0.3, 0.2, 0.1)",5', 'row 2  PFM "a"'),
    ],
)
def test_a_fault_is_named_with_its_cell(row, message):
    assert message in refusal(dams, lines(HEADER, row))


def test_all_faults_come_at_once_with_their_sheet():
    rows = [HEADER.split(","), ["Oak", "a", "flood", "x", "y"], ["Oak", "b", "flood", 7, 1]]
    places = [line.split("  ")[0] for line in refusal(dams, workbook(PFMs=rows)).splitlines()]
    assert places == [f"register.csv, sheet PFMs, cell {cell}" for cell in ("D2", "E2", "D3")]


def test_an_unquoted_thousands_comma_does_not_spill_into_a_blank_column():
    data = lines(f"{HEADER},notes", "Oak,a,flood,1e-4,1,200,", "Oak,b,flood,1e-4,3,")
    assert "row 2  This row has more cells" in refusal(dams, data)


def test_a_unit_in_a_title_is_not_overlooked():
    data = lines("All damages in $ millions", f"{HEADER},damage", "Oak,a,flood,1e-4,1,25")
    assert "cell A1" in refusal(dams, data)


@pytest.mark.parametrize(
    "header",
    ["Annualized life loss", "Life loss (annualized)", "Life loss per year", "Lives/yr", "ALL"],
)
def test_annual_life_loss_is_divided_by_the_afp(header):
    found, notes = imported(lines(f"dam,pfm,loading,afp,{header}", "Oak,a,flood,1e-4,0.01"))
    loss = found["Oak"].pfms["a"].consequences.centers["Downstream of Oak"]
    assert loss.life_loss == pytest.approx(100)
    assert f'the life loss is "{header}" / AFP' in notes


def test_annual_life_loss_beside_a_load_probability_a_range_and_a_life_loss():
    data = lines("dam,pfm,loading,aep,srp,ALL", "Oak,a,flood,1e-3,0.1,0.01")
    loss = dams(data)["Oak"].pfms["a"].consequences.centers["Downstream of Oak"]
    assert loss.life_loss == pytest.approx(100)
    data = lines("dam,pfm,loading,afp,ALL", "Oak,a,flood,1e-5 to 1e-4,0.01")
    assert "Give the life loss itself" in refusal(dams, data)
    rows = ["Oak,a,flood,1e-4,10,1e-3", "Oak,b,flood,1e-4,10,1e-2", "Oak,c,flood,1e-4,10,#DIV/0!"]
    assert 'row 3: "ALL" is not AFP times' in imported(lines(f"{HEADER},ALL", *rows))[1]


def test_a_header_of_unknown_meaning_is_listed_and_never_proposed():
    message = refusal(dams, lines("dam,pfm,loading,afp,PAR", "Oak,a,flood,1e-4,900"))
    assert '"PAR"' in message
    assert "PAR=" not in message
    data = lines("dam,alternative,cost,pfms,Benefit", "Oak,Wall,5,Sliding,0.5")
    assert 'not read: "Benefit"' in refusal(dams, delimited(REGISTER), data)


@pytest.mark.parametrize(
    "row", ["Elm,Total,all,1e-4,5", "Elm,Overall,flood,1e-4,5", "Oak,Combined,static,1e-4,5"]
)
def test_a_total_of_nothing_is_not_dropped(row):
    data = lines(HEADER, "Oak,a,flood,1e-4,5", row, "Portfolio,Total,,2e-4,")
    assert refusal(dams, data).count("reads as a total") == 1


def test_headers_can_be_mapped_chosen_and_ignored():
    data = lines("Barrage,pfm,loading,AFP,APF,Morts,Status", "Oak,a,flood,0.1,0.2,5,?!")
    columns = {"barrage": "dam", "Morts": "Life Loss", "Status": "ignore"}
    assert "could both be the afp" in refusal(dams, data, columns=columns)
    assert dams(data, columns=columns | {"APF": "afp"})["Oak"].pfms["a"].p == 0.2
    with pytest.raises(DamriskError, match='Did you mean "life_loss"'):
        dams(data, columns={"Morts": "lifelos"})


def test_load_probability_and_srp_must_agree_with_an_afp_beside_them():
    header = "dam,pfm,loading,aep,srp,afp,life_loss"
    assert "times SRP is 0.0003" in refusal(dams, lines(header, "Oak,a,flood,1e-3,0.3,3e-5,1"))


def test_a_life_loss_merged_over_centers_is_not_counted_twice():
    rows = [[*HEADER.split(","), "center"], *[["Oak", "a", "flood", 0.1, "", c] for c in "XY"]]
    data = workbook(lambda _, sheet: sheet.merge_range("E2:E3", 10), PFMs=rows)
    assert "cell E3  This cell is merged" in refusal(dams, data)


def test_other_sheets_are_noted_but_a_faulty_register_is_refused():
    good = {"PFMs": REGISTER, "About": [["Prepared for the board"]], "Old": REGISTER}
    found, notes = imported(workbook(lambda book, _: book.worksheets()[2].hide(), **good))
    assert found == clean()
    assert "sheet About: not read" in notes
    assert "sheet Old: a hidden sheet is not read" in notes
    more = [["dam", "pfm", "loading", "Pf", "life loss"], ["Elm", "a", "flood", 0.1, 1]]
    assert 'other headers are "Pf"' in refusal(dams, workbook(PFMs=REGISTER, More=more))


def test_a_register_with_an_unknown_header_is_not_taken_for_the_inventory():
    data = lines("NID ID,Dam Name,State,PFM,Loading,Pf,N", "ZZ00001,Oak,Utah,a,flood,0.1,1")
    assert 'lacks a column for "afp", "life_loss"' in refusal(dams, data)


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (lines("Stage,AEP", "10,0.1", "11,0.01"), "curve"),
        (lines("event,low,most likely,high", "Flaw,0.1,0.2,0.3"), "elicitation"),
    ],
)
def test_a_file_for_a_model_says_how_to_use_it(data, kind):
    sheets = read_sheets(data, "study/a.csv")
    assert (sheets.kinds, sheets.importable) == ((kind,), False)
    assert "{file: a.csv" in sheets.notes[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"", "is empty"), (HEADER.encode(), "no rows"), (b"Dear Sam,", "No header is recognised")],
)
def test_a_file_with_nothing_to_import(data, message):
    assert message in refusal(dams, data)


@pytest.mark.parametrize(
    ("header", "value", "code"),
    [
        ("Damage ($M)", 2.5e6, "#,##0.0,,"),
        ("Damage ($k)", 2.5e6, '"$"#,##0,_);("$"#,##0,)'),
        ("Damage", 2.5e6, '"$"0.0,,"M"'),
        ("Damage", 2.5, '"$"0.0"M"'),
        ("Damage ($M)", 2.5, "0.0\\ \\M"),
        ("Damage ($M)", 2500, '#,##0" k"'),
        ("Damage ($M)", 2.5, "#,##0.00"),
        ("Damage ($M)", 2.5, '0.0" m"'),
    ],
)
def test_a_number_format_that_carries_a_unit_is_read_as_it_is_shown(header, value, code):
    def finish(book, sheet):
        sheet.write("F2", value, book.add_format({"num_format": code}))

    rows = [[*HEADER.split(","), header], ["Oak", "a", "flood", 0.1, 1]]
    pfm = dams(workbook(finish, PFMs=rows))["Oak"].pfms["a"]
    assert pfm.consequences.centers["Downstream of Oak"].damage == 2.5e6
