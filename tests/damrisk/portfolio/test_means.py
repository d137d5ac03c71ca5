"""Rankings by the mean. Expected values are the arithmetic in `doubtful_dams`."""

from contextlib import contextmanager

import pytest

import damrisk
from graphstore import MissingMeansError, Question, open_store
from tests.damrisk.doubtful_dams import fill, skewed, steady, untriable

MEAN, TOTAL = 1.5e-4, 1.5e-4 + 9e-5 + 6e-6


def near(value):
    return pytest.approx(value, rel=1e-3)


@pytest.fixture
def portfolio(store_address):
    with fill(store_address) as filled:
        yield filled


@contextmanager
def counting(address, **options):
    """A portfolio, and a list with an item for each mean that it computes."""
    computed = []

    def progress(task, done, _):
        if task == "Monte Carlo means" and done:
            computed.append(done)

    with damrisk.Portfolio(address, workers=1, progress=progress, **options) as opened:
        yield opened, computed


def test_every_ranking_goes_by_the_mean(portfolio):
    mean = {"estimate": "mean"}
    assert list(portfolio.rank_dams()["dam"]) == ["steady", "skewed", "patchy"]
    dams = portfolio.rank_dams(**mean)
    assert list(dams["dam"]) == ["skewed", "steady", "patchy"]
    assert list(dams["afp"]) == near([MEAN, 9e-5, 4e-6])
    assert list(dams["above_guideline"]) == [True, False, False]
    assert list(dams["damage_coverage"]) == near([1, 1, 0.75])
    assert not dams["standing_uncertain"].any()

    tables = (
        portfolio.rank_dams(above=True, **mean),
        portfolio.rank_pfms(top=1, **mean),
        portfolio.rank_pfms(loading="flood", above=True, **mean),
        portfolio.rank_groups(top=1, **mean),
        portfolio.rank_centers(where={"state": "CA"}, **mean),
        portfolio.threats("Town", top=1, **mean),
        portfolio.threats("Town", pfms=True, category="erosion", **mean),
    )
    for table in tables:
        assert list(table["annual_life_loss"]) == near([MEAN])
        assert list(table["estimate"]) == ["mean"]
        assert table.attrs["notes"][0].startswith("Monte Carlo means")
    assert tables[1]["share_of_portfolio"][0] == near(MEAN / TOTAL)
    assert tables[5]["share_of_center"][0] == near(MEAN / (MEAN + 9e-5))

    [ways] = portfolio.compare_ways(top=1, **mean).to_dict("records")
    assert [ways[f"afp_{way}"] for way in damrisk.COMBINES] == near([MEAN] * 5)
    totals = portfolio.totals(**mean)
    assert (totals.estimate, totals.above_guideline) == ("mean", 1)
    assert totals.risk.annual_life_loss == near(TOTAL)
    assert portfolio.totals().above_guideline == 0


def test_only_the_means_needed_are_computed_and_they_last_as_long_as_the_model(portfolio):
    address, token = portfolio.address, portfolio.token()
    with counting(address) as (opened, computed):
        opened.rank_dams(dams="skewed", estimate="mean")
        assert len(computed) == 1
        opened.threats("Town", dams="skewed", estimate="mean")
        assert len(computed) == 2
        opened.rank_pfms(dams="skewed", estimate="mean")
        assert len(computed) == 3
    assert portfolio.token() == token
    with open_store(address, read_only=True) as store:
        assert store.rank_dams(Question(estimate="mean"))[0].risk.afp == near(MEAN)
        with pytest.raises(MissingMeansError):
            store.rank_dams(Question(combine="union", estimate="mean"))

    portfolio.save(skewed(p="x * x"))
    portfolio.remove("patchy")
    with counting(address) as (opened, computed):
        assert list(opened.rank_pfms(estimate="mean")["afp"]) == near([6e-4 / 3, 9e-5])
        assert list(opened.rank_centers(estimate="mean")["center"]) == ["Town"]
        assert len(computed) == 1


def test_a_mean_of_a_model_that_changed_meanwhile_is_not_kept(portfolio):
    def save_once(task, done, _):
        if done and len(portfolio.history("skewed")) == 1:
            portfolio.save(skewed(p="x * x"))

    with damrisk.Portfolio(portfolio.address, workers=1, progress=save_once) as opened:
        assert opened.rank_dams(dams="skewed", estimate="mean")["afp"][0] == near(6e-4 / 3)


def test_a_read_only_store_is_ranked_and_followed(portfolio):
    with counting(portfolio.address, read_only=True) as (viewer, computed):
        assert viewer.rank_dams(estimate="mean")["afp"][0] == near(MEAN)
        assert viewer.rank_pfms(estimate="mean")["afp"][0] == near(MEAN)
        portfolio.save(skewed("other", flood=1e-3))
        assert list(viewer.rank_dams(estimate="mean", top=2)["afp"]) == near([2.5e-4, MEAN])
        assert len(computed) == 4
    with open_store(portfolio.address) as store, pytest.raises(MissingMeansError):
        store.rank_dams(Question(estimate="mean"))


def test_users_queries_do_not_see_means(portfolio):
    queries = [f"SELECT count(*) FROM {of}_results" for of in ("dam", "pfm", "center")]
    if "://" in portfolio.address:
        patterns = ("(:Result)", "()-[:HAS_RESULT]->()", "()-[:AT_CENTER]->()")
        queries = [f"MATCH {pattern} RETURN count(*)" for pattern in patterns]
    before = [portfolio.query(query).iloc[0, 0] for query in queries]
    portfolio.compare_ways(estimate="mean")
    assert all(before)
    assert [portfolio.query(query).iloc[0, 0] for query in queries] == before


def test_a_dam_whose_trials_fail_is_named_and_has_no_figure(store_address):
    with fill(store_address, steady(), untriable()) as portfolio:
        assert portfolio.rank_dams()["afp"].notna().all()
        assert list(portfolio.rank_dams(estimate="mean")["afp"].isna()) == [False, True]
        rankings = (portfolio.rank_dams, portfolio.rank_pfms, portfolio.rank_groups)
        for rank in (*rankings, portfolio.rank_centers, portfolio.compare_ways):
            (warning,) = rank(estimate="mean", top=1).attrs["warnings"]
            assert 'Dam "untriable" has no result' in warning
            assert "trials fail" in warning
        totals = portfolio.totals(estimate="mean")
        assert (totals.unavailable, totals.risk.afp) == (1, near(9e-5))
        assert "untriable" in totals.warnings[0]


def test_the_setting_decides_unless_a_call_does(cli):
    fill("portfolio.db").close()
    assert cli.json("settings")["estimate"] == "point"
    assert cli.json("settings", "--estimate", "mean")["estimate"] == "mean"
    with counting("portfolio.db") as (opened, computed):
        opened.inventory()
        opened.monte_carlo("skewed", trials=100)
        opened.save(skewed() | {"description": "Revised"})
        explained, diff = opened.explain("skewed"), opened.diff("skewed").risk
        assert not computed
    assert (explained.afp, diff["afp_after"][0]) == near((7.5e-5, 7.5e-5))
    for notes in (explained.notes, diff.attrs["notes"]):
        assert "ranks and judges by the Monte Carlo mean" in notes[-1]
    assert cli.json("rank", "dams")[0]["afp"] == near(MEAN)
    assert cli.json("rank", "dams", "--estimate", "point")[0]["dam"] == "steady"
    with damrisk.Portfolio("portfolio.db") as opened, pytest.raises(damrisk.DamriskError):
        opened.rank_dams(estimate="median")


def test_an_empty_portfolio_has_no_means(empty):
    for rank in (empty.rank_dams, empty.rank_pfms, empty.rank_groups, empty.compare_ways):
        assert rank(estimate="mean").empty
