"""Plans beside bad dams and actions, and saved plans."""

import re
from datetime import date

import pytest

import damrisk
from damrisk.portfolio.analyses import kinds
from engine.decisions.appraising import appraise
from engine.model.alternatives import pfms_acted_on
from graphstore.record import Record
from graphstore.records.kinds.action import KIND, Action
from tests.engine.decisions.dams import CRF, dam, fix
from tests.engine.decisions.test_invalid import crowding
from tests.folders import CASES

MEASURES = {
    "road": {"cost": 1e6},
    "berm": fix(2e6, 0.5, requires=["road"], annual_cost=100),
    "wall": fix(5e6, 0.1, excludes=["drain"]),
    "drain": fix(1e6, 0.8, name="Toe drain"),
}


@pytest.fixture
def one(on_file):
    on_file.save(dam(alternatives=MEASURES))
    return on_file


def act(portfolio, status, alternative, text=None, **more):
    text = text or f"Build {alternative}"
    body = Action(action=text, status=status, alternative=alternative, **more)
    portfolio._connection.store.save_records([Record(KIND, "d", text, body)], author="Ann")


def chosen(plan):
    return {row["alternative"]: row["action_status"] for row in plan.rows()}


def test_bad_dams_are_all_named_and_stop_nothing(one):
    for n in range(6):
        one.save(crowding(0.6).model_copy(update={"id": f"two{n}"}))
    one.save(dam("wild", p="1e-3 * SQRT(x)", parameters={"x": "normal(1, 1)"}))
    plan = one.plan(5e6, dams=["d", "wild"], estimate="mean")
    assert chosen(plan) == {"wall": None}
    assert plan.warnings[0].startswith('dam "wild" is left out')
    above = one.plan(5e6, dams=["d", "wild"], estimate="mean", above=True)
    assert above.warnings[0].startswith('dam "wild" is left out')
    with pytest.raises(damrisk.DamriskError, match='forced in at dam "wild"'):
        one.plan(5e6, dams=["d", "wild"], estimate="mean", force_in="wild:any")
    for warnings in (one.rank_alternatives().attrs["warnings"], one.sequence().warnings):
        assert warnings[0].endswith("two0, two1, two2, two3, two4, two5.")
    assert "not valid together" in one.report(trials=0, details=0, dams=["d", "two0"])


def test_an_alternative_whose_trials_fail_costs_only_its_dams_chances(one):
    wild = {"changes": {"parameters": {"x": "normal(1, 1)"}}}
    one.save(dam("w", p="1e-3 * SQRT(x)", parameters={"x": 2}, alternatives={"wild": wild}))
    ranked = one.rank_alternatives(trials=200).set_index("alternative")
    assert list(ranked.index[ranked["chance_below_after"].isna()]) == ["wild"]


def test_a_measure_over_ten_times_the_vsl_is_warned_of(one):
    drain = 1e6 * CRF / 0.02
    assert not one.plan(1e6, vsl=drain / 9.9).warnings
    assert '"drain" at dam "d" costs $1.94M per' in one.plan(1e6, vsl=drain / 10.1).warnings[0]
    assert (
        '"road" at dam "d" (forced) saves no life' in one.plan(1e6, force_in="d:road").warnings[0]
    )


def test_each_measure_gets_its_gain_at_a_dam_with_too_many_combinations(on_file, monkeypatch):
    monkeypatch.setattr(kinds, "appraise", lambda *given: appraise(*given, most=2))
    on_file.save(dam(alternatives={key: fix(n, 0.5) for n, key in enumerate("abcde", 1)}))
    act(on_file, "done", "e")
    rows = on_file.plan(5, force_out="d:b").rows()
    assert {row["alternative"]: row["gain"] for row in rows} == dict.fromkeys("ace", 0.0125)
    rows = on_file.plan(4, force_in="d:c", force_out="d:a", ignore_actions=True).rows()
    assert [row["gain"] for row in rows] == [0.05]


@pytest.mark.parametrize(
    ("status", "forced"), [("proposed", 0), ("dropped", 0), ("funded", 1), ("under way", 1)]
)
def test_a_funded_action_is_forced_in_with_what_it_requires(one, status, forced):
    act(one, status, "berm")
    plan = one.plan(5e6)
    built = {"road": status, "berm": status, "drain": None} if forced else {"wall": None}
    assert chosen(plan) == built
    assert any(f"berm at d ({status})" in each for each in plan.summary()) == forced
    assert chosen(one.plan(5e6, ignore_actions=True)) == {"wall": None}


def test_what_is_done_is_not_paid_for_again(one):
    act(one, "done", "berm")
    act(one, "done", "long gone")
    plan = one.plan(5e6)
    assert chosen(plan) == {"road": "done", "berm": "done", "wall": None}
    assert (plan.result.cost, plan.result.annual_cost) == (5e6, 100)
    (warning,) = plan.warnings
    assert "still list (d:road, d:berm)" in warning


def test_what_was_done_before_the_last_assessment_is_not_counted_again(one):
    act(one, "done", "wall", finished=date(2001, 1, 1))
    plan = one.plan(9e6)
    assert chosen(plan) == dict.fromkeys(("road", "berm", "drain"))
    assert "(d:wall), and those dams were assessed since" in plan.warnings[0]


@pytest.mark.parametrize("most", [2, 1024])
@pytest.mark.parametrize("asked", [(), "d:berm", "d:road", "funded"])
def test_a_requirement_that_was_built_is_met_and_not_counted_again(
    on_file, monkeypatch, asked, most
):
    monkeypatch.setattr(kinds, "appraise", lambda *given: appraise(*given, most=most))
    alternatives = {
        "land": fix(1e6, 0.9),
        "road": fix(1e6, 0.5, requires=["land"]),
        "berm": fix(2e6, 0.1, requires=["road"], changes={"parameters": {"x": 5e-4}}),
        "dear": fix(9e9, 0.5),
    }
    on_file.save(dam(p="x", parameters={"x": 1e-3}, alternatives=alternatives))
    act(on_file, "done", "road", finished=date(2001, 1, 1))
    if asked == "funded":
        act(on_file, "funded", "berm")
    plan = on_file.plan(2e6, force_in=() if asked == "funded" else asked)
    assert chosen(plan) == {"berm": "funded" if asked == "funded" else None}
    assert (plan.result.cost, plan.result.after.annual_life_loss) == (2e6, pytest.approx(0.005))
    assert chosen(on_file.plan(2e6, ignore_actions=True)).keys() == {"land", "road"}


def test_funded_actions_over_the_budget_are_named(one):
    act(one, "funded", "wall")
    with pytest.raises(damrisk.DamriskError, match=r'"Build wall" at d.*--ignore-actions'):
        one.plan(1e6)


@pytest.mark.parametrize(
    ("funded", "asked", "said"),
    [
        ("wall", {"force_out": "d:wall"}, '"wall" is forced out'),
        ("berm", {"force_out": "d:road"}, 'requires "road", which is forced out'),
        ("wall", {"force_in": "d:drain"}, "exclude each other"),
        ("wal", {}, 'no alternative "wal".* Did you mean "wall"'),
    ],
)
def test_an_action_that_cannot_be_followed_is_said(one, funded, asked, said):
    act(one, "funded", funded)
    plan = one.plan(1e6, **asked)
    assert chosen(plan) == {"drain": None}
    assert re.search(said, plan.warnings[0])


def test_of_two_actions_that_exclude_each_other_the_one_under_way_wins(one):
    act(one, "funded", "drain")
    act(one, "under way", "wall")
    assert chosen(one.plan(5e6)) == {"wall": "under way"}


def test_making_actions_twice_changes_nothing_and_resets_nothing(one):
    plan = one.plan(4e6)
    act(one, "dropped", "road", owner="Bo")
    act(one, "proposed", None, "toe  DRAIN", owner="Cy")
    made = one.actions_from_plan(plan, status="funded", owner="Di", due="2030-01-31")
    assert made[["alternative", "outcome", "status", "owner"]].values.tolist() == [
        ["road", "unchanged", "dropped", "Bo"],
        ["berm", "added", "funded", "Di"],
        ["drain", "linked", "proposed", "Cy"],
    ]
    berm = made.iloc[1]
    assert (berm["pfms"], berm["cost"], berm["due"]) == (["piping"], 2e6, date(2030, 1, 31))
    token = one.token()
    assert set(one.actions_from_plan(plan, owner="Ed")["outcome"]) == {"unchanged"}
    assert one.token() == token


def test_measures_of_one_name_get_an_action_each_and_one_that_is_gone_gets_none(on_file):
    alternatives = {key: fix(1, 0.5, name="Filter") for key in "abc"}
    on_file.save(dam(alternatives=alternatives))
    on_file.save_plan(on_file.plan(3), "All")
    del alternatives["c"]
    on_file.save(dam(alternatives=alternatives))
    made = on_file.actions_from_plan("all")
    assert list(made["action"]) == ["Filter", "Filter (b)"]
    assert 'no longer has the alternative "c"' in made.attrs["warnings"][1]


def test_an_action_names_the_pfms_that_its_measure_can_move():
    alternatives = {
        "factor": fix(1, 0.5, "a"),
        "parameter": {"changes": {"parameters": {"x": 1e-4}}},
        "sirens": {"life_loss_factor": 0.5},
    }
    parameters = {"x": 1e-3, "y": "2 * x"}
    model = dam(pfms={"a": 1e-3, "b": "y"}, parameters=parameters, alternatives=alternatives)
    assert [pfms_acted_on(model, key) for key in alternatives] == [("a",), ("b",), ("a", "b")]


def test_a_saved_plan_is_whole_in_each_store_and_in_a_copy(empty, tmp_path):
    empty.import_files(CASES / "choices")
    own = damrisk.Guidelines(name="Ours", annual_life_loss=0.06)
    plan = empty.plan("12M", force_out="upper:sirens", guidelines=own, max_csls="1B")
    empty.save_plan(plan, " FY 27 / 'a' ", author="Ann", note="For the board")
    empty.copy_to(tmp_path / "copy.db")
    with damrisk.Portfolio(tmp_path / "copy.db") as copy:
        saved = copy.saved_plan("fy 27 / 'A'")
        assert saved == empty.saved_plan("FY 27 / 'a'")
        assert (saved.author, saved.note, saved.out_of_date) == ("Ann", "For the board", False)
        assert saved.question["force_out"] == [["upper", "sirens"]]
        copy.change_settings(discount_rate=0.07)
        assert copy.plan_again(saved.name).to_dict() == saved.answer == plan.to_dict()
    empty.delete_plan(saved.name)
    assert empty.plans().empty


def test_a_name_is_taken_once_unless_replaced(one):
    one.save_plan(one.plan(1e6), "Base")
    for name, refusal in (("BASE", 'already a plan "Base"'), (" ", "Give the plan a name")):
        with pytest.raises(damrisk.DamriskError, match=refusal):
            one.save_plan(one.plan(5e6), name)
    one.save_plan(one.plan(5e6), "BASE", replace=True)
    assert one.plans()[["name", "cost"]].values.tolist() == [["Base", 5e6]]
    with pytest.raises(damrisk.NotFoundError, match='Did you mean "Base"'):
        one.saved_plan("Bose")


def test_a_saved_plan_says_which_of_its_dams_have_changed(on_file):
    def save(key, state, **more):
        on_file.save(dam(key, attributes={"state": state}, **more))

    for key, state in (("kept", "OR"), ("changed", "OR"), ("gone", "OR"), ("other", "WA")):
        save(key, state)
    on_file.save_plan(on_file.plan(1, where={"state": "OR"}), "Oregon")
    save("other", "WA", p=0.5)
    assert not on_file.saved_plan("Oregon").warnings
    save("changed", "OR", p=0.5)
    save("new", "OR")
    on_file.remove("gone")
    saved = on_file.saved_plan("Oregon")
    assert (saved.dams_changed, saved.dams_gone, saved.dams_new) == (
        ("changed",),
        ("gone",),
        ("new",),
    )
    assert 'Changed: dam "changed"' in saved.warnings[0]


def test_a_saved_plan_follows_a_renamed_dam_and_not_its_old_id(one):
    one.save_plan(one.plan(3e6, dams="d", force_in="d:berm", force_out="d:drain"), "Before")
    one.rename("d", "between")
    one.rename("between", "e")
    one.save(dam(alternatives=MEASURES))  # another, with the very model that the first had
    one.save_plan(one.plan(3e6, dams="e", force_in="e:berm", force_out="e:drain"), "After")
    one.save_plan(one.plan(3e6, dams="d"), "Other")
    saved = one.saved_plan("Before")
    assert not saved.out_of_date
    assert saved.notes[-1].endswith('"d" is now "e".')
    assert one.saved_plan("Other").question["dams"] == ["d"]
    both = one.compare_plans("Before", "After")
    assert (both.warnings, len(both.table()), len(both.table("questions"))) == ((), 2, 0)
    assert one.plan_again("Before").to_dict() == one.saved_plan("After").answer
    assert set(one.actions_from_plan("Before")["dam"]) == {"e"}
    one.save(dam("e", alternatives=MEASURES | {"road": {"cost": 5}}))
    assert one.saved_plan("Before").dams_changed == ("e",)


def test_a_plan_of_a_removed_dam_stops_nothing(one):
    one.save(dam("e", alternatives=MEASURES))
    one.save_plan(one.plan(3e6, dams="d"), "Only")
    one.remove("d")
    assert list(one.plans()["dams_gone"]) == [["d"]]
    assert one.actions_from_plan("Only").empty
    assert "No longer in the portfolio" in one.report(trials=0, details=0)
    one.save_plan(one.plan_again("Only"), "Again")
    assert one.plan_again("Again").rows() == []  # and not a plan for every dam


@pytest.mark.parametrize("dams", [None, ["d", "e"]])
def test_a_plan_is_asked_again_without_a_removed_dam(one, dams):
    one.save(dam("e", alternatives=MEASURES))
    one.save_plan(one.plan(5e6, dams=dams, force_in="d:berm", force_out="e:wall"), "Both")
    one.remove("d")
    plan = one.plan_again("Both")
    assert chosen(plan).keys() == {"road", "berm", "drain"}
    assert plan.warnings[0].startswith('No longer in the portfolio: dam "d"')


def test_two_plans_side_by_side(one):
    one.save_plan(one.plan(4e6), "Small")
    one.save_plan(one.plan(8e6, force_in="d:berm"), "Large")
    both = one.compare_plans("Small", "Large")
    shown = ["alternative", "in_first", "in_second", "forced_in_second"]
    assert both.table()[shown].values.tolist() == [
        ["drain", True, False, False],
        ["wall", False, True, False],
        ["road", True, True, True],
        ["berm", True, True, True],
    ]
    assert list(both.table("figures")["annual_life_loss"]) == pytest.approx([0.04, 0.005])
    assert list(both.table("questions")["keyword"]) == ["budget", "force_in"]
    assert not both.warnings
    one.save(dam(p=0.1, alternatives=MEASURES))
    one.save_plan(one.plan(4e6, vsl=1e6), "Later")
    *_, models, settings = one.compare_plans("Small", "Later").warnings
    assert 'other models of, dam "d"' in models
    assert "other settings: vsl" in settings


def test_a_plan_of_investigations_is_saved_compared_and_funded(on_file):
    on_file.import_files(CASES / "what-to-study.yaml")
    plan = on_file.plan_investigations("1M", vsl=10e6)
    on_file.save_plan(plan, "Studies")
    on_file.save_plan(on_file.plan_investigations(0, vsl=10e6), "None")
    assert on_file.plan_again("Studies").to_dict() == on_file.saved_plan("Studies").answer
    chosen = on_file.compare_plans("None", "Studies").table()
    assert chosen[["investigation", "in_first"]].values.tolist() == [["drilling", False]]
    on_file.save_plan(on_file.plan(0), "Measures")
    with pytest.raises(damrisk.DamriskError, match="two of one kind"):
        on_file.compare_plans("Studies", "Measures")

    (made,) = on_file.actions_from_plan("Studies", status="funded").to_dict("records")
    assert (made["kind"], made["investigation"]) == ("investigation", "drilling")
    assert list(on_file.actions_from_plan(plan)["outcome"]) == ["unchanged"]
    later = on_file.plan_investigations("1M", vsl=1).table()
    assert later[["investigation", "action_status"]].values.tolist() == [["drilling", "funded"]]
