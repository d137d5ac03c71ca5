"""Imports with a date, and with a scale."""

import json
from datetime import date
from itertools import permutations

import pytest

import damrisk
from damrisk import DamriskError, Upload
from engine.categories import CategoryScale

HEADER = "Dam,PFM,Loading,AFP,Life loss"
SCALE = Upload("ours.yaml", b"likelihood: {High: [1e-4, 1e-2]}")


def sheet(*rows):
    return Upload("sheet.csv", "\n".join(rows).encode())


def register(afp):
    return sheet(HEADER, f"Oak,Piping,static,{afp},10")


def afp_of(portfolio, dam="Oak"):
    return portfolio.rank_dams().set_index("dam")["afp"][dam]


@pytest.mark.parametrize("years", list(permutations((2015, 2020, 2025))))
def test_assessments_load_in_any_order(on_file, years):
    for at, year in enumerate(years):
        report = on_file.import_files(register(f"{year}e-9"), date=f"{year}-01-01")
        newest = max(years[: at + 1])
        assert report.past == ({"Oak": date(newest, 1, 1)} if year < newest else {})
        assert any(f'"Oak" ({newest}-01-01)' in note for note in report.notes) == (year < newest)
        assert (report.rows[0]["afp_before"] is None) == (year < newest or not at)
        assert afp_of(on_file) == pytest.approx(newest * 1e-9)
    token = on_file.token()
    for year in years:
        on_file.import_files(register(f"{year}e-9"), date=date(year, 1, 1))
    assert on_file.token() == token


def test_a_past_register_is_laid_over_the_dam_as_it_stood(empty):
    model = {
        "format": 1,
        "id": "D1",
        "name": "Oak",
        "attributes": {"state": "Ohio"},
        "parameters": {"flaw": 3e-4},
        "trees": {"static": {"steps": [{"failure": ["Piping"]}]}},
        "pfms": {"Piping": {"p": "flaw"}},
        "alternatives": {"Filter": {"factors": {"Piping": 0.1}}},
    }
    empty.save(model)
    empty.save(model | {"parameters": {"flaw": 2e-4}})
    berm = sheet("Dam,Alternative,Cost,PFMs,Factor", "Oak,Berm,1,Piping,0.5")
    first = empty.import_files(register(1e-3), berm, date="2010-01-01")
    second = empty.import_files(register(1e-5), date="2012-01-01")
    assert first.sheet_warnings == second.sheet_warnings == ()
    then = empty.load_revision("D1", second.rows[0]["revision"])
    assert (then.name, then.attributes, list(then.alternatives)) == (
        "Oak",
        {"state": "Ohio"},
        ["Berm"],
    )
    assert afp_of(empty, "D1") == pytest.approx(2e-4)
    with pytest.raises(DamriskError, match="--replace-trees"):
        empty.import_files(register(1e-5), date=date.today())


def test_a_past_register_does_not_bring_back_a_dam_that_was_removed(on_file):
    on_file.import_files(sheet(f"Dam ID,{HEADER}", "D1,Oak,Piping,static,1e-4,10"))
    on_file.remove("D1")
    report = on_file.import_files(register(2e-4), date="2010-01-01")
    assert (list(report.past), len(on_file.dams())) == (["D1"], 0)


def test_a_model_whose_figure_has_left_its_category_is_warned_of(on_file):
    on_file.import_files(register("High"), SCALE)
    model = on_file.load("Oak").dam.to_document()
    for p, count in ((2e-4, 0), (1e-6, 1)):
        model["pfms"]["Piping"]["p"] = p
        report = on_file.import_files(Upload("oak.json", json.dumps(model).encode()))
        assert sum("`likelihood_category`" in said for said in report.warnings) == count


def test_a_date_does_not_reassess_a_dam_that_only_gets_an_alternative(on_file):
    on_file.import_files(register(1e-4), date="2020-01-01")
    berm = sheet("Dam,Alternative,Cost,PFMs,Factor", "Oak,Berm,1,Piping,0.5")
    report = on_file.import_files(berm, date="2010-01-01")
    assert (report.past, list(on_file.load("Oak").dam.alternatives)) == ({}, ["Berm"])
    assert any("2010-01-01 is not used" in note for note in report.notes)


def test_a_register_s_own_dates_are_used_only_when_asked_for(on_file):
    rows = "Oak,a,flood,1e-4,1,2020-01-31", "Oak,b,flood,1e-4,1,", "Elm,a,flood,1e-4,1,5 May 2018"
    dated = sheet(f"{HEADER},Assessed", *rows)
    report = on_file.import_files(dated, dry_run=True)
    assert [row["date"] for row in report.rows] == [None, None]
    assert any('--column "Assessed=date"' in note for note in report.notes)
    report = on_file.import_files(dated, columns={"Assessed": "date"})
    assert [row["date"] for row in report.rows] == ["2020-01-31", "2018-05-05"]
    for row, said in (("Oak,c,flood,1e-4,1,2021-01-31", "one date"), ("Ash,a,flood,1e-4,1,", "F5")):
        with pytest.raises(DamriskError, match=said):
            on_file.import_files(
                sheet(f"{HEADER},Assessed", *rows, row), columns={"Assessed": "date"}
            )


@pytest.mark.parametrize(("day", "said"), [("2999-01-01", "future"), ("03/04/2022", "2024-01-31")])
def test_a_date_that_is_unclear_or_to_come_is_refused(on_file, day, said):
    with pytest.raises(DamriskError, match=said):
        on_file.import_files(register(1e-4), date=day)


def test_the_first_scale_is_kept_and_another_serves_one_import(empty):
    empty.import_files(register("High"), SCALE, dry_run=True)
    with pytest.raises(DamriskError, match="Low"):
        empty.import_files(register("Low"), scale=SCALE)
    assert empty.settings().scale is None
    empty.import_files(register("High"), SCALE)
    other = CategoryScale(name="Other", likelihood={"High": (1e-5, 1e-3)})
    report = empty.import_files(register("High"), scale=other)
    assert afp_of(empty) == pytest.approx(1e-4)
    assert any('keeps its own, "ours"' in note for note in report.notes)
    empty.import_files(register("High"))
    assert afp_of(empty) == pytest.approx(1e-3)
    assert damrisk.check(register("High"), scale=other).rows[0]["afp"] == pytest.approx(1e-4)


def test_the_examples_import_from_the_command_line(cli):
    cli.text("template", "tracking")
    assert "only an example" in cli.text("template", "scale")
    assert "--scale FILE" in cli.refusal("check", "tracking")
    assert "4 actions and 2 reviews" in cli.text("check", "tracking", "--scale", "scale.yaml")
    assert "not checked" in cli.run("check", "tracking/actions.csv").err
    said = cli.text("import", "tracking", "--scale", "scale.yaml", "--date", "2023-03-01")
    assert "Actions: 4 added" in said
    assert "2 added to the history" in cli.text("import", "tracking", "--date", "2020-01-01")
    assert all("fictional" in dam["name"] for dam in cli.json("import", "tracking")["dams"])


def test_a_past_assessment_is_told_from_a_newer_one_and_from_a_removal(on_file):
    on_file.import_files(register(1e-4), date="2022-01-01")
    assert "damrisk redate" in on_file.import_files(register(2e-4), date="2020-01-01").notes[-1]
    on_file.remove("Oak")
    said = on_file.import_files(register(3e-4), date="2021-01-01").notes[-1]
    assert "was removed later" in said
    assert "newer" not in said
