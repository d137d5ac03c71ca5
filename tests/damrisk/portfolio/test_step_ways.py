"""Failure steps with ways of their own, and competing PFMs, from a model to its rankings."""

import json

import pytest

import damrisk
from damrisk.present.charts import ways_as_cases
from damrisk.present.display.frames import records

LOSSES = {"a": 10, "b": 100, "c": 1, "d": 1000}
SRPS = {"a": 0.5, "b": 0.75, "c": "uniform(0.1, 0.3)", "d": 0.4}


def model(first, second, **more):
    """A yearly load of 0.01 meets PFMs a and b, and what holds then meets c and d."""
    load = {"discrete": "load", "branches": {"yes": 0.01, "no": {"p": "rest", "end": True}}}
    steps = [load, {"failure": ["a", "b"], **first}, {"failure": ["c", "d"], **second}]
    pfms = {
        k: {"p": SRPS[k], "consequences": {"Town": {"life_loss": n}}} for k, n in LOSSES.items()
    }
    return {"format": 1, "id": "mixed", "pfms": pfms, "trees": {"t": {"steps": steps}}, **more}


MIXED = model({"combine": "competing"}, {"dependence": 1})
FIRST = 0.875 / 3 * 10 + 0.875 * 2 / 3 * 100
BY_CCA = 0.01 * (FIRST + 0.125 * 0.4 * (0.2 + 400) / 0.6)
BY_SUM = 0.01 * (FIRST + 0.125 * (0.2 + 400))
ALL_BY_UNION = 0.01 * (5 + 75 + 0.125 * (0.2 + 400))


def test_each_step_is_combined_in_its_own_way():
    found = damrisk.run(MIXED)
    assert (found.afp, found.annual_life_loss) == pytest.approx((0.01 * 0.925, BY_CCA))
    assert (found.result.combine, found.result.dependence) == ("per step, else cca", "per step")
    assert "by competing; their dependence is independent." in found.notes[0]
    assert "by cca; their dependence is a correlation of 1." in found.notes[0]
    failed = damrisk.pathways(MIXED).dropna(subset="pfm")
    assert failed["probability"] @ failed["life_loss"] == pytest.approx(BY_CCA)
    factors = {pfm: str(each) for pfm, each in zip(failed["pfm"], failed["factors"], strict=True)}
    assert "Competing PFMs" in factors["a"]
    assert "Common-cause adjustment" in factors["d"]
    mean = damrisk.monte_carlo(found, trials=500).to_dict()["afp"]["mean"]
    assert mean == pytest.approx(found.afp)


def test_a_step_beats_the_dam_and_a_run_beats_the_step():
    dam = model({"dependence": 0}, {"combine": "enumeration"}, combine="union", dependence=1)
    second = 0.2 * 1000 + 0.2 * 1000  # d alone, and d with c
    assert damrisk.run(dam).annual_life_loss == pytest.approx(0.01 * (80 + 0.125 * second))
    forced = damrisk.run(dam, combine="cca", dependence=0)
    assert (forced.result.combine, forced.result.dependence) == ("cca", 0)
    assert forced.afp == pytest.approx(0.01 * (1 - 0.125 * 0.8 * 0.6))


def test_steps_that_agree_give_their_way_its_plain_name():
    same = {"combine": "sum", "dependence": 0.5}
    result = damrisk.run(model(same, same, combine="union")).result
    assert (result.combine, result.dependence) == ("sum", 0.5)


def test_a_portfolio_follows_steps_and_its_setting(store_address):
    with damrisk.Portfolio(store_address, create=True, workers=1) as portfolio:
        portfolio.save(MIXED)
        assert portfolio.load("mixed").dam == damrisk.read_model(MIXED)
        for setting, expected in (("cca", BY_CCA), ("sum", BY_SUM)):
            portfolio.change_settings(combine=setting)
            [row] = records(portfolio.rank_dams())
            assert row["combine"] == f"per step, else {setting}"
            assert row["annual_life_loss"] == pytest.approx(expected)
            for frame in (portfolio.rank_pfms(), portfolio.rank_centers()):
                assert frame["annual_life_loss"].sum() == pytest.approx(expected)
            assert portfolio.explain("mixed").annual_life_loss == pytest.approx(expected)
        [mean] = portfolio.rank_dams(estimate="mean")["annual_life_loss"]
        [forced] = portfolio.rank_dams(combine="union")["annual_life_loss"]
        assert (mean, forced) == pytest.approx((BY_SUM, ALL_BY_UNION), rel=1e-4)
        cases = ways_as_cases(records(portfolio.compare_ways())[0])
        assert cases["Each step's own way (in use)"]["annual_life_loss"] == pytest.approx(BY_SUM)
        assert cases["Union"]["annual_life_loss"] == pytest.approx(ALL_BY_UNION)
        assert "competing; dependence independent" in portfolio.report("mixed", trials=200)
        assert portfolio.verify().empty
        portfolio.save(model({"combine": "union"}, {"combine": "cca"}))
        assert list(portfolio.rank_dams()["combine"]) == ["per step"]


def test_a_dam_whose_srp_falls_is_ranked_under_the_other_ways(store_address):
    falling = model({}, {})
    falling["pfms"]["a"]["p"] = "0.5 - x / 100"
    falling["trees"]["t"]["steps"][0] = {
        "continuous": "x",
        "exceedance": "EXP(-x)",
        "range": [0, 9],
    }
    with damrisk.Portfolio(store_address, create=True, workers=1) as portfolio:
        portfolio.save(falling)
        assert portfolio.rank_dams()["afp"].notna().all()
        ranked = portfolio.rank_dams(combine="competing")
        assert ranked["afp"].isna().all()
        assert '"a" falls from 0.5 at x = 0' in " ".join(ranked.attrs["warnings"])


@pytest.mark.parametrize(("typed", "union"), [("0", 0.94), ("100%", 0.85), ("Negative", 1)])
def test_the_command_line_takes_any_dependence(cli, tmp_path, typed, union):
    (path := tmp_path / "dam.json").write_text(json.dumps(MIXED), "utf-8")
    assert cli.json("run", path, "--dependence", typed)["afp"] == pytest.approx(0.01 * union)


def test_a_correlation_out_of_range_is_refused_with_its_line(tmp_path):
    text = "format: 1\nid: d\npfms: {a: {p: 0.1}}\ntrees:\n  t:\n    steps:\n    - failure: [a]\n"
    (path := tmp_path / "dam.yaml").write_text(f"{text}      dependence: 1.5\n", "utf-8")
    with pytest.raises(damrisk.DamriskError, match=r"\b8\b.*from 0 to 1.*not 1\.5"):
        damrisk.run(path)
    with pytest.raises(damrisk.DamriskError, match="The dependence must be"):
        damrisk.run(MIXED, dependence=-0.1)
