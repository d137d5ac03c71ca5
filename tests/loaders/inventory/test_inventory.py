import pytest

from loaders.sheets import Where, read_sheets
from tests.loaders.samples import SAVINGS, delimited, lines, published, refusal, rows_of

PRESENT = rows_of("""
Dam Name,NID ID,Federal ID,Owner Names,State,Latitude,NID Height (Ft),Last Inspection Date,\
Hazard Potential Classification,Condition Assessment
Oak Dike,ZZ00001,ZZ00001S001,Río Water District,Utah,40.25,12.5,2018-09-30,Low,Poor
Oak,ZZ00001,ZZ00001,Río Water District,Utah,40.5,,2013-09-12,High,Satisfactory
Elm,ZZ00002,ZZ00002,City of Elmton,New Mexico,35.1,80,,High,Poor
Ash,ZZ00003,ZZ00003,City of Elmton,Utah,39.9,1200,,High,Not Rated
""")
OLDER = lines(
    "DAM_NAME,NIDID,OTHERSTRUCTUREID,STATE,NID_HEIGHT,INSPECTION_DATE,HAZARD,DAM_TYPE",
    "Oak Dike,ZZ00001,S001,UT,12.5,30-SEP-18,L,CNPG",
    "Oak,ZZ00001,,UT,0,9/12/2013,H,RE",
    "Elm,ZZ00002,ELM DAM,NM,80,,U,",
)


def structures(data, **where):
    return {s.id: s for s in read_sheets(data, "nid.csv", where=Where(**where)).inventory}


def test_the_older_layout_gives_the_present_ids_and_words():
    found = structures(OLDER)
    assert list(found) == ["ZZ00001S001", "ZZ00001", "ZZ00002"]
    assert found["ZZ00001"].attributes == {
        "state": "Utah",
        "hazard": "High",
        "last_inspection": "2013-09-12",
        "dam_type": "Earth",
    }
    assert found["ZZ00001S001"].attributes["last_inspection"] == "2018-09-30"


@pytest.mark.parametrize("saved", SAVINGS)
def test_each_way_of_saving_gives_the_clean_result(saved):
    assert structures(SAVINGS[saved](PRESENT)) == structures(delimited(PRESENT))


def test_filters():
    data = b"Data Last Updated:,2026-9-23\n" + delimited(PRESENT)
    assert list(structures(data, states=("nm",))) == ["ZZ00002"]
    assert list(structures(data, owners=("elmton",), states=("UTAH",))) == ["ZZ00003"]
    assert len(structures(data, owners=("elmton", "water"))) == 4
    assert 'Did you mean "Utah"' in refusal(structures, data, states=("Utha",))


def test_no_row_is_dropped_silently():
    oak = PRESENT[2]
    odd = [oak, ["Other", *oak[1:]], ["No id", "", "", *oak[3:]]]
    odd.append(["Fir", "ZZ4", "ZZ4", "", "", "400", "", "soon", "", ""])
    sheets = read_sheets(delimited(PRESENT + odd), "nid.csv")
    assert [s.id for s in sheets.inventory[4:]] == ["ZZ00001 (row 7)", "ZZ4"]
    assert sheets.inventory[-1].attributes == {}
    places = [note.split(":")[0].removeprefix("nid.csv, row ") for note in sheets.notes]
    assert places == ["6", "7", "8", "9", "9"]


def test_a_download_that_was_cut_short():
    assert "cut short" in refusal(structures, delimited(PRESENT)[:-25])


def test_the_published_inventories():
    present = structures(published("nid_california_2024.csv"))
    older = structures(published("nid_california_2019.csv"))
    assert (len(present), len(older)) == (1540, 1576)
    assert "Dike" in present["CA10113S001"].name
    assert "Dike" not in present["CA10113"].name
    assert {"CA00085", "CA10113S001"} <= older.keys() & present.keys()
    assert sum(s.attributes["hazard"] == "High" for s in older.values()) == 788


def facts(attribute, header, *values, key="ID"):
    rows = (f"D{number},Dam {number},{value}" for number, value in enumerate(values))
    sheets = read_sheets(lines(f"{key},Name,{header}", *rows), "list.csv")
    return [each.attributes[attribute] for each in sheets.inventory], sheets.warnings


def test_classes_in_other_words():
    typed = ("Very high", "Significant Hazard", "Moderate", "low (4)", "H", "Not rated")
    expected = ["High", "Significant", "Significant", "Low", "High", "Not rated"]
    assert facts("hazard", "Hazard", *typed) == (expected, ())


@pytest.mark.parametrize("typed", [("A", "B", "F"), ("Not poor", "Fair to poor", "2")])
def test_classes_that_are_not_understood_are_kept_and_told(typed):
    found, (warning,) = facts("condition", "Condition", *typed)
    assert found == list(typed)
    assert all(f'"{each}"' in warning for each in typed)


@pytest.mark.parametrize(
    ("key", "typed", "first"),
    [
        ("ID", ["WA"], "WA"),
        ("ID", ["WA", "NT", "SA"], "WA"),
        ("ID", ["WA", "OR"], "Washington"),
        ("NID ID", ["WA"], "Washington"),
    ],
)
def test_a_state_is_spelled_out_only_in_a_file_from_the_us(key, typed, first):
    assert facts("state", "State", *typed, key=key)[0][0] == first


@pytest.mark.parametrize("more", ["Total AFP", "Pf"])
def test_a_summary_of_results_is_no_list_of_dams(more):
    assert "lacks a column" in refusal(structures, lines(f"Dam,State,{more}", "Oak,Utah,1e-4"))


def test_footers_of_a_plain_list_are_no_dams_and_meters_are_no_feet():
    data = lines("Name,NID height (m)", "Oak,30.48", "Elm", "¹ Leased", "Updated March 2024")
    found = structures(data)
    assert list(found) == ["Oak", "Elm"]
    assert found["Oak"].attributes == {"height_ft": 100}
