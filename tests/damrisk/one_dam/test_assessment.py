"""Expected values are the arithmetic in `three_dams`."""

import pytest

import damrisk
from damrisk.present.display.frames import records
from damrisk.present.results.assessment import TABLES
from tests.damrisk.three_dams import CCA, UPPER_ALL, upper
from tests.folders import CASES


def test_pfms_show_unadjusted_beside_adjusted():
    pfms = damrisk.run(upper()).table("pfms").set_index("id")
    assert list(pfms["afp_unadjusted"]) == pytest.approx([5e-4, 2e-4, 0])
    assert list(pfms["afp"]) == pytest.approx([5e-4 * CCA, 2e-4 * CCA, 0])
    assert pfms.loc["piping", "greatest_life_loss"] == 110


@pytest.mark.parametrize(
    "name", ["pfms", "trees", "tree_pfms", "centers", "pfm_centers", "load_ranges", "pathways"]
)
def test_each_table_adds_up_to_the_dam(name):
    assert damrisk.run(upper()).table(name)["annual_life_loss"].sum() == pytest.approx(UPPER_ALL)


def test_combinations_and_the_fn_curve_under_enumeration():
    assessment = damrisk.run(upper(), combine="enumeration")
    chances = {tuple(row["pfms"]): row["afp"] for row in assessment.rows("combinations")}
    assert chances[("overtopping", "piping")] == pytest.approx(1e-4)
    curve = {row["life_loss"]: row["aep"] for row in assessment.rows("fn_curve")}
    assert curve == pytest.approx({10: 6e-4, 110: 2e-4})


def test_standing_uses_the_fatality_rate_and_the_fn_curve():
    model = upper() | {"attributes": {"fatality_rate": 0.1}}
    lines = damrisk.run(model, guidelines="usace").table("standing").set_index("line")
    assert lines.loc["individual_risk", "guideline_ratio"] == pytest.approx(0.6)
    assert lines.loc["societal", "guideline_ratio"] == pytest.approx(2e-4 * CCA * 110 / 1e-3)
    assert list(lines["above_guideline"]) == [True, True, False, True]


def test_frames_hold_what_the_json_does():
    assessment = damrisk.run(upper(), combine="enumeration")
    assert all(records(assessment.table(name)) == assessment.to_dict()[name] for name in TABLES)


def test_a_model_changed_in_python_is_checked_again():
    model = damrisk.read_model(upper())
    with pytest.raises(damrisk.InputError, match="overtopping"):
        damrisk.run(model.model_copy(update={"pfms": {}}))


def test_every_export_exists():
    assert all(getattr(damrisk, name) for name in damrisk.__all__)
    assert not hasattr(damrisk, "portfolios")


def test_the_analyses_take_a_model_as_well_as_its_assessment():
    file = CASES / "what-to-study.yaml"
    point = damrisk.run(file)
    assert damrisk.monte_carlo(file, 200).result == damrisk.monte_carlo(point, 200).result
    assert damrisk.sensitivity(file, 200).result == damrisk.sensitivity(point, 200).result
    assert damrisk.interventions(file).equals(damrisk.interventions(point))
    assert damrisk.sweep(file, "flaw", [0.1]).equals(damrisk.sweep(point, "flaw", [0.1]))
