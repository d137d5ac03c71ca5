"""Decisions share the runs of their trees, and must come out as if each were run by itself."""

import numpy as np
import pytest

from damrisk.demo import fictional_dams
from engine.decisions.combinations import FREE, menu_of
from engine.decisions.harms import Harms
from engine.decisions.trials import Versions
from engine.evaluation import Simulation
from engine.settings import Settings
from engine.uncertainty.sampling import draw
from tests.engine.decisions.dams import subject


@pytest.mark.parametrize("model", list(fictional_dams(4)), ids=lambda model: model.id)
def test_each_decision_does_the_harm_of_its_own_run(model):
    menu, settings = menu_of(model), Settings(vsl=1e7, disproportion=4)
    decisions = [menu.ordered(each) for each in menu.cheapest_first(FREE)]
    harms = Harms(Versions(subject(model)), dict.fromkeys(decisions), settings, 200, 0)
    drawn = draw(model, harms.inputs, 50, 0)
    for keys, harm in zip(decisions, harms(drawn, 50), strict=True):
        _, lives, damage = Simulation(model, subject(model).options(keys)).run(drawn, 50).dam
        assert harm == pytest.approx(damage + 1e7 * (lives + 3 * np.maximum(lives - 1e-3, 0)))
