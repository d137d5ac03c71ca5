"""Trials, against SciPy's distributions and closed forms."""

import numpy as np
import pytest
from scipy import stats

from engine.errors import InputError
from engine.evaluation import Simulation
from tests.engine.evaluation.small import EXPONENTIAL, dam

PERCENTILES = np.concatenate([[1e-7, 1e-4], np.linspace(0.01, 0.99, 99), [1 - 1e-6]])


def run(model, percentiles=PERCENTILES):
    simulation = Simulation(model)
    return simulation.run(dict.fromkeys(simulation.inputs, percentiles), len(percentiles))


@pytest.mark.parametrize(
    ("family", "arguments", "oracle"),
    [
        ("uniform", (2, 5), stats.uniform(2, 3)),
        ("loguniform", (1e-3, 5), stats.loguniform(1e-3, 5)),
        ("triangular", (2, 3, 6), stats.triang(0.25, 2, 4)),
        ("triangular", (2, 2, 6), stats.triang(0, 2, 4)),
        ("pert", (2, 3, 6), stats.beta(2, 4, 2, 4)),
        ("pert", (2, 6, 6), stats.beta(5, 1, 2, 4)),
        ("normal", (20, 3), stats.norm(20, 3)),
        ("lognormal", (2, 2), stats.lognorm(np.sqrt(np.log(2)), scale=np.sqrt(2))),
    ],
)
def test_a_distribution_in_a_formula_and_in_a_table(family, arguments, oracle):
    expected = oracle.ppf(PERCENTILES)
    assert run(dam(loss=f"{family}{arguments}")).dam[1] == pytest.approx(expected, rel=2e-5)
    table = {"distribution": family, "rows": [[0, *arguments], [4, *(3 * a for a in arguments)]]}
    found = run(dam(loss="t(1)", tables={"t": table})).dam[1]
    assert found == pytest.approx(1.5 * expected, rel=2e-5)


@pytest.mark.parametrize(
    "formula", ["loguniform(3, 3)", "triangular(3, 3, 3)", "pert(3, 3, 3)", "lognormal(3, 0)"]
)
def test_zero_spread(formula):
    assert (run(dam(loss=formula)).dam[1] == 3).all()


def test_a_percentile_table_is_linear_in_z_on_its_scale_between_and_beyond_its_columns():
    table = "t: {percentiles: [5, 50, 95], scale: [linear, log], rows: [[0, 1, 10, 1000]]}"
    z = stats.norm.ppf(0.95) * np.array([-2, -1, -0.5, 0, 0.5, 1, 1.5])
    found = run(dam(loss="t(0)", tables=table), stats.norm.cdf(z)).dam[1]
    assert found == pytest.approx([0.1, 1, 10**0.5, 10, 100, 1000, 10_000])


def test_an_uncertain_threshold_under_an_automatic_partition():
    found = run(dam("NORMCDF(x, uniform(4, 9), 0.3)", [EXPONENTIAL])).dam[0]
    assert found == pytest.approx(np.exp(-(4 + 5 * PERCENTILES) + 0.3**2 / 2), rel=5e-3)


def test_inputs_that_do_not_vary_stay_at_their_means():
    model = dam("a * b", parameters={"a": "uniform(0, 1)", "b": "uniform(0, 0.5)"})
    simulation = Simulation(model, varying=["parameters.a"])
    assert simulation.inputs == ("parameters.a",)
    assert simulation.run({"parameters.a": np.array([0.8])}, 1).dam[0] == pytest.approx([0.2])


def test_a_sampled_probability_is_kept_in_bounds_with_a_warning():
    trials = run(dam("uniform(-0.25, 0.75)"), np.arange(0.005, 1, 0.01))
    assert trials.dam[0].min() == 0
    assert trials.warnings == (
        'In 25% of the trials, the sampled value in PFM "m" was kept within 0..1, which moves its '
        "mean. Narrow its distribution if that is not meant.",
    )


def test_sampled_branches_are_scaled_to_sum_to_one():
    step = {"discrete": "c", "branches": {"a": "uniform(0.2, 0.8)", "b": 0.5}}
    trials = run(dam('IF(c = "a", 1, 0)', [step]))
    sampled = 0.2 + 0.6 * PERCENTILES
    assert trials.dam[0] == pytest.approx(sampled / (sampled + 0.5))
    assert "scaled so that the branches sum to 1" in trials.warnings[0]


def test_a_trial_with_no_number_names_the_formula_and_the_sampled_value():
    percentiles = np.full(100_000, 0.5)
    percentiles[77_776] = 0.1
    with pytest.raises(InputError) as caught:
        run(dam("SQRT(a)", parameters={"a": "uniform(-0.25, 0.75)"}), percentiles)
    assert "`SQRT(a)` gives no number in trial 77,777, with parameters.a = -0.15" in str(
        caught.value
    )


def test_a_trial_with_no_number_names_the_parameter_at_fault():
    parameters = {"a": "uniform(-0.25, 0.75)", "root": "SQRT(a)", "half": "root / 2"}
    with pytest.raises(InputError, match=r'parameter "root": `SQRT\(a\)` gives no number'):
        run(dam("half", parameters=parameters))
