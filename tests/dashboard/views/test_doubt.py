"""Doubts, losses that are not given, and the choice of estimate, on every page."""

import re

import pytest

from dashboard.serving.site import Site
from tests.damrisk.doubtful_dams import hidden, lifeless, skewed, steady
from tests.damrisk.present.report.dams import WIDE, in_doubt, partly_costed
from tests.dashboard.pages import opened, rerun, words
from tests.dashboard.portfolios import holding, model
from tests.dashboard.views.test_pages import VIEWS, button


@pytest.fixture
def portfolio(tmp_path):
    in_doubt(tmp_path / "portfolio.db").close()
    with Site(str(tmp_path / "portfolio.db")) as site:
        yield site.portfolio(editor=True)


def cells(app, key, value):
    grid = app.dataframe[0].value
    return dict(zip(grid[key], grid[value], strict=True))


def test_the_portfolio_counts_marks_and_explains_its_doubts_once(portfolio):
    app = opened("portfolio")
    assert "3 more could be above" in words(app)
    standings = cells(app, "name", "standing")
    assert (standings["LINK"], standings["Birch (fictional)"]) == ("below, in doubt", "below")
    for dam in (WIDE, "demo", "LINK"):
        (doubt, *_) = portfolio.explain(dam).doubts
        assert (doubt in words(app, "doubt"), words(app).count(doubt)) == (True, 1)
    assert "could be above" in words(opened("portfolio", above="yes"), "warning")


@pytest.mark.parametrize("part", ["summary", "trees", "comparisons"])
def test_a_dams_page_gives_its_doubts_once_beside_its_standing(portfolio, part):
    app = opened("dam", dam="LINK", part=part)
    (doubt,) = portfolio.explain("LINK").doubts
    assert words(app, "doubt").startswith("The standing is in doubt")
    assert (doubt in words(app, "doubt"), words(app).count(doubt)) == (True, 1)
    assert "below the guideline" not in words(app)
    assert "(ALL) 0" not in words(app)


def test_an_alternative_past_the_end_of_a_curve_is_in_doubt(portfolio):
    app = opened("alternatives")
    assert cells(app, "name", "standing")["parapet"].endswith("in doubt")
    assert "stage_frequency" in words(app, "doubt")
    plan = opened("alternatives", part="plan", budget="3M", build="H1:parapet")
    assert "stage_frequency" in words(plan, "doubt")
    assert "Standing in doubt" in words(plan)


def test_an_investigation_says_that_its_dam_is_in_doubt(portfolio):
    unlinked = model("Unlinked", 1e-5, 10)
    del unlinked["pfms"]["only"]["consequences"]
    portfolio.save(unlinked)
    app = opened("investigations")
    assert "Unlinked Dam (fictional): " in words(app, "doubt")
    assert "The dam's standing is in doubt." in words(app)


def test_the_address_or_else_the_setting_chooses_the_estimate(portfolio):
    def shown(**query):
        app = opened("portfolio", **query)
        name = portfolio.explain(WIDE).result.name
        return cells(app, "name", "standing")[name].split()[0], words(app).split()[2]

    assert shown() == ("below,", "Point")
    assert shown(estimate="mean") == ("above", "Monte")
    app = opened("data", part="settings")
    app.selectbox[1].set_value("mean")
    rerun(button(app, "Save the settings").click())
    assert (shown(), shown(estimate="point")) == (("above", "Monte"), ("below,", "Point"))
    afp = re.search(r"\(AFP\) (\S+) a year", words(opened("dam", dam=WIDE)))[1]
    assert float(afp) == pytest.approx(2.75e-5, rel=0.05)


def test_every_page_says_that_it_shows_the_mean_or_that_it_does_not(portfolio):
    for name, query, _ in VIEWS:
        app = opened(name, **query, dam=WIDE, estimate="mean")
        assert words(app, "error") == "", (name, query)
        assert name == "data" or "Monte Carlo" in words(app), (name, query)
        assert "Point estimate" not in words(app) or name == "dam", (name, query)


def test_a_damage_that_is_given_in_part_is_never_plain(sqlite_address):
    with Site(holding(sqlite_address, partly_costed("part"))):
        for name, query, _ in [*VIEWS, ("edit", {}, "")]:
            app = opened(name, **query, by="annual_damage")
            # Only the flood's own rows, with their AFP of 1.0e-6, have all their damage.
            said = re.sub(r"1\.0e-6 1\.0e-4 100 \$813", "", words(app))
            assert not re.search(r"(?<!\u2265 )(?<!at least )\$813\b", said), (name, query)
        assert "\u2265 $813 a year, given only in part" in words(opened("dam"))


def test_the_box_starts_with_the_doubt_that_could_go_farthest(sqlite_address):
    with Site(holding(sqlite_address, skewed(), hidden("far", 0.09), hidden("near", 0.03))):
        for page in ("portfolio", "failure-modes"):
            names = re.findall("Far|Near|Skewed", words(opened(page), "doubt"))
            assert names == ["Far", "Near", "Skewed"]


def test_no_page_takes_a_life_loss_that_is_not_given_for_none(sqlite_address):
    with Site(holding(sqlite_address, lifeless())):
        assert "say nothing of ALL" in words(opened("dam", part="uncertainty", trials="1000"))
        assert "$50k \u2013 \u2013" in words(opened("investigations", part="ranking"))
        assert "As far as their values are known" in words(opened("investigations"))
        plan = words(opened("alternatives", part="plan", budget="1M"))
        assert ("cannot tell one plan from another" in plan, "proven" in plan) == (True, False)


def test_an_alternative_that_raises_a_risk_is_said_to(sqlite_address):
    worse = steady() | {"alternatives": {"cut": {"cost": 1, "life_loss_factor": 2}}}
    with Site(holding(sqlite_address, worse)):
        assert "\u201ccut\u201d at Steady raises ALL." in words(opened("alternatives"), "warning")
