"""A new way of combining is one module and one line."""

import pytest

import damrisk
from engine.errors import DamriskError
from engine.evaluation import evaluate
from engine.options import Options
from tests.engine.evaluation.small import competing, dam
from tests.later_release import LaterRelease

IN_ORDER = """
import numpy as np

from engine.combining.way import Way


class InOrder(Way):
    title = "In order"
    description = "Each PFM takes what those listed before it have left."

    def adjusted(self, srp):
        left = np.cumprod(1 - srp, axis=0)
        return np.concatenate([srp[:1], srp[1:] * left[:-1]])


WAY = InOrder
"""


def use_the_new_way():
    model = dam(pfms=competing(["uniform(0.5, 0.7)", 0.7], [10, 100]), combine="in_order")
    found = damrisk.run(model)
    assert list(found.table("pfms")["afp"]) == pytest.approx([0.6, 0.4 * 0.7])
    assert (found.afp, found.annual_life_loss) == pytest.approx((0.88, 6 + 28))
    mean = damrisk.monte_carlo(found, trials=1000).to_dict()["annual_life_loss"]["mean"]
    assert mean == pytest.approx(34, rel=1e-3)
    routes = damrisk.pathways(model).dropna(subset="pfm")
    assert dict(zip(routes["pfm"], routes["probability"], strict=True)) == pytest.approx(
        {"m0": 0.6, "m1": 0.28}
    )


def test_a_new_way_serves_models_trials_and_pathways(tmp_path):
    later = LaterRelease(tmp_path)
    later.add("engine/combining/in_order.py", IN_ORDER)
    later.insert("engine/combining/__init__.py", "COMBINES: tuple[str, ...] = (", '"in_order", ')
    later.run(use_the_new_way)


def test_an_unknown_way_is_an_error():
    with pytest.raises(DamriskError, match=r'"onion" is not a way of combining.*"union"'):
        evaluate(dam(0.1), Options("onion"))
