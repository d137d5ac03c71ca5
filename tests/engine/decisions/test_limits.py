"""Plans under an annual budget and a greatest CSLS, and with gains net of background loss."""

import math
from itertools import combinations, product
from random import Random

import pytest

from engine.decisions.appraisal import rank_alternatives
from engine.decisions.combinations import Forced
from engine.decisions.plan import Request, best_plan
from engine.decisions.sequence import sequence
from engine.errors import DamriskError
from engine.settings import Settings
from tests.engine.decisions.dams import CRF, dam, fix, surveyed
from tests.engine.decisions.test_background import releases, releasing
from tests.engine.decisions.test_plan import crowded, names, plan


class ByHand:
    """A random dam under a flood of 1e-3 a year, and its arithmetic, done apart from the engine."""

    def __init__(self, random, key, tied=False):
        self.p, self.lives = random.uniform(0.05, 0.9), random.uniform(10, 60)
        self.measures = {
            name: {
                "cost": random.randint(0, 9) * 1e5,
                "annual_cost": random.choice((0, 0, 1, 2, 5)) * 1e4,
                "factors": {"piping": random.choice((1, random.random(), random.random() ** 4))},
            }
            for name in "abcd"
        }
        self.deaths = random.uniform(0, 9)
        self.measures["a"]["changes"] = {"parameters": {"deaths": self.deaths}}
        self.measures["b"]["life_loss_factor"] = random.choice((1, random.random(), 0.3))
        first, second, third = random.sample("abcd", 3)
        if tied:  # the sirens, to the releases or to another measure
            first, second, third = random.choice(("abc", "abd", "cbd"))
        self.measures[first][random.choice(("requires", "excludes"))] = [second]
        self.requires = {first: second} if "requires" in self.measures[first] else {}
        self.excluded = set() if self.requires else {first, second}
        self.forced = random.choice((Forced(), Forced(), Forced((first,)), Forced((), (third,))))
        self.start = {*self.forced.into, *(self.requires.get(k, k) for k in self.forced.into)}
        model = releasing(self.measures, lives=self.lives, p=self.p)
        self.model = model.model_copy(update={"id": key})

    def figures(self, built):
        """AFP, ALL and background life loss."""
        afp = 1e-3 * self.p * math.prod(self.measures[k]["factors"]["piping"] for k in built)
        deaths = self.deaths if "a" in built else 2
        warned = self.measures["b"]["life_loss_factor"] if "b" in built else 1
        return afp, afp * (self.lives - deaths) * warned, 1e-3 * deaths * warned

    def spent(self, built, kind):
        return sum(self.measures[key][kind] for key in built)

    def feasible(self, keys="abcd"):
        for built in (set(each) for n in range(5) for each in combinations(keys, n)):
            if len(built & self.excluded) < 2 and {self.requires.get(k, k) for k in built} <= built:
                yield built

    def rise(self, built):
        return self.figures(built)[2] - min(self.figures(part)[2] for part in self.feasible(built))

    def left(self, built):
        return self.figures(built)[1] + self.rise(built)

    def step(self, rest, built):
        """The gain in lives, the rise in background life loss, and the annualized cost."""
        yearly = self.spent(built - rest, "cost") * CRF + self.spent(built - rest, "annual_cost")
        return self.left(rest) - self.left(built), self.rise(built) - self.rise(rest), yearly

    def without(self, built, key):
        return {other for other in built if key not in (other, self.requires.get(other))}

    def options(self, by, max_csls):
        """Of each allowed combination: its excess over the guidelines, its loss and its costs."""
        for built in self.feasible():
            if not self.start <= built or built & set(self.forced.out):
                continue
            steps = [self.step(self.without(built, key), built) for key in built - self.start]
            if any(rise > 0 > gain for gain, rise, _ in (*steps, self.step(self.start, built))):
                continue
            if max_csls is not None and any(cost > max_csls * gain for gain, _, cost in steps):
                continue
            afp, lives, _ = self.figures(built)
            ratio = max(afp / 1e-4, lives / 1e-3)
            loss = afp if by == "afp" else self.left(built)
            costs = (self.spent(built, kind) for kind in ("cost", "annual_cost"))
            yield (ratio if ratio > 1 else 0, loss, *costs)


@pytest.mark.parametrize("seed", range(8))
def test_plans_with_every_limit_equal_brute_force(seed):
    random = Random(seed)
    dams = {key: ByHand(random, key, tied=key != "z") for key in ("x", "y", "z")}
    portfolio = surveyed(*(each.model for each in dams.values()))
    forced = {key: each.forced for key, each in dams.items()}
    for by, max_csls in product(("annual_life_loss", "afp"), (None, 10 ** random.uniform(6, 8))):
        options = product(*(each.options(by, max_csls) for each in dams.values()))
        every = [tuple(map(math.fsum, zip(*each, strict=True))) for each in options]
        for first, limited in product((False, True), repeat=2):
            budget = random.choice(every)[2]
            annual = random.choice(every)[3] if limited else None
            fitting = [e for e in every if e[2] <= budget and (not limited or e[3] <= annual)]
            _, loss, cost, _ = min(fitting, key=lambda e: (first * round(e[0], 9), *e[1:]))
            request = Request(budget, by, forced, first, annual_budget=annual, max_csls=max_csls)
            found = best_plan(portfolio, request, Settings())
            left = getattr(found.after, by) + (by != "afp") * found.background_rise.annual_life_loss
            assert (left, found.cost, found.optimal) == (pytest.approx(loss, rel=1e-9), cost, True)
            assert not limited or found.annual_cost <= annual
            simple = getattr(found.sequence_after, by)
            simple += (by != "afp") * found.sequence_background_rise.annual_life_loss
            assert found.gain_over_sequence == pytest.approx(simple - loss, abs=1e-12)
            assert first or found.gain_over_sequence >= 0
            for each in found.selected:
                own, built = (
                    dams[each.dam],
                    {s.alternative for s in found.selected if s.dam == each.dam},
                )
                gain, _, yearly = own.step(own.without(built, each.alternative), built)
                assert each.gain == pytest.approx(gain, rel=1e-6, abs=1e-15)
                assert each.csls == (pytest.approx(yearly / gain) if gain > 1e-15 else None)
                if by != "afp" and not first and not each.forced:
                    assert each.gain >= 0


@pytest.mark.parametrize("seed", range(25))
def test_the_ranking_and_the_sequence_go_by_one_figure_for_each_set(seed):
    own = ByHand(Random(seed), "x", tied=True)
    portfolio = surveyed(own.model)
    for row in rank_alternatives(portfolio, "csls", Settings()):
        gain = own.left(set()) - own.left({row.alternative, *row.includes})
        assert row.measures.gain == pytest.approx(gain, abs=1e-15)
    built = set()
    for step in sequence(portfolio, "csls", Settings()).steps:
        before, built = built, built - set(step.replaces) | {step.alternative, *step.includes}
        assert step.measures.gain == pytest.approx(own.left(before) - own.left(built))
    for key in set("abcd") - built:
        excluded = own.excluded if key in own.excluded else set()
        grown = built - excluded | {key, own.requires.get(key, key)}
        assert own.left(grown) >= own.left(built) - 1e-15


@pytest.mark.parametrize(("warned", "gain"), [(0.5, 0.004), (0.8, 0.007)])
def test_giving_up_a_fall_in_the_background_is_no_rise(warned, gain):
    sirens = {"cost": 1e5, "life_loss_factor": warned}
    alternatives = {"sirens": sirens, "wall": fix(1e6, 0.1, excludes=["sirens"])}
    model = releasing(alternatives, deaths=10, lives=60)  # ALL and the background are both 0.01
    _, wall = sequence(surveyed(model), "csls", Settings()).steps
    assert (wall.replaces, wall.measures.gain) == (("sirens",), pytest.approx(gain))


def test_what_only_enables_another_measure_is_judged_with_it():
    alternatives = {"road": {"cost": 3e6}, "berm": fix(1e6, 0, requires=["road"])}
    portfolio, both = surveyed(dam(alternatives=alternatives)), 4e6 * CRF / 0.1
    road, berm = plan(portfolio, 1e9, max_csls=both).selected
    assert (road.required_by, road.csls) == (("berm",), pytest.approx(both))
    assert berm.csls == pytest.approx(both / 4)
    assert names(plan(portfolio, 1e9, max_csls=0.99 * both)) == set()
    paid = {"d": Forced(into=("road",))}
    assert names(plan(portfolio, 1e9, max_csls=both / 3, forced=paid)) == {"road", "berm"}


@pytest.mark.parametrize("requires", [[], ["sirens"]])
@pytest.mark.parametrize("by", ["annual_life_loss", "afp"])
def test_a_fall_in_the_background_does_not_hide_another_measures_rise(requires, by):
    alternatives = {"sirens": {"life_loss_factor": 0.1}, "more": releases(19, requires=requires)}
    assert "more" not in names(plan(surveyed(releasing(alternatives)), 1e9, objective=by))


def test_damage_without_a_breach_is_taken_off_too():
    model = releasing({"releases": releases(3, 0)}, damage=7e6)
    portfolio = surveyed(model)
    (row,) = rank_alternatives(portfolio, "csls", Settings())
    # The breach adds $5M at 2e-4 a year, and the releases $1M at 1e-3.
    assert row.measures.damage_gain == pytest.approx(0, abs=1e-6)
    assert row.measures.acsls == pytest.approx(1e6 * CRF / (2e-4 * 38 - 1e-3))
    dearer = surveyed(releasing({"releases": releases(3.1, 0)}, damage=7e6))
    assert names(plan(dearer, 1e9, objective="annual_damage")) == set()


def test_by_the_mean_a_rise_can_outweigh_what_the_point_estimate_gains():
    # ALL falls by 7.2e-3. The background rises by 5e-3 at the mean input, and 8e-3 on average.
    model = releasing({"releases": releases("uniform(0, 6)", 0)}, drowned="deaths^2")
    point, mean = (surveyed(model, estimate=by) for by in ("point", "mean"))
    assert plan(point, 1e9).selected[0].gain == pytest.approx(2e-4 * 36 - 5e-3)
    assert names(plan(mean, 1e9)) == set()
    assert sequence(mean, "csls", Settings()).steps == ()


def test_forced_annual_costs_must_fit():
    portfolio = surveyed(dam(alternatives={"limit": fix(0, 0.5, annual_cost=7)}))
    with pytest.raises(DamriskError, match=r"7 a year \(d:limit 7\).* annual budget of 6"):
        plan(portfolio, 0, annual_budget=6, forced={"d": Forced(into=("limit",))})


def test_the_sequence_that_a_plan_is_set_against_keeps_the_same_limits():
    alternatives = {"limit": fix(0, 0, annual_cost=10), "drain": fix(1e6, 0.5), "wall": fix(9e7, 0)}
    found = plan(surveyed(dam(alternatives=alternatives)), 1e9, annual_budget=9, max_csls=1e7)
    assert (names(found), found.sequence_cost) == ({"drain"}, 1e6)


def test_with_too_many_combinations_the_limits_hold_and_the_bound_is_true():
    few, every = surveyed(crowded(), most=8), surveyed(crowded())
    found, best = (plan(each, 41, annual_budget=0, max_csls=2e3) for each in (few, every))
    assert found.bound <= best.after.annual_life_loss <= found.after.annual_life_loss
    assert max(each.csls for each in found.selected) <= 2e3


def test_a_step_that_replaces_takes_the_differences_and_what_required_the_old_measure():
    alternatives = {
        "low": fix(1e6, 0.5),
        "parapet": fix(1e6, 0.5, requires=["low"]),
        "high": fix(9e6, 0.01, excludes=["low"]),
    }
    *_, last = sequence(surveyed(dam(alternatives=alternatives)), "csls", Settings()).steps
    assert (last.alternative, last.replaces) == ("high", ("low", "parapet"))
    assert (last.measures.cost, last.cumulative_cost) == (7e6, 9e6)
    assert last.measures.csls == pytest.approx(7e6 * CRF / 0.024)


@pytest.mark.parametrize("by", ["acsls", "ewacsls", "disproportionality"])
def test_of_those_that_pay_for_themselves_the_most_lives_come_first(by):
    alternatives = {"little": fix(1, 0.9), "much": fix(9e6, 0.1), "dear": fix(9e7, 0)}
    portfolio = surveyed(dam(damage=1e9, alternatives=alternatives))
    ranked = rank_alternatives(portfolio, by, Settings())
    assert [row.alternative for row in ranked] == ["much", "little", "dear"]
    assert sequence(portfolio, by, Settings()).steps[0].alternative == "much"
