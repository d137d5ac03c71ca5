"""Rankings and plans of investigations, of stored dams."""

import pytest

import damrisk
from damrisk.portfolio.analyses.kinds import Valuing
from tests.engine.decisions.dams import CRF, case, dam

ASKED = {"vsl": 10e6, "trials": 500}


@pytest.fixture
def near(tmp_path):
    """Its drilling, at 100,000, and its trenching, at 150,000, find the same."""
    with damrisk.Portfolio(tmp_path / "studies.db", create=True, workers=1) as portfolio:
        portfolio.save(case("investigations/near-the-guideline"))
        portfolio.change_settings(disproportion=10)
        yield portfolio


def keys(plan):
    return [row["investigation"] for row in plan.rows()]


def test_the_stored_disproportion_holds_unless_another_is_given(near):
    stored = near.rank_investigations(**ASKED)
    assert stored["value_per_year"][0] == pytest.approx(22_500, rel=0.02)
    assert "Disproportion 10: ALL above the guideline counts 10 times." in stored.attrs["notes"]
    assert list(near.rank_investigations(disproportion=1, **ASKED)["value_per_year"]) == [0, 0]
    without_a_limit = near.rank_investigations(guidelines="ancold-existing", **ASKED)
    assert "has no effect" in without_a_limit.attrs["warnings"][0]
    with pytest.raises(damrisk.DamriskError, match="disproportion cannot be"):
        near.rank_investigations(disproportion=0.5)


def test_another_budget_and_the_ranking_need_no_more_trials(near, monkeypatch):
    near.save(dam("unlisted", p="uniform(0, 1e-3)"))
    plan = near.plan_investigations("$1M", **ASKED)
    assert plan.to_dict()["net_value"] == pytest.approx(22_500 / CRF - 1e5, rel=0.03)
    assert set(near.rank_investigations(**ASKED)["dam"]) == {"NEAR", "unlisted"}
    monkeypatch.setattr(Valuing, "compute", None)
    short = near.plan_investigations(99_999, **ASKED)
    assert (keys(short), short.to_dict()["useful_budget"]) == ([], 1e5)
    assert "A budget of $100k would buy all" in short.summary()[0]
    assert keys(near.plan_investigations(None, **ASKED)) == ["drilling"]


def test_a_dam_with_a_fault_is_named_and_left_out(near):
    listed = {"study": {"informs": ["piping"]}}
    near.save(dam("BAD", p="1e-4 * normal(1, 1) ^ 0.5", investigations=listed))
    ranked, plan = near.rank_investigations(**ASKED), near.plan_investigations(1e6, **ASKED)
    assert (set(ranked["dam"]), keys(plan)) == ({"NEAR"}, ["drilling"])
    for warnings in (ranked.attrs["warnings"], plan.warnings):
        assert warnings[0].startswith('dam "BAD" is left out')


def test_a_funded_study_is_forced_in_and_its_finding_is_not_bought_again(near):
    forced = near.plan_investigations(1e6, force_in="NEAR:trenching", **ASKED)
    near.actions_from_plan(forced, status="funded")
    (row,) = near.plan_investigations(1e6, **ASKED).rows()
    assert (row["investigation"], row["forced"], row["action_status"]) == (
        "trenching",
        True,
        "funded",
    )
    assert keys(near.plan_investigations(1e6, ignore_actions=True, **ASKED)) == ["drilling"]
    with pytest.raises(damrisk.DamriskError, match=r"NEAR:trenching.*--ignore-actions"):
        near.plan_investigations(1e5, **ASKED)


def test_a_study_at_a_dam_with_no_alternatives_has_no_value_and_says_so(near):
    listed = {"study": {"cost": 5, "informs": ["piping"]}}
    near.save(dam("BARE", p="uniform(0, 1e-3)", investigations=listed))
    plan = near.plan_investigations(1e6, **ASKED)
    assert keys(plan) == ["drilling"]
    assert 'No alternatives are listed at dam "BARE"' in plan.warnings[0]
    first, _ = near.plan_investigations(1e6, force_in="BARE:study", **ASKED).rows()
    assert (first["dam"], first["cost"], first["present_value"]) == ("BARE", 5, None)


@pytest.mark.parametrize(
    ("budget", "more", "message"),
    [
        (-1, {}, "budget must be from 0"),
        (float("nan"), {}, "budget must be from 0"),
        ("plenty", {}, "The budget"),
        (1, {"force_in": "NEAR:driling"}, 'no investigation "driling".*drilling'),
        (1, {"force_in": "NEAR:drilling", "force_out": "NEAR:drilling"}, "both in and out"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(near, budget, more, message):
    with pytest.raises(damrisk.DamriskError, match=message):
        near.plan_investigations(budget, **more, **ASKED)


def test_a_report_lists_only_once_what_two_studies_find(near):
    page = near.report(trials=500, vsl=10e6)
    together = page.split("Investigations that are worth their cost")[1].split("</table>")[0]
    assert "drilling" in together
    assert "trenching" not in together
    assert "Disproportion 10" in page
