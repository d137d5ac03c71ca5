"""Actions and reviews. Expected figures are sums and products of the inputs."""

import re
from datetime import date, timedelta

import pandas as pd
import pytest

import damrisk
from tests.damrisk.portfolio.program.dams import by_dam, dam

TODAY = date.today()
YESTERDAY = TODAY - timedelta(1)
ALDER = {"p1": (1e-4, 100, "Piping"), "p2": (1e-5, 100, "Sliding")}


def filled(portfolio):
    fix = {"alternatives": {"filter": {"name": "Toe filter", "factors": {"p1": 0.1}}}}
    portfolio.save(dam("Alder", **ALDER) | fix, date="2020-01-01")
    portfolio.save(dam("Birch", "Utah", p1=(5e-5, 100)), date="2020-01-01")
    return portfolio


@pytest.fixture
def two(on_file):
    return filled(on_file)


def links(portfolio):
    return {row.action: (row.pfms, row.pfms_gone) for row in portfolio.actions().itertuples()}


def test_what_is_overdue_comes_worst_first(two):
    two.import_files(damrisk.Upload("dams.csv", b"NID ID,Dam Name,State\nZZ1,Listed,Utah\n"))
    two.save_action("ZZ1", "Inspect", due="2001-01-01")
    two.save_action("Alder", "Anchor", pfms="sliding", due=YESTERDAY, owner="Design")
    two.save_action("Alder", "Both", pfms=["p1", "Sliding"], due=TODAY)
    two.save_action("Alder", "Filter", alternative="toe filter", due=YESTERDAY, status="funded")
    two.save_action("Alder", "Old", pfms="p1", due=YESTERDAY, status="dropped")
    two.save_action("Birch", "Drill", due="2021-01-01", status="under way")
    late = two.actions(overdue=True)
    assert list(late["action"]) == ["Filter", "Drill", "Anchor", "Inspect"]
    unknown = float("nan")
    assert list(late["annual_life_loss"]) == pytest.approx(
        [0.01, unknown, 1e-3, unknown], nan_ok=True
    )
    assert late["days_overdue"][0] == 1
    every = two.actions()
    assert (every["action"].iloc[0], every["action"].iloc[-1]) == ("Both", "Old")
    assert every["annual_life_loss"][0] == pytest.approx(0.011)
    assert list(two.actions(where={"state": "Utah"})["dam_name"]) == ["Birch", "Listed"]
    assert list(two.actions(dams="ZZ1")["action"]) == ["Inspect"]
    assert list(two.actions(owner="design")["action"]) == ["Anchor"]
    assert list(two.actions(status="Under Way")["action"]) == ["Drill"]


def test_dominant_pfms_with_no_open_action(two):
    """Of 0.016 in all, Alder's piping has 0.01 and Birch's 0.005."""
    assert list(two.unaddressed_pfms()["dam"]) == ["Alder", "Birch"]
    two.save_action("Alder", "Filter", alternative="filter")
    two.save_action("Birch", "For the whole dam")
    two.save_action("Birch", "Drill", pfms="p1", status="done")
    assert list(two.unaddressed_pfms()["dam"]) == ["Birch"]


def test_a_finished_action_calls_for_an_assessment_until_there_is_one(two):
    two.save_action("Alder", "Before", status="done", finished="2020-01-01")
    two.save_action("Birch", "By its due date", status="done", due="2019-01-01")
    assert two.dams_to_reassess().empty
    two.save_action("Alder", "After", status="done", finished="2020-01-02")
    two.save_action("Birch", "Late", due="2019-01-01")
    two.save_action("Birch", "Late", status="done")
    two.rename("Alder", "Aspen")
    two.remove("Aspen")
    two.restore("Aspen")
    found = by_dam(two.dams_to_reassess())
    assert (found["Aspen"]["actions"], found["Aspen"]["assessed_on"]) == (
        ["After"],
        date(2020, 1, 1),
    )
    assert (found["Birch"]["finished"], found["Birch"]["finished_by"]) == (TODAY, "marked done")
    two.save(two.load("Birch").dam, date=TODAY)
    assert list(two.dams_to_reassess()["dam"]) == ["Aspen"]


def test_actions_follow_their_pfms_and_never_pass_to_another(empty, tmp_path, caplog):
    portfolio = filled(empty)
    portfolio.save_action("Alder", "Drill", pfms="p1")
    portfolio.save_action("Alder", "Anchor", pfms="p2")
    portfolio.save(dam("Alder", p1=ALDER["p2"], p2=ALDER["p1"]))
    assert links(portfolio) == {"Drill": (["p2"], []), "Anchor": (["p1"], [])}
    portfolio.save(dam("Alder", p1=ALDER["p2"]))
    assert '"p2: Piping" is gone' in caplog.text
    portfolio.save(dam("Alder", p1=ALDER["p2"], p2=(1e-6, 1, "Gate failure")))
    portfolio.save(dam("Alder", p9=(1e-6, 1, "Long ago")), date="2010-01-01")
    assert links(portfolio) == {"Drill": ([], ["p2: Piping"]), "Anchor": (["p1"], [])}
    assert "p2: Piping" in portfolio.actions().attrs["warnings"][0]
    portfolio.restore("Alder", 2)
    assert links(portfolio) == {"Drill": (["p2"], []), "Anchor": (["p1"], [])}
    portfolio.copy_to(tmp_path / "copy.db")
    with damrisk.Portfolio(tmp_path / "copy.db") as copy:
        pd.testing.assert_frame_equal(copy.action_history(), portfolio.action_history())
    portfolio.remove("Alder")
    assert "has been removed" in portfolio.actions().attrs["warnings"][0]
    assert portfolio.verify().empty


def test_a_removed_dams_actions_follow_its_last_model(empty):
    portfolio = filled(empty)
    portfolio.save_action("Alder", "Drill", pfms="p1")
    portfolio.remove("Alder", date="2024-01-01")
    portfolio.save(dam("Alder", p1=ALDER["p2"], p2=ALDER["p1"]), date="2023-01-01")
    assert links(portfolio) == {"Drill": (["p2"], [])}
    portfolio.redate("2023-01-01", "2013-01-01")
    assert links(portfolio) == {"Drill": (["p1"], [])}
    warnings = portfolio.redate("2013-01-01", "2023-01-01").attrs["warnings"]
    assert "lacks these alternatives of revision 1: filter" in warnings[0]
    assert list(portfolio.dams()["dam"]) == ["Birch"]
    portfolio.restore("Alder")
    assert portfolio.actions()["pfm_names"][0] == ["Piping"]
    assert portfolio.verify().empty


def test_a_change_keeps_the_rest_and_is_signed(two):
    assert two.save_action("Alder", "Drill", owner="Geo", cost=5e4, author="ann") == "added"
    assert two.save_action("Alder", "drill", owner="Geo") == "unchanged"
    blank = {"due": pd.NaT, "cost": float("nan"), "pfms": pd.NA}
    assert two.save_action("Alder", "Drill", **blank) == "unchanged"
    two.save_action("Alder", "Drill", reworded="Drill deeper", cost="", author="bob", note="Why")
    two.delete_action("Alder", "Drill deeper", author="cy")
    history = two.action_history("Alder")
    assert list(history["author"]) == ["ann", "bob", "cy"]
    assert list(history["change"]) == ["added", "changed", "deleted"]
    assert history["changed"][1] == "Action: Drill to Drill deeper; Cost: $50k to \u2013"
    assert list(history["owner"]) == ["Geo"] * 3
    assert two.actions().empty


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"dam": "Aldre"}, 'no dam "Aldre"'),
        ({"pfms": "Pipping"}, 'no PFM "Pipping"'),
        ({"status": "finished"}, "not a status"),
        ({"kind": "fix"}, "not a kind"),
        ({"due": "03/04/2022"}, "year, month and day"),
        ({"cost": -1}, 'cost cannot be "-1"'),
        ({"alternative": "berm"}, 'no alternative "berm"'),
        ({"finished": "2020-01-01"}, "but is proposed"),
        ({"status": "done", "finished": "2999-01-01"}, "future"),
        ({"action": " "}, "action cannot be"),
    ],
)
def test_a_bad_action_is_refused(two, given, message):
    with pytest.raises(damrisk.DamriskError, match=re.escape(message)):
        two.save_action(**{"dam": "Alder", "action": "Drill"} | given)
    assert two.action_history().empty


def test_a_review_is_overdue_until_one_of_its_kind_follows(two):
    two.save_review("Birch", "2015-01-01", "Periodic", next_due="2020-01-01", action_class=3)
    two.save_review("Alder", "2021-01-01", "periodic", next_due=TODAY)
    two.save_review("Alder", "2015-01-01", "Periodic", next_due="2020-01-01", action_class="II")
    two.save_review("Alder", "2016-01-01", "Annual", next_due=YESTERDAY)
    late = two.reviews(overdue=True)
    assert list(zip(late["dam"], late["kind"], strict=True)) == [
        ("Alder", "Annual"),
        ("Birch", "Periodic"),
    ]
    assert late["class"][1] == "3"
    assert (len(two.reviews()), len(two.reviews(earlier=True))) == (3, 4)
    two.delete_review("Alder", "2021-01-01", "PERIODIC")
    two.remove("Birch")
    assert list(two.reviews(overdue=True)["kind"]) == ["Annual", "Periodic"]
    assert two.review_history("Alder")["change"].iloc[-1] == "deleted"
    with pytest.raises(damrisk.DamriskError, match="before this one"):
        two.save_review("Alder", "2015-01-01", next_due="2014-01-01")
