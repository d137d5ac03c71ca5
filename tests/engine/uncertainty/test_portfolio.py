from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from engine.guidelines import GUIDELINES
from engine.uncertainty import portfolio
from engine.uncertainty.portfolio import JointTrials
from engine.uncertainty.summaries import TrialSummary


def joined(life_losses, order=None):
    """A portfolio whose dam i has row i as its trials of ALL."""
    joint = JointTrials(*life_losses.shape, seed=0)
    for index in order or range(len(life_losses)):
        trials = np.array([0, 1, 0])[:, None] * life_losses[index]
        tally = TrialSummary(trials.shape[1], GUIDELINES["reclamation"])
        tally.add(trials, None)
        dam = SimpleNamespace(
            dam=f"{index:02}",
            name="",
            point_estimate=None,
            spread=tally.spread(),
            above={},
            warnings=(),
        )
        joint.add(dam, trials.astype(np.float32))
    return joint.summary("annual_life_loss", {})


def test_ranks_match_scipy_in_any_order_of_arrival():
    trials = np.random.default_rng(0).lognormal(np.arange(25)[:, None] / 5, 1, (25, 500))
    result = joined(trials)
    ranks = stats.rankdata(-trials, axis=0)
    assert [int(dam.dam) for dam in result.dams] == list(np.argsort(-trials.mean(axis=1)))
    for dam in result.dams:
        own = np.sort(ranks[int(dam.dam)])
        assert (dam.rank_p5, dam.rank_p50, dam.rank_p95) == (own[24], own[249], own[474])
        assert dam.chance_top_ten == pytest.approx(np.mean(own <= 10))
    assert joined(trials, range(24, -1, -1)) == result


def test_the_total_of_two_uniform_dams_is_triangular():
    total = joined(np.random.default_rng(0).random((2, 10_000))).total.annual_life_loss
    expected = (1, 6**-0.5, 0.1**0.5, 2 - 0.1**0.5)
    assert (total.mean, total.sd, total.p5, total.p95) == pytest.approx(expected, abs=0.02)


def test_dams_that_tie_share_the_places_left_in_the_top_ten():
    result = joined(np.array([5.0] * 8 + [0.0] * 8)[:, None] * np.ones(20))
    assert [dam.chance_top_ten for dam in result.dams] == [1] * 8 + [0.25] * 8
    assert [dam.rank_p95 for dam in result.dams] == [1] * 8 + [9] * 8


def test_a_large_portfolio_ranks_by_fewer_trials_but_adds_up_them_all(monkeypatch):
    monkeypatch.setattr(portfolio, "JOINT_VALUES", 600)
    trials = np.random.default_rng(0).random((3, 1000))
    result = joined(trials)
    assert result.joint_trials == 200
    assert result.total.annual_life_loss.mean == pytest.approx(trials.sum(axis=0).mean())


def test_an_empty_portfolio_has_no_risk():
    result = joined(np.empty((0, 10)))
    assert (result.dams, result.total.afp.p95) == ((), 0)
