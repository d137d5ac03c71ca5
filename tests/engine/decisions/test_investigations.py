"""Values of information against closed forms. A life is worth 1e7 throughout."""

import math

import pytest
from scipy.stats import norm

from engine.decisions.investigations import ranked, value_investigations
from engine.errors import DamriskError
from engine.guidelines import GUIDELINES
from engine.model.checks import build
from engine.settings import Settings
from tests.engine.decisions.closed_forms import FORMS, lognormal, option, repair, study
from tests.engine.decisions.dams import CRF, case, dam, fix, subject


def rows(model, trials=1000, seed=0, **settings):
    found = value_investigations(subject(model), Settings(vsl=1e7, **settings), trials, seed)
    return {row.investigation or row.name: row for row in ranked(found.rows, "value_per_year")}


def studies(**informs):
    return {key: {"cost": 1e5, "informs": names.split()} for key, names in informs.items()}


def test_the_case_of_what_to_study():
    drilling, trenching = rows(case("what-to-study")).values()
    assert drilling.investigation == "drilling"
    assert drilling.value_per_year == pytest.approx(16_000, rel=0.01)
    assert drilling.present_value == pytest.approx(16_000 / CRF, rel=0.01)
    assert drilling.net_value == pytest.approx(drilling.present_value - 1e5)
    assert drilling.chance_decision_changes == pytest.approx(0.4, abs=0.01)
    assert drilling.share_of_variance == pytest.approx(1 / 101, rel=0.02)
    assert 0 < drilling.value_per_year_se < 0.02 * 16_000
    assert drilling.reason.endswith('it could justify "filter".')
    assert trenching.reason.endswith("changes the best choice, which is to build nothing.")
    assert (trenching.value_per_year, trenching.chance_decision_changes) == (0, 0)
    assert trenching.share_of_variance == pytest.approx(100 / 101, rel=0.01)


def test_other_inputs_are_averaged_over_and_not_set_to_their_means():
    # With b at its mean the dam would fail only where a > 0.5. In truth E[p | a] = a / 1000.
    model = dam(
        p="IF(a > b, 1e-3, 0)",
        parameters={"a": "uniform(0, 1)", "b": "uniform(0, 1)"},
        alternatives=repair(700_000),
        investigations=studies(study="a"),
    )
    row = rows(model)["study"]
    assert row.value_per_year == pytest.approx(0.3 * 150_000, rel=0.03)
    assert row.chance_decision_changes == pytest.approx(0.3, abs=0.03)
    assert row.share_of_variance == pytest.approx(1 / 3, abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_noise_gives_no_value_even_where_the_decision_hangs_in_the_balance(seed):
    model = dam(
        pfms={"piping": lognormal(1e-4, 1.5), "other": "x * y * z"},
        parameters=dict.fromkeys("xyz", "uniform(0, 0.1)"),
        alternatives=repair(100_000),
        investigations=studies(one="x", three="x y z"),
    )
    for row in rows(model, trials=1000, seed=seed).values():
        assert (row.value_per_year, row.chance_decision_changes) == (0, 0)


def test_an_input_informs_through_its_correlation():
    model = dam(
        p="flaw",
        lives=10,
        parameters={"flaw": "uniform(0, 0.002)", "seepage": "uniform(0, 1)"},
        correlations=[{"inputs": ["flaw", "seepage"]}],
        alternatives=repair(120_000),
        investigations=studies(weirs="seepage"),
    )
    assert rows(model)["weirs"].value_per_year == pytest.approx(16_000, rel=0.01)


def test_an_input_that_only_an_alternative_reads():
    # The grout saves 1e6 x (1 - works) for 600,000, so it pays where works < 0.4.
    grout = {"annual_cost": 600_000, "changes": {"pfms": {"piping": {"p": "1e-3 * works"}}}}
    model = dam(
        parameters={"works": "uniform(0, 1)"},
        alternatives={"grout": grout},
        investigations=studies(trial="works"),
    )
    row = rows(model)["trial"]
    assert row.value_per_year == pytest.approx(0.4 * 200_000, rel=0.01)
    assert row.share_of_variance == 0


def test_a_dam_that_lists_nothing_gets_its_inputs_ranked():
    parameters = {"slight": "uniform(0.99, 1.01)", "flaw": "uniform(0, 4e-4)"}
    model = dam(p="flaw * slight", lives=1, parameters=parameters)
    flaw, slight = rows(model).values()
    assert "flaw" in flaw.name
    assert (flaw.investigation, flaw.value_per_year, flaw.cost) == (None, None, None)
    assert flaw.chance_crosses_guideline == pytest.approx(0.25, abs=0.005)
    assert flaw.share_of_variance == pytest.approx(1, abs=0.01)
    assert slight.chance_crosses_guideline == 0
    assert flaw.reason == "It could move the dam across a guideline."
    assert flaw.life_loss_at_stake == pytest.approx(1e-4, rel=0.01)


def test_crossing_the_f_n_line():
    model = dam(p="uniform(0, 5e-5)", lives=50)
    (row,) = rows(model, guidelines=GUIDELINES["ancold-existing"]).values()
    assert row.chance_crosses_guideline == pytest.approx(0.4, abs=0.01)


def test_at_a_zero_rate_the_years_simply_add():
    row = rows(case("what-to-study"), discount_rate=0)["drilling"]
    assert row.present_value == pytest.approx(50 * 16_000, rel=0.01)


def test_a_dam_with_no_uncertainty_has_nothing_to_rank():
    assert rows(dam(alternatives=repair(1))) == {}


def test_too_many_combinations_are_said():
    idle = {f"idle{number}": {"annual_cost": 1} for number in range(6)}
    model = dam(p="uniform(0, 0.002)", lives=10, alternatives=repair(120_000) | idle)
    found = value_investigations(subject(model), Settings(vsl=1e7), 500, 0)
    assert "too many combinations" in found.warnings[0]
    assert "values may be too low" in found.warnings[0]
    assert found.rows[0].value_per_year == pytest.approx(16_000, rel=0.02)


def test_too_few_trials_are_refused():
    with pytest.raises(DamriskError, match="200 to 200,000 trials"):
        rows(case("what-to-study"), trials=50)


def test_a_guideline_far_below_the_mean_is_crossed_as_often_as_the_input_says():
    (row,) = rows(dam(p="loguniform(1e-8, 1e-1)")).values()
    assert row.chance_crosses_guideline == pytest.approx(4 / 7, abs=0.01)


def test_a_change_of_correlations_is_said_not_to_be_followed():
    tied = {"changes": {"correlations": [{"inputs": ["a", "b"]}]}}
    parameters = dict.fromkeys("ab", "uniform(0, 0.1)")
    model = dam(p="a * b", parameters=parameters, alternatives={"tied": tied})
    (warning,) = value_investigations(subject(model), Settings(), 500, 0).warnings
    assert '"tied" changes `correlations`' in warning


@pytest.mark.parametrize("name", FORMS)
def test_a_closed_form_is_met_within_the_stated_error(name):
    """Each on a seed of its own. `benchmarks.investigations` runs them all on ten."""
    form = FORMS[name]()
    row = rows(form.model, seed=list(FORMS).index(name), **form.settings)["study"]
    assert not row.could_not_tell
    assert row.value_per_year == pytest.approx(form.exact, rel=0.05)
    assert row.value_per_year == pytest.approx(form.exact, abs=4 * row.value_per_year_se)


@pytest.mark.parametrize("rank", [1, -1, 0.8])
def test_an_input_that_spans_decades_is_learnt_of_through_another(rank):
    model = dam(
        p="a",
        lives=1e6,
        parameters={"a": lognormal(1e-8, 2.5), "w": "uniform(0, 1)"},
        correlations=[{"inputs": ["a", "w"], "rank": rank}],
        alternatives=repair(150_000),
        investigations=study("w"),
    )
    sigma = 2.5 * abs(2 * math.sin(math.pi * rank / 6))
    row = rows(model)["study"]
    assert row.value_per_year == pytest.approx(option(1e5, sigma, 150_000), rel=0.01)
    changes = norm.cdf(math.log(100_000 / 150_000) / sigma - sigma / 2)
    assert row.chance_decision_changes == pytest.approx(changes, rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_learning_more_is_never_worth_less(seed):
    """These differ by less than their errors."""
    listed = {
        "most": {"informs": ["a"], "resolves": 0.999},
        "all": {"informs": ["a"]},
        "more": {"informs": ["a", "slight"]},
    }
    model = dam(
        p="a * b * slight",
        parameters={"a": lognormal(1e-4, 1), "b": lognormal(1, 1), "slight": "uniform(0.999, 1)"},
        alternatives=repair(150_000),
        investigations=listed,
    )
    found = rows(model, trials=200, seed=seed)
    values = [found[key].value_per_year for key in listed]
    assert values == sorted(values)
    assert values == pytest.approx([option(1e5, 1, 150_000)] * 3, rel=0.06)


def test_a_partial_finding_removes_its_share_of_the_variance():
    model = dam(
        p="normal(8e-5, 2e-5)",
        lives=1,
        investigations={"s": {"informs": ["piping"], "resolves": 0.4}},
    )
    row = rows(model, trials=10_000)["s"]
    assert row.share_of_variance == pytest.approx(0.4, abs=0.03)
    assert row.chance_crosses_guideline == pytest.approx(norm.sf(1 / math.sqrt(0.4)), abs=0.01)


def test_a_value_that_the_trials_cannot_tell_is_said_to_be_so_and_is_never_0():
    """A slight input tips a choice that hangs in the balance, among much that is rough."""
    rough = {f"x{place}": "uniform(0, 1)" for place in range(8)}
    model = dam(
        p=f"a * IF({' + '.join(rough)} > 4, 2e-4, 0)",
        parameters={"a": "uniform(0.9999, 1.0001)", **rough},
        alternatives=repair(100_000),
        investigations={"study": {"informs": ["a"]}},
    )
    found = value_investigations(subject(model), Settings(vsl=1e7), 200, 0)
    (row,) = found.rows
    assert (row.could_not_tell, row.value_per_year, row.net_value) == (True, None, None)
    assert row.value_per_year_at_most > 2.5  # the true value
    assert "could not tell" in row.reason
    assert "could not tell" in found.warnings[0]


def test_a_rise_in_the_loss_without_failure_counts_against_an_alternative():
    # Releases save 1e9 x flaw, and drown 0.12 a year: they pay where the flaw is over 1.2e-3.
    model = dam(
        p="flaw",
        parameters={"flaw": "uniform(0, 0.002)", "drowned": 0},
        trees={
            "year": {
                "no_failure": {"Camp": {"life_loss": "drowned"}},
                "steps": [{"failure": ["piping"]}],
            }
        },
        alternatives={"releases": fix(0, 0, changes={"parameters": {"drowned": 0.12}})},
        investigations=study("flaw"),
    )
    assert rows(model)["study"].value_per_year == pytest.approx(160_000, rel=0.01)


def test_one_measure_does_not_hide_the_drownings_that_another_adds():
    # With the free sirens, releases save 5e8 x flaw and drown 0.06 more: they pay over 1.2e-3.
    year = {"no_failure": {"Camp": {"life_loss": "drowned"}}, "steps": [{"failure": ["piping"]}]}
    model = dam(
        p="flaw",
        parameters={"flaw": "uniform(0, 0.002)", "drowned": 1},
        trees={"year": year},
        alternatives={
            "releases": fix(0, 0, changes={"parameters": {"drowned": 1.12}}),
            "sirens": {"life_loss_factor": 0.5},
        },
        investigations=study("flaw"),
    )
    assert rows(model)["study"].value_per_year == pytest.approx(80_000, rel=0.01)


def test_tails_in_which_the_model_gives_no_number_are_left_out_with_a_warning():
    model = dam(
        p="1e-4 * (x ^ 0.5) ^ 2",
        parameters={"x": "normal(1, 0.22)"},
        alternatives=repair(100_000),
        investigations=study("x"),
    )
    found = value_investigations(subject(model), Settings(vsl=1e7), 1000, 0)
    assert found.rows[0].value_per_year == pytest.approx(22_000 * norm.pdf(0), rel=0.01)
    assert "are not sampled" in found.warnings[-1]


def test_alternatives_that_are_invalid_together_are_not_chosen_together():
    # Each takes 60% off the probability. Together they would take it below 0.
    parameters = {"flaw": "uniform(0, 0.002)", "first": 0, "second": 0}
    alternatives = {
        key: {"annual_cost": 6e5, "changes": {"parameters": {key: 0.6}}}
        for key in ("first", "second")
    }
    model = dam(p="flaw * (1 - first - second)", parameters=parameters, alternatives=alternatives)
    found = value_investigations(subject(model), Settings(vsl=1e7), 500, 0)
    assert found.rows[0].value_per_year == pytest.approx(150_000, rel=0.02)
    assert any("cannot be evaluated" in warning for warning in found.warnings)


def judged(confidence, p, **more):
    document = dam(pfms={"piping": p, "other": "uniform(0, 1e-6)"}, lives=1, **more).to_document()
    document["pfms"]["piping"]["confidence"] = confidence
    return rows(build(document))


@pytest.mark.parametrize("p", [2e-5, 1e-3, "loguniform(1e-5, 1e-4)"])
@pytest.mark.parametrize(
    "more", [{}, {"alternatives": repair(1e9), "investigations": studies(elsewhere="other")}]
)
def test_a_pfm_of_low_confidence_near_or_above_a_line_is_a_candidate(p, more):
    row = next(iter(judged("low", p, **more).values()))
    assert (row.name, row.pfms, row.confidence) == ("PFM piping", ("piping",), "low")
    assert f"lies {'above' if p == 1e-3 else 'near'} a guideline" in row.reason
    if not isinstance(p, str):
        assert (row.value_per_year, row.share_of_variance) == (None, None)
        assert row.guideline_ratio == pytest.approx(p / 1e-4)


@pytest.mark.parametrize(("confidence", "p"), [("moderate", 1e-3), ("low", 9e-6)])
def test_other_pfms_are_no_candidates(confidence, p):
    assert [row.confidence for row in judged(confidence, p).values()] == [None]


def test_a_listed_investigation_stands_for_the_pfm_that_it_informs():
    found = judged("low", 1e-3, alternatives=repair(1), investigations=studies(drilling="piping"))
    assert list(found) == ["drilling"]
    assert (found["drilling"].confidence, found["drilling"].value_per_year) == ("low", None)


def test_without_values_the_risk_that_matters_comes_first():
    spreads = {
        "slight": "uniform(0, 1e-8)",
        "far above": "uniform(1e-3, 1e-2)",
        "at the line": "uniform(0, 3e-4)",
    }
    valued = (
        value_investigations(subject(dam(key, p=p, lives=1)), Settings(), 500, 0)
        for key, p in spreads.items()
    )
    order = ranked((row for each in valued for row in each.rows), "value_per_year")
    assert [row.dam for row in order] == ["at the line", "far above", "slight"]


@pytest.mark.parametrize(("trials", "seed"), [(200, 1), (10_000, 0), (10_000, 2)])
def test_a_narrow_band_across_two_inputs_is_found(trials, seed):
    model = dam(
        p="IF(ABS(load - strength) < 0.01, 1e-3, 0)",
        parameters=dict.fromkeys(("load", "strength"), "normal(0, 1)"),
        alternatives=repair(100_000),
        investigations=study("load strength"),
    )
    row = rows(model, trials, seed)["study"]
    exact = 900_000 * math.erf(0.01 / 2)
    assert row.value_per_year == pytest.approx(exact, abs=4 * row.value_per_year_se)


@pytest.mark.parametrize("seed", range(8))
def test_a_band_of_one_in_a_thousand_is_never_worth_0_however_slow_the_trials(seed, monkeypatch):
    monkeypatch.setattr("engine.decisions.prospects._QUICK_NUMBERS", 2e4)
    model = dam(
        p="IF(AND(u > 0.6, u < 0.601), 1e-3, 0)",
        parameters={"u": "uniform(0, 1)"},
        alternatives=repair(100_000),
        investigations=study("u"),
    )
    row = rows(model, 200, seed)["study"]
    assert row.value_per_year_at_most > 0
    assert row.could_not_tell or row.value_per_year == pytest.approx(900, rel=0.06)
