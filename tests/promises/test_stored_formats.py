"""Whatever a release stored opens, whole, in every later one."""

import pytest

import damrisk
from graphstore import open_store
from tests.damrisk.three_dams import UPPER_ALL, edge, upper
from tests.promises.make_fixtures import EVERY_KEY, HERE, install


def test_a_model_file_of_format_1_gives_the_figures_worked_out_in_it():
    result = damrisk.run(EVERY_KEY)
    assert (result.afp, result.annual_life_loss) == pytest.approx((4e-4, 0.016625))


@pytest.fixture(params=sorted(HERE.glob("format-*")), ids=lambda folder: folder.name)
def released(request, store_address):
    install(request.param, store_address, request)
    return store_address


def test_a_released_portfolio_opens_whole_for_reading(released):
    with damrisk.Portfolio(released, read_only=True) as portfolio:
        assert_whole(portfolio)


def test_a_released_portfolio_is_upgraded_whole_and_takes_changes(released):
    with damrisk.Portfolio(released) as portfolio:
        portfolio.upgrade()
        assert_whole(portfolio)
        portfolio.restore("edge")
        assert portfolio.load("edge").dam == damrisk.read_model(edge())
        assert portfolio.save(upper(piping=0.3), based_on=2) == 3


def assert_whole(released):
    dams = released.rank_dams()
    assert list(dams["dam"]) == ["lower", "upper", "007", "XX002", "XX001"]
    assert list(dams["annual_life_loss"][:3]) == pytest.approx([0.025, UPPER_ALL, 0.016625])
    assert released.load("007").dam == damrisk.read_model(EVERY_KEY)
    assert released.explain("007").afp == pytest.approx(4e-4)
    assert released.monte_carlo("007", trials=100).to_dict()["afp"]["mean"] == pytest.approx(
        4e-4, rel=0.02
    )

    settings = released.settings()
    assert (settings.guidelines.name, settings.discount_rate, settings.vsl) == ("USACE", 0.05, 1e7)
    history = released.history("upper")
    assert list(zip(history["author"], history["note"], strict=True)) == [
        ("first", "Screening"),
        ("second", "Workshop"),
    ]
    assert released.load_revision("upper", 1) == damrisk.read_model(upper(piping=0.1))
    assert list(released.removed()["dam"]) == ["edge"]
    assert released.load_revision("edge", 1) == damrisk.read_model(edge())

    query = "SELECT afp FROM dam_results WHERE dam = '007' AND combine = 'cca'"
    if "://" in released.address:
        query = "MATCH (:Dam {id: '007'})-->(r:Result {combine: 'cca'}) RETURN r.afp AS afp"
    assert list(released.query(query)["afp"]) == pytest.approx([4e-4])


@pytest.mark.parametrize("read_only", [False, True])
def test_a_released_portfolio_ranks_with_doubts_and_by_the_mean(released, read_only):
    """A limit that lies a hair over a mean is within that mean's sampling error."""
    with damrisk.Portfolio(released, read_only=read_only) as portfolio:
        assert portfolio.settings().estimate == "point"
        mean = portfolio.rank_dams(dams="007", estimate="mean")["afp"][0]
        assert mean == pytest.approx(4e-4, rel=0.01)
        close = damrisk.Guidelines(name="Close", afp=mean * 1.0001)
        ranked = portfolio.rank_dams(guidelines=close, estimate="mean", unassessed=False)
        assert list(ranked["standing_uncertain"]) == [False, False, True]
        assert "(below, in doubt)" in ranked.attrs["warnings"][0]
        points = portfolio.rank_dams(dams=["upper", "lower"])
        assert list(points["standing_uncertain"]) == [False, False]
        assert list(points["life_loss_coverage"]) == [1, 1]
    with open_store(released) as store:
        assert not store.is_upgraded()
