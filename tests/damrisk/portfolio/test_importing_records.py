"""Sheets of actions and reviews, laid over what is stored."""

from dataclasses import replace
from datetime import date

import pytest

from damrisk import InputError, Portfolio, Upload
from graphstore import open_store
from graphstore.records.kinds import action, review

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
