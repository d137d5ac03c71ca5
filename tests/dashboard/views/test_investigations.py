"""The page on what to study."""

import pytest

from damrisk import Upload
from dashboard.serving.site import Site
from tests.dashboard.pages import opened, words
from tests.engine.decisions.dams import case

REGISTER = b"""dam,pfm id,failure mode,loading,afp,life_loss,confidence
Slight,1,Sliding,static,1E-9 to 1E-8,10,high
Near,1,Piping,static,1E-5 to 1E-3,1,moderate
Unsure,1,Overtopping,flood,5E-5,1,low
"""


@pytest.fixture
def portfolio(sqlite_address):
    with Site(sqlite_address, create=True) as site:
        yield site.portfolio(editor=True)


def test_it_opens_on_what_is_worth_its_cost_and_takes_a_budget(portfolio):
    portfolio.save(case("investigations/near-the-guideline"))
    portfolio.change_settings(vsl=10e6, disproportion=10)
    first = words(opened("investigations"))
    assert ("NEAR: drilling" in first, "NEAR: trenching" in first) == (True, False)
    assert "Spent so far" in first
    assert "ALL above the guideline counts 10 times" in first
    assert "A budget of $100k would buy all" in words(opened("investigations", studies="$50k"))
    assert "The budget" in words(opened("investigations", studies="plenty"), "error")
    assert "NEAR: trenching" in words(opened("investigations", skip="NEAR:drilling"))
    assert "NEAR: trenching" in words(opened("investigations", part="ranking"))
    assert "The plan spends $0" in words(opened("investigations", disproportion="1"))


def test_a_register_alone_gets_a_useful_order(portfolio):
    portfolio.import_files(Upload("register.csv", REGISTER))
    page = words(opened("investigations"))
    places = [page.index(name) for name in ("Unsure: Overtopping", "Near: ", "Slight: ")]
    assert places == sorted(places)
    assert "Confidence is low in a PFM that lies near a guideline" in page
