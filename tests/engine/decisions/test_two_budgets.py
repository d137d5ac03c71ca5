"""Against brute force where it can be had, and against HiGHS where it cannot."""

from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_diag

from engine.decisions import two_budgets
from engine.decisions.two_budgets import solve


def totals(items):
    return tuple(sum(item[k] for item in items) for k in (2, 0, 1))


def picked(groups, solution):
    return totals([group[pick] for group, pick in zip(groups, solution.picks, strict=True)])


def small_problem(random, cost_decades, loss_decades):
    def number(decades):
        return random.randint(0, 9) * 10 ** random.randint(0, decades)

    groups = []
    for _ in range(random.randint(0, 6)):
        cost, annual = number(cost_decades), number(cost_decades)
        group = [
            (cost + number(cost_decades), annual + number(cost_decades), number(loss_decades))
            for _ in range(random.randint(0, 3))
        ]
        groups.append([(cost, annual, 9 * 10 ** random.randint(0, loss_decades)), *group])
    every = [totals(items) for items in product(*groups)]
    budgets = [max(random.choice(every)[k] - random.randint(0, 1), every[0][k]) for k in (1, 2)]
    best = min(each for each in every if each[1] <= budgets[0] and each[2] <= budgets[1])
    return groups, budgets, best


@pytest.mark.parametrize("decades", [(0, 0), (1, 40), (24, 3), (24, 400)])
@pytest.mark.parametrize("widths", [two_budgets.WIDTHS, (1,)])
def test_it_equals_brute_force_or_brackets_it(decades, widths, monkeypatch):
    monkeypatch.setattr(two_budgets, "WIDTHS", widths)
    random = Random(0)
    for _ in range(30):
        groups, budgets, best = small_problem(random, *decades)
        solution = solve(groups, budgets, 60)
        loss, *costs = found = picked(groups, solution)
        assert solution.bound <= best[0] <= loss
        assert np.less_equal(costs, budgets).all()
        if solution.proven or len(widths) > 1:
            assert (found, solution.proven, solution.bound) == (best, True, best[0])


def many_groups(seed, count=40):
    random = Random(seed)
    groups = [
        [(0, 0, 1000), *(tuple(random.randint(0, 999) for _ in range(3)) for _ in range(4))]
        for _ in range(count)
    ]
    return groups, [random.randint(50 * count, 150 * count) for _ in range(2)]


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_a_general_mixed_integer_solver(seed):
    groups, budgets = many_groups(seed)
    *costs, losses = np.array(groups).reshape(-1, 3).T
    one_each = LinearConstraint(block_diag([np.ones((1, 5))] * len(groups)), 1, 1)
    oracle = milp(
        losses,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=[one_each, LinearConstraint(costs, ub=budgets)],
        options={"mip_rel_gap": 0},
    )
    solution, hurried = solve(groups, budgets, 60), solve(groups, budgets, 0)
    loss, cost, annual = picked(groups, solution)
    assert (loss, solution.proven) == (round(oracle.fun), True)
    assert np.less_equal((cost, annual), budgets).all()
    assert not hurried.proven
    assert hurried.bound <= loss <= picked(groups, hurried)[0]
