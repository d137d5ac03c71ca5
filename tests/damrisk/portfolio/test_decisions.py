import pytest

import damrisk
from damrisk.portfolio.analyses import kinds
from tests.engine.decisions.dams import case, dam, fix
from tests.folders import CASES


@pytest.fixture
def three(on_file):
    on_file.import_files(CASES / "choices")
    return on_file


@pytest.fixture
def surveys(monkeypatch):
    """The dams that are evaluated, in order."""
    seen, real = [], kinds.appraise

    def appraise(subject, *rest):
        seen.append(subject.dam.id)
        return real(subject, *rest, most=4)

    monkeypatch.setattr(kinds, "appraise", appraise)
    return seen


def test_both_cases_on_each_store_fresh_and_from_the_cache(empty):
    empty.import_files(CASES / "choices", CASES / "what-to-study.yaml")
    for _ in range(2):
        plan = empty.plan(12e6, dams=["lower", "middle", "upper"])
        assert set(plan.table()["alternative"]) == {"sirens", "filter", "cutoff_wall"}
        assert plan.result.after.annual_life_loss == pytest.approx(0.055)
        studies = empty.rank_investigations(vsl=10e6)
        assert list(studies["investigation"]) == ["drilling", "trenching"]
        assert list(studies["value_per_year"]) == pytest.approx([16_000, 0], rel=0.005)


def test_only_a_changed_dam_is_evaluated_again(three, surveys):
    three.plan(12e6)
    three.plan(3e6, by="afp", force_out="upper:filter", guidelines_first=True)
    three.rank_alternatives(discount_rate=0.07, vsl=1e6)
    three.sequence(by="benefit_cost")
    assert surveys == ["lower", "middle", "upper"]
    three.save(dam("lower", p=5e-4, alternatives={"toe_drain": fix(1, 0)}))
    assert three.plan(1).result.after.annual_life_loss == pytest.approx(0.15)
    assert surveys[3:] == ["lower"]


def test_a_search_among_too_many_is_kept_only_for_its_own_aim(on_file, surveys):
    on_file.save(dam(alternatives={key: fix(1, 0.5) for key in "abcde"}))
    assert not on_file.plan(4).result.optimal
    assert "not proven" in on_file.plan(3).summary()[1]
    assert on_file.plan(4, force_in=["d:c", "d:d", ("d", "e")]).result.optimal
    assert surveys == ["d", "d"]


def test_stored_settings_apply_unless_overridden(three):
    three.change_settings(discount_rate=0, vsl=1e6)
    best = three.rank_alternatives().iloc[0]
    assert (best["csls"], best["disproportionality"]) == pytest.approx((400_000, 0.4))
    assert three.rank_alternatives(discount_rate=0.03)["csls"][0] == pytest.approx(777_310, abs=1)
    assert three.plan(0).result.dams_above_before == 3
    lenient = damrisk.Guidelines(name="Lenient", annual_life_loss=0.06)
    assert three.plan(0, guidelines=lenient).result.least_budget == 1e6


def test_another_vsl_values_investigations_anew(on_file):
    on_file.save(case("what-to-study"))
    values = [on_file.rank_investigations(vsl=v)["value_per_year"][0] for v in (10e6, 12e6)]
    assert values == pytest.approx([16_000, 30_000], rel=0.005)


def test_the_way_of_combining_is_part_of_what_is_kept(on_file):
    trees = {"all": {"steps": [{"failure": ["a", "b"]}]}}
    on_file.save(dam(pfms={"a": 0.5, "b": 0.5}, trees=trees))
    assert on_file.plan(0).result.before.afp == pytest.approx(0.75)
    assert on_file.plan(0, combine="sum").result.before.afp == pytest.approx(1)


def test_a_dam_with_no_result_is_left_out_and_named(on_file):
    trees = {"all": {"steps": [{"failure": list("abc")}]}}
    on_file.save(dam(pfms=dict.fromkeys("abc", 0.1), trees=trees, dependence="negative"))
    assert 'dam "d" is left out' in on_file.plan(1, combine="enumeration").warnings[0]


def test_trials_add_the_chance_of_ending_below(on_file):
    on_file.save(dam(p="uniform(0, 1e-3)", lives=1, alternatives={"berm": fix(1, 0.25)}))
    row = on_file.rank_alternatives(trials=1000).iloc[0]
    assert (row["chance_below_before"], row["chance_below_after"]) == pytest.approx((0.1, 0.4))


def test_ids_may_hold_colons(on_file):
    on_file.save(dam("a:b", alternatives={"c:d": fix(1, 1)}))
    assert on_file.plan(1, force_in="a:b:c:d").result.cost == 1


def test_a_read_only_portfolio_answers(three):
    with damrisk.Portfolio(three.address, read_only=True) as reader:
        assert reader.plan("12M").result.cost == 12e6


def test_workers_give_the_same_answer(three):
    with damrisk.Portfolio(three.address, read_only=True, workers=2) as parallel:
        assert parallel.plan(12e6).to_dict() == three.plan(12e6).to_dict()


def test_an_empty_portfolio_has_empty_answers(on_file):
    assert on_file.rank_alternatives(trials=100).empty
    assert on_file.rank_investigations().empty
    assert on_file.sequence().table().empty
    assert on_file.plan(1e6).table("dams").empty


def test_a_misspelt_keyword_is_not_ignored(three):
    with pytest.raises(TypeError, match="discountrate"):
        three.sequence(discountrate=0)


def test_a_filter_that_matches_nothing_is_said(three):
    three.save(dam(attributes={"state": "OR"}))
    assert three.plan(1, where={"state": "CA"}).warnings == ('No dam has the state "CA".',)


REGISTER = b"""dam,pfm id,failure mode,loading,afp,life_loss,center
A,1,Piping,static,1E-5 to 1E-4,3 to 100,Ely"""


def test_a_registers_inputs_are_named_for_a_reader_and_reasons_agree_with_the_columns(on_file):
    on_file.import_files(damrisk.Upload("register.csv", REGISTER))
    studies = on_file.rank_investigations(trials=1000)
    assert set(studies["name"]) == {"Probability (Piping)", "Life loss at Ely (Piping)"}
    for row in studies.itertuples():
        assert row.chance_crosses_guideline >= 0.01
        assert row.reason == "It could move the dam across a guideline."


def test_a_portfolio_without_alternatives_is_told_so(on_file):
    on_file.import_files(damrisk.Upload("register.csv", REGISTER))
    notes = on_file.rank_alternatives().attrs["notes"]
    for told in (notes, on_file.plan(0).notes, on_file.sequence().notes):
        assert told[-1].startswith("No dam lists alternatives")
