"""An uncertain threshold on a load that is partitioned automatically."""

import math

import pytest

from engine.decisions import prospects
from engine.decisions.information import Estimate, Worth
from engine.decisions.settling import settled
from tests.engine.decisions.closed_forms import option, study
from tests.engine.decisions.dams import dam
from tests.engine.decisions.test_investigations import rows

DECAY = math.log(1e10) / 50
"""Of the flood's AEP, by the foot."""


def overtopped(sd, rise, resolves):
    """With the value of its study. What the raise saves is lognormal, as the crest is normal."""
    saved = 1e7 * 2000 * 0.5 * 1e-4 * (1 - math.exp(-DECAY * rise))
    mean, cost = saved * math.exp((DECAY * sd) ** 2 / 2), saved * (1 + DECAY * sd)
    model = dam(
        p="IF(stage > crest + rise, 0.5, 0)",
        lives=2000,
        parameters={"crest": f"normal(410, {sd})", "rise": 0},
        tables={"flood": {"scale": ["linear", "log"], "rows": [[395, 0.1], [445, 1e-11]]}},
        trees={
            "flood": {
                "steps": [
                    {"continuous": "stage", "exceedance": "flood(stage)"},
                    {"failure": ["piping"]},
                ]
            }
        },
        alternatives={"raise": {"annual_cost": cost, "changes": {"parameters": {"rise": rise}}}},
        investigations=study("crest", resolves),
    )
    return model, option(mean, DECAY * sd * math.sqrt(resolves), cost)


@pytest.mark.parametrize(
    ("sd", "rise", "resolves"), [(0.15, 0.5, 1), (0.15, 0.5, 0.5), (0.03, 2, 1), (2, 2, 1)]
)
def test_the_survey_of_a_crest_meets_its_closed_form(sd, rise, resolves):
    model, exact = overtopped(sd, rise, resolves)
    row = rows(model)["study"]
    assert not row.could_not_tell
    assert row.value_per_year == pytest.approx(exact, rel=0.04)
    assert row.value_per_year == pytest.approx(exact, abs=4 * row.value_per_year_se)


def test_a_value_that_has_no_room_to_settle_is_not_told(monkeypatch):
    monkeypatch.setattr(prospects, "_MOST_EFFORT", 0)
    model, exact = overtopped(0.15, 0.5, 1)
    row = rows(model)["study"]
    assert row.could_not_tell
    assert row.value_per_year_at_most > exact


def test_a_value_that_no_finer_partition_can_check_is_not_told():
    assert not settled(Worth(Estimate(100, 0.1)), [None], 0.01, 0.02).told


def test_two_coarse_partitions_that_agree_by_chance_do_not_settle_a_value():
    first, *finer = (Worth(Estimate(value, 0)) for value in (106, 106, 100, 100))
    assert settled(first, finer, 0.01, 0.02).per_year.value == 100
