"""Sheets of actions and reviews, laid over what is stored."""

import json
import random
from dataclasses import replace
from datetime import date

import pytest

from damrisk import InputError, Portfolio, Upload, check
from graphstore import open_store
from graphstore.records.kinds import action, review
from tests.loaders.samples import workbook

PFMS = {"Piping": "static,1e-4,10", "Sliding, left": "flood,3e-5,4", "Cracking": "seismic,2e-6,7"}
HEADER = "Dam,Action,PFMs,Status"


def sheet(*rows, name="sheet.csv"):
    return Upload(name, "\n".join(rows).encode())


def register(*names):
    rows = (f'Oak,{n},"{name}",{PFMS[name]}' for n, name in enumerate(names or PFMS, 1))
    return sheet("Dam,PFM ID,Failure mode,Loading,AFP,Life loss", *rows, name="register.csv")


def stored(portfolio, kind=action):
    return {record.id: record for record in portfolio._connection.store.records(kind.KIND)}


def changes(report):
    return [row["change"] for row in report.records]


@pytest.fixture
def oak(on_file):
    on_file.import_files(register())
    return on_file


def test_all_is_saved_with_a_register_and_a_second_time_changes_nothing(empty):
    files = (
        register(),
        sheet("Dam,Alternative,Cost,PFMs,Factor", "Oak,Filter,1,1,0.1"),
        sheet("NID ID,Dam name,State", "ZZ00001,Listed Dam,Ohio"),
        sheet(
            "Dam,Action,PFMs,Alternative,Cost,Finished",
            'oak dam,Build it,"Sliding, left, Piping",filter,$2M,2020-01-02',
            "Listed,Survey it,,,,",
        ),
        sheet("Dam,Review date,Kind,Class", "zz00001,2020-01-02,Periodic,03"),
    )
    assert changes(empty.import_files(*files)) == ["added"] * 3
    built, survey = stored(empty).values()
    assert (built.dam, built.pfms, survey.dam) == ("Oak", ("1", "2"), "ZZ00001")
    assert (built.body.alternative, built.body.cost, built.body.status) == ("Filter", 2e6, "done")
    assert stored(empty, review)["2020-01-02 periodic"].body.action_class == "03"
    token = empty.token()
    for again in (files, files[3:]):
        report = empty.import_files(*again)
        assert (changes(report), report.sheet_warnings) == (["unchanged"] * 3, ())
    assert empty.token() == token


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ((HEADER, "Oka,Fix,,"), 'cell A2  There is no dam "Oka"'),
        ((HEADER, "Oak,Fix,Pipping,"), 'cell C2  dam "Oak": there is no PFM "Pipping"'),
        (("Dam,Action,Alternative", "Oak,Fix,Berm"), 'C2  dam "Oak": there is no alternative'),
        ((HEADER, "Oak,Fix,1,open", "Oak,fix,1,done"), "cell D3  The action"),
        (("Dam,Action ID,Status", "Oak,7,done"), 'has no action "7" yet'),
        (("Dam,Date,Class", "Oak,2020-01-01,1", "Oak,2020-01-01,2"), "row 3  This review is also"),
    ],
)
def test_a_fault_names_its_cell_and_nothing_is_saved(on_file, rows, said):
    with pytest.raises(InputError) as caught:
        on_file.import_files(register(), sheet(*rows))
    assert said in str(caught.value)
    assert on_file.is_empty()


def test_a_column_that_is_lacking_keeps_its_value_and_a_blank_takes_it_away(oak):
    oak.import_files(sheet("Dam,Action,PFMs,Owner,Due,Status", "Oak,Fix,1,Ann,2030-01-01,funded"))
    oak.import_files(sheet("Dam,Action,Owner,Status", "Oak,Fix,,"))
    fix = stored(oak)["Fix"]
    assert (fix.pfms, fix.body.owner) == (("1",), None)
    assert (fix.body.due, fix.body.status) == (date(2030, 1, 1), "funded")


def test_an_action_may_take_a_row_for_each_pfm(oak):
    oak.import_files(sheet(HEADER, "Oak,Fix,1,open", "Oak,Fix,3,", "Oak,Seal,1,", ",,2,"))
    assert [each.pfms for each in stored(oak).values()] == [("1", "3"), ("1", "2")]


def test_a_reworded_action_is_new_and_the_old_is_told_of_unless_it_has_an_id(oak):
    oak.import_files(sheet(HEADER, "Oak,Drill the core,1,", "Oak,Old job,1,done"))
    report = oak.import_files(sheet(HEADER, "Oak,Drill the dam's core,1,"), dry_run=True)
    assert changes(report) == ["added"]
    assert 'which stay open: "Drill the core".' in report.sheet_warnings[0]
    for wording in ("Drill the core", "Drill the dam's core"):
        report = oak.import_files(sheet("Dam,Action ID,Action", f"Oak,A-1,{wording}"))
        assert (changes(report), report.sheet_warnings) == (["changed"], ())
    assert [each.body.action for each in stored(oak).values()] == [wording, "Old job"]


def test_numbers_that_only_count_the_rows_move_nothing_to_another_action(oak):
    oak.import_files(sheet("Dam,No.,Action,Owner", "Oak,1,Drill,Ann", "Oak,2,Grout,Bo"))
    shifted = sheet("Dam,No.,Action", "Oak,1,Survey", "Oak,2,Drill", "Oak,3,Grout")
    oak.import_files(shifted)
    owners = {each.body.action: each.body.owner for each in stored(oak).values()}
    assert owners == {"Drill": "Ann", "Grout": "Bo", "Survey": None}
    assert changes(oak.import_files(shifted)) == ["unchanged"] * 3


def test_an_action_that_recurs_under_a_new_number_is_another(oak):
    oak.import_files(sheet("Dam,No.,Action,Status", "Oak,24-1,Test the gates,done"))
    oak.import_files(sheet("Dam,No.,Action,Status", "Oak,25-1,Test the gates,open"))
    assert [each.body.status for each in stored(oak).values()] == ["done", "proposed"]


def test_a_sheet_that_undoes_a_change_is_warned_of(oak):
    old = sheet("Dam,Action,Owner,Status", "Oak,Fix,Ann,open")
    oak.import_files(old)
    fix = stored(oak)["Fix"]
    done = replace(fix, body=fix.body.model_copy(update={"status": "done", "cost": 5.0}))
    with open_store(oak.address) as store:
        store.save_records([done], author="Bo")
    [edit] = oak.import_files(old, dry_run=True).edits_undone
    assert [edit[key] for key in ("input", "edited", "becomes", "author")] == [
        *('action "Fix", status', "done", "proposed", "Bo")
    ]
    assert not oak.import_files(sheet("Dam,Action,Owner", "Oak,Fix,Cy")).edits_undone


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("batch", [None, 1])
def test_a_sheet_with_the_old_numbers_relinks_nothing(oak, together, batch):
    actions = sheet(HEADER, "Oak,Filter,1,", "Oak,Anchor,2,", "Oak,Seal,3,")
    oak.import_files(actions)
    later = register("Cracking", "Piping")
    report = oak.import_files(later, *[actions] * together, batch=batch)
    assert sorted((row["id"], row["doubtful"]) for row in report.relinked) == [
        *(("Anchor", True), ("Filter", False), ("Seal", False))
    ]
    again = oak.import_files(actions)
    assert changes(again) == ["unchanged"] * 3
    assert 'cell C2: "1" stood for "Piping"' in again.sheet_warnings[0]
    assert {key: each.pfms for key, each in stored(oak).items()} == {
        "Filter": ("2",),
        "Anchor": (),
        "Seal": ("1",),
    }
    mended = sheet(HEADER, "Oak,Filter,2,", "Oak,Anchor,Piping,", "Oak,Seal,1,")
    assert oak.import_files(mended).sheet_warnings == ()
    assert (stored(oak)["Anchor"].pfms, stored(oak)["Anchor"].body.pfms_gone) == (("2",), ())


def test_a_sheet_with_no_pfms_beside_a_register_still_follows_them(oak):
    oak.import_files(sheet(HEADER, "Oak,Filter,1,"))
    oak.import_files(register("Cracking", "Piping"), sheet("Dam,Action,Owner", "Oak,Filter,Ann"))
    assert stored(oak)["Filter"].pfms == ("2",)


def test_the_numbers_of_a_sheet_beside_a_past_register_are_that_register_s(oak):
    past = register("Cracking", "Piping")
    oak.import_files(past, sheet(HEADER, "Oak,Filter,2,"), date="2015-01-01")
    assert stored(oak)["Filter"].pfms == ("1",)


def test_actions_follow_a_dam_that_gains_an_id_and_outlast_its_removal(oak):
    actions = sheet(HEADER, "Oak,Filter,1,")
    oak.import_files(actions)
    header = "NID ID,Dam,PFM ID,Failure mode,Loading,AFP,Life loss"
    with_id = sheet(header, "ZZ00002,Oak,1,Piping,static,1e-4,10", name="register.csv")
    assert changes(oak.import_files(with_id, actions)) == ["unchanged"]
    oak.remove("ZZ00002")
    assert changes(oak.import_files(actions)) == ["unchanged"]
    assert stored(oak)["Filter"].dam == "ZZ00002"


def test_an_action_follows_a_pfm_whose_id_alone_changes_in_a_saved_model(on_file, caplog):
    def model(key, p=1e-4):
        trees = {"static": {"steps": [{"failure": [key]}]}}
        return {"format": 1, "id": "Oak", "trees": trees, "pfms": {key: {"p": p}}}

    on_file.save(model("piping"))
    on_file.import_files(sheet(HEADER, "Oak,Filter,piping,"))
    on_file.save(model("erosion"))
    assert (stored(on_file)["Filter"].pfms, caplog.text) == (("erosion",), "")
    on_file.save(model("sliding", 2e-4))
    assert stored(on_file)["Filter"].pfms == ()
    assert 'Its PFM "erosion" is gone' in caplog.text


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_tables_that_damrisk_saves_import_back_unchanged(cli, suffix):
    with Portfolio("portfolio.db", create=True) as portfolio:
        portfolio.import_files(register(), sheet("NID ID,Dam name,State", "ZZ00001,Listed,Ohio"))
        portfolio.save_action(
            "Oak", "=Fix it*", pfms=["1", "2"], cost=0.1 + 0.2, notes="- a\n\n- b"
        )
        portfolio.save_action("Oak", "Total", pfms="3", status="done", finished="2020-03-04")
        portfolio.save_action("ZZ00001", "Survey", owner="TBD", due="2020-03-04", kind="repair")
        portfolio.save_review("Oak", "2020-03-04", kind="Periodic", next_due="2030-03-04")
        portfolio.save_review("ZZ00001", "2019-01-01", action_class="N/A")
        portfolio.import_files(register("Sliding, left", "Piping"))
    for table, count in (("actions", 3), ("reviews", 2)):
        cli.text(table, "--output", f"{table}.{suffix}")
        report = cli.json("import", f"{table}.{suffix}")
        assert report[table] == {"added": 0, "changed": 0, "unchanged": count}
        assert report["warnings"] == []


NUMBERED = "Dam,No.,Action,PFMs,Status"


def by_number(portfolio):
    table = portfolio.actions()
    assert table["id"].is_unique
    return {row.id: (row.action, row.status) for row in table.itertuples()}


def pfms_of(portfolio):
    return {each.body.action: each.pfms for each in stored(portfolio).values()}


@pytest.fixture
def tracked(oak):
    oak.import_files(
        sheet(NUMBERED, "Oak,1,Install piezometers,1,done", "Oak,2,Raise crest,2,funded")
    )
    return oak


def test_a_number_stays_unique_as_rows_come_and_go(tracked):
    shifted = sheet("Dam,No.,Action", "Oak,1,Raise crest", "Oak,2,Test the siren")
    assert 'the number "1" passes to' in tracked.import_files(shifted).sheet_warnings[0]
    assert changes(tracked.import_files(shifted)) == ["unchanged"] * 2
    tracked.import_files(sheet("Dam,No.,Action,Status", "Oak,1,Raise crest 2 ft,done"))
    tracked.save_action("Oak", "2", status="dropped")
    assert by_number(tracked) == {
        "Install piezometers": ("Install piezometers", "done"),
        "1": ("Raise crest 2 ft", "done"),
        "2": ("Test the siren", "dropped"),
    }
    tracked.import_files(sheet("Dam,No.,Action", "Oak,1,Install piezometers", "Oak,2,Raise crest"))
    assert {key: action for key, (action, _) in by_number(tracked).items()} == {
        "1": "Install piezometers",
        "2": "Raise crest",
        "Test the siren": "Test the siren",
    }


@pytest.mark.parametrize("wording", ["Paint the gates", "Install siren"])
def test_a_number_that_is_used_again_inherits_nothing(tracked, wording):
    later = register("Cracking", "Piping", "Sliding, left")
    tracked.import_files(later, sheet("Dam,No.,Action", f"Oak,1,{wording}"))
    assert by_number(tracked)["1"] == (wording, "proposed")
    assert pfms_of(tracked) == {wording: (), "Install piezometers": ("2",), "Raise crest": ("3",)}


@pytest.mark.parametrize(
    ("number", "wording", "warned"),
    [
        (1, "Raise crest by 2 ft", False),
        (2, "Raising the crest", False),
        (2, "Raise parapet", True),
    ],
)
def test_a_reworded_action_keeps_its_history(tracked, number, wording, warned):
    report = tracked.import_files(sheet("Dam,No.,Action", f"Oak,{number},{wording}"))
    assert by_number(tracked)[str(number)] == (wording, "funded")
    assert any("a new wording" in each for each in report.sheet_warnings) == warned


@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_rows_order_each_number_finds_its_row_s_action(oak, seed):
    chance, owners = random.Random(seed), {}
    jobs = ["Drill", "Grout", "Survey", "Paint", "Mow", "Anchor"]
    for _ in range(5):
        rows = dict(enumerate(chance.sample(jobs, chance.randint(1, 4)), 1))
        oak.import_files(sheet("Dam,No.,Action", *(f"Oak,{n},{job}" for n, job in rows.items())))
        assert {n: by_number(oak)[str(n)][0] for n in rows} == rows
        ids = {each.body.action: each.id for each in stored(oak).values()}
        assert owners.items() <= ids.items()
        owners = ids


def test_an_id_beside_another_dam_s_name(on_file):
    header = "Dam ID,Dam name,PFM,Loading,AFP,Life loss"
    on_file.import_files(sheet(header, "D1,Oak Dam,a,flood,1e-4,1", "D2,Elm Dam,a,flood,1e-4,1"))
    for columns, cells in (("Action", "Fix"), ("Review date,Class", "2020-01-01,2")):
        with pytest.raises(InputError, match='"Elm" is the name of "D2"'):
            on_file.import_files(sheet(f"Dam ID,Dam name,{columns}", f"D1,Elm,{cells}"))
    for columns, cells in (
        ("Alternative,Cost,PFMs,Factor", "Berm,1,a,0.1"),
        ("Investigation,Cost,Informs", "Drill,1,a"),
        ("PFM,Loading,AFP,Life loss", "a,flood,1e-4,1"),
    ):
        for name, warned in (("Elm", True), ("Oak", False), ("Old Oak Lake", False)):
            rows = sheet(f"Dam ID,Dam name,{columns}", f"D1,{name},{cells}")
            said = on_file.import_files(rows, dry_run=True).sheet_warnings
            assert any('is the name of "D2"' in each for each in said) == warned
    on_file.import_files(sheet("Dam ID,Dam name,Action", "D1,Old Oak Lake,Fix"))
    assert stored(on_file)["Fix"].dam == "D1"


def test_a_sheet_that_is_shown_to_be_stale_links_no_new_row_by_a_changed_number(oak):
    oak.import_files(sheet(HEADER, "Oak,Filter,1,"))
    oak.import_files(register("Sliding, left", "Piping", "Cracking"))
    new = "Oak,Grout,1,", "Oak,Seal,3,", "Oak,Drain,Piping,"
    for _ in range(2):
        report = oak.import_files(sheet(HEADER, *new, "Oak,Filter,1,"))
        assert 'cell C2: "1" stood for "Piping"' in report.sheet_warnings[0]
        assert pfms_of(oak) == {"Filter": ("2",), "Grout": (), "Seal": ("3",), "Drain": ("2",)}
    assert oak.import_files(sheet(HEADER, *new, "Oak,Filter,2,")).sheet_warnings == ()
    assert pfms_of(oak)["Grout"] == ("1",)


@pytest.mark.parametrize(
    ("typed", "pfms"), [("1; 3", ("2",)), ("2; 3", ("2", "3")), ("1; 2", ("1", "2")), ("3", ("3",))]
)
def test_an_old_number_is_seen_in_a_cell_that_has_been_edited(oak, typed, pfms):
    oak.import_files(sheet(HEADER, "Oak,Filter,1,"))
    oak.import_files(register("Sliding, left", "Piping", "Cracking"))
    report = oak.import_files(sheet(HEADER, f"Oak,Filter,{typed},"))
    assert (pfms_of(oak)["Filter"], bool(report.sheet_warnings)) == (pfms, typed == "1; 3")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("day", "piping"), [("2019", 1), ("2021", 1), ("2022", 3), ("2025", 2)])
def test_a_dated_sheet_has_the_numbers_of_its_day(on_file, order, day, piping):
    years = [(2020, ()), (2022, reversed(PFMS)), (2024, ("Cracking", "Piping"))]
    for year, names in years[::order]:
        on_file.import_files(register(*names), date=f"{year}-01-01")
    for change in ("added", "unchanged"):
        report = on_file.import_files(sheet(HEADER, f"Oak,Filter,{piping},"), date=f"{day}-01-01")
        assert (changes(report), pfms_of(on_file)) == ([change], {"Filter": ("2",)})


@pytest.mark.parametrize("numbers", [("2a", "2b"), ("1a", "1b"), ("2", "4")])
def test_an_action_follows_a_pfm_that_is_split_as_others_are_renumbered(oak, numbers):
    oak.import_files(sheet(HEADER, "Oak,Filter,1,"))
    rows = (
        f"Oak,{n},Piping - {side},static,1e-4,10" for n, side in zip(numbers, "LR", strict=True)
    )
    header = "Dam,PFM ID,Failure mode,Loading,AFP,Life loss"
    oak.import_files(sheet(header, *rows, f"Oak,7,Cracking,{PFMS['Cracking']}"))
    assert pfms_of(oak) == {"Filter": numbers}


def test_a_review_whose_date_is_corrected_leaves_the_mistaken_one_with_a_warning(oak):
    def warnings(*rows):
        return oak.import_files(sheet("Dam,Review date,Review type", *rows)).sheet_warnings

    assert warnings("Oak,2025-05-01,Periodic") == warnings("Oak,2019-05-01,Annual") == ()
    [said] = warnings("Oak,2020-05-01,Periodic")
    assert '"2025-05-01 periodic", which stays the latest' in said
    assert warnings("Oak,2015-05-01,Periodic", "Oak,2025-05-01,Periodic") == ()


def test_unknown_dams_and_pfms_are_told_with_the_other_faults(oak):
    actions = sheet(HEADER, "Oka,Fix,1,", "Oak,Seal,9,maybe", "Oak,Drill,1,")
    reviews = sheet("Dam,Review date,Class", "Elm,soon,1", "Oak,,1", name="r.csv")
    with pytest.raises(InputError) as caught:
        oak.import_files(actions, reviews)
    assert sorted(each.origin for each in caught.value.problems) == [
        *(f"r.csv, cell {cell}" for cell in ("A2", "B2", "B3")),
        *(f"sheet.csv, cell {cell}" for cell in ("A2", "C3", "D3")),
    ]
    with pytest.raises(InputError, match="cell D3"):
        check(actions)
    assert not stored(oak)


def book(tab, *rows):
    tabs = {"PFMs": ["Dam,PFM,Loading,AFP,Life loss", "Oak,a,flood,1e-4,1"], tab: rows}
    cells = {name: [row.split(",") for row in own] for name, own in tabs.items()}
    return Upload("book.xlsx", workbook(**cells))


@pytest.mark.parametrize(
    "tab",
    [
        ("Change log", "Date,Dam,Action,By", "2024-01-03,All,Reformatted,JM"),
        ("Emergency actions", "Dam,Trigger,Action,Responsible", "All,Pool over 101,Call,Ann"),
        ("Checklist", "Dam,Task,Status", "Oak,Hydrology,Checked", "Oak,Seismic,Done"),
        ("Summary", "Dam,Total AFP,DSAC,Recommended action", "Portfolio,1E-3,,"),
        ("Dams", "Dam,Hazard,Status,Action", "Oak,High,In service,Watch"),
        ("Dams", "Dam,Type,Date,Class", "Oak,Earth,1962,High"),
        ("Peer review", "Dam,Reviewer,Date,Comments", "Oak,JM,pending,"),
        ("QA", "Dam,Reviewed by,Review date", "Oak,JM,pending"),
    ],
)
def test_a_tab_that_only_resembles_actions_or_reviews_stops_no_workbook(tab):
    report = check(book(*tab))
    assert (report.dams.added, report.records) == (("Oak",), ())
    assert f"sheet {tab[0]}: not read" in report.sheet_warnings[0]


@pytest.mark.parametrize(
    "tab",
    [
        ("Recommendations", "Dam,Recommendation", "All dams,Train the staff"),
        ("Open actions FY26", "Dam,Task,Status", "Oak,Grout,Maybe"),
        ("Sheet2", "Dam,Action,Due", "Oak,Grout,Spring"),
        ("Sheet2", "Dam,Action,PFMs,Status", "Oak,Grout,b,Open"),
        ("Inspections", "Dam,Date,Inspector", "Oak,Spring 2022,JM"),
    ],
)
def test_a_fault_in_a_tab_of_actions_or_reviews_says_how_to_leave_it_out(tab):
    with pytest.raises(InputError, match=rf"sheet {tab[0]}  This tab is read as .* hide it\.$"):
        check(book(*tab))


def test_numbers_from_before_any_assessment_are_warned_of_and_the_advice_works(on_file):
    on_file.import_files(register("Cracking", "Piping"), date="2023-01-01")
    actions = sheet(HEADER, "Oak,Filter,1,", "Oak,Drain,Piping,")
    [warning] = on_file.import_files(actions, date="2018-01-01").sheet_warnings
    assert 'C2: dam "Oak" has no assessment by 2018-01-01' in warning
    assert 'as "Cracking"' in warning
    on_file.import_files(register(), date="2018-01-01")
    assert on_file.import_files(actions, date="2018-01-01").sheet_warnings == ()
    assert pfms_of(on_file) == {"Filter": ("2",), "Drain": ("2",)}


def test_a_number_that_the_dam_lacked_on_the_day_is_warned_of(on_file):
    on_file.import_files(register("Piping"), date="2018-01-01")
    on_file.import_files(register(), date="2023-01-01")
    report = on_file.import_files(sheet(HEADER, "Oak,Seal,3,"), date="2019-01-01")
    assert "had no such PFMs on 2019-01-01" in report.sheet_warnings[0]


@pytest.mark.parametrize("with_a_register", [False, True])
def test_a_removed_dam_s_actions_are_linked_to_its_last_model(on_file, with_a_register):
    on_file.import_files(register(), date="2016-01-01")
    on_file.remove("Oak")
    files = [register("Cracking", "Sliding, left", "Piping")] if with_a_register else []
    on_file.import_files(*files, sheet(HEADER, "Oak,Filter,Piping,"), date="2017-01-01")
    assert pfms_of(on_file) == {"Filter": ("3" if with_a_register else "1",)}


def test_a_list_of_dams_stays_an_inventory_and_says_how_to_keep_its_reviews(on_file):
    dams = sheet("Dam,County,Last inspection,Next inspection", "Elm,Lee,2020-01-01,2025-01-01")
    report = on_file.import_files(dams)
    assert report.inventory.added == ("Elm",)
    assert '--column "Next inspection=next_due"' in report.warnings[0]
    on_file.import_files(dams, columns={"Next inspection": "next_due"})
    assert list(on_file.reviews(overdue=True)["dam"]) == ["Elm"]


def test_not_closed_keeps_an_open_status(oak):
    for name, status in {"Filter": "funded", "Berm": "done"}.items():
        oak.save_action("Oak", name, status=status)
    oak.import_files(sheet("Dam,Action,Closed?", "Oak,Filter,N", "Oak,Berm,N", "Oak,Drain,N"))
    found = dict(oak.actions()[["action", "status"]].itertuples(index=False))
    assert found == {"Filter": "funded", "Berm": "proposed", "Drain": "proposed"}


def test_a_model_that_drops_alternatives_or_investigations_names_them(oak):
    oak.import_files(sheet("Dam,PFM ID,Loading,AFP,Life loss", "Oak,1,static,1e-5 to 1e-3,10"))
    model = Upload("oak.json", json.dumps(oak.load("Oak").dam.to_document()).encode())
    choices = sheet("Dam,Alternative,Cost,PFMs,Factor", "Oak,Filter,1,1,0.1")
    studies = sheet("Dam,Investigation,Cost,Informs", "Oak,Borings,1,1")
    oak.import_files(choices, studies)
    [warning] = oak.import_files(model, dry_run=True).sheet_warnings
    assert 'lacks its alternatives "Filter", and its investigations "Borings"' in warning
    assert oak.import_files(model, choices, studies, dry_run=True).sheet_warnings == ()
    assert oak.import_files(model, date="2015-01-01").sheet_warnings == ()
    assert oak.import_files(model).sheet_warnings == (warning,)
    oak.import_files(choices)
    assert list(oak.load("Oak").dam.alternatives) == ["Filter"]
