"""Oracles: the exact sampling distributions of a normal record, and records drawn year by year."""

import numpy as np
import pytest
from scipy import integrate, stats

from engine.decisions.appraising import Subject
from engine.decisions.investigations import value_investigations
from engine.evaluation import Simulation
from engine.formulas.fitted.bootstrap import bootstrap
from engine.options import Options
from engine.settings import Settings
from engine.uncertainty.mean import mean_result
from engine.uncertainty.sampling import draw
from engine.uncertainty.sensitivity import tornado, variance_shares
from tests.engine.formulas.fitted.models import (
    SHORT_LP3,
    SHORT_NORMAL,
    afp,
    dam,
    plain_bootstrap,
    trials,
)

ABOVE_130 = "IF(x > 130, 1, 0)"
PARTS = ("tables.f", "tables.f.tilt", "tables.f.bend")


@pytest.fixture(scope="module")
def plain():
    """The AEPs of 40,000 under the fits to many records of `SHORT_LP3`."""
    return plain_bootstrap(stats.pearson3(0.4, 3.5, 0.3), 50, [np.log10(40000)])[0]


@pytest.mark.parametrize("years", [10, 50, 10_000])
@pytest.mark.parametrize("k", [-1, 3, 7])
def test_the_mean_curve_of_a_normal_record(years, k):
    """The fitted mean is normal, and the fitted sd follows the chi distribution."""
    sd = stats.chi(years - 1, scale=(years - 1) ** -0.5)
    nodes = np.linspace(*sd.isf([1 - 1e-15, 1e-30]), 2001)
    right = integrate.simpson(
        sd.pdf(nodes) * stats.norm.sf(k / (nodes**2 + 1 / years) ** 0.5), x=nodes
    )
    fit = f"distribution: normal, mean: 0, sd: 1, record: {years}"
    assert afp(dam(fit, f"IF(x > {k}, 1, 0)")) == pytest.approx(right, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("fit", "family"),
    [
        ("pearson3, mean: 0, sd: 1, skew: 1", stats.pearson3(1)),
        ("pearson3, mean: 0, sd: 1, skew: -0.7", stats.pearson3(-0.7)),
        ("gumbel, mean: 0.5772157, sd: 1.2825498", stats.gumbel_r()),
    ],
)
def test_a_skewed_record_agrees_with_one_drawn_year_by_year(fit, family):
    loads = family.isf([0.1, 1e-4])
    for load, right in zip(loads, plain_bootstrap(family, 20, loads), strict=True):
        short = dam(f"distribution: {fit}, record: 20", f"IF(x > {load}, 1, 0)")
        found = trials(short)
        assert [afp(short), found.mean()] == pytest.approx([right.mean()] * 2, rel=0.04)
        assert np.percentile(found, [75, 95]) == pytest.approx(np.percentile(right, [75, 95]), 0.08)


def test_the_mean_of_the_trials_is_the_point_estimate():
    short = dam(SHORT_LP3, "MIN(1, (x / 2e5)^3)")
    assert mean_result(short, trials=4000).risk.afp == pytest.approx(afp(short), rel=0.01)


def test_the_curves_of_two_trials_cross_as_often_as_those_of_two_records():
    loads = np.array([0.0, 4.0])
    refits = bootstrap("pearson3", 0.4, 50)
    fits = refits.refitted(*np.random.default_rng(1).normal(size=(3, 10_000)))
    ours = refits.aep_of(fits, loads[:, np.newaxis])
    theirs = plain_bootstrap(stats.pearson3(0.4), 50, loads, 10_000)
    crossing = [np.mean(np.diff(each[0]) * np.diff(each[1]) < 0) for each in (ours, theirs)]
    assert crossing[0] == pytest.approx(crossing[1], abs=0.025)
    assert crossing[0] > 0.3


def test_a_trial_does_not_depend_on_those_that_are_run_with_it():
    short = dam(SHORT_LP3)
    simulation, drawn = Simulation(short), draw(short, PARTS, 1500, 3)
    whole = simulation.run(drawn, 1500).dam[0]
    some = simulation.run({name: each[700:705] for name, each in drawn.items()}, 5).dam[0]
    assert some == pytest.approx(whole[700:705], rel=1e-12)


def test_the_tornado_shows_the_confidence_limits_in_one_row(plain):
    (swing,) = tornado(dam(SHORT_LP3), Options())
    assert swing.input == "tables.f"
    below = [np.mean(plain < end.afp) for end in (swing.low, swing.high)]
    assert below == pytest.approx([0.05, 0.95], abs=0.005)


@pytest.mark.parametrize("load", [3000, 40000])
def test_a_table_that_is_the_only_input_has_all_the_variance(load):
    (share,), _ = variance_shares(dam(SHORT_LP3, f"IF(x > {load}, 1, 0)"), Options(), 2000, 0)
    assert (share.input, share.afp) == ("tables.f", pytest.approx(1, abs=0.07))


@pytest.mark.parametrize("rank", [1, 0.6, -1])
def test_a_correlation_with_another_input_is_one_with_the_rare_loads(rank):
    more = f"parameters: {{k: 'uniform(0, 1)'}}\ncorrelations: [{{inputs: [f, k], rank: {rank}}}]\n"
    tied = dam(SHORT_LP3, more=more)
    drawn = draw(tied, [*PARTS, "parameters.k"], 2000, 0)
    found = Simulation(tied).run(drawn, 2000).dam[0]
    assert stats.spearmanr(found, drawn["parameters.k"])[0] == pytest.approx(rank, abs=0.04)
    assert abs(stats.spearmanr(drawn[PARTS[0]], drawn[PARTS[1]])[0]) < 0.1


def test_two_tables_that_move_together_draw_one_record():
    more = f"  g: {{fitted: {{{SHORT_LP3}}}}}\ncorrelations: [{{inputs: [f, g]}}]\n"
    tied = dam(SHORT_LP3, "ABS(f(3000) - g(3000)) + ABS(f(40000) - g(40000))", more=more)
    assert not trials(tied, 100).any()


def test_an_investigation_learns_the_whole_curve(plain):
    """Knowing the curve, one builds just where the harm that is averted passes the cost."""
    settings, yearly = Settings(), 3e5
    more = (
        f"alternatives: {{wall: {{annual_cost: {yearly}, factors: {{a: 0}}}}}}\n"
        "investigations: {paleofloods: {cost: 1e5, informs: [f]}}\n"
    )
    subject = Subject(dam(SHORT_LP3, step="bounds: [1000, 40000, 50000]", more=more), "", "cca")
    (row,) = value_investigations(subject, settings, 2000, 0).rows
    saving = plain * 10 * settings.vsl - yearly
    assert row.inputs == PARTS
    assert row.value_per_year == pytest.approx(saving.clip(0).mean() - max(saving.mean(), 0), 0.05)


def test_a_record_is_one_thing_to_study():
    subject = Subject(dam(SHORT_NORMAL, ABOVE_130), "", "cca")
    (row,) = value_investigations(subject, Settings(), 500, 0).rows
    assert (row.inputs, row.share_of_variance) == (PARTS[:2], pytest.approx(1, abs=0.01))
