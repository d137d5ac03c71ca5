"""Spoil a sound random model as engineers do. Its standing stays, or is said to be in doubt."""

import copy
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from engine.combining import COMBINES
from engine.evaluation import evaluate
from engine.guidelines import GUIDELINES, standing
from engine.model.checks import build
from engine.options import Options
from engine.uncertainty.mean import mean_result
from tests.engine.evaluation.cautions.verdicts import verdict

FEET = 3.28084
SPREAD = 1.645


def sound_model(random):
    """A flood curve that runs far past any response, with a risk near the guidelines."""
    step = random.uniform(2, 5)
    points = [(200 + step * i ** random.uniform(0.98, 1.02), norm.sf(0.8 * i)) for i in range(10)]
    by_aep = random.random() < 0.4
    hazard = {"scale": ["linear", "z"], "rows": [[x, float(aep)] for x, aep in points]}
    load = {"continuous": "stage", "exceedance": "hazard(stage)"}
    if by_aep:
        hazard = {"scale": ["z", "linear"], "rows": [row[::-1] for row in hazard["rows"]]}
        load = {"continuous": "stage", "value": "hazard(aep)"}
    tables, pfms = {"hazard": hazard}, {}
    for key in "abc"[: random.randint(1, 3)]:
        start, top = 200 + step * random.uniform(4, 6.3), random.choice([1, 0.9, 0.3])
        rows = [[start, 0], [start + step / 3, top / 10], [start + step, top], [start + 20, top]]
        tables[key] = {"rows": rows}
        p = random.choice(
            [f"{key}(stage)"] * 2
            + [f"IF(stage > {start}, {top}, 0)", f"NORMCDF(stage, {start + 1}, 0.6)"]
        )
        if not p.startswith(f"{key}("):
            del tables[key]
        lives = random.choice([3, 20, 80])
        rising = f"{lives} * MIN(2, MAX(1, stage - {start}))"
        pfms[key] = {
            "p": p,
            "consequences": {"Town": {"life_loss": random.choice([lives, rising])}},
        }
    steps = [load, {"failure": list(pfms)}]
    if random.random() < 0.4:  # the curve is of inflow, and a rating table gives the stage
        tables["rating"] = {"rows": [[x, x] for x, _ in points]}
        steps[0] = {key: each.replace("stage", "inflow") for key, each in load.items()}
        steps.insert(1, {"state": "stage", "value": "rating(inflow)"})
    trees = {"flood": {"steps": steps}}
    return {"format": 1, "id": "d", "tables": tables, "pfms": pfms, "trees": trees}


def cut_the_hazard(model, random):
    """A rating table may end with it, or sooner."""
    last = random.randint(4, 8)
    del model["tables"]["hazard"]["rows"][last:]
    if "rating" in model["tables"] and random.random() < 0.7:
        del model["tables"]["rating"]["rows"][last - random.randint(0, 1) :]


def cut_the_hazard_within_its_range(model, random):
    rows, load = model["tables"]["hazard"]["rows"], model["trees"]["flood"]["steps"][0]
    load["range"] = [rows[0][0], rows[-1][0]]
    cut_the_hazard(model, random)


def stop_the_range_short(model, random):
    rows = model["tables"]["hazard"]["rows"]
    model["trees"]["flood"]["steps"][0]["range"] = [rows[0][0], random.choice(rows[3:8])[0]]


def move_a_response(model, random):
    """To other units, or to another datum."""
    move = random.choice(
        [lambda x: x * FEET, lambda x: x / FEET, lambda x: x + 100, lambda x: x - 200]
    )
    for key in random.sample(sorted(model["pfms"]), 1):
        for row in model["tables"].get(key, {}).get("rows", ()):
            row[0] = move(row[0])


def give_few_intervals(model, random):
    model["trees"]["flood"]["steps"][0]["intervals"] = random.randint(2, 12)


def forget_the_scale(model, _):
    del model["tables"]["hazard"]["scale"]


def forget_a_life_loss(model, random):
    del model["pfms"][random.choice(sorted(model["pfms"]))]["consequences"]


def widen_the_hazard(model, random):
    table, width = model["tables"]["hazard"], random.uniform(0.05, 0.3)
    table["percentiles"] = [5, 50, 95]
    for row in table["rows"]:
        if table["scale"][0] == "z":
            row[1:] = [row[1] + side * width * (row[1] - 199) for side in (-1, 0, 1)]
        else:
            row[1:] = [
                float(norm.cdf(norm.ppf(row[1]) + side * width * SPREAD)) for side in (-1, 0, 1)
            ]


SPOILERS = (
    *(cut_the_hazard, cut_the_hazard_within_its_range, stop_the_range_short, move_a_response),
    *(give_few_intervals, forget_the_scale, forget_a_life_loss),
)


def check(truth, model, guidelines, margin, **options):
    """A true risk within `margin` of a line may be found on either side of it."""
    right = standing(GUIDELINES[guidelines], truth.risk, truth.fn_corners)
    found = verdict(build(model), guidelines, **options)
    for line, ratio in right.ratios.items():
        if abs(ratio - 1) > margin and (line in right.above) != (line in found.standing.above):
            assert found.doubts, f"{line}: {ratio:.3g} became {found.standing.ratios[line]:.3g}"


@settings(max_examples=250)
@given(st.integers(0, 10**6), st.sampled_from(SPOILERS), st.sampled_from(sorted(GUIDELINES)))
def test_no_standing_changes_without_a_doubt(seed, spoil, guidelines):
    random = Random(seed)
    model = sound_model(random)
    spoilt = copy.deepcopy(model)
    if random.random() < 0.3:
        spoilt["trees"]["flood"]["steps"][0]["intervals"] = 150
    spoil(spoilt, random)
    check(evaluate(build(model)), spoilt, guidelines, margin=0.03)


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(COMBINES), st.sampled_from(sorted(GUIDELINES)))
def test_nor_with_two_faults_at_once_in_any_way_of_combining(seed, way, guidelines):
    random = Random(seed)
    model = sound_model(random)
    spoilt = copy.deepcopy(model)
    for spoil in random.sample(SPOILERS, 2):
        spoil(spoilt, random)
    check(evaluate(build(model), Options(combine=way)), spoilt, guidelines, 0.03, combine=way)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from(sorted(GUIDELINES)))
def test_the_mean_lies_on_the_same_side_or_there_is_a_doubt(seed, guidelines):
    random = Random(seed)
    model = sound_model(random)
    widen_the_hazard(model, random)
    check(mean_result(build(model), trials=4000), model, guidelines, margin=0.15)


@given(st.integers(0, 10**6))
def test_a_sound_model_gets_no_warning_of_its_curves(seed):
    model = sound_model(Random(seed))
    assert all("common-cause" in warning for warning in verdict(build(model)).warnings)
