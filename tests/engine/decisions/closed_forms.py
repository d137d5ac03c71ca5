"""Dams whose investigation "study" has a value that is known, by formula or by quadrature.

A life is worth 1e7 and a failure takes 100, so a probability p does a harm of 1e9 p a year.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from tests.engine.decisions.dams import dam, fix

HARM = 1e9
Z = np.linspace(-8, 8, 1601)
W = np.exp(-(Z**2) / 2) / np.exp(-(Z**2) / 2).sum()
"""The trapezoid rule for a standard normal score."""


@dataclass
class Form:
    model: object
    exact: float
    settings: dict = field(default_factory=dict)


def lognormal(mean, sigma):
    return f"lognormal({mean}, {mean * math.sqrt(math.expm1(sigma**2))})"


def log_values(mean, sigma, z=Z):
    return mean * np.exp(sigma * z - sigma**2 / 2)


def repair(yearly):
    return {"repair": fix(0, 0, annual_cost=yearly)}


def study(informs, resolves=1.0):
    return {"study": {"cost": 1e3, "informs": informs.split(), "resolves": resolves}}


def call(mean, sigma, strike):
    """E[max(0, X - strike)] for a lognormal X: Black's formula."""
    low = math.log(mean / strike) / sigma - sigma / 2
    return mean * ndtr(low + sigma) - strike * ndtr(low)


def option(mean, sigma, strike):
    """The value of learning a lognormal saving, which can be had for `strike`."""
    return call(mean, sigma, strike) - max(mean - strike, 0)


def tabulated(losses, weights=W):
    """From each decision's expected loss (rows) after each finding (columns)."""
    losses = np.array(np.broadcast_arrays(*losses)).reshape(len(losses), -1)
    return (losses @ weights.ravel()).min() - losses.min(axis=0) @ weights.ravel()


def product(sigmas, informed, resolves=1.0, turns_at=0.5):
    """The decision turns where the finding has this normal score."""
    names = [f"x{place}" for place in range(len(sigmas))]
    parameters = {name: lognormal(1, sigma) for name, sigma in zip(names, sigmas, strict=True)}
    sigma = math.sqrt(resolves) * math.hypot(*sigmas[:informed])
    cost = log_values(1e5, sigma, turns_at)
    model = dam(
        p="1e-12 * " + " * ".join(names),  # so small that no trial takes it past 1
        lives=1e10,
        parameters=parameters,
        alternatives=repair(cost),
        investigations=study(" ".join(names[:informed]), resolves),
    )
    return Form(model, option(1e5, sigma, cost))


def sum_of_wide_inputs(informs):
    parameters = {"a": lognormal(1e-7, 2), "b": lognormal(2e-7, 1.5), "c": lognormal(1e-7, 2.2)}
    model = dam(
        p="a + b + c",
        lives=1e5,
        parameters=parameters,
        alternatives=repair(1.5e6),
        investigations=study(informs),
    )
    if informs == "a":
        return Form(model, call(1e5, 2, 1.2e6))
    return Form(
        model,
        tabulated(
            [np.add.outer(log_values(1e5, 2), log_values(2e5, 1.5)) + 1e5, 1.5e6], np.outer(W, W)
        ),
    )


def rare_flaw(chance, resolves=1.0, upper=True):
    """A flaw that is there or not."""
    test = f"u > {1 - chance}" if upper else f"u < {chance}"
    model = dam(
        p=f"IF({test}, 0.1, 1e-6) * x",
        parameters={"u": "uniform(0, 1)", "x": "uniform(0.5, 1.5)"},
        alternatives=repair(1e6),
        investigations=study("u", resolves),
    )
    if resolves == 1:
        return Form(model, chance * (1e8 - 1e6))
    there = ndtr((math.sqrt(resolves) * Z + ndtri(chance)) / math.sqrt(1 - resolves))
    return Form(model, tabulated([1e3 + there * (1e8 - 1e3), 1e6]))


def rare_flaw_that_is_not_studied():
    model = dam(
        p="IF(u > 0.99999, 0.1, 1e-7) * x",
        lives=1e4,
        parameters={"u": "uniform(0, 1)", "x": "uniform(0, 2)"},
        alternatives=repair(150_000),
        investigations=study("x"),
    )
    most = 2e11 * (1e-6 + 0.99999e-7)
    return Form(model, (most - 150_000) ** 2 / (2 * most))


def two_flaws_together():
    model = dam(
        p="IF(u > 0.997, 1, 0) * IF(v < 0.003, 0.5, 0) + 1e-6",
        parameters=dict.fromkeys("uv", "uniform(0, 1)"),
        alternatives=repair(1e6),
        investigations=study("u v"),
    )
    return Form(model, 9e-6 * (5e8 + 1e3 - 1e6))


def two_rare_values_among_many_inputs():
    """Only one of the two is studied."""
    idle = {f"x{place}": lognormal(1e-7, 1) for place in range(30)}
    model = dam(
        p=f"IF(u > 0.999, 1, 0) * IF(v > 0.999, 0.9, 0) + {' + '.join(idle)}",
        parameters=dict.fromkeys("uv", "uniform(0, 1)") | idle,
        alternatives=repair(1e5),
        investigations=study("u"),
    )
    return Form(model, 1e-3 * (9e5 + 3e3 - 1e5))


def correlated(informs, resolves):
    """The log of a b is normal, and so is its mean given any findings."""
    rho, sigmas = 2 * math.sin(math.pi * -0.5 / 6), np.array([1.5, 0.8])
    between = np.array([[1, rho], [rho, 1]])
    known = ["ab".index(name) for name in informs.split()]
    noisy = between[np.ix_(known, known)] + (1 / resolves - 1) * np.eye(len(known))
    shared = (between @ sigmas)[known]
    model = dam(
        p="a * b",
        lives=1e4,
        parameters={"a": lognormal(1e-6, 1.5), "b": lognormal(1, 0.8)},
        correlations=[{"inputs": ["a", "b"], "rank": -0.5}],
        alternatives=repair(1e5),
        investigations=study(informs, resolves),
    )
    sigma = math.sqrt(shared @ np.linalg.solve(noisy, shared))
    return Form(model, option(1e5 * math.exp(rho * 1.5 * 0.8), sigma, 1e5))


def several_alternatives():
    """The lives are studied too, and the flaw spans six decades."""
    model = dam(
        pfms={"piping": "flaw", "sliding": lognormal(2e-5, 1.5)},
        lives="people",
        damage=2e8,
        parameters={"flaw": "loguniform(1e-9, 1e-3)", "people": lognormal(100, 1)},
        alternatives={
            "wall": fix(0, 0.01, annual_cost=3e5, excludes=["wells"]),
            "wells": fix(0, 0.4, annual_cost=8e4),
            "anchors": fix(0, 0.1, "sliding", annual_cost=5e4),
            "sirens": {"annual_cost": 6e4, "life_loss_factor": 0.6},
        },
        investigations=study("flaw people", 0.7),
    )
    flaw = 1e-9 * 1e6 ** ndtr(np.add.outer(math.sqrt(0.7) * Z, math.sqrt(0.3) * Z)) @ W
    people = log_values(100, math.sqrt(0.7))
    losses = [
        first
        + second
        + third
        + np.outer(flaw * left + 2e-5 * slides, 1e7 * people * die + 2e8)[::4, ::4]
        for first, left in ((0, 1), (3e5, 0.01), (8e4, 0.4))
        for second, slides in ((0, 1), (5e4, 0.1))
        for third, die in ((0, 1), (6e4, 0.6))
    ]
    return Form(model, tabulated(losses, 16 * np.outer(W, W)[::4, ::4]))


def disproportion(resolves):
    """The limit on ALL is 1e-3, and what is not studied also decides which side it is on."""
    model = dam(
        p="a * b",
        parameters={"a": lognormal(3e-6, 1.2), "b": lognormal(1, 1)},
        alternatives=repair(60_000),
        investigations=study("a", resolves),
    )
    lives, left = log_values(3e-4, 1.2 * math.sqrt(resolves)), math.sqrt(1 + 1.44 * (1 - resolves))
    above = np.array([call(each, left, 1e-3) for each in lives])
    return Form(model, tabulated([1e7 * (lives + 9 * above), 60_000]), {"disproportion": 10})


def uncertain_table():
    """A hazard curve whose percentiles are in a constant ratio is lognormal."""
    rows = [[pga, aep / 5, aep, aep * 5] for pga, aep in ((0.1, 1e-3), (0.5, 1e-4), (1, 1e-5))]
    shaking = {"continuous": "pga", "exceedance": "hazard(pga)", "bounds": [0.1, 0.5, 1]}
    model = dam(
        p="IF(pga > 0.5, uniform(0, 1), 0)",
        tables={"hazard": {"percentiles": [5, 50, 95], "scale": ["log", "log"], "rows": rows}},
        trees={"quake": {"steps": [shaking, {"failure": ["piping"]}]}},
        alternatives=repair(2e5),
        investigations=study("hazard", 0.6),
    )
    sigma = math.log(5) / ndtri(0.95)
    return Form(model, option(5e4 * math.exp(sigma**2 / 2), sigma * math.sqrt(0.6), 2e5))


def load_against_strength():
    model = dam(
        p="IF(load > strength, 1e-2, 0)",
        parameters={"load": "normal(10, 1)", "strength": "normal(15, 1)"},
        alternatives=repair(3e5),
        investigations=study("strength"),
    )
    return Form(model, tabulated([1e7 * ndtr(Z - 5), 3e5]))


def slight_input_in_the_balance():
    model = dam(
        p="a * b",
        parameters={"a": "uniform(0.9, 1.1)", "b": lognormal(1e-4, 1)},
        alternatives=repair(1e5),
        investigations=study("a"),
    )
    return Form(model, 2500)


def bounded_corner():
    """Four uniform factors, whose product pays for the repair once in 10,000 findings."""

    def beyond(cost):
        return 1 - cost * sum((-math.log(cost)) ** k / math.factorial(k) for k in range(4))

    share = brentq(lambda cost: beyond(cost) - 1e-4, 0.1, 0.99)
    shares = np.linspace(share, 1, 2001)
    model = dam(
        p="a * b * c * d",
        parameters=dict.fromkeys("abcd", "uniform(0, 1)"),
        alternatives=repair(HARM * share),
        investigations=study("a b c d"),
    )
    return Form(model, HARM * np.trapezoid(list(map(beyond, shares)), shares))


FORMS = {
    "one wide input": lambda: product([3], 1, turns_at=2),
    "one of three wide factors": lambda: product([1, 2, 1.5], 1),
    "three wide factors": lambda: product([1, 2, 1.5, 1], 3, turns_at=2),
    "six factors, in part": lambda: product([0.8] * 8, 6, 0.5, turns_at=1.5),
    "upper 1e-3 tail": lambda: product([1, 1], 1, turns_at=3.09),
    "upper 1e-5 tail of three": lambda: product([1, 1, 1, 1], 3, turns_at=4.26),
    "upper 1e-5 tail, in part": lambda: product([2, 1.5, 1], 2, 0.5, turns_at=4.26),
    "lower 1e-3 tail": lambda: product([0.3, 1], 1, turns_at=-3.09),
    "lower 1e-5 tail": lambda: product([0.1, 0.1, 0.5], 2, turns_at=-4.26),
    "one term of a sum": lambda: sum_of_wide_inputs("a"),
    "two terms of a sum": lambda: sum_of_wide_inputs("a b"),
    "a 1e-5 flaw": lambda: rare_flaw(1e-5),
    "a 1e-5 flaw in the lower tail, in part": lambda: rare_flaw(1e-5, 0.6, upper=False),
    "a 1e-3 flaw, in part": lambda: rare_flaw(1e-3, 0.3),
    "a rare flaw that is not studied": rare_flaw_that_is_not_studied,
    "two flaws together": two_flaws_together,
    "two rare values among many inputs": two_rare_values_among_many_inputs,
    "one of two correlated": lambda: correlated("a", 1),
    "two correlated, in part": lambda: correlated("a b", 0.4),
    "several alternatives": several_alternatives,
    "disproportion": lambda: disproportion(1),
    "disproportion, in part": lambda: disproportion(0.5),
    "an uncertain table": uncertain_table,
    "load against strength": load_against_strength,
    "a slight input in the balance": slight_input_in_the_balance,
    "a bounded corner": bounded_corner,
}
