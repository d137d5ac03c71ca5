"""A fitted table as a part of a model: its checks, its changes, and where it is kept."""

import pytest
from scipy import stats

import damrisk
from damrisk.present.charts import table_curves
from engine.model.changes import exclusions
from engine.model.differences import differences
from engine.model.scenarios import in_scenario
from loaders.models import parse_model
from tests.engine.formulas.fitted.models import LP3, SHORT_LP3, afp, dam, text
from tests.models import model, only_problem

NORMAL = "distribution: normal, mean: 100, sd: 10"
ABOVE_130 = "IF(x > 130, 1, 0)"
ROWS = "{rows: [[100, 0.5], [130, 0.01], [200, 0]]}"


@pytest.mark.parametrize(
    ("fit", "said"),
    [
        (f"{LP3}, record: 9", "It needs at least 10"),
        (f"{LP3}, record: 20000", "limit of 10,000 years"),
        (f"{LP3}, record: 50.5", "`record` must be a whole number"),
        (f"{LP3}, recrod: 50", 'Did you mean "record"'),
        ("distribution: normal, mean: 1, sd: 0", "sd is 0, and must be above 0"),
        ("distribution: gumbel, mean: 1, sd: 1 - 3", "sd is -2"),
        ("distribution: normal, mean: 1", "`sd` is missing"),
        ("distribution: lp3, mean: 3, sd: 0.3", "lp3 needs a `skew`"),
        ("distribution: gumbel, mean: 3, sd: 1, skew: 0", "gumbel has a fixed skew"),
        ("distribution: lp3, mean: 3, sd: 0.3, skew: 40", "from -9 to 9"),
        ("distribution: lp3, mean: 3000, sd: 0.3, skew: 0", "it is about 3.48"),
        ("distribution: lognormal, mean: 3, sd: 900", "cannot be one of logarithms"),
        ("distribution: weibull, mean: 3, sd: 1", '"pearson3" or "lp3"'),
        ("distribution: Gumbel, mean: 3, sd: 1", 'Did you mean "gumbel"'),
        ("distribution: Log-Pearson III, mean: 3, sd: 1, skew: 0", 'Did you mean "lp3"'),
        ("distribution: Pearson Type III, mean: 3, sd: 1, skew: 0", 'Did you mean "pearson3"'),
        ("distribution: normal, mean: mu, sd: 1", 'no parameter or step is named "mu"'),
        ("distribution: lp3, mean: 3, sd: 1, skew: 'normal(0, 1)', record: 50", "be one number"),
    ],
)
def test_a_slip_is_told_with_its_line(fit, said):
    found = only_problem(text(fit))
    assert said in found
    assert found.startswith('m.yaml:14  table "f"')


@pytest.mark.parametrize("key", ["rows: [[1, 0.5]]", "scale: [log, z]", "extend: true"])
def test_the_keys_of_rows_have_no_place_beside_it(key):
    assert f"both `fitted` and `{key.split(':')[0]}`" in only_problem(
        text(LP3, more=f"    {key}\n")
    )


def test_it_does_not_give_the_load_at_an_aep():
    backwards = text(LP3, curve="f(aep)").replace("exceedance:", "value:")
    assert "Write `exceedance: f(x)`" in only_problem(backwards)


def changing(fit, **changes):
    listed = "".join(f"  {k}: {{changes: {{tables: {{f: {c}}}}}}}\n" for k, c in changes.items())
    return dam(fit, ABOVE_130, more=f"alternatives:\n{listed}")


def test_a_change_keeps_the_rest_of_the_fit():
    base = changing(NORMAL, wetter="{fitted: {mean: 110}}", wilder="{fitted: {sd: 20}}", rows=ROWS)
    found = [afp(base, "wetter"), afp(base, "wetter", "wilder"), afp(base, "rows")]
    assert found == pytest.approx([stats.norm.sf(2), stats.norm.sf(1), 0.01], rel=1e-4)
    assert exclusions(base) == {frozenset(("rows", "wetter")), frozenset(("rows", "wilder"))}


def test_a_change_of_family_drops_a_skew_that_has_no_meaning():
    skewed = "distribution: pearson3, mean: 100, sd: 10, skew: 1, record: 50"
    base = changing(skewed, plain="{fitted: {distribution: normal, record: null}}")
    assert afp(base, "plain") == pytest.approx(stats.norm.sf(3), rel=1e-4)


@pytest.mark.parametrize("section", ["alternatives", "scenarios"])
@pytest.mark.parametrize(
    ("fit", "new"), [(LP3, "gumbel"), (LP3, "pearson3, mean: 3000"), (NORMAL, "lognormal, sd: 1")]
)
def test_moments_are_not_carried_between_logarithms_and_values(section, fit, new):
    change = f"{{tables: {{f: {{fitted: {{distribution: {new}}}}}}}}}"
    more = f"{section}: {{other: {{changes: {change}}}}}\n"
    assert "Give all its moments anew" in only_problem(text(fit, more=more))


def test_nor_from_an_alternative_into_a_scenario_with_other_units():
    more = (
        f"scenarios: {{plain: {{changes: {{tables: {{f: {{fitted: {{{NORMAL}}}}}}}}}}}}}\n"
        "alternatives: {lower: {changes: {tables: {f: {fitted: {mean: 3.4}}}}}}\n"
    )
    base = dam(LP3, ABOVE_130, more=more)
    assert afp(in_scenario(base, "plain")) == pytest.approx(stats.norm.sf(3), rel=1e-4)
    with pytest.raises(damrisk.InputError, match="mean something else for normal"):
        in_scenario(base, "plain", ["lower"])


@pytest.mark.parametrize(
    ("skew", "step", "said"),
    [
        (-0.9, "", "ends at about 18500, below"),  # 10^(3.6 + 0.3 * 2 / 0.9) = 18,478
        (-3, "", "ends at about 6310, below"),
        (-0.9, "range: [100, 1e5]", "ends below"),
        (-0.8, "", None),
    ],
)
def test_a_fit_that_ends_below_where_failure_sets_in_is_told(skew, step, said):
    fit = f"distribution: lp3, mean: 3.6, sd: 0.3, skew: {skew}"
    found = damrisk.run(dam(fit, "IF(x > 20000, 1, 0)", step=step))
    assert found.afp == pytest.approx(stats.pearson3.sf(4.30103, skew, 3.6, 0.3), rel=2e-3)
    assert [said in warning for warning in found.warnings] == ([True] if said else [])


def test_moments_of_natural_logarithms_are_suspected():
    found = damrisk.run(dam("distribution: lognormal, mean: 8.89, sd: 0.67"))
    assert "write mean 3.861 and sd 0.291" in found.warnings[0]
    assert 0.999 < found.afp <= 1
    assert not damrisk.run(dam(LP3, "IF(x > 500, 1e-5, 0)")).warnings


def test_a_scenario_may_put_a_fit_in_place_of_rows():
    more = f"scenarios: {{fit: {{changes: {{tables: {{f: {{fitted: {{{NORMAL}}}}}}}}}}}}}\n"
    rows = "scale: [linear, z]\n    extend: true\n    rows: [[100, 0.5], [130, 0.01]]"
    base = model(text("", ABOVE_130, more=more).replace("fitted: {}", rows))
    assert afp(in_scenario(base, "fit")) == pytest.approx(stats.norm.sf(3), rel=1e-4)


def test_a_moment_that_changed_is_one_difference():
    (found,) = differences(dam(LP3), dam(LP3.replace("3.5", "3.6")))
    assert str(found) == 'table "f", fitted.mean: 3.5 -> 3.6'


def test_it_is_exported_stored_and_ranked(store_address, tmp_path):
    fit = SHORT_LP3.replace("3.5", "mu") + ", source: Gauge 12"
    given = dam(fit, more="parameters: {mu: 3.5}\n")
    file = tmp_path / "dam.yaml"
    file.write_text(damrisk.model_text(given), encoding="utf-8")
    assert parse_model(file.read_bytes(), "dam.yaml", None).dam == given
    with damrisk.Portfolio(store_address, create=True) as portfolio:
        portfolio.import_files(file)
        assert portfolio.load("test").dam.fingerprint() == given.fingerprint()
        assert portfolio.rank_dams()["afp"].tolist() == [pytest.approx(afp(given))]


def test_its_chart_has_the_band_about_the_mean_curve():
    given = dam(f"{NORMAL.replace('100', 'mu')}, record: 50", more="parameters: {mu: 100}\n")
    low, high, fitted, mean = table_curves(given.tables["f"], model=given).data
    assert fitted.y == pytest.approx([(100 - x) / 10 for x in fitted.x], abs=1e-6)
    assert low.y[-1] < fitted.y[-1] < mean.y[-1] < high.y[-1]
    assert not table_curves(given.tables["f"]).data
