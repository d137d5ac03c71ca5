"""Pathways whose factors were worked out by hand."""

from math import comb

import pytest

from engine.errors import DamriskError
from engine.options import Options
from engine.pathways import list_pathways
from tests.engine.evaluation.small import competing, dam

GATES = {"discrete": "gates", "branches": {"jammed": 0.1, "open": "rest"}}
TIME = {"exposure": "time", "branches": {"day": 0.6, "night": 0.4}}


def listed(model, top=None, **options):
    return list_pathways(model, Options(**options), top).pathways


def values(pathway):
    return pytest.approx([factor.value for factor in pathway.factors], rel=1e-12)


def chain(*events, loss=10):
    return {"m": {"events": list(events), "consequences": {"Town": {"life_loss": loss}}}}


def coins(count, heads=0.5):
    return [{"discrete": f"s{i}", "branches": {"a": heads, "b": "rest"}} for i in range(count)]


def test_steps_before_and_after_a_breach_count_and_failures_come_worst_first():
    model = dam('IF(gates = "jammed", 0.5, 0.01)', [GATES], 'IF(time = "day", 2, 30)', [TIME])
    found = listed(model)
    assert [(p.ending.pfm, p.ending.life_loss, values(p)) for p in found] == [
        ("m", 30, [0.1, 0.5, 0.4]),
        ("m", 30, [0.9, 0.01, 0.4]),
        ("m", 2, [0.1, 0.5, 0.6]),
        ("m", 2, [0.9, 0.01, 0.6]),
        (None, 0, [0.9, 0.99, 0.6]),
        (None, 0, [0.9, 0.99, 0.4]),
        (None, 0, [0.1, 0.5, 0.6]),
        (None, 0, [0.1, 0.5, 0.4]),
    ]
    assert found[0].states == (("gates", "jammed"), ("time", "night"))
    assert [factor.place for factor in found[0].factors] == [
        ("trees", "t", "steps", 0, "branches", "jammed"),
        ("pfms", "m"),
        ("trees", "t", "steps", 2, "branches", "night"),
    ]


def test_each_otherwise_route_is_a_pathway_of_its_own():
    detour = [{"name": "Scour", "p": 0.01, "otherwise": [{"p": 0.002}]}]
    model = dam(pfms=chain({"name": "Lift", "p": 0.1, "otherwise": detour}, {"p": 0.5}))
    found = listed(model)
    srp = 0.05 + 0.009 + 0.9 * 0.99 * 0.002
    assert list(map(values, found)) == [[0.1, 0.5], [0.9, 0.01], [0.9, 0.99, 0.002], [1 - srp]]
    assert [(factor.name, factor.place[2:]) for factor in found[2].factors] == [
        ("m: not (Lift)", ("events", 0)),
        ("m: not (Scour)", ("events", 0, "otherwise", 0)),
        ("m: event 1", ("events", 0, "otherwise", 0, "otherwise", 0)),
    ]


def test_without_intervention_its_event_is_certain_and_has_no_other_route():
    model = dam(pfms=chain({"p": 0.2}, {"p": 0.3, "intervention": True, "otherwise": [{"p": 1}]}))
    assert list(map(values, listed(model, intervention=False))) == [[0.2, 1], [0.8]]


def test_the_common_cause_adjustment_is_a_factor():
    found = listed(dam(pfms=competing([0.07, 0.25, 0.32])))
    holds = 0.93 * 0.75 * 0.68
    scale = (1 - holds) / 0.64
    assert list(map(values, found)) == [[0.32, scale], [0.25, scale], [0.07, scale], [holds]]
    assert found[0].factors[1].name == "Common-cause adjustment (SRP of m0 0.07, m1 0.25, m2 0.32)"


def test_pfms_that_fail_together_have_the_joint_loss_and_each_its_share():
    found = listed(dam(pfms=competing([0.5, 0.2], [30, 10])), combine="enumeration")
    assert [(p.ending[1:4], p.ending.charged_life_loss, values(p)) for p in found] == [
        (("m0", (), 30), 30, [0.5, 0.8]),
        (("m0", ("m1",), 30), 30 * (30 / 40) * 2, [0.5, 0.2, 0.5]),
        (("m1", (), 10), 10, [0.2, 0.5]),
        (("m1", ("m0",), 30), 30 * (10 / 40) * 2, [0.2, 0.5, 0.5]),
        ((None, (), 0), 0, [0.4]),
    ]


def test_negatively_dependent_pfms_fail_together_only_by_their_excess_over_one():
    model = dam(pfms=competing([0.8, 0.5]))
    found = listed(model, combine="enumeration", dependence="negative")
    assert [p.probability for p in found] == pytest.approx([0.5, 0.2, 0.15, 0.15])


def test_a_later_failure_step_acts_on_what_survived_the_first():
    pfms = competing([0.25, 0.5], [1, 100])
    trees = {"t": {"steps": [{"failure": ["m0"]}, {"failure": ["m1"]}]}}
    found = listed(dam(pfms=pfms, trees=trees))
    assert [(p.ending.pfm, values(p)) for p in found] == [
        ("m1", [0.75, 0.5]),
        ("m0", [0.25]),
        (None, [0.75, 0.5]),
    ]


def test_each_alternative_and_the_cap_are_factors():
    alternatives = {"a": {"factors": {"m": 8}}, "b": {"factors": {"m": 0.5}, "life_loss_factor": 2}}
    model = dam('IF(gates = "jammed", 0.5, 0.01)', [GATES], 3, alternatives=alternatives)
    found = listed(model, alternatives=("a", "b"))
    assert list(map(values, found)) == [[0.1, 0.5, 8, 0.5, 0.5], [0.9, 0.01, 8, 0.5], [0.9, 0.96]]
    assert found[0].factors[-1].name == "m: SRP capped at 1"
    assert found[0].ending.life_loss == 6


def test_an_end_before_or_after_a_breach_is_no_failure():
    def ending(name, p):
        return {"discrete": name, "branches": {"on": p, "off": {"p": "rest", "end": True}}}

    found = listed(dam(0.2, [ending("x", 0.3)], 5, [ending("y", 0.6)]))
    assert [(p.ending.pfm, values(p)) for p in found] == [
        ("m", [0.3, 0.2, 0.6]),
        (None, [0.7]),
        (None, [0.3, 0.8, 0.6]),
        (None, [0.3, 0.8, 0.4]),
        (None, [0.3, 0.2, 0.4]),
    ]
    found = listed(dam(0.2, [], 5, [ending("y", 0)]))
    assert [(p.ending.pfm, values(p)) for p in found] == [(None, [0.8, 1]), (None, [0.2])]


def test_a_load_interval_is_named_by_the_edges_that_it_has_on_that_pathway():
    steps = [
        GATES,
        {"continuous": "x", "value": 'IF(gates = "jammed", 20, 10) - 10 * aep', "bounds": [0.5]},
        {"state": "wet", "value": 'IF(x > 10, "yes", "no")'},
    ]
    found = listed(dam(1, steps))
    assert {p.states for p in found} == {
        (("gates", gates), ("x", f"{side} {edge}"), ("wet", wet))
        for gates, edge, wet in (("jammed", 15, "yes"), ("open", 5, "no"))
        for side in ("below", "above")
    }
    assert found[0].factors[1].name.endswith(" 5, taken at 5")


def test_the_worst_of_2_to_the_60_routes_follow_the_binomial_distribution():
    found = list_pathways(dam(0.01, coins(30, 0.9), 7, coins(60, 0.9)[30:]), top=2000)
    assert found.count == 2**61
    tails = [count for count in range(3) for _ in range(comb(60, count))]
    expected = [0.01 * 0.9 ** (60 - n) * 0.1**n for n in (tails + [3] * 2000)[:2000]]
    assert [p.probability for p in found.pathways] == pytest.approx(expected, rel=1e-12, abs=0)
    assert len({p.states for p in found.pathways}) == 2000


def test_routes_that_all_tie_keep_their_order_however_many_are_asked_for():
    model = dam(0.01, coins(60), 7)
    assert listed(model, 20) == listed(model, 200)[:20]


def test_a_long_chain_has_a_route_for_each_otherwise():
    model = dam(pfms=chain(*({"p": 0.99, "otherwise": [{"p": 0.5}]} for _ in range(1200))))
    found = list_pathways(model, top=3)
    assert found.count == 1202
    assert list(map(values, found.pathways)) == [[*[0.99] * n, 0.01, 0.5] for n in range(3)]


def test_the_worst_combinations_of_many_pfms_are_the_head_of_the_whole_list():
    srps = [f'IF(gates = "jammed", 0.{9 - i}, 0.{i + 1})' for i in range(8)]
    model = dam(steps=[GATES], pfms=competing(srps, [5, 5, 0, 9, 1, 30, 2, 5]), after=[TIME])
    whole = listed(model, combine="enumeration")
    assert len(whole) == 2 * (8 * 2**7 + 1) * 2
    for top in (1, 7, 300):
        assert listed(model, top, combine="enumeration") == whole[:top]


@pytest.mark.parametrize(
    ("steps", "top", "words"),
    [
        (20, None, "has 2,097,152 pathways"),
        (60, 10**9, "has about 2.3e18 pathways, .* of this length. Ask for fewer"),
        (1100, None, "has over 1e300 pathways"),
    ],
)
def test_a_list_past_the_limit_is_refused(steps, top, words):
    with pytest.raises(DamriskError, match=f"{words}.*--top"):
        listed(dam(0.5, coins(steps)), top)
