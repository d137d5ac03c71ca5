"""Doubt and coverage reach whoever asks. The figures are worked out in `doubtful_dams`."""

import json
import re

import pytest

import damrisk
from tests.damrisk.doubtful_dams import fill, hidden, patchy, skewed, steady


@pytest.fixture
def portfolio(store_address):
    with fill(store_address) as filled:
        yield filled


def told(table):
    return " ".join(table.attrs["warnings"])


def test_a_ranking_gives_the_doubts_with_the_name(portfolio):
    for rank in (portfolio.rank_dams, portfolio.rank_pfms, portfolio.compare_ways):
        table = rank()
        [row] = table[table["standing_uncertain"]].to_dict("records")
        assert row["dam"] == "skewed"
        (warning,) = table.attrs["warnings"]
        assert warning.startswith("Skewed")
        assert warning.endswith(f"(below, in doubt): {row['doubts'][0]}")
    totals = portfolio.totals()
    assert (totals.above_guideline, totals.dams_uncertain) == (0, 1)
    assert totals.warnings[0].startswith("Skewed (below, in doubt)")


def test_sums_over_dams_name_those_in_doubt(portfolio):
    for table in (portfolio.rank_centers(), portfolio.rank_groups(), portfolio.threats("Town")):
        assert "rest on 1 dam whose standing is in doubt: Skewed." in told(table)
    assert "in doubt" not in told(portfolio.threats("Farm"))
    assert "in doubt" not in told(portfolio.rank_groups(category="sliding"))


def test_above_says_what_it_hides(portfolio):
    tables = {
        "1 dam that could be above. Skewed.": (
            portfolio.rank_dams(above=True),
            portfolio.rank_centers(above=True),
            portfolio.threats("Town", above=True),
            portfolio.compare_ways(above=True),
        ),
        '1 PFM that could be above. Skewed, PFM "piping".': (
            portfolio.rank_pfms(above=True),
            portfolio.rank_groups(above=True),
            portfolio.threats("Town", pfms=True, above=True),
        ),
    }
    for words, some in tables.items():
        assert all(table.empty and words in told(table) for table in some)
    assert "could be above" in portfolio.totals(above=True).warnings[0]
    assert not told(portfolio.threats("Farm", above=True))
    assert not told(portfolio.rank_dams(above=True, category="sliding"))


def test_of_many_dams_in_doubt_the_worst_are_told_and_the_rest_counted(sqlite_address):
    models = [skewed(f"d{i}", flood=6e-4 - i * 1e-6) for i in range(8)]
    with fill(sqlite_address, *models) as portfolio:
        *worst, rest = portfolio.rank_dams().attrs["warnings"]
    assert [warning[:2] for warning in worst] == ["D0", "D1", "D2", "D3", "D4"]
    assert "3 more dams is in doubt: D5, D6, D7." in rest


def test_every_sum_has_its_coverage_and_says_what_it_lacks(portfolio):
    by = {"by": "damage", "dams": "patchy"}
    rankings = (portfolio.rank_dams, portfolio.rank_groups, portfolio.rank_centers)
    for table in (*(rank(**by) for rank in rankings), portfolio.threats("Farm", **by)):
        assert list(table["damage_coverage"]) == pytest.approx([0.75])
        assert list(table["life_loss_coverage"]) == [1]
        assert "Damage is not given for some or all PFMs of 1 dam: Patchy." in told(table)
    assert list(portfolio.rank_pfms(**by)["damage_coverage"]) == [1, 0]
    assert "Patchy" in told(portfolio.rank_dams(by="damage", top=1))
    assert not told(portfolio.rank_dams(dams="patchy"))
    totals = portfolio.totals()
    assert totals.damage_coverage == pytest.approx(1 - 1e-6 / (7.5e-5 + 9e-5 + 4e-6))
    assert "Damage is not given" in totals.warnings[-1]


def test_history_and_diff(on_file):
    on_file.save(steady() | {"id": "a"})
    on_file.save(patchy() | {"id": "a"})
    on_file.save(skewed("a"))
    assert list(on_file.history("a")["damage_coverage"]) == pytest.approx([1, 0.75, 1])
    risk = on_file.diff("a").risk
    [row] = risk.to_dict("records")
    assert (row["damage_coverage_before"], row["damage_coverage_after"]) == pytest.approx((0.75, 1))
    assert (row["standing_uncertain_before"], row["standing_uncertain_after"]) == (False, True)
    assert told(risk).startswith("Revision 3 (below, in doubt)")


def test_an_assessment_says_which_line_is_in_doubt():
    assessment = damrisk.run(skewed())
    assert assessment.standing_uncertain
    assert set(assessment.doubts) <= set(assessment.warnings)
    lines = {row["line"]: row["standing_uncertain"] for row in assessment.rows("standing")}
    assert lines == {"afp": True, "annual_life_loss": False}

    assessment = damrisk.run(patchy())
    assert (assessment.life_loss_coverage, assessment.damage_coverage) == pytest.approx((1, 0.75))
    assert [row["damage_coverage"] for row in assessment.rows("pathways")] == [1, 0]
    assert assessment.rows("branches")[0]["damage_coverage"] == pytest.approx(0.75)


def test_an_import_judges_by_the_portfolios_guidelines(on_file):
    file = damrisk.Upload("skewed.json", json.dumps(skewed()).encode())
    assert on_file.import_files(file).rows[0]["standing_uncertain"]
    on_file.change_settings(guidelines=damrisk.Guidelines(name="Lenient", afp=1e-2))
    assert not on_file.import_files(file).rows[0]["standing_uncertain"]


def test_the_terminal(cli, tmp_path):
    for model in (skewed(), patchy()):
        (tmp_path / f"{model['id']}.json").write_text(json.dumps(model), encoding="utf-8")
    for command in ("check", "import"):
        outcome = cli.run(command, "skewed.json", "patchy.json")
        assert "1 dam against the guidelines is in doubt: Skewed." in outcome.err
    assert "but the standing is in doubt for AFP" in cli.text("run", "skewed.json")

    text = cli.text("explain", "patchy", "--details")
    assert "Annual damage  >= $3.00 per year" in text
    dike = next(line.split() for line in text.splitlines() if line.startswith("dike"))
    assert dike == ["dike", "1.0e-6", "0", "-", "0", "0%"]

    ranking = cli.text("rank", "dams")
    assert ranking.isascii()
    assert ">= $3.00" in ranking
    assert "doubt" in ranking


def test_the_doubt_that_could_go_farthest_comes_first(tmp_path):
    # Their means are 1.5, 9 and 3 times the limit for AFP, and only the first has a point estimate.
    with fill(tmp_path / "p.db", skewed(), hidden("far", 0.09), hidden("near", 0.03)) as portfolio:
        for table in (portfolio.rank_dams(), portfolio.rank_pfms()):
            assert table["dam"][0] == "skewed"
            names = [re.match(r"\w+", warning)[0] for warning in table.attrs["warnings"][-3:]]
            assert names == ["Far", "Near", "Skewed"]
            assert json.loads(json.dumps(table.attrs))["warnings"] == list(table.attrs["warnings"])


def test_a_plan_names_a_dam_that_is_in_doubt_only_as_it_is(tmp_path):
    # The berm takes the mean AFP from 3e-4 to 1.5e-5, so that no doubt is left after it.
    berm = {"alternatives": {"berm": {"cost": 1e6, "factors": {"piping": 0.05}}}}
    names = [f"dam{number}" for number in range(6)]
    with fill(tmp_path / "p.db", *(hidden(name, 0.03) | berm for name in names)) as portfolio:
        plan, poor = portfolio.plan("1M"), portfolio.plan("0.9M")
        assert (plan.rows(), len(portfolio.plan("1M", estimate="mean").rows())) == ([], 1)
    assert f"could change the choice: {', '.join(names)}." in " ".join(plan.summary())
    assert "could change the choice" not in " ".join(poor.summary())


def test_a_report_says_a_warning_that_dams_share_once(tmp_path):
    with fill(tmp_path / "p.db") as portfolio:
        report = portfolio.report(trials=200)
    assert report.count("The result reads no distribution") == 1
    assert "Steady and Patchy: The result reads no distribution" in report
