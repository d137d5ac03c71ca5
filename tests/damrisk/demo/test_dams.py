from collections import Counter

import pytest

import damrisk
from damrisk.demo import fictional_dams
from damrisk.demo.geography import dam_name
from engine.evaluation import evaluate
from engine.model.checks import build
from engine.model.inputs import all_inputs


@pytest.fixture(scope="module")
def dams():
    return list(fictional_dams(24))


@pytest.fixture(scope="module")
def results(dams):
    return [evaluate(dam) for dam in dams]


def test_a_dam_depends_on_the_seed_and_not_on_the_count(dams):
    assert list(fictional_dams(3)) == dams[:3]
    assert list(fictional_dams(3, seed=1)) != dams[:3]


def test_names_never_repeat():
    assert len({dam_name(index, 0) for index in range(12_000)}) == 12_000


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_every_dam_passes_the_checks_and_under_a_fifth_carry_a_warning(seed):
    warned = 1  # Success Dam, whose study left some losses out
    for dam in fictional_dams(24, seed):
        assert build(dam.to_document()) == dam
        warnings = damrisk.run(dam).warnings
        assert all("are coarse" in warning for warning in warnings)
        warned += bool(warnings)
    assert warned <= 25 / 5


def test_each_dam_is_a_whole_model_that_says_it_is_fictional(dams):
    for dam in dams:
        assert dam.name.endswith("(fictional)")
        assert 4 <= len(dam.pfms) <= 10
        assert all(len(pfm.events) >= 3 for pfm in dam.pfms.values() if pfm.status == "active")
        assert {tree.loading for tree in dam.trees.values()} == {"flood", "earthquake", "static"}
        assert len(all_inputs(dam)) >= 10
        assert len(dam.alternatives) == 4
        assert dam.investigations


def test_the_portfolio_is_varied(dams, results):
    assert len({dam.attributes["dam_type"] for dam in dams}) == 4
    assert 6 <= sum(r.risk.afp > 1e-4 or r.risk.annual_life_loss > 1e-3 for r in results) <= 16
    assert all(1e-7 < result.risk.afp < 1e-2 for result in results)
    assert any(result.risk.annual_life_loss == 0 for result in results)
    assert max(Counter(center for r in results for center in r.centers).values()) >= 3
    leading = {max(r.trees, key=lambda tree: tree.risk.afp).loading for r in results}
    assert leading == {"flood", "earthquake", "static"}


def test_some_remedies_and_studies_are_worth_their_cost_and_most_are_not(dams, tmp_path):
    with damrisk.Portfolio(tmp_path / "demo.db", create=True, workers=1) as portfolio:
        for dam in dams[:10]:
            portfolio.save(dam)
        worth = portfolio.rank_alternatives()["benefit_cost"] > 1
        repaid = portfolio.rank_investigations(trials=400)["net_value"] > 0
    assert 0 < worth.mean() < 0.5
    assert 0 < repaid.mean() < 0.5
