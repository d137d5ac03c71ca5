"""Sheets of actions and of reviews: their kind, their words and their dates."""

import random
from datetime import date, timedelta

import pytest

from loaders.sheets import read_sheets
from loaders.sheets.tracking import STILL_OPEN
from tests.loaders.samples import SAVINGS, imported, lines, refusal, rows_of, workbook


def read(*rows):
    return read_sheets(lines(*rows), "s.csv")


def column(header, name, *cells):
    rows = (f'Oak,Task {n},"{cell}"' for n, cell in enumerate(cells))
    return [row.given[name] for row in read(f"Dam,Action,{header}", *rows).actions]


@pytest.mark.parametrize(
    ("header", "row", "kind"),
    [
        ("Dam,Action", "Oak,Drill", "actions"),
        ("Dam,Action,Owner", "Oak,Drill,Ann", "actions"),
        ("Dam,Action,Alternative,Cost,PFMs,Status", "Oak,Build,Berm,5,a,open", "actions"),
        ("Dam,Action,Investigation,Cost,PFMs,Due", "Oak,Drill,Holes,5,a,2030-01-01", "actions"),
        ("Dam,Measure,Cost,PFMs,Status", "Oak,Berm,5,a,open", "actions"),
        ("Dam,PFM,Loading,AFP,Recommendation,Due", "Oak,a,flood,1e-4,Fix,2030-01-01", "actions"),
        ("NID ID,Dam name,State,No.,Description,Due", "ZZ00001,Oak,Ohio,1,Fix,2030", "actions"),
        ("Dam,Action ID,Status", "Oak,7,done", "actions"),
        ("Dam,Measure,Cost,PFMs,Factor,Status", "Oak,Berm,5,a,0.1,open", "alternatives"),
        ("Dam,Alternative,Cost,PFMs,Factor,Action,Due", "Oak,Berm,5,a,0.1,Go,2030", "alternatives"),
        ("Dam,Investigation,Cost,PFMs,Due,Status", "Oak,Drill,5,a,2030,open", "investigations"),
        ("Dam,PFM,Loading,AFP,Life loss,Action,Date", "Oak,a,flood,1e-4,5,Fix,x", "register"),
        ("Dam,Review date", "Oak,2020-01-01", "reviews"),
        ("Dam,Date,Kind", "Oak,2020-01-01,Periodic", "reviews"),
        ("Dam,Date,Class", "Oak,2020-01-01,2", "reviews"),
        ("Dam,Inspection date,Next inspection", "Oak,2020-01-01,2025-01-01", "reviews"),
        ("Dam,Hazard,Review date,Next due", "Oak,High,2020-01-01,2025-01-01", "reviews"),
        ("Dam,Inspection date", "Oak,2020-01-01", "inventory"),
        ("Dam,Hazard,Inspection date,Next inspection", "Oak,High,2020-01-01,2025", "inventory"),
        ("Dam,Inspection type,Inspection date,Condition", "Oak,Annual,2020-01-01,Fair", "reviews"),
        ("NID ID,Dam,State,Review type,Last inspection", "ZZ00001,Oak,OH,A,2020-01-01", "reviews"),
        ("Dam,Inspection date,Condition", "Oak,2020-01-01,Fair\nOak,2021-01-01,Poor", "reviews"),
        ("Dam,Inspection date,Condition", "Oak,2020-01-01,Fair\n,2021-01-01,Poor", "reviews"),
        ("Dam,Inspection date,County", "Oak,2020-01-01,Lee\nOak,2021-01-01,Polk", "inventory"),
        ("Dam,Type,Hazard,Inspection date", "Oak,Earth,High,2020-01-01", "inventory"),
        ("Dam,Hazard,Consequence category,Action", "Oak,High,High A,Watch", "inventory"),
    ],
)
def test_each_kind_is_told_from_the_others(header, row, kind):
    assert read(header, row).kinds == (kind,)


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("Dam,Action,Cost,PFMs,Factor", "Oak,Berm,5,a,0.1", '"alternative"'),
        ("Dam,PFM,Loading,AFP,Dead,Action,Status", "Oak,a,flood,1e-4,5,Fix,open", '"life_loss"'),
        ("Dam,What,Owner,Due,Status", "Oak,Fix,Ann,2030-01-01,open", '"action"'),
        ("Dam,Held,Kind,Next due", "Oak,2020-01-01,Periodic,2030-01-01", '"date"'),
        ("Site,Action,Due", "Oak,Fix,2030-01-01", '"dam"'),
    ],
)
def test_a_sheet_that_lacks_a_column_is_not_taken_for_another_kind(header, row, said):
    assert f"lacks a column for {said}" in refusal(read, header, row)


def test_a_register_says_that_its_actions_are_not_read():
    sheets = read("Dam,PFM,Loading,AFP,Life loss,Action,Due", "Oak,a,flood,1e-4,5,Fix,2030")
    assert "its actions are not read" in sheets.warnings[0]


ACTIONS = """
Dam,No.,Recommendation,Type,Responsible,Estimated cost,Target date,Status,Date completed
Oak,1,Meet the tolerable risk guidelines,IRRM,Ann,1500.5,2030-01-31,In Progress,
,2,Overall,Studies,,$2M,TBD,Complete,2020-05-06
Elm,1,Total replacement,Remediation,Bo,,Q3 2031,Cancelled,2020-05-06
Total,,,,,2001500.5,,,
"""


@pytest.mark.parametrize("saving", SAVINGS)
def test_actions_are_read_however_the_file_is_saved(saving):
    rows = read_sheets(SAVINGS[saving](rows_of(ACTIONS)), "s").actions
    names = ("kind", "owner", "cost", "due", "status", "finished")
    assert [(row.dam.id, row.number, *map(row.given.get, names)) for row in rows] == [
        ("Oak", "1", "interim measure", "Ann", 1500.5, date(2030, 1, 31), "under way", None),
        ("Oak", "2", "investigation", None, 2e6, None, "done", date(2020, 5, 6)),
        ("Elm", "1", "repair", "Bo", None, date(2031, 9, 30), "dropped", None),
    ]


def test_no_action_is_lost_as_a_heading_or_a_sum():
    wordings = ["Count", "Spillway review", "Repair total", "Review PFMs"]
    rows = read("Dam,Action,Due", "Oak,Drill,2030", *(f",{each}," for each in wordings)).actions
    assert [row.given["action"] for row in rows] == ["Drill", *wordings]


@pytest.mark.parametrize(
    ("header", "row", "advice"),
    [
        ("Action,Due,Second due date", "Fix,2020,2030", "Second due date=revised_due"),
        ("Action,Due,Slipped to", "Fix,2020,2030-01-31", "Slipped to=revised_due"),
        ("Action,Due,Signed off", "Fix,2020,3 May 2020", "Signed off=finished"),
        ("Action,Due,Issued", "Fix,2020,1/2/2019", "Issued=ignore"),
        ("Action,Due,Work complete?", "Fix,2020,Y", "Work complete?=status"),
        ("Action,Date,Status", "Fix,2020,open", "Date=due"),
        ("Action,State,Due", "Fix,done,2020", "State=status"),
        ("Review date,Next one", "2020-01-01,2030", "Next one=next_due"),
    ],
)
def test_a_column_that_could_decide_what_is_overdue_is_not_passed_over(header, row, advice):
    data = lines(f"Dam,{header}", f"Oak,{row}")
    [warning] = read_sheets(data, "s.csv").warnings
    assert f'--column "{advice}"' in warning
    assert read_sheets(data, "s.csv", dict([advice.split("=")])).warnings == ()


def test_an_alternative_that_mentions_the_guidelines_is_read():
    register = lines("Dam,PFM,Loading,AFP,Life loss", "Oak,a,flood,1e-4,5")
    choices = lines("Dam,Alternative,Cost,PFMs,Factor", "Oak,Raise to meet guidelines,5,a,0.1")
    assert list(imported(register, choices)[0]["Oak"].alternatives) == ["Raise to meet guidelines"]


def test_a_workbook_with_excel_dates_a_merged_dam_and_a_hidden_row():
    def finish(book, sheet):
        sheet.merge_range(3, 0, 4, 0, "Oak Dam")
        for row in (3, 4):
            sheet.write_datetime(row, 2, date(2031, row, 4), book.add_format({"num_format": 14}))
        sheet.set_row(4, options={"hidden": True})

    rows = [["Open items"], [], ["Dam", "Action", "Due"], ["", "Drill"], ["", "Grout"]]
    sheets = read_sheets(workbook(finish, Actions=rows), "s.xlsx")
    assert [(row.dam.id, row.given["due"]) for row in sheets.actions] == [
        ("Oak Dam", date(2031, 3, 4)),
        ("Oak Dam", date(2031, 4, 4)),
    ]
    assert "row 5: a hidden row is read" in sheets.warnings[0]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["03/04/2022", "25/04/2022"], date(2022, 4, 3)),
        (["03/04/2022", "4/25/22"], date(2022, 3, 4)),
        (["03.04.2022"], date(2022, 4, 3)),
        (["4/4/2022"], date(2022, 4, 4)),
        (["30-SEP-35"], date(2035, 9, 30)),
        (["February 2028"], date(2028, 2, 29)),
        (["Dec-25", "Jun-32"], date(2025, 12, 31)),
        (["Feb-28", "June 2027"], date(2028, 2, 29)),
        (["2027-06"], date(2027, 6, 30)),
        (["2027 Q1"], date(2027, 3, 31)),
        (["2027"], date(2027, 12, 31)),
        (["Ongoing"], None),
    ],
)
def test_a_due_date(cells, first):
    assert column("Due", "due", *cells)[0] == first


def test_a_column_of_dates_is_read_rightly_or_refused():
    chance = random.Random(15)
    for _ in range(60):
        days = [date(2020, 1, 1) + timedelta(chance.randrange(9000)) for _ in range(2)]
        form = chance.choice(("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y"))
        cells = [day.strftime(form) for day in days]
        if any(day.day > 12 for day in days) or all(day.day == day.month for day in days):
            assert column("Due", "due", *cells) == days
        else:
            assert "day or the month first" in refusal(column, "Due", "due", *cells)


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("Due", ["03/04/2022"], "no date that settles it"),
        ("Due", ["03/04/2022", "25/04/2022", "04/25/2022"], "both orders"),
        ("Due", ["22-03-14"], "start or end with its year"),
        ("Due", ["FY26"], "fiscal year"),
        ("Due", ["Q3 FY2026"], "fiscal year"),
        ("Due", ["Mar-25", "Jun-27"], "could be March 2025, or day 25 of March"),
        ("Due", ["25-Mar"], "lacks a day or a year"),
        ("Finished", ["Mar-21"], "lacks a day or a year"),
        ("Due", ["2022-02-30"], "is not a date"),
        ("Due", ["ASAP"], "is not a date"),
        ("Finished", ["2021"], "is not a date"),
        ("Finished", ["2999-01-01"], "in the future"),
        ("Status", ["Maybe"], "is not a status"),
        ("Kind", ["Reapir"], 'Did you mean "repair"?'),
        ("Cost", ["1 to 2M"], "is a range"),
    ],
)
def test_a_fault_is_named_with_its_cell(header, cells, said):
    message = refusal(column, header, header.lower(), *cells)
    assert message.startswith("s.csv, cell C2")
    assert said in message


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("Dam,Action,Status,Completion date", "Oak,Fix,Open,2020-01-01", "D2  The action has a"),
        ("Dam,Action,Status", "Oak,,Open", "B2  The action is blank"),
        ("Dam,Review date,Next due", "Oak,,2030-01-01", "B2  The date is blank"),
        ("Dam,Review date,Next due", "Oak,2020-01-01,2019-01-01", "C2  The next review is due"),
    ],
)
def test_a_row_that_contradicts_itself_or_lacks_its_subject(header, row, said):
    assert said in refusal(read, header, row)


@pytest.mark.parametrize(
    ("shown", "held", "due"),
    [
        (17, date(2024, 2, 1), date(2024, 2, 29)),
        ("[$-409]mmmm yyyy;@", date(2024, 2, 1), date(2024, 2, 29)),
        ("mm/yyyy", date(2024, 1, 1), date(2024, 1, 31)),
        ("yyyy", date(2024, 1, 1), date(2024, 12, 31)),
        ("mmm-yy", date(2024, 2, 9), date(2024, 2, 9)),
        ("d-mmm-yy", date(2024, 2, 1), date(2024, 2, 1)),
    ],
)
def test_a_date_of_excel_s_that_shows_no_day_is_its_month_or_year(shown, held, due):
    def finish(book, sheet):
        sheet.write_datetime(1, 2, held, book.add_format({"num_format": shown}))

    actions = workbook(finish, A=[["Dam", "Action", "Due"], ["Oak", "Fix"]])
    assert read_sheets(actions, "a.xlsx").actions[0].given["due"] == due
    reviews = workbook(finish, A=[["Dam", "Class", "Review date"], ["Oak", "2"]])
    if held == due:
        assert read_sheets(reviews, "a.xlsx").reviews[0].given["date"] == due
    else:
        assert "shows no day" in refusal(read_sheets, reviews, "a.xlsx")


@pytest.mark.parametrize(
    ("header", "mapped", "kind"),
    [
        ("Inspection date,Condition,Other", {"Inspection date": "date"}, "reviews"),
        ("Inspection date,Condition,Other", {"Other": "next_due"}, "reviews"),
        ("Inspection date,Hazard,Other", {"Other": "kind"}, "reviews"),
        ("Inspection date,Hazard,Other", {"Other": "class"}, "reviews"),
        ("Visited,Hazard,Other", {"Visited": "date"}, "reviews"),
        ("Inspection date,Hazard,Next due", {"Inspection date": "last_inspection"}, "inventory"),
    ],
)
def test_a_column_that_the_user_names_decides_the_kind(header, mapped, kind):
    data = lines(f"Dam,{header}", "Oak,2020-01-01,High,2030")
    assert read_sheets(data, "s.csv", mapped).kinds == (kind,)


def test_reviews_side_by_side_are_told_how_to_stand():
    header = "Dam,Last Full Inspection,Next Full Inspection,Last Safety Review,Next Safety Review"
    assert "Give each review a row" in refusal(read, header, "Oak,2019,2024,2010,2030")


def test_a_dam_in_the_title_is_not_said_to_be_lacking():
    rows = ("Dam: Oak Dam,,,", "FM Ref,Loading,AFP,Dead", "a,flood,1e-4,5")
    assert 'lacks a column for "life_loss". Its other headers are "Dead".' in refusal(read, *rows)


@pytest.mark.parametrize(
    "headers",
    ["Due Date,Extended To", "Original Due Date,Revised Due Date", "Due (original),Due (revised)"],
)
def test_a_revised_date_replaces_the_original_where_a_row_has_one(headers):
    rows = ("Oak,Fix,31/01/2024,03/06/2027", "Oak,Drill,31/01/2025,", "Oak,Grout,2026,none")
    sheets = read(f"Dam,Action,{headers}", *rows)
    dues = [date(2027, 6, 3), date(2025, 1, 31), date(2026, 12, 31)]
    assert ([row.given["due"] for row in sheets.actions], sheets.warnings) == (dues, ())


@pytest.mark.parametrize("header", ["Closed?", "Complete (Y/N)", "Completed?", "Done"])
def test_a_column_of_yes_and_no_gives_the_status(header):
    assert column(header, "status", "Y", "no", "TRUE") == ["done", STILL_OPEN, "done"]
    full = f"Dam,Action,{header},Status,Date completed"
    rows = read(full, "Oak,Fix,N,funded,", "Oak,Drill,Y,,2020-01-02", "Oak,Go,Y,dropped,").actions
    assert [row.given["status"] for row in rows] == ["funded", "done", "dropped"]
    assert rows[1].given["finished"] == date(2020, 1, 2)
    assert "C2  This says yes" in refusal(read, full, "Oak,Fix,Y,open,")
