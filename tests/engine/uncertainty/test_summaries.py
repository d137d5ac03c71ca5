"""Oracle: NumPy's own statistics of the whole array."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.guidelines import GUIDELINES
from engine.uncertainty.summaries import TrialSummary


def tallied(trials, parts=1, keep=None, guidelines="usace", fatality_rate=0.5):
    tally = TrialSummary(keep or trials.shape[1], GUIDELINES[guidelines])
    for part in np.array_split(trials, parts, axis=1):
        tally.add(part, part[0] * fatality_rate)
    return tally


@given(st.integers(2, 300), st.integers(1, 7), st.integers(0, 99))
def test_a_tally_in_parts_matches_the_whole(count, parts, seed):
    trials = np.random.default_rng(seed).lognormal(-8, 2, (3, count))
    tally = tallied(trials, parts)
    for spread, row in zip(astuple(tally.spread()), trials, strict=True):
        sd = row.std(ddof=1)
        expected = (row.mean(), sd / count**0.5, sd, *np.percentile(row, [5, 25, 50, 75, 95]))
        assert spread[:-1] == pytest.approx(expected, rel=1e-9, abs=0)
    assert tally.above() == {
        "afp": np.mean(trials[0] > 1e-4),
        "annual_life_loss": np.mean(trials[1] > 1e-3),
        "individual_risk": np.mean(trials[0] * 0.5 > 1e-4),
    }


def test_a_certain_figure_on_the_line_has_no_spread_and_is_not_above():
    spread = tallied(np.full((3, 1000), 0.1 * 1e-3)).spread()
    assert (spread.afp.sd, spread.afp.above_guideline) == (0, 0)
    assert spread.afp.mean == spread.afp.p5 == spread.afp.p95 == 0.1 * 1e-3


def test_only_percentiles_are_limited_to_the_trials_kept():
    spread = tallied(np.tile(np.arange(100.0), (3, 1)), parts=3, keep=41).spread()
    assert (spread.afp.mean, spread.afp.above_guideline, spread.afp.p50) == (49.5, 0.99, 20)


def test_a_line_that_the_guidelines_lack_has_no_chance():
    tally = tallied(np.ones((3, 5)), guidelines="ancold-new", fatality_rate=0)
    assert tally.spread().afp.above_guideline is None
    assert tally.above() == {"individual_risk": 0}


def test_the_cloud_leaves_out_trials_that_cannot_fail():
    cloud = tallied(np.array([[0.5, 0, 0.25, 1], [5, 0, 1, 1], [0, 0, 0, 0]])).cloud(3)
    assert (cloud.n, cloud.f) == ((10, 4), (0.5, 0.25))


@pytest.mark.parametrize("values", [[0, 0, 6, 0], [6, 0, 0, 0]])
def test_parts_in_which_every_trial_is_zero_still_count(values):
    afp = tallied(np.array([values] * 3, float), parts=4).spread().afp
    assert (afp.mean, afp.sd, afp.p50, afp.p75) == (1.5, 3, 0, 1.5)
