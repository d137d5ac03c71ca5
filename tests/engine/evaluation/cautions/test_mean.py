"""The quick look at the mean, and the whole result by the mean, against closed forms."""

import math

import pytest
from scipy.stats import norm

from engine.combining import COMBINES
from engine.doubt import judge
from engine.evaluation import evaluate
from engine.guidelines import GUIDELINES
from engine.options import Options
from engine.uncertainty.mean import mean_result
from engine.uncertainty.monte_carlo import TrialOptions, simulate
from tests.engine.evaluation.cautions.verdicts import possible, verdict
from tests.engine.evaluation.small import EXPONENTIAL, competing, dam

CAUSE = "meant for the mean"
TWO_EVENTS = {"m": {"events": [{"p": "a"}, {"p": "b"}], "consequences": {"T": {"life_loss": 1}}}}
LOGUNIFORM = "loguniform(1e-4, 0.1)"
MEAN_SQUARE = (0.1**2 - 1e-8) / (2 * math.log(1000))


@pytest.mark.parametrize(
    ("model", "mean"),
    [
        (dam("IF(normal(1.5, 0.15) < 1, 1, 0)", loss=1), norm.cdf(-0.5 / 0.15)),
        (dam("IF(normal(3, 0.6) < normal(0, 0.8), 1, 0)", loss=1), norm.cdf(-3)),
        (dam("IF(x > normal(10, 1.5), 1, 0)", [EXPONENTIAL], 1), math.exp(-10 + 1.5**2 / 2)),
        (dam(pfms=TWO_EVENTS, parameters={"a": LOGUNIFORM, "b": "a"}), MEAN_SQUARE),
        (
            dam(
                pfms=TWO_EVENTS,
                parameters={"a": LOGUNIFORM, "b": LOGUNIFORM},
                correlations=[{"inputs": ["a", "b"]}],
            ),
            MEAN_SQUARE,
        ),
    ],
)
def test_the_quick_look_finds_a_mean_that_differs(model, mean):
    assert possible(model, CAUSE) == pytest.approx([mean], rel=0.15)


def test_a_product_of_independent_inputs_is_not_in_doubt_even_beside_a_line():
    each = f"lognormal({0.0099}, 0.02)"
    model = dam(pfms=TWO_EVENTS, parameters={"a": each, "b": each})
    assert evaluate(model).risk.afp == pytest.approx(0.98e-4, rel=0.01)
    assert verdict(model).warnings == ()


def test_an_uncertain_life_loss_can_put_only_the_fn_line_in_doubt():
    """The point estimate has F x N = 1.2e-3. The mean curve stays under half of that."""
    model = dam(2.4e-5, loss="lognormal(50, 50)")
    assert not verdict(model).doubts
    assert "below the F-N line" in verdict(model, "ancold-existing").doubts[0]


@pytest.mark.parametrize("combine", COMBINES)
def test_the_mean_of_a_linear_model_is_its_point_estimate_in_every_part(combine):
    pfms = competing(["uniform(0, 2e-3)", 3e-3], ["uniform(10, 30)", 0.5])
    model = dam(pfms=pfms, no_failure={"Farm": {"damage": "uniform(0, 2)"}})
    point, mean = evaluate(model, Options(combine)), mean_result(model, Options(combine))
    pairs = [
        (mean.risk, point.risk),
        (mean.unadjusted, point.unadjusted),
        (mean.total, point.total),
    ]
    pairs += [(one.risk, other.risk) for one, other in zip(mean.pfms, point.pfms, strict=True)]
    pairs += [(mean.centers["Town"], point.centers["Town"]), (mean.no_failure, point.no_failure)]
    for one, other in pairs:
        assert vars(one) == pytest.approx(vars(other), rel=5e-3)


def test_the_mean_fn_curve():
    """F(n) = 1e-3 (1 - n / 100), so F x N is greatest at n = 50."""
    corners = mean_result(dam(1e-3, loss="uniform(0, 100)")).fn_corners
    assert corners.n[-1] * corners.f[-1] == pytest.approx(0.025, rel=0.01)


def test_the_mean_does_not_doubt_itself_but_owns_its_sampling_error():
    result = mean_result(dam("IF(normal(0, 1) + normal(0, 1) > 4.2, 1, 0)", loss=1))
    assert ["sampling error" in warning for warning in result.warnings] == [True]


def doubts_by_the_mean(model):
    mean = mean_result(model)
    return judge(GUIDELINES["reclamation"], mean.risk, mean.fn_corners, mean.cautions).doubts


def test_a_mean_that_rests_on_draws_too_rare_for_the_trials_stays_in_doubt():
    model = dam("IF(normal(1.52, 0.125) < 1, 1, 0)", loss=100)
    assert 100 * norm.cdf(-0.52 / 0.125) > 1e-3 > mean_result(model).risk.annual_life_loss
    trials, _ = simulate(model, Options(), evaluate(model), TrialOptions(charts=False))
    for (doubt,) in (doubts_by_the_mean(model), trials.doubts):
        assert "too rare for 10,000 trials" in doubt


def test_the_error_of_a_mean_leaves_out_what_the_hypercube_removes():
    """The mean lies 1% below the line, where plain sampling would have an error of 1.5%."""
    top = 0.99e-4 * math.log(1000) / (1 - 1e-3)
    assert not doubts_by_the_mean(dam(f"loguniform({top / 1000}, {top})", loss=1))
