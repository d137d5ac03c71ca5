"""Every expected figure follows from the comments on `sample.DAMS`. The portfolio's ALL is 0.01."""

import pytest

from engine.errors import DamriskError
from engine.guidelines import GUIDELINES, Guidelines, standing
from engine.settings import Settings
from graphstore import Filter, NotFoundError, Question
from tests.graphstore.sample import GAP, dam, pfm, save, simple


def where(**conditions):
    return Question(where=Filter(**conditions))


def ids(rows):
    return [row.id for row in rows]


def losses(rows):
    return [row.risk and row.risk.annual_life_loss for row in rows]


def pairs(rows):
    return [f"{row.dam.id} {row.id}" for row in rows]


def test_dams_come_worst_first_and_the_unassessed_last(filled):
    rows = filled.rank_dams()
    assert ids(rows) == ["alder", "birch", "cedar", "elm", "dogwood"]
    assert losses(rows) == pytest.approx([5e-3, 4e-3, 1e-3, None, None])
    assert (rows[0].cautions, rows[1].cautions) == ((), (GAP,))
    assert rows[1].fn_corners.n == pytest.approx((4000,))
    assert ids(filled.rank_dams(Question(top=4))) == ids(rows)[:4]
    assert ids(filled.rank_dams(Question(by="afp"), unassessed=False)) == [
        "cedar",
        "alder",
        "birch",
    ]
    assert filled.count_unassessed() == 2


def test_an_explicit_way_beats_the_dams_own_which_beats_the_default(filled):
    def ways(combine):
        return {r.dam.id: r.dam.combine for r in filled.rank_pfms(Question(combine=combine, top=4))}

    filled.save_settings(Settings(combine="union"))
    assert ways(None) == {"alder": "union", "birch": "union", "cedar": "sum"}
    assert set(ways("cca").values()) == {"cca"}
    assert losses(filled.rank_dams(Question(combine="cca", top=3))) == pytest.approx(
        [5e-3, 4e-3, 5e-4]
    )
    filled.save_settings(Settings(combine="sum"))
    assert losses(filled.rank_dams(Question(top=3))) == pytest.approx([12e-3, 5e-3, 1e-3])


def test_pfms_with_their_shares(filled):
    rows = filled.rank_pfms()
    assert pairs(rows) == [
        *("birch slide", "alder overtopping", "alder piping", "cedar piping", "alder old")
    ]
    assert [row.shares.of_portfolio for row in rows] == pytest.approx([0.4, 0.3, 0.2, 0.1, 0])
    assert [row.shares.cumulative for row in rows] == pytest.approx([0.4, 0.7, 0.9, 1, 1])
    assert [row.share_of_dam for row in rows] == pytest.approx([1, 0.6, 0.4, 1, 0])
    assert [row.loadings for row in rows[2:]] == [("Flood", "static"), ("flood",), ()]
    for top in range(7):
        assert filled.rank_pfms(Question(top=top)) == rows[:top]


def test_shares_of_a_selection(filled):
    rows = filled.rank_pfms(Question(top=2, where=Filter(attributes={"state": ["CA"]})))
    assert [row.shares.of_portfolio for row in rows] == pytest.approx([0.3, 0.2])
    assert [row.shares.of_selection for row in rows] == pytest.approx([3 / 6, 2 / 6])
    assert rows[1].shares.cumulative == pytest.approx(5 / 6)


def test_a_loading_counts_only_the_risk_under_it(filled):
    rows = filled.rank_pfms(where(loadings=["FLOOD"]))
    assert pairs(rows) == ["alder overtopping", "cedar piping", "alder piping"]
    assert losses(rows) == pytest.approx([3e-3, 1e-3, 1e-3])
    assert (rows[2].share_of_dam, rows[2].shares.of_selection) == pytest.approx((0.2, 0.2))
    both = filled.rank_pfms(where(loadings=["flood", "static"], categories=["internal erosion"]))
    assert losses(both) == pytest.approx([2e-3, 1e-3])


def test_groups_ignore_case_and_spacing(filled):
    def table(grouping, question):
        rows = filled.rank_groups(grouping, question)
        return [
            (r.category, r.loading, r.dams, r.pfms, round(r.shares.of_portfolio, 9)) for r in rows
        ]

    assert table("category", Question(by="afp", top=1))[0][:4] == ("Internal Erosion", None, 2, 2)
    assert table("loading", Question()) == [
        (None, "Flood", 2, 3, 0.5),
        (None, "earthquake", 1, 1, 0.4),
        (None, "static", 1, 1, 0.1),
        (None, None, 1, 1, 0),
    ]
    assert table("both", where(loadings=["flood"])) == [
        ("overtopping", "Flood", 1, 1, 0.3),
        ("Internal Erosion", "Flood", 2, 2, 0.2),
    ]


def test_centers_and_what_threatens_them(filled):
    rows = filled.rank_centers()
    assert [(row.id, row.dams) for row in rows] == [("City", 2), ("Town", 2)]
    assert losses(rows) == pytest.approx([6e-3, 4e-3])
    [town] = filled.rank_centers(where(dams=["cedar"]))
    assert (town.shares.of_portfolio, town.shares.of_selection) == pytest.approx((0.1, 1))
    dams = filled.threats("town")
    assert [row.dam.id for row in dams] == ["alder", "cedar"]
    assert [row.share_of_center for row in dams] == pytest.approx([0.75, 0.25])
    assert losses(filled.threats("City", by_pfm=True)) == pytest.approx([4e-3, 2e-3])
    [row] = filled.threats("Town", where(categories=["Overtopping"]), by_pfm=True)
    assert (row.pfm, row.share_of_center) == ("overtopping", pytest.approx(0.25))
    assert filled.threats("Ghost") == filled.threats("Ghost", by_pfm=True) == []
    with pytest.raises(NotFoundError, match='mean "Town"'):
        filled.threats("Twon")


def test_a_way_that_is_unavailable_is_never_taken_for_zero(filled):
    question = Question(combine="enumeration", top=5)
    birch = filled.rank_dams(question)[2]
    assert (birch.id, birch.risk, birch.unavailable) == ("birch", None, "too many")
    last = filled.rank_pfms(question)[-1]
    assert (last.id, last.risk, last.shares.cumulative) == ("slide", None, None)
    last = filled.rank_groups("category", question)[-1]
    assert (last.category, last.risk, last.unavailable) == ("liquefaction", None, 1)
    assert {r.id: r.unavailable for r in filled.rank_centers(question)} == {"City": 1, "Town": 0}
    for by_pfm in (False, True):
        assert losses(filled.threats("City", question, by_pfm=by_pfm)) == pytest.approx(
            [2e-3, None]
        )


def test_the_ways_side_by_side(filled):
    alder, birch = filled.compare_ways(Question(top=2))
    assert alder.ranks == {"cca": 1, "union": 1, "enumeration": 1, "sum": 2, "competing": 1}
    assert birch.ranks == {"cca": 2, "union": 2, "enumeration": None, "sum": 1, "competing": 2}
    assert losses(birch.ways.values()) == pytest.approx([4e-3, 4e-3, None, 12e-3, 4e-3])
    [cedar] = filled.compare_ways(where(dams=["cedar"]))
    assert (cedar.dam.combine, set(cedar.ranks.values())) == ("sum", {1})


def test_filters(filled):
    for conditions, expected in (
        ({"attributes": {"STATE": [" Ca "]}}, "alder cedar dogwood"),
        ({"attributes": {"state": "CA"}}, "alder cedar dogwood"),
        ({"attributes": {"state": ["C", "WA"]}}, ""),
        ({"attributes": {"state": ["OR", "NV"], "hazard": ["high"]}}, "birch elm"),
        ({"attributes": {"year": ["1950"]}}, "alder elm"),
        ({"attributes": {"year": ["1.95e3"]}}, "alder elm"),
        ({"attributes": {"uses": ["power"]}}, "alder"),
        ({"attributes": {"many": ["true"]}}, "birch"),
        ({"attributes": {"code": [7]}}, ""),
        ({"attributes": {"code": ["007"], "state": []}}, "dogwood"),
        ({"dams": ["elm", "cedar"]}, "cedar elm"),
        ({"statuses": ["mitigated"]}, "alder"),
        ({"statuses": ["mitigated"], "categories": ["internal erosion"]}, ""),
        ({"loadings": ["earthquake", "static"]}, "alder birch"),
    ):
        assert ids(filled.rank_dams(where(**conditions))) == expected.split(), conditions
        unassessed = {"elm", "dogwood"} & set(expected.split())
        assert filled.count_unassessed(where(**conditions)) == len(unassessed)


def test_above_a_guideline_is_what_the_engine_says(filled):
    save(filled, simple("on the line", p=1e-4))
    single_lines = [
        Guidelines(name="", afp=5e-4),
        Guidelines(name="", annual_life_loss=4e-3),
        Guidelines(name="", individual_risk=5e-5),
        Guidelines(name="", societal=2e-3),
        Guidelines(name="", societal=2e-3, societal_floor=1e-5),
    ]
    dams, pfms = filled.rank_dams(unassessed=False), filled.rank_pfms()
    for lines in (*GUIDELINES.values(), *single_lines):
        above = [d for d in dams if standing(lines, d.risk, d.fn_corners).above]
        assert 0 < len(above) <= len(dams)
        assert filled.rank_dams(where(above=lines)) == above
        above = [p for p in pfms if standing(lines, p.risk, None).above]
        assert pairs(filled.rank_pfms(where(above=lines))) == pairs(above)


def test_ties_go_by_afp_and_then_by_id(store):
    names = ["10", "9", "Z", "a", "é", "\uff21", "🌊"]
    save(store, *(simple(name, p=0.25) for name in reversed(names)))
    save(store, dam("zz", {"piping": pfm(0.5, Town=5)}))
    assert ids(store.rank_dams()) == ["zz", *names]
    assert [row.dam.id for row in store.rank_pfms(Question(top=7))] == ["zz", *names[:6]]


def test_a_portfolio_with_no_risk_has_no_shares(store):
    save(store, simple(p=0), dam("empty", {}))
    [row] = store.rank_pfms(Question(top=1))
    assert (row.share_of_dam, row.shares.of_portfolio, row.shares.cumulative) == (None, None, None)
    assert ids(store.rank_dams()) == ["A", "empty"]


def test_the_choices_for_a_filter(filled):
    assert "code" in filled.attribute_names()
    assert filled.attribute_names(unassessed=False) == [
        *("fatality_rate", "hazard", "many", "state", "sum", "uses", "year")
    ]
    assert filled.attribute_values("state") == ["CA", "NV", "or"]
    assert filled.attribute_values("state", unassessed=False) == ["CA", "or"]
    assert filled.attribute_values("uses") == ["Power", "water"]
    assert filled.attribute_values("sum") == [2, 3]


def test_a_faulty_question_is_an_error_and_not_an_empty_answer(filled):
    for question, message in (
        (where(attributes={"stat": ["CA"]}), 'mean "state"'),
        (where(dams=["aldr"]), 'mean "alder"'),
        (Question(by="name"), "Rank by"),
        (Question(combine="max"), "Combine by"),
        (Question(top=-1), "number of rows"),
    ):
        with pytest.raises(DamriskError, match=message):
            filled.rank_pfms(question)


def test_users_text_stays_text(store):
    odd = "x'\"`}) -- $top :top {0} %_\\"
    save(store, dam(odd, {odd: pfm(0.5, odd, **{odd: 1})}, {odd: [odd]}, attributes={odd: odd}))
    question = where(attributes={odd: [odd]}, dams=[odd], categories=[odd], loadings=[odd])
    assert [row.pfm for row in store.threats(odd, question, by_pfm=True)] == [odd]
    assert store.load(odd).attributes == {odd: odd}
    store.remove([odd], author=odd)
    assert store.history(odd)[-1].author == odd
