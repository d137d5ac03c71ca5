"""Oracles: closed forms, and chapter A-5 of the Reclamation and USACE best practices (2019)."""

import numpy as np
import pytest
from scipy import stats

from engine.errors import InputError
from engine.evaluation import Simulation, evaluate
from engine.guidelines import GUIDELINES
from engine.options import Options
from engine.uncertainty import monte_carlo
from engine.uncertainty.monte_carlo import TrialOptions, simulate
from engine.uncertainty.sampling import draw
from tests.engine.uncertainty.models import dam_with, one_load, pfm

EXAMPLE = one_load({"erosion": pfm("triangular(1e-5, 2e-4, 5e-4)", "triangular(60, 80, 120)")})
PERCENTILES = [5, 16, 50, 84, 95]
TABLE_A_5_1 = {
    0.08: [4.90e-4, 7.43e-4, 1.04e-3, 2.63e-3, 3.48e-3],
    0.2: [2.62e-5, 5.80e-5, 9.87e-5, 2.36e-4, 4.32e-4],
}


def simulated(dam, options=None, **study):
    options = options or Options()
    return simulate(dam, options, evaluate(dam, options), TrialOptions(**study))


def pfm_afps(dam, trials):
    simulation = Simulation(dam)
    return simulation.run(draw(dam, simulation.inputs, trials, 0), trials).pfms[0]


def hazard_aeps(rows, percentiles, trials):
    """The sampled AEPs of two loads: the AFP of a PFM that is certain above each."""
    low, high = rows
    table = {"percentiles": percentiles, "scale": ["log", "log"]}
    steps = [
        {"continuous": "pga", "exceedance": "hazard(pga)", "bounds": [low, high]},
        {"failure": ["low", "high"]},
    ]
    dam = dam_with(
        combine="union",
        tables={"hazard": table | {"rows": [[load, *aeps] for load, aeps in rows.items()]}},
        pfms={"low": pfm(f"IF(pga > {low}, 1, 0)"), "high": pfm(f"IF(pga >= {high}, 1, 0)")},
        trees={"quake": {"steps": steps}},
    )
    return pfm_afps(dam, trials)


def test_the_example_of_section_a_5_10():
    result, _ = simulated(EXAMPLE, trials=100_000, seed=1)
    srp, deaths = stats.triang(19 / 49, 1e-5, 49e-5), stats.triang(1 / 3, 60, 60)
    afp, life_loss = result.spread.afp, result.spread.annual_life_loss
    assert (afp.mean, afp.sd) == pytest.approx((srp.mean() / 10, srp.std() / 10), rel=1e-4)
    found = (afp.p5, afp.p25, afp.p50, afp.p75, afp.p95)
    assert found == pytest.approx(srp.ppf([0.05, 0.25, 0.5, 0.75, 0.95]) / 10, rel=1e-3)
    assert life_loss.mean == pytest.approx(srp.mean() * deaths.mean() / 10, rel=1e-3)
    assert life_loss.above_guideline == pytest.approx(0.873, rel=0.01)  # as published
    exact = deaths.expect(lambda n: srp.sf(1e-2 / n))
    assert life_loss.above_guideline == pytest.approx(exact, abs=0.002)
    assert result.pfms[0].spread.afp.mean == pytest.approx(afp.mean, rel=1e-12)
    assert result.warnings == ()


def test_response_curves_do_not_cross_a_5_11():
    """The two distributions overlap, so independent draws would often put them out of order."""
    floods = {"small": {"p": 0.5, "value": 10}, "large": {"p": 0.5, "value": 100}}
    dam = dam_with(
        combine="union",
        tables={
            "srp": {"distribution": "triangular", "rows": [[10, 0, 0.2, 0.6], [100, 0.1, 0.3, 0.7]]}
        },
        pfms={
            "at_small": pfm("IF(flood = 10, srp(flood), 0)"),
            "at_large": pfm("IF(flood = 100, srp(flood), 0)"),
        },
        trees={
            "flood": {
                "steps": [
                    {"discrete": "flood", "branches": floods},
                    {"failure": ["at_small", "at_large"]},
                ]
            }
        },
    )
    small, large = pfm_afps(dam, 5000)
    assert (small < large).all()
    assert np.mean(small > large[::-1]) > 0.2


def test_the_percentiles_of_table_a_5_1():
    aeps = hazard_aeps(TABLE_A_5_1, PERCENTILES, 20_000)
    for sampled, published in zip(aeps, TABLE_A_5_1.values(), strict=True):
        assert np.percentile(sampled, PERCENTILES) == pytest.approx(published, rel=1e-3)
    assert stats.spearmanr(*aeps).statistic == pytest.approx(1)


def test_a_hazard_curve_stays_monotone_where_its_percentiles_would_cross():
    # The wider spread at the higher load overtakes the other just beyond the 95th percentile.
    low, high = hazard_aeps({0.1: [9e-4, 1e-3, 1.1e-3], 0.2: [1e-5, 1e-4, 1e-3]}, [5, 50, 95], 5000)
    assert (high <= low * (1 + 1e-12)).all()
    assert np.median(high) == pytest.approx(1e-4, rel=0.01)


def test_a_shared_percentile_makes_the_incremental_loss_certain():
    dam = one_load(
        {"x": pfm(0.01, "uniform(30, 50)")},
        tree={"no_failure": "wet"},
        consequences={"wet": {"Town": {"life_loss": "uniform(10, 30)"}}},
        correlations=[{"inputs": ["x", "wet"]}],
    )
    shared = simulated(dam)[0].spread.annual_life_loss
    apart = simulated(dam.model_copy(update={"correlations": ()}))[0].spread.annual_life_loss
    assert (shared.mean, shared.sd) == pytest.approx((0.02, 0), abs=1e-12)
    assert apart.sd == pytest.approx(1e-3 * 20 / 6**0.5, rel=0.02)


def test_an_alternative_is_compared_on_the_draws_of_its_base():
    changes = {"pfms": {"x": {"consequences": {"Town": {"damage": "uniform(1, 2)"}}}}}
    dam = one_load(
        {"x": pfm("uniform(0, 0.01)", "pert(1, 5, 30)")},
        alternatives={"filter": {"factors": {"x": 0.1}, "changes": changes}},
    )
    _, base = simulated(dam, trials=500)
    _, after = simulated(dam, Options(alternatives=("filter",)), trials=500)
    assert after[:2] == pytest.approx(base[:2] / 10, rel=1e-9)


def test_the_standard_error_covers_the_true_error():
    dam = one_load({"x": pfm("uniform(0, 1) ^ 3", "uniform(0, 10)")})
    runs = [simulated(dam, trials=200, seed=s, charts=False)[0].spread for s in range(40)]
    errors = [(r.annual_life_loss.mean - 0.125) / r.annual_life_loss.standard_error for r in runs]
    assert 0.2 < np.sqrt(np.mean(np.square(errors))) < 1


def test_fn_bands_and_the_cloud():
    result, trials = simulated(one_load({"x": pfm(0.01, "uniform(20, 120)")}), trials=1000)
    bands = result.fn_bands
    (own,) = (pfm.fn_bands for pfm in result.pfms)
    assert own.p95 == pytest.approx([bands.p95[bands.n.index(n)] for n in own.n])
    assert own.n[-1] == bands.n[-1]
    deaths = np.array(bands.n)
    assert bands.mean == pytest.approx(1e-3 * np.clip((120 - deaths) / 100, 0, 1), abs=2e-6)
    for band, edge in ((bands.p5, 25), (bands.p50, 70), (bands.p95, 115)):
        clear = abs(deaths - edge) > 0.5
        assert np.array(band)[clear] == pytest.approx(1e-3 * (deaths[clear] < edge))
    assert (deaths[0], deaths[-1]) == pytest.approx((1, 120), rel=0.06)
    assert result.cloud.n == pytest.approx(trials[1] / 1e-3)
    assert result.pfms[0].cloud.f == pytest.approx([1e-3] * 1000)


def test_fn_bands_reach_the_greatest_loss_of_any_trial():
    result, trials = simulated(one_load({"x": pfm(0.01, "lognormal(10, 60)")}), trials=1000)
    assert result.fn_bands.n[-1] == pytest.approx(trials[1].max() / 1e-3, rel=0.06)


def test_the_chance_above_each_usace_line():
    dam = one_load({"x": pfm("uniform(0, 2e-3)", 37)})
    dam = dam.model_copy(update={"attributes": {"fatality_rate": 0.8}})
    study = {"guidelines": GUIDELINES["usace"], "trials": 1000}
    result, _ = simulated(dam, charts=False, **study)
    line = 1 - 1e-3 / 37 / 2e-4
    expected = {"afp": 0.5, "individual_risk": 0.375, "annual_life_loss": line, "societal": line}
    assert result.above == pytest.approx(expected, abs=0.0011)
    assert (result.cloud, result.fn_bands) == (None, None)


def test_pfm_means_add_up_when_not_every_trial_is_kept(monkeypatch):
    monkeypatch.setattr(monte_carlo, "PFM_TRIALS_KEPT", 4000)
    modes = {
        "x": pfm("uniform(0, 1)", 1),
        "old": pfm(1, status="excluded"),
        "y": pfm("uniform(0, 1)", 3),
    }
    result, _ = simulated(one_load(modes), trials=60_000)
    assert ([part.id for part in result.pfms], result.pfm_percentile_trials) == (["x", "y"], 2000)
    added = sum(part.spread.afp.mean for part in result.pfms)
    assert added == pytest.approx(result.spread.afp.mean, rel=1e-12)
    assert added == pytest.approx(0.075, rel=2e-3)


def test_a_model_with_no_uncertain_input_says_so():
    result, _ = simulated(one_load({"x": pfm(0.01)}), trials=10)
    assert (result.spread.mean.afp, result.point_estimate.afp) == pytest.approx((1e-3, 1e-3))
    assert (result.spread.afp.sd, result.fn_bands.n) == (0, ())
    assert "every trial is the same" in result.warnings[0]


def test_a_mean_that_a_few_trials_decide_gets_a_warning():
    result, _ = simulated(one_load({"x": pfm("loguniform(1e-12, 1)")}), trials=100)
    assert "Run more trials" in result.warnings[0]


def test_a_trial_with_no_number_is_an_error():
    with pytest.raises(InputError, match="SQRT"):
        simulated(one_load({"x": pfm("SQRT(normal(0.04, 0.02))")}))
