"""Dated assessments. Expected figures are sums and products of the inputs."""

import random
from datetime import date, timedelta

import pandas as pd
import pytest

import damrisk
from tests.damrisk.portfolio.program.dams import by_dam, dam
from tests.promises.make_fixtures import HERE, install

approx = pytest.approx


@pytest.fixture
def years(empty):
    """Alder is repaired, Birch gets worse, Cedar is new and Dogwood is removed. Newest first."""
    empty.save(dam("Alder", piping=(1e-6, 100), flood=(1e-5, 10)), date="2024-05-01", note="Filter")
    empty.save(dam("Cedar", "Utah", piping=(2e-4, 10)), date="2024-05-01")
    empty.save(dam("Birch", piping=(1e-5, 300)), date="2022-01-10")
    empty.save(dam("Birch", piping=(1e-5, 30)), date="2018-06-30")
    empty.save(dam("Alder", piping=(1e-3, 100), flood=(1e-5, 10)), date="2018-06-30")
    empty.save(dam("Dogwood", "Utah", piping=(5e-5, 10)), date="2019-02-01")
    empty.remove("Dogwood", date="2023-03-01")
    return empty


def test_an_older_assessment_joins_the_history_and_displaces_nothing(years, tmp_path):
    assert list(years.rank_dams()["annual_life_loss"]) == approx([3e-3, 2e-3, 2e-4])
    history = years.history("Alder")
    assert list(history["date"]) == [date(2024, 5, 1), date(2018, 6, 30)]
    assert list(history["in_force"]) == [True, False]
    assert list(history["change"]) == ["changed", "added"]
    assert history["annual_life_loss_ratio"][0] == approx(2e-4 / 0.1001)
    assert (years.diff("Alder").before, years.diff("Alder").after) == (2, 1)
    assert years.load_revision("Alder") == years.load("Alder").dam
    assert years.verify().empty
    years.copy_to(tmp_path / "copy.db")
    years.salvage(tmp_path / "salvaged.db")
    for name in ("copy.db", "salvaged.db"):
        with damrisk.Portfolio(tmp_path / name) as other:
            assert other.verify().empty
            pd.testing.assert_frame_equal(other.trend(), years.trend())
    # An edit rests on the revision in force, though another has a higher number.
    assert years.save(dam("Alder", piping=(1e-7, 100)), based_on=1) == 3
    with pytest.raises(damrisk.ConflictError):
        years.save(dam("Alder", piping=(1e-8, 100)), based_on=2)


def test_the_trend_keeps_new_dams_apart_from_rises(years):
    trend = years.trend()
    days = ["2018-06-30", "2019-02-01", "2022-01-10", "2023-03-01", "2024-05-01"]
    assert list(map(str, trend["date"])) == days
    assert list(trend["dams"]) == [2, 3, 3, 2, 3]
    assert list(trend["dams_above"]) == [1, 1, 2, 2, 2]
    expected = {
        "": [0.1004, 0.1009, 0.1036, 0.1031, 0.0052],
        "_new": [0.1004, 5e-4, 0, 0, 2e-3],
        "_rise": [0, 0, 2.7e-3, 0, 0],
        "_fall": [0, 0, 0, 0, 0.0999],
        "_removed": [0, 0, 0, 5e-4, 0],
        "_first": [0.1004, 0.1009, 0.1009, 0.1004, 0.1024],
    }
    for part, values in expected.items():
        assert list(trend[f"annual_life_loss{part}"]) == approx(values), part
    assert list(years.trend(where={"state": "UT"})["dams"]) == [1, 0, 1]
    assert list(years.trend(dams="Dogwood")["dams"]) == [1, 0]
    with pytest.raises(damrisk.NotFoundError, match="Aldre"):
        years.trend(dams="Aldre")


def test_rankings_as_of_a_day(years):
    then = years.rank_dams(as_of="2022-01-09")
    assert list(then["dam"]) == ["Alder", "Dogwood", "Birch", "Cedar"]
    assert list(then["assessed"]) == [True, True, True, False]
    assert list(then["revision"][:3]) == [2, 1, 2]
    assert "As of 2022-01-09" in " ".join(then.attrs["notes"])
    assert years.rank_centers(as_of=date(2022, 1, 10))["annual_life_loss"][0] == approx(0.1036)
    assert list(years.rank_pfms(as_of="2023-03-01", top=1)["afp"]) == approx([1e-3])
    assert years.totals(as_of="2000-01-01").risk is None


def test_what_moved_and_why(years):
    years.save_action("Alder", "Build the filter", status="done", finished="2023-11-01")
    moved = years.changes("2020-01-01")
    assert list(moved["change"]) == ["rose", "fell", "newly assessed", "removed"]
    rows = by_dam(moved)
    assert (rows["Alder"]["rank_before"], rows["Alder"]["rank_after"]) == (1, 3)
    assert rows["Alder"]["why"] == (
        '"piping": its AFP went from 1.0e-3 to 1.0e-6. Finished meanwhile: "Build the filter". '
        'Noted: "Filter".'
    )
    assert rows["Birch"]["why"] == '"piping": its life loss went from 30 to 300.'
    assert pd.isna(rows["Cedar"]["afp_before"])
    assert pd.isna(rows["Dogwood"]["afp_after"])
    assert list(years.changes("2020-01-01", as_of="2022-12-31")["dam"]) == ["Birch"]
    assert years.changes("2024-05-01").empty


def test_a_renumbered_pfm_is_not_taken_for_one_that_moved(on_file):
    on_file.save(dam("A", p1=(1e-3, 9, "Piping"), p2=(1e-5, 9, "Sliding")), date="2020-01-01")
    on_file.save(dam("A", p1=(3e-5, 9, "Sliding"), p2=(1e-3, 9, "Piping")), date="2021-01-01")
    assert list(on_file.changes("2020-06-01")["pfm_name"]) == ["Sliding"]


def test_a_loss_that_is_first_given_is_no_rise(on_file):
    unknown = dam("A", piping=(1e-4, 10))
    del unknown["pfms"]["piping"]["consequences"]["Town"]["life_loss"]
    on_file.save(unknown, date="2020-01-01")
    on_file.save(dam("A", piping=(1e-4, 10)), date="2021-01-01")
    last = on_file.trend().iloc[-1]
    assert [last[f"annual_life_loss_{part}"] for part in ("new", "rise", "first")] == [
        1e-3,
        0,
        1e-3,
    ]
    [row] = on_file.changes("2020-06-01").itertuples()
    assert (row.change, row.why) == (
        "newly assessed",
        '"piping": its life loss was not given before.',
    )


def test_a_forgotten_date_is_corrected(empty):
    empty.save(dam("A", p1=(1e-5, 10, "Piping")), date="2023-01-01")
    empty.save_action("A", "Drill", pfms="p1", status="done", finished="2024-01-01")
    empty.save(dam("A", p7=(1e-3, 10, "Piping")))
    empty.save(dam("B", p1=(1e-6, 10)))
    empty.rename("B", "C")
    assert empty.dams_to_reassess().empty
    corrected = empty.redate(date.today(), "2015-06-01", author="ann")
    assert list(corrected["in_force"]) == [False, False, True]
    assert list(empty.trend()["afp"]) == approx([1.001e-3, 1.1e-5])
    assert list(empty.rank_dams()["revision"]) == [1, 2]
    assert empty.actions()["pfms"][0] == ["p1"]
    assert list(empty.dams_to_reassess()["dam"]) == ["A"]
    assert f"Redated from {date.today()} by ann" in empty.history("A")["note"][1]
    empty.restore("A", 2)
    assert list(empty.dams_to_reassess()["assessed_on"]) == [date(2015, 6, 1)]
    empty.remove("C", date="2020-01-01")
    with pytest.raises(damrisk.StoreError, match="no longer be removed"):
        empty.redate("2015-06-01", "2021-01-01")
    with pytest.raises(damrisk.NotFoundError, match="2001-01-01"):
        empty.redate("2001-01-01", "2002-01-01")
    assert empty.verify().empty


def test_which_saves_are_assessments(on_file):
    model = dam("A", piping=(1e-4, 10))
    assert on_file.save(model, date="2020-01-01") == 1
    assert on_file.save(model, date="2020-01-01") == on_file.save(model) == 1
    assert on_file.save(model, date="2022-01-01") == 2
    on_file.rename("A", "B")
    on_file.save(dam("B", piping=(2e-4, 10)))
    days = [date(2020, 1, 1), date(2022, 1, 1), date(2022, 1, 1), date.today()]
    assert list(on_file.history("B")["date"]) == days
    with pytest.raises(damrisk.DamriskError, match="future"):
        on_file.save(model, date=date.today() + timedelta(1))
    with pytest.raises(damrisk.StoreError, match="cannot have been removed on 2021"):
        on_file.remove("B", date="2021-01-01")


def test_the_past_is_evaluated_as_the_present_is(on_file):
    """Two PFMs of 0.5 under one load: 0.75 when they compete, and 1 as a plain sum."""
    model = dam("A", a=(0.5, 1), b=(0.5, 1)) | {
        "trees": {"t": {"steps": [{"failure": ["a", "b"]}]}}
    }
    on_file.save(model, date="2020-01-01")
    on_file.change_settings(combine="sum")
    on_file.save(model | {"name": "Aspen"}, date="2021-01-01")
    assert list(on_file.trend()["afp"]) == approx([1, 1])
    assert list(on_file.trend(combine="cca")["afp"]) == approx([0.75, 0.75])
    assert on_file.changes("2020-06-01").empty


@pytest.mark.parametrize("seed", range(4))
def test_any_order_of_loading_gives_the_same_past(on_file, seed):
    chance = random.Random(seed)
    days = [date(2015 + year, 1, 1) for year in range(5)]
    told = {
        (key, day): chance.choice((1e-6, 1e-5, 1e-3))
        for key in "ABC"
        for day in chance.sample(days, 3)
    }
    for (key, day), p in chance.sample(list(told.items()), len(told)):
        on_file.save(dam(key, piping=(p, 10)), date=day)
    trend = on_file.trend()
    assert list(trend["date"]) == sorted({day for _, day in told})
    for row in trend.itertuples():
        latest = {key: p for (key, day), p in sorted(told.items()) if day <= row.date}
        assert row.afp == approx(sum(latest.values()))
        assert row.dams_above == sum(p > 1e-4 for p in latest.values())
        ranked = on_file.rank_dams(as_of=row.date, unassessed=False)
        assert dict(zip(ranked["dam"], ranked["afp"], strict=True)) == approx(latest)
    assert on_file.totals().risk.afp == approx(trend["afp"].iloc[-1])


def test_the_first_releases_revisions_count_from_their_saving(store_address, request):
    install(HERE / "format-1", store_address, request)
    with damrisk.Portfolio(store_address) as portfolio:
        key = portfolio.dams()["dam"][0]
        history, present = portfolio.history(key), portfolio.load(key)
        assert list(history["date"]) == [
            time.to_pydatetime().astimezone().date() for time in history["time"]
        ]
        total = portfolio.totals().risk.afp
        assert portfolio.trend()["afp"].iloc[-1] == approx(total)
        assert portfolio.totals(as_of=date.today()).risk.afp == approx(total)
        portfolio.save(dam(key, piping=(1e-4, 1)), date="2001-01-01")
        assert portfolio.load(key) == present
        assert portfolio.totals(as_of="2001-01-01").risk.afp == approx(1e-4)
        assert portfolio.verify().empty
