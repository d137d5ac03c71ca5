"""Links between dams, and their cascades. The expected figures are worked out in the comments."""

import io
import threading
from pathlib import Path

import pytest
import xlsxwriter

import damrisk
from damrisk import DamriskError, InputError, Upload
from damrisk.present.display.frames import records
from tests.folders import CASES

REGISTER = CASES / "cascades" / "register.csv"
HEAD = "Dam,Downstream dam,Chance,Included"
PFMS = "Dam,PFM,Loading,AFP,Life loss,Center"
CLEAN = [("MID", "LOW", 0.5, False), ("UP", "MID", 0.8, False)]
WITH = "annual_life_loss_with_cascade"


def sheet(*rows, name="links.csv"):
    return Upload(name, "\n".join(rows).encode())


def register(*rows):
    return sheet(PFMS, *rows, name="register.csv")


def links_of(portfolio):
    table = portfolio.links()[["dam", "downstream_dam", "chance", "included"]]
    return list(table.itertuples(index=False, name=None))


def by_dam(table):
    return {row["dam"]: row for row in records(table)}


def warnings(table):
    return " ".join(table.attrs["warnings"])


@pytest.fixture
def river(empty):
    empty.import_files(REGISTER, CASES / "cascades" / "links.csv")
    return empty


@pytest.fixture
def dams(on_file):
    on_file.import_files(REGISTER)
    return on_file


@pytest.fixture
def linked(dams):
    dams.import_files(CASES / "cascades" / "links.csv")
    return dams


# The arithmetic


def test_rankings_and_totals_do_not_change(dams):
    before = records(dams.rank_dams()), dams.totals(), records(dams.threats("Port"))
    dams.save_link("UP", "LOW", 1)
    assert (records(dams.rank_dams()), dams.totals(), records(dams.threats("Port"))) == before


def test_whose_rank_changes_and_through_which_dams(linked):
    linked.save_link("MID", "LOW", 1)  # MID then costs 50 + 100 lives, and LOW 130
    table = linked.cascades()
    columns = ["dam", "rank", "rank_with_cascade", "rank_change", "through"]
    assert table[columns].to_numpy().tolist() == [
        ["UP", 1, 1, 0, ["MID", "LOW"]],
        ["MID", 3, 2, 1, ["LOW"]],
        ["LOW", 2, 3, -1, []],
    ]
    assert "MID rises from rank 3 to 2, through LOW." in table.attrs["notes"]
    assert not table.attrs["warnings"]
    assert list(linked.cascades(top=2)["dam"]) == ["UP", "MID"]
    assert list(linked.cascades(by="afp")["afp_with_cascade"]) == pytest.approx(
        [1e-3, 8.2e-4, 8.1e-4]
    )


def test_filters_choose_rows_and_never_the_physics(river):
    [upper] = records(river.cascades(loading="static"))
    assert (upper["dam"], upper[WITH]) == ("UP", pytest.approx(0.0904))
    [lower] = records(river.cascades(dams="LOW", estimate="mean"))
    assert lower["afp_induced"] == pytest.approx(4.05e-4)


def test_an_included_dam_adds_no_loss_but_passes_the_failure_on(linked):
    linked.import_files(register("TOP,Piping,static,1e-2,1,Hilltop"))
    linked.import_files(sheet(HEAD, "TOP,UP,1,", "UP,MID,0.8,x"))
    rows = by_dam(linked.cascades())
    # 0.6 x 12, and with LOW 0.4 x (10 + 30 + 100)
    assert rows["UP"][WITH] == pytest.approx(1e-3 * 63.2)
    assert rows["TOP"][WITH] == pytest.approx(1e-2 * 64.2)
    assert rows["MID"][WITH] == pytest.approx(1e-3)
    assert rows["MID"]["afp_induced"] == pytest.approx(0.8 * 1.1e-2)


def test_a_confluence_with_damage_and_the_way_of_combining(on_file):
    rows = ("A,1,flood,0.1,2,Town,10", "A,2,flood,0.1,2,Town,10", "B,1,flood,0.01,0,Town,0")
    pfms = sheet(f"{PFMS},Damage", *rows, "C,1,flood,1e-4,7,Town,50", name="register.csv")
    on_file.import_files(pfms, sheet(HEAD, "A,C,0.5,", "B,C,0.1,"))
    for way, afp in {"cca": 0.19, "sum": 0.2}.items():
        found = by_dam(on_file.cascades(combine=way))
        assert found["C"]["afp_induced"] == pytest.approx(afp * 0.5 + 1e-3)
        assert found["A"][WITH] == pytest.approx(afp * 4.5)
        assert found["A"]["annual_damage_with_cascade"] == pytest.approx(afp * 30)


def test_a_mean_loss_is_over_all_of_a_dam_s_failures(on_file):
    pfms = register("A,1,static,1e-3,0,Farm", "B,1,static,1e-5,40,Town", "B,2,flood,3e-5,8,Bay")
    on_file.import_files(pfms, sheet(HEAD, "A,B,1,"))
    assert by_dam(on_file.cascades())["A"][WITH] == pytest.approx(1e-3 * (10 + 6))


def test_centers_with_no_name_are_never_shared(on_file):
    pfms = register("A,1,static,1e-3,5,", "B,1,static,1e-5,7,")
    on_file.import_files(pfms, sheet(HEAD, "A,B,1,"))
    table = on_file.cascades()
    assert by_dam(table)["A"][WITH] == pytest.approx(0.012)
    assert "No center is named" in warnings(table)
    assert on_file.river("A").centers["center"].isna().all()


@pytest.mark.parametrize(
    ("middle", "cause"),
    [
        (register("X,1,static,0,50,Port"), "its AFP is 0"),
        (register("X,1,static,1e-5,unknown,"), "not given"),
        (sheet("Dam ID,Dam name,State", "X,Cross,CA", name="dams.csv"), "not assessed"),
    ],
)
def test_an_unknown_loss_is_called_unknown_and_the_chain_goes_on(dams, middle, cause):
    dams.import_files(middle, sheet(HEAD, "UP,X,0.8,", "X,LOW,0.5,"))
    table = dams.cascades()
    upper = by_dam(table)["UP"]
    assert upper[WITH] == pytest.approx(1e-3 * (0.6 * 12 + 0.4 * 140))
    assert upper["unknown_losses"] == ["X"]
    assert WITH in upper["could_be_higher"]
    assert f"({cause})" in warnings(table)
    assert by_dam(dams.river("X").dams)["X"]["life_loss"] is None
    dams.save_link("UP", "X", 0.8, included=True)
    assert by_dam(dams.cascades())["UP"]["unknown_losses"] == []


def test_a_removed_dam_keeps_its_links(river):
    river.remove("MID")
    rows = by_dam(table := river.cascades())
    assert (rows["MID"]["state"], rows["MID"][WITH], rows["MID"]["rank"]) == ("removed", None, None)
    assert rows["LOW"]["afp_induced"] == pytest.approx(4e-4)
    assert rows["LOW"]["unknown_above"] == rows["UP"]["unknown_losses"] == ["MID"]
    assert '"MID" (removed)' in warnings(table)
    assert list(river.links()["downstream_state"]) == ["assessed", "removed"]
    river.restore("MID")
    river.remove("UP")
    assert by_dam(river.cascades())["MID"]["afp_induced"] is None
    river.restore("UP")
    assert by_dam(river.cascades())["UP"][WITH] == pytest.approx(0.0904)


def test_threats_from_upstream_add_up_to_the_cascades(river):
    bay = by_dam(river.threats("bay", upstream=True))
    assert {
        dam: (row["afp"], row["annual_life_loss"], row["direct"]) for dam, row in bay.items()
    } == {
        "UP": (pytest.approx(4e-4), pytest.approx(0.04), False),
        "LOW": (pytest.approx(1e-5), pytest.approx(1e-3), True),
        "MID": (pytest.approx(5e-6), pytest.approx(5e-4), False),
    }
    [port] = records(river.threats("Port", upstream=True, dams="UP"))
    assert (port["afp"], port["annual_life_loss"]) == pytest.approx((1e-3, 1e-3 * (0.4 + 40)))
    assert port["share_of_center"] == pytest.approx(0.0404 / (0.0404 + 5e-4 + 3e-4))
    [millby] = river.threats("Millby", upstream=True)["annual_life_loss"]
    assert millby + port["annual_life_loss"] + 0.04 == pytest.approx(0.0904)
    with pytest.raises(DamriskError, match="by PFM"):
        river.threats("Bay", upstream=True, pfms=True)


def test_an_included_dam_still_floods_a_center(linked):
    linked.import_files(register("TOP,Piping,static,1e-2,1,Hilltop"))
    linked.import_files(sheet(HEAD, "TOP,UP,0.1,", "MID,LOW,0.5,yes"))
    rows = by_dam(table := linked.threats("Bay", upstream=True))
    afps = {"LOW": 1e-5, "MID": 5e-6, "UP": 4e-4, "TOP": 4e-4}
    assert {dam: row["afp"] for dam, row in rows.items()} == pytest.approx(afps)
    # MID is said to count LOW's losses, but has none at Bay. They are unknown, and not 0.
    assert [rows[dam]["life_loss_coverage"] for dam in afps] == [1, 0, 0, 0]
    assert "No loss at Bay is given for MID," in warnings(table)
    rows = by_dam(table := linked.threats("Port", upstream=True))
    assert (rows["MID"]["annual_life_loss"], warnings(table)) == (pytest.approx(5e-4), "")


def test_a_center_in_another_letter_case_is_one_center_with_a_note(on_file):
    report = on_file.import_files(register("A,1,static,1e-3,5,Town", "B,1,static,1e-5,7,town"))
    assert 'the center "town" is read as "Town"' in " ".join(report.notes)
    assert list(on_file.threats("Town")["dam"]) == ["A", "B"]


def test_one_river_in_full(river):
    river.import_files(register("FAR,1,static,1e-5,1,Elsewhere"))
    found = river.river("mid")
    assert list(found.dams["dam"]) == ["UP", "MID", "LOW"]
    assert list(found.dams["life_loss"]) == pytest.approx([12, 50, 130])
    assert list(found.centers["center"]) == ["Millby", "Port", "Port", "Bay", "Port"]
    assert list(found.centers["life_loss"]) == pytest.approx([10, 2, 50, 100, 30])
    assert found.centers["damage"].isna().all()
    assert records(river.rivers()) == [{"river": "LOW", "name": "LOW", "dams": 3}]
    assert "FAR" not in by_dam(river.cascades(linked=True))
    with pytest.raises(damrisk.NotFoundError, match="no link"):
        river.river("FAR")


def test_the_past_is_followed_down_today_s_links(on_file):
    on_file.import_files(REGISTER, date="2020-01-01")
    on_file.import_files(register("MID,Sliding,seismic,1e-5,500,Port"))
    on_file.import_files(CASES / "cascades" / "links.csv")
    assert by_dam(on_file.cascades(as_of="2021-01-01"))["UP"][WITH] == pytest.approx(0.0904)


# Keeping them


def test_links_outlast_what_is_done_to_their_dams(river, tmp_path):
    river.import_files(REGISTER)
    river.rename("MID", "CENTRAL")
    expected = [("CENTRAL", "LOW", 0.5, False), ("UP", "CENTRAL", 0.8, False)]
    assert links_of(river) == expected
    cypher = "MATCH (a:Dam)-[:FLOWS_TO]->(b:Dam) RETURN a.id AS dam, b.id ORDER BY dam"
    sql = "SELECT dam, downstream_dam FROM flows_to ORDER BY dam"
    edges = river.query(cypher if river.address.startswith(("neo4j", "bolt")) else sql)
    assert edges.to_numpy().tolist() == [["CENTRAL", "LOW"], ["UP", "CENTRAL"]]
    assert river.verify().empty
    river.copy_to(tmp_path / "copy.db")
    river.salvage(tmp_path / "salvaged.db")
    river.export(tmp_path / "out")
    with damrisk.Portfolio(tmp_path / "again.db", create=True) as again:
        again.import_files(tmp_path / "out")
    for name in ("copy.db", "salvaged.db", "again.db"):
        with damrisk.Portfolio(tmp_path / name) as other:
            assert links_of(other) == expected
            assert by_dam(other.cascades())["UP"][WITH] == pytest.approx(0.0904)


def test_the_links_of_a_dam_that_has_left_the_inventory_can_still_be_worked_on(cli):
    Path("dams.csv").write_text("Dam ID,Dam name,State\nX,Cross,CA", encoding="utf-8")
    Path("links.csv").write_text(f"{HEAD}\nUP,X,0.8,\nX,LOW,0.5,", encoding="utf-8")
    cli.text("import", REGISTER, "dams.csv", "links.csv")
    assert 'The links from dams "UP", "X" stay' in " ".join(cli.run("remove", "X").err.split())
    before = cli.json("links")
    cli.text("links", "--output", "again.csv")
    cli.text("import", "again.csv")
    assert cli.json("links", "--dam", "X") == before
    assert cli.json("link", "UP", "X", "10%")["change"] == "changed"
    assert cli.json("unlink", "X")["change"] == "deleted"


def test_an_export_replaces_only_its_own_links(linked, tmp_path):
    file = linked.export(tmp_path / "out")[0].with_name("links.csv")
    linked.save_link("UP", "LOW", 0.25)
    linked.export(file.parent)
    ours = file.read_bytes()
    assert b"UP,LOW,0.25" in ours
    file.write_bytes(ours.replace(b"0.25", b"0.3"))
    with pytest.raises(DamriskError, match="overwrite"):
        linked.export(file.parent)
    file.write_bytes(ours)
    linked.remove("LOW")
    linked.export(file.parent)
    assert not file.exists()


def test_two_people_cannot_each_save_half_of_a_loop(river, store_address):
    river.delete_link("UP")
    start, refusals = threading.Barrier(2), []

    def save(upper, lower):
        with damrisk.Portfolio(store_address) as own:
            start.wait()
            try:
                own.save_link(upper, lower, 0.5)
            except DamriskError as error:
                refusals.append(str(error))

    people = [threading.Thread(target=save, args=ends) for ends in (("UP", "MID"), ("LOW", "UP"))]
    for person in people:
        person.start()
    for person in people:
        person.join()
    assert ["make a loop" in said for said in refusals] == [True]
    assert len(river.links()) == 2


def test_a_new_id_cannot_close_a_loop(linked):
    listed = sheet("Dam ID,Dam name,State", "X1,Cross,CA", name="dams.csv")
    linked.import_files(listed, sheet(HEAD, "LOW,Cross,0.1,"))
    with pytest.raises(DamriskError, match="make a loop"):
        linked.rename("UP", "X1")


@pytest.mark.parametrize("chance", [1.5, -0.1, float("nan"), None, "high", True])
def test_a_chance_from_python_is_checked(dams, chance):
    with pytest.raises(DamriskError, match="from 0 to 1"):
        dams.save_link("UP", "MID", chance)


def test_links_are_saved_after_the_last_batch(on_file):
    on_file.import_files(REGISTER, CASES / "cascades" / "links.csv", batch=1)
    assert links_of(on_file) == CLEAN


# Sheets


@pytest.mark.parametrize(
    "text",
    [
        "Upstream Dam;Next dam downstream;Probability of failure\nup;Mid Dam;0,8\nMID;LOW;0,5",
        "River,From,To,Chance (%),Included?\nElk,UP,MID,80,no\nElk,MID,LOW,50,N\nElk,LOW,,,",
        "Elk River cascade\n\nDam,D/S dam,P(failure)\nUP,MID,80%\nUP,MID,0.8\nMID,LOW,1 in 2",
        "Dam,Flows to,Chance\nElk River,,\nUP,MID,.8\nMID,LOW,.5\nLOW,none,n/a\nSource: a study",
        "Dam ID,Dam name,Downstream dam ID,Downstream dam name,Conditional probability,Notes\n"
        "UP,,MID,,8E-1,Close by\n\nMID,,LOW,,0.5,\nLOW,,-,-,0,",
    ],
)
def test_sheets_as_people_keep_them(dams, text):
    assert not dams.import_files(sheet(text)).warnings
    assert links_of(dams) == CLEAN


def test_a_workbook_s_tab_with_merged_and_struck_cells(on_file):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        tab, pfms = book.add_worksheet("Rivers"), book.add_worksheet("PFMs")
        for row, line in enumerate(REGISTER.read_text(encoding="utf-8").splitlines()):
            pfms.write_row(row, 0, line.split(","))
        tab.write_row(0, 0, HEAD.split(","))
        tab.merge_range(1, 0, 1, 3, "Elk River")
        tab.write_column(2, 0, ["UP", "MID"])
        tab.merge_range(2, 1, 3, 1, "LOW")
        tab.write_column(2, 2, [0.8, 0.5], book.add_format({"num_format": "0%"}))
        tab.write_column(2, 3, [True, False])
        tab.write_row(4, 0, ["UP", "MID", 1], book.add_format({"font_strikeout": True}))
    on_file.import_files(Upload("agency.xlsx", data.getvalue()))
    assert links_of(on_file) == [("MID", "LOW", 0.5, False), ("UP", "LOW", 0.8, True)]


@pytest.mark.parametrize(
    ("rows", "cell", "cause"),
    [
        (["LOW,UP,0.1,"], "B2", "make a loop.*is in the portfolio"),
        (["LOW,low,0.1,"], "B2", "downstream of itself"),
        (["UP,MID,0.1,", "UP,LOW,0.1,"], "B3", "one link"),
        (["UP,MID,0.1,", "UP,MID,0.2,"], "C3", "differs"),
        (["UP,MDI,0.1,"], "B2", 'no dam "MDI"'),
        (["OAK,MID,0.1,"], "A2", 'no dam "OAK"'),
        ([",MID,0.1,"], "A2", "dam is missing"),
        (["UP,,0.1,"], "B2", "downstream dam is blank"),
        (["UP,MID,,"], "C2", "chance is blank"),
        (["UP,MID,TBD,"], "C2", "chance is blank"),
        (["UP,MID,80,"], "C2", "more than 1"),
        (["UP,MID,-0.1,"], "C2", "not a probability"),
        (["UP,MID,0.1 to 0.3,"], "C2", "range"),
        (["UP,MID,<0.1,"], "C2", "a best estimate in its place"),
        (["UP,MID,0.1,partly"], "D2", "neither yes nor no"),
    ],
)
def test_a_fault_is_refused_with_its_cell(linked, rows, cell, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        linked.import_files(register("NEW,1,static,1e-5,1,"), sheet(HEAD, *rows, "NEW,LOW,1,"))
    assert [each.origin for each in refusal.value.problems] == [f"links.csv, cell {cell}"]
    assert (links_of(linked), len(linked.dams())) == (CLEAN, 3)


@pytest.mark.parametrize(
    ("head", "lacking"),
    [("Dam,Downstream dam,Distance", "chance"), ("Dam,Upstream dam,Chance", "downstream_dam")],
)
def test_a_sheet_that_lacks_a_column(dams, head, lacking):
    with pytest.raises(InputError, match=f'links, this sheet lacks a column for "{lacking}"'):
        dams.import_files(sheet(head, "MID,UP,1"))


def test_a_later_sheet_changes_only_what_it_gives(linked):
    linked.save_link("UP", "MID", 0.8, included=True, notes="A study")
    report = linked.import_files(sheet("Dam,Downstream dam,Chance", "UP,MID,0.7"))
    assert report.counts("link") == {"added": 0, "changed": 1, "unchanged": 0}
    assert links_of(linked) == [CLEAN[0], ("UP", "MID", 0.7, True)]
    report = linked.import_files(sheet(HEAD, "UP,MID,0.8,yes"))
    assert "undoes an edit" in report.warnings[0]
    report = linked.import_files(sheet(HEAD, "LOW,MID,0.2,", "MID,,,"))
    assert 'its link to "LOW" is deleted' in report.warnings[0]
    assert links_of(linked) == [("LOW", "MID", 0.2, False), ("UP", "MID", 0.8, True)]


def test_columns_that_are_passed_over_are_warned_of(dams):
    unread = sheet("Dam,Downstream dam,Chance,Incl. in study", "UP,MID,0.8,yes")
    assert "=included" in dams.import_files(unread).warnings[0]
    listing = sheet("Dam ID,Dam name,State,Downstream dam", "X,Cross,CA,UP", name="dams.csv")
    report = dams.import_files(listing)
    assert report.inventory.added == ("X",)
    assert "links no dams" in report.warnings[0]


def test_from_and_to_need_not_be_dams(dams):
    reviews = sheet("Dam,Review date,Next due,From,To", "UP,2020-01-05,2025-01-05,Ann,Bob")
    assert dams.import_files(reviews).counts("review")["added"] == 1
    assert dams.links().empty
