"""Files as published. The piping example is from the RMC-TotalRisk Applications Guide."""

import csv
import math

import pytest

from engine.evaluation import evaluate
from engine.options import Options
from loaders.curves import read_curve
from loaders.models import parse_model
from tests.loaders.samples import SHARED, published

PIPING = """
format: 1
id: piping
tables:
  stage_frequency: {file: stage_frequency_percentiles.csv, scale: [linear, z]}
  breach_day: {file: life_loss_breach.csv, columns: [Stage (ft), Day], distribution: pert}
  breach_night: {file: life_loss_breach.csv, columns: [Stage (ft), Night], distribution: pert}
  flood_day: {file: life_loss_non_breach.csv, columns: [Stage (ft), Day], distribution: pert}
  flood_night: {file: life_loss_non_breach.csv, columns: [Stage (ft), Night], distribution: pert}
pfms:
  piping:
    file: elicitation_piping.csv
    load: stage
    scale: [linear, log]
    consequences:
      Town: {life_loss: 'IF(time = "day", breach_day(stage), breach_night(stage))'}
trees:
  flood:
    no_failure:
      Town: {life_loss: 'IF(time = "day", flood_day(stage), flood_night(stage))'}
    steps:
      - {continuous: stage, exceedance: stage_frequency(stage)}
      - {exposure: time, branches: {day: 0.45, night: 0.55}}
      - failure: [piping]
"""


def dam(text):
    published("elicitation_piping.csv")
    return parse_model(text.encode(), "piping.yaml", SHARED).dam


@pytest.mark.parametrize(
    ("intervention", "afp", "life_loss"), [(True, 7.02e-6, 1.11e-3), (False, 3.71e-5, 6.34e-3)]
)
def test_the_piping_example(intervention, afp, life_loss):
    risk = evaluate(dam(PIPING), Options(intervention=intervention)).risk
    assert (risk.afp, risk.annual_life_loss) == pytest.approx((afp, life_loss), rel=0.1)


def test_the_published_srps_to_three_figures():
    rows = list(csv.reader(published("elicitation_piping.csv").decode().splitlines()))
    for stage, *srps in zip(rows[0][2:], rows[-2][2:], rows[-1][2:], strict=True):
        step = "{continuous: stage, exceedance: stage_frequency(stage)}"
        fixed = dam(PIPING.replace(step, f"{{state: stage, value: {stage}}}"))
        results = [evaluate(fixed, Options(intervention=choice)) for choice in (True, False)]
        assert [f"{result.risk.afp:.2E}" for result in results] == srps


@pytest.mark.parametrize(
    ("file", "keys", "step", "count", "first"),
    [
        ("rfa_stage_frequency.csv", "", "value: t(aep)", 70, [0.98, 3803.47]),
        (
            *("rfa_stage_frequency.csv", "percentiles: [5, 50, 95]", "value: t(aep)"),
            *(70, [0.98, 3802.80, 3803.47, 3804.28]),
        ),
        ("stage_duration_monthly.csv", "", "value: 't(aep, 3)'", 45, [0.999, 3798.15, 3802.57]),
        (
            *("usgs_nshmp_pga.csv", "site: San Francisco CA", "exceedance: t(load)"),
            *(18, [0.0025, 1 - math.exp(-0.471018566)]),
        ),
        (
            *("usgs_hazard_tool.json", "measure: PGA", "exceedance: t(load)"),
            *(20, [0.005, 1 - math.exp(-0.47043)]),
        ),
    ],
)
def test_each_curve_serves_as_a_load(file, keys, step, count, first):
    loaded = dam(f"""
format: 1
id: a
tables: {{t: {{file: {file}, {keys}}}}}
pfms: {{any: {{p: 0.01, consequences: {{Town: {{life_loss: load}}}}}}}}
trees: {{t: {{steps: [{{continuous: load, {step}}}, {{failure: [any]}}]}}}}
""")
    rows = loaded.tables["t"].rows
    assert len(rows) == count
    assert rows[0][: len(first)] == pytest.approx(first)
    assert evaluate(loaded).risk.afp == pytest.approx(0.01)


def test_the_other_intensity_measures():
    data = published("usgs_hazard_tool.json")
    rows = read_curve(data, "usgs.json", {"measure": "SA1P0"})[0]["rows"]
    assert rows[-1][1] == pytest.approx(3.3879e-06, rel=1e-5)
