"""Expected values are the arithmetic in `three_dams`."""

from math import log

import pytest

import damrisk
from tests.damrisk.three_dams import CCA, INVENTORY, TOTAL_ALL, UPPER_ALL, edge, upper


def test_dams_come_worst_first_with_their_standing(portfolio):
    dams = portfolio.rank_dams()
    assert list(dams["dam"]) == ["lower", "upper", "edge"]
    assert list(dams["afp"]) == pytest.approx([2.5e-5, 6e-4, 9e-5])
    assert list(dams["n"]) == pytest.approx([1000, UPPER_ALL / 6e-4, 1])
    assert list(dams["lines_above"]) == [["annual_life_loss"], ["afp", "annual_life_loss"], []]
    assert list(dams["guideline_ratio"]) == pytest.approx([25, UPPER_ALL / 1e-3, 0.9])
    assert list(portfolio.rank_dams(by="AFP", top=2)["dam"]) == ["upper", "edge"]


def test_pfms_have_shares_and_the_few_that_dominate(portfolio):
    pfms = portfolio.rank_pfms()
    worst = [0.025, 0.022 * CCA, 0.005 * CCA]
    assert list(pfms["pfm"][:3]) == ["slide", "piping", "overtopping"]
    assert list(pfms["share_of_portfolio"][:3]) == pytest.approx(
        [loss / TOTAL_ALL for loss in worst]
    )
    assert list(pfms["share_of_dam"][:3]) == pytest.approx([1, 22 / 27, 5 / 27])
    assert pfms["cumulative_share"][1] == pytest.approx(sum(worst[:2]) / TOTAL_ALL)
    # The first has 52%, and the second brings that to 91%.
    assert list(portfolio.rank_pfms(dominant=True)["pfm"]) == ["slide", "piping"]


def test_filters_choose_pfms(portfolio):
    def chosen(**filters):
        return list(portfolio.rank_pfms(**filters)["pfm"])

    assert chosen(where={"state": "nv"}) == ["left", "right"]
    assert chosen(where={"state": ["CA", "OR"]}, category="erosion") == ["piping"]
    assert chosen(status="excluded") == ["gates"]
    assert chosen(loading="earthquake") == chosen(dams="lower") == ["slide"]
    assert chosen(above=True) == ["slide", "piping", "overtopping"]
    assert "state is NV or Nevada" in portfolio.rank_pfms(where={"state": "nv"}).attrs["notes"][1]


def test_a_filter_value_that_nothing_has_gets_a_warning(portfolio):
    (slip,) = portfolio.rank_pfms(category=["erosoin", "Sliding"]).attrs["warnings"]
    assert slip == 'No PFM has the category "erosoin". Did you mean "erosion"?'
    (slip,) = portfolio.rank_dams(where={"state": "Nevda"}).attrs["warnings"]
    assert slip == 'No dam has the state "Nevda". Did you mean "Nevada"?'
    assert not portfolio.rank_pfms(where={"state": "nv"}, loading="earthquake").attrs["warnings"]


def test_groups_centers_and_threats(portfolio):
    groups = portfolio.rank_groups("category").set_index("category")
    assert groups.loc["erosion", "annual_life_loss"] == pytest.approx(0.022 * CCA + 9e-5)
    assert list(portfolio.rank_groups("loading", status="active")["loading"]) == [
        "earthquake",
        "flood",
    ]
    centers = portfolio.rank_centers()
    assert list(centers["center"]) == ["Town", "Farm"]
    assert list(centers["annual_life_loss"]) == pytest.approx(
        [0.025 + 0.025 * CCA, 0.002 * CCA + 9e-5]
    )
    threats = portfolio.threats("Farm")
    assert list(threats["dam"]) == ["upper", "edge"]
    assert list(threats["annual_life_loss"]) == pytest.approx([0.002 * CCA, 9e-5])
    assert list(portfolio.threats("Farm", pfms=True)["pfm"]) == ["piping", "left", "right"]


def test_ways_side_by_side_flag_rank_and_standing(portfolio):
    ways = portfolio.compare_ways().set_index("dam")
    losses = [ways.loc["upper", f"annual_life_loss_{way}"] for way in damrisk.COMBINES]
    competing = 6e-4 * (10 * log(0.5) + 110 * log(0.8)) / log(0.4)
    assert losses == pytest.approx([UPPER_ALL, 0.027, 0.026, 0.027, competing])
    assert ways["rank_changes"].to_dict() == {"lower": True, "upper": True, "edge": False}
    assert ways["standing_changes"].to_dict() == {"lower": False, "upper": False, "edge": True}


def test_a_dam_that_one_way_cannot_rank_moves_no_other(portfolio):
    pfms = {key: {"p": 0.1, "consequences": {"Town": {"life_loss": 9}}} for key in "abc"}
    trees = {"t": {"steps": [{"failure": list(pfms)}]}}
    portfolio.save(
        {"format": 1, "id": "top", "dependence": "negative", "pfms": pfms, "trees": trees}
    )
    changes = portfolio.compare_ways().set_index("dam")["rank_changes"].to_dict()
    assert changes == {"top": False, "lower": True, "upper": True, "edge": False}


@pytest.mark.parametrize("state", ["nv", "Nevada"])
def test_a_state_is_found_by_its_name_or_its_code(portfolio, state):
    portfolio.import_files(damrisk.Upload("nid.csv", INVENTORY.encode()))
    dams = portfolio.rank_dams(where={"state": state})
    assert list(dams["dam"]) == ["edge", "XX001"]
    assert not dams.attrs["warnings"]


def test_a_call_beats_the_dam_which_beats_the_settings(portfolio):
    portfolio.save(edge() | {"combine": "union"})
    portfolio.change_settings(combine="sum")
    for asked, expected in {None: (7e-4, 9e-5), "sum": (7e-4, 1.2e-4), "cca": (6e-4, 9e-5)}.items():
        afp = portfolio.rank_dams(combine=asked).set_index("dam")["afp"]
        assert (afp["upper"], afp["edge"]) == pytest.approx(expected)
        explained = [portfolio.explain(dam, combine=asked).afp for dam in ("upper", "edge")]
        assert explained == pytest.approx(expected)


def test_dams_without_a_model_are_unknown_and_not_zero(portfolio):
    portfolio.import_files(damrisk.Upload("nid.csv", INVENTORY.encode()))
    dams = portfolio.rank_dams(show="State")
    assert list(dams["dam"][3:]) == ["XX002", "XX001"]
    assert dams.loc[3:, ["rank", "afp", "above_guideline"]].isna().all(axis=None)
    assert list(dams["assessed"]) == [True] * 3 + [False] * 2
    assert list(dams["State"][:3]) == ["CA", "CA", "NV"]
    assert len(portfolio.rank_dams(unassessed=False)) == 3
    assert set(portfolio.inventory()["dam"]) == set(dams["dam"])
    totals = portfolio.totals()
    assert (totals.assessed, totals.not_assessed, totals.above_guideline) == (3, 2, 2)
    assert totals.risk.annual_life_loss == pytest.approx(TOTAL_ALL)


def test_a_way_that_a_dam_does_not_allow_is_told(on_file):
    model = upper() | {"dependence": "negative"}
    del model["pfms"]["gates"]["status"]
    model["trees"]["flood"]["steps"][1]["failure"].append("gates")
    on_file.save(model)
    dams = on_file.rank_dams(combine="enumeration")
    assert dams["afp"].isna().all()
    assert "upper" in dams.attrs["warnings"][0]
    assert on_file.rank_centers(combine="enumeration").attrs["warnings"]
    assert on_file.totals(combine="enumeration").risk is None


def test_an_agency_has_its_own_guidelines(on_file, tmp_path):
    on_file.save(edge())
    file = tmp_path / "ours.yaml"
    file.write_text("name: Ours\nafp: 1e-5\n", encoding="utf-16")
    assert not on_file.rank_dams()["above_guideline"][0]
    assert on_file.rank_dams(guidelines=file)["guideline_ratio"][0] == pytest.approx(9)
    token = on_file.token()
    on_file.change_settings(guidelines=file)
    file.unlink()
    assert on_file.token() != token
    assert list(on_file.rank_dams(above=True)["dam"]) == ["edge"]
    assert on_file.explain("edge").summary()["guidelines"] == "Ours"


def test_an_empty_portfolio_gives_empty_tables(empty):
    for rank in (empty.rank_dams, empty.rank_pfms, empty.rank_groups, empty.rank_centers):
        assert list(rank()["afp"]) == []
    assert empty.compare_ways().empty


def test_bad_questions_are_refused(on_file):
    with pytest.raises(TypeError, match="categroy"):
        on_file.rank_pfms(categroy="erosion")
    for bad in ({"by": "cost"}, {"combine": "ccaa"}, {"status": "open"}, {"top": 0}):
        with pytest.raises(damrisk.DamriskError):
            on_file.rank_pfms(**bad)


def test_dams_not_assessed_are_all_counted_however_few_are_shown(empty):
    rows = "".join(f"ZZ0000{i},Dam {i},High\n" for i in range(5))
    listed = f"Federal ID,Dam Name,Hazard Potential Classification\n{rows}"
    empty.import_files(damrisk.Upload("nid.csv", listed.encode()))
    assert "Dams not assessed: 5." in empty.rank_dams(top=2).attrs["notes"][-1]


def test_a_place_spelt_in_two_ways_gets_a_warning(on_file):
    for dam, center in {"A": "Port Ely", "B": "PORT ELY"}.items():
        register = f"dam,pfm,loading,afp,life_loss,center\n{dam},p,flood,1e-4,1,{center}"
        on_file.import_files(damrisk.Upload("register.csv", register.encode()))
    (warning,) = on_file.rank_centers().attrs["warnings"]
    assert "count as two centers" in warning


def test_a_model_in_which_nothing_can_fail_gets_a_warning(on_file):
    on_file.save({"format": 1, "id": "bare"})
    assert 'AFP of "bare" is 0' in on_file.rank_dams().attrs["warnings"][0]
