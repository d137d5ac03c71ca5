"""Registers in categories. Each expected figure is a geometric mean of the scale's edges."""

import math
from itertools import combinations

import pytest

from engine.categories import CategoryScale
from engine.evaluation import evaluate
from tests.loaders.samples import SAVINGS, imported, lines, refusal, rows_of, workbook

SCALE = CategoryScale(
    name="Ours",
    likelihood={
        "Remote": (0, 1e-6),
        "Low": (1e-6, 1e-5),
        "Moderate": (1e-5, 1e-4),
        "High": (1e-4, 1e-3),
        "Very high": (1e-3, None),
        "Low-Moderate": (4e-6, 9e-6),
    },
    life_loss={"None": (0, 0), "Level 2": (1, 10), "Level 3": (10, 100), "Level 5": (1000, None)},
)
NUMBERED = CategoryScale(
    likelihood={"1": (1e-7, 1e-6), "2": (1e-6, 1e-5), "3": (1e-5, 1e-4), "A": (1e-3, 1e-2)},
    life_loss={"2": (1, 10), "3": (10, 100)},
)
HEADER = "Dam,PFM,Loading,Likelihood,Life loss"
ROOT = math.sqrt(10)


def oak(*rows, scale=SCALE, **options):
    dams, said = imported(lines(*rows), scale=scale, **options)
    return dams["Oak"], said


def figures(dam):
    risk = evaluate(dam).risk
    return risk.afp, risk.annual_life_loss / risk.afp


@pytest.mark.parametrize("header", ["AFP", "Likelihood", "Failure likelihood category"])
@pytest.mark.parametrize(
    ("typed", "afp"),
    [
        ("Moderate", ROOT * 1e-5),
        ("VERY  high", ROOT * 1e-3),
        ("very-high*", ROOT * 1e-3),
        ("Low to Moderate", 1e-5),
        ("moderate / low", 1e-5),
        ("Moderate\u2013High", 1e-4),
        ("High-Very high", 1e-3),
        ("Low-Moderate", 6e-6),
        ("High (1E-4 to 1E-3)", ROOT * 1e-4),
        ("Remote", 5e-7),
        ("Remote to Low", 1e-6),
        ("Remote (< 1E-6)", 5e-7),
        ("Low (1E-6 to 1E-5)", ROOT * 1e-6),
        ("Low: 1E-6 to 1E-5", ROOT * 1e-6),
        ("Very high (>1E-3)", ROOT * 1e-3),
        ("> 1E-3", ROOT * 1e-3),
        ("< 1E-6", ROOT * 1e-7),
        ('"less than 1/10,000"', ROOT * 1e-5),
    ],
)
def test_a_likelihood_is_its_range_and_is_kept_as_typed(header, typed, afp):
    dam, _ = oak(f"Dam,PFM,Loading,{header},Life loss", f"Oak,a,flood,{typed},7")
    assert figures(dam) == pytest.approx((afp, 7))
    assert dam.pfms["a"].likelihood_category == " ".join(typed.strip('"*').split())
    assert dam.pfms["a"].life_loss_category is None


@pytest.mark.parametrize(
    ("header", "typed", "lives"),
    [
        ("Life loss", "level3", 10 * ROOT),
        ("Life loss", "Level 2 to 3", 10),
        ("Life loss", "Level 2-Level 3", 10),
        ("Life loss", "Level 5", 1000 * ROOT),
        ("Life loss", "None", 0),
        ("Life loss", "None (0)", 0),
        ("Life loss", "None to Level 2", ROOT / 2),
        ("Life loss", "Level 2 (1-10)", ROOT),
        ("Consequence level", "Level 2 (1-10)", ROOT),
        ("Consequence level", "Level 5 (1000+)", 1000 * ROOT),
        ("Life loss", "<1", ROOT / 10),
        ("Consequence level", "3", 10 * ROOT),
        ("Consequences", "2-3", 10),
        ("Life loss category (1-5)", "Cat. 2", ROOT),
    ],
)
def test_a_life_loss_is_its_range(header, typed, lives):
    dam, _ = oak(f"Dam,PFM,Loading,AFP,{header}", f"Oak,a,flood,1e-4,{typed}")
    assert figures(dam) == pytest.approx((1e-4, lives))
    assert dam.pfms["a"].life_loss_category == typed


MIXED = """
Dam,PFM,Loading,AFP,Likelihood,Life loss,Consequence level,Confidence
Oak,a,flood,2.5e-4,High,3.5,,Good
Oak,b,static,,Moderate,,3,L
Oak,c,seismic,Low,,Level 2,,
"""


@pytest.mark.parametrize("saving", SAVINGS)
def test_categories_stand_beside_numbers_however_the_file_is_saved(saving):
    dams, said = imported(SAVINGS[saving](rows_of(MIXED)), scale=SCALE)
    risk, pfms = evaluate(dams["Oak"]).risk, dams["Oak"].pfms.values()
    assert risk.annual_life_loss == pytest.approx(2.5e-4 * 3.5 + 1e-3 + 1e-5)
    assert [(p.likelihood_category, p.life_loss_category, p.confidence) for p in pfms] == [
        (None, None, "high"),
        ("Moderate", "3", "low"),
        ("Low", "Level 2", None),
    ]
    assert "Warning" not in said


def test_a_number_outside_the_category_beside_it_is_used_with_a_warning():
    dam, said = oak("Dam,PFM,Loading,AFP,Likelihood,Life loss", "Oak,a,flood,1e-6,High,4")
    assert figures(dam) == pytest.approx((1e-6, 4))
    assert "Warning: register.csv, cell D2: this likelihood is used" in said


@pytest.mark.parametrize(("typed", "afp"), [("1", ROOT * 1e-7), ("2/3", 1e-5), ("a", ROOT * 1e-3)])
@pytest.mark.parametrize("header", ["Likelihood", "Failure likelihood"])
def test_categories_may_be_numbers_and_letters(header, typed, afp):
    dam, _ = oak(f"Dam,PFM,Loading,{header},Consequence", f"Oak,a,flood,{typed},3", scale=NUMBERED)
    assert figures(dam) == pytest.approx((afp, 10 * ROOT))


def test_a_number_that_could_be_lives_or_a_category_is_asked_about_and_the_advice_works():
    rows = HEADER, "Oak,a,flood,A,3"
    assert 'cell E2  "3" could be a number of lives' in refusal(oak, *rows, scale=NUMBERED)
    for meaning, lives in (("life_loss", 3), ("life_loss_category", 10 * ROOT)):
        dam, said = oak(*rows, scale=NUMBERED, columns={"Life loss": meaning})
        assert figures(dam)[1] == pytest.approx(lives)
        assert "Warning" not in said
    assert "are read as lives" in oak(HEADER, "Oak,a,flood,High,3")[1]
    mapped = {"columns": {"Harm": "life_loss"}}
    assert "are read as lives" in oak("Dam,PFM,Loading,AFP,Harm", "Oak,a,flood,1e-5,3", **mapped)[1]
    assert "Warning" not in oak(HEADER, "Oak,a,flood,1e-5,3")[1]


@pytest.mark.parametrize(
    ("header", "row", "scale", "said"),
    [
        ("Likelihood,Life loss", "High,5", None, 'D2  "High" seems to be a category'),
        ("Likelihood,Life loss", "1,5", None, 'D2  "1" seems to be a category'),
        ("AFP,Consequence level", "1e-4,3", None, 'E2  "3" seems to be a category'),
        ("AFP,Consequence level", "1e-4,30", SCALE, '--column "Consequence level=life_loss"'),
        ("AFP,Consequence level", "1e-4,30 (day)", SCALE, "E2"),
        ("AFP,Consequence level", "1e-4,uniform(1;2)", SCALE, "E2"),
        ("AFP,Life loss,Consequence level", "1e-4,,4", SCALE, 'F2  "4" is not a category'),
        ("Likelihood,Life loss", "Hihg,5", SCALE, 'Did you mean "High"?'),
        ("Likelihood,Life loss", "High (1E-5 to 1E-4),5", SCALE, "D2"),
        ("Likelihood,Life loss", "> 1E-4,5", SCALE, "D2"),
        ("Likelihood,Life loss", "Low (< 1E-6),5", SCALE, "D2"),
        ("Likelihood,Life loss", "Low to Extreme,5", SCALE, "D2"),
        ("Likelihood,Life loss", "High,Level 9", SCALE, 'E2  "Level 9" is not a category'),
        ("Likelihood,Life loss", ",5", SCALE, "D2  The probability is blank"),
        ("Likelihood,Life loss", "< 0,5", SCALE, "D2"),
        ("Likelihood,Likelihood,Life loss", "High,Low,5", SCALE, "could both be"),
        ("AFP,Likelihood,Likelihood,Life loss", ",High,Low,5", SCALE, "could both be"),
    ],
)
def test_what_is_no_category_is_refused_with_its_cell(header, row, scale, said):
    assert said in refusal(oak, f"Dam,PFM,Loading,{header}", f"Oak,a,flood,{row}", scale=scale)


@pytest.mark.parametrize(("total", "warned"), [("High", False), ("Low", True)])
def test_a_total_in_categories_is_met_by_any_sum_within_it(total, warned):
    dam, said = oak(HEADER, "Oak,a,flood,High,50", "Oak,b,static,High,50", f"Oak,Total,,{total},")
    assert figures(dam)[0] == pytest.approx(2 * ROOT * 1e-4)
    assert ("the sheet's total" in said) == warned


def test_a_pfm_with_no_risk_needs_no_known_category():
    rows = f"{HEADER},Status", "Oak,a,flood,High,5,", "Oak,b,flood,Not credible,Some,excluded"
    assert figures(oak(*rows)[0]) == pytest.approx((ROOT * 1e-4, 5))


def test_a_header_of_two_rows_with_a_confidence_under_each_caption():
    rows = [
        ["Dam", "PFM", "Loading", "Failure likelihood", "", "Consequences", ""],
        ["", "", "", "Category", "Confidence", "Category", "Confidence"],
        ["Oak", "a", "flood", "High", "High", 3, "Medium"],
    ]
    dam = imported(workbook(PFMs=rows), scale=SCALE)[0]["Oak"]
    assert figures(dam) == pytest.approx((ROOT * 1e-4, 10 * ROOT))
    assert (dam.pfms["a"].confidence, dam.pfms["a"].category) == ("moderate", None)


@pytest.mark.parametrize(
    ("typed", "level"),
    [
        ("Medium", "moderate"),
        ("poor", "low"),
        ("H", "high"),
        ("M-H", "moderate"),
        ("Low to Moderate", "low"),
        ("Very high", "high"),
        ("High (low pool is well recorded)", "high"),
        ("Low - no borings", "low"),
        ("N/A", None),
    ],
)
def test_confidence_as_it_is_typed(typed, level):
    dam, said = oak(f"{HEADER},Confidence (L/M/H)", f"Oak,a,flood,1e-4,5,{typed}")
    assert (dam.pfms["a"].confidence, "Warning" in said) == (level, False)


def test_columns_of_free_text_stop_no_register_of_numbers():
    dam, said = oak(
        "Dam,PFM,Loading,AFP,Life loss,Center,Likelihood,Consequences,Confidence,Location,Location",
        "Oak,a,flood,1e-4,5,Upton,Could be,Floods the town,Not high,Left abutment,x",
        "Oak,a,flood,1e-4,2,Downton,,Floods farms,#N/A,Right abutment,y",
        scale=None,
    )
    assert figures(dam) == pytest.approx((1e-4, 7))
    assert (dam.pfms["a"].confidence, dam.pfms["a"].location) == (
        None,
        "Left abutment; Right abutment",
    )
    assert "row 2: the confidence" in said


def test_an_unknown_category_leaves_the_life_loss_open_unless_a_number_gives_it():
    rows = "Oak,a,flood,1e-4,,,unknown", "Oak,b,static,1e-4,,5e-4,unknown"
    dam, _ = oak("Dam,PFM,Loading,AFP,Life loss,ALL,Consequence level", *rows)
    assert dam.pfms["a"].consequences is None
    assert evaluate(dam).risk.annual_life_loss == pytest.approx(5e-4)


def test_a_tab_of_categories_that_is_no_register_stops_no_workbook():
    register = rows_of("Dam,PFM,Loading,AFP,Life loss\nOak,a,flood,1e-4,5")
    screening = rows_of("Dam,PFM,Likelihood,Consequence\nOak,a,High,Bad")
    dams, said = imported(workbook(PFMs=register, Screening=screening))
    assert figures(dams["Oak"]) == pytest.approx((1e-4, 5))
    assert "Warning: register.csv, sheet Screening: not read" in said


@pytest.mark.parametrize(
    ("typed", "items"),
    [
        ("Cracks\r\n\r\nNo filter; old pipe", ["Cracks", "No filter; old pipe"]),
        ("\u2022 Cracks \u2022 No filter", ["Cracks", "No filter"]),
        ("- Cracks in the\ncore\n- 1.5 m deep", ["Cracks in the core", "1.5 m deep"]),
        ("1. Cracks\n2) No filter", ["Cracks", "No filter"]),
        ("-5 C at placement", ["-5 C at placement"]),
        ("None", []),
    ],
)
def test_evidence_is_an_item_for_each_line_or_bullet(typed, items):
    dam, _ = oak(f"{HEADER},More likely factors", f'Oak,a,flood,High,5,"{typed}"')
    assert list(dam.pfms["a"].more_likely) == items


def test_evidence_may_go_on_in_the_rows_below():
    rows = "Oak,a,flood,High,5,One,Un", ",,,,,Two,Deux", ",,,,,,Trois", "Oak,b,flood,Low,5,Own,"
    pfms = oak(f"{HEADER},More likely,Less likely", *rows)[0].pfms
    assert (pfms["a"].more_likely, pfms["b"].more_likely) == (("One", "Two"), ("Own",))
    assert pfms["a"].less_likely == ("Un", "Deux", "Trois")


@pytest.mark.parametrize(
    ("typed", "share"), [("60%", 0.6), ("0.25", 0.25), ("", 1), ("60", None), ("0", None)]
)
def test_the_share_that_an_investigation_resolves(typed, share):
    files = (
        lines(HEADER, "Oak,a,flood,High,5"),
        lines("Dam,Investigation,Cost,Informs,Resolves", f"Oak,Drill,5,a,{typed}"),
    )
    if share is None:
        assert "cell E2" in refusal(imported, *files, scale=SCALE)
    else:
        assert imported(*files, scale=SCALE)[0]["Oak"].investigations["Drill"].resolves == share


@pytest.mark.parametrize("edges", [(0, 1, 10, 100), (0, 0, 1, 10), (0, 1, 2, 3), (0, 0, 10, 11)])
def test_a_span_lies_between_its_categories(edges):
    scale = CategoryScale(life_loss={name: edges[at : at + 2] for at, name in enumerate("ABC")})

    def lives(typed):
        return figures(oak(HEADER, f"Oak,a,flood,1e-4,{typed}", scale=scale)[0])[1]

    for lower, upper in combinations("ABC", 2):
        assert lives(lower) < lives(f"{lower} to {upper}") < lives(upper)


def test_a_category_beside_a_number_is_not_kept_and_a_note_says_so():
    dam, said = oak("Dam,PFM,Loading,AFP,Likelihood,Life loss", "Oak,a,flood,2e-4,High,4")
    assert dam.pfms["a"].likelihood_category is None
    assert "row 2: the likelihood is given as a number, so the category beside it is not" in said
