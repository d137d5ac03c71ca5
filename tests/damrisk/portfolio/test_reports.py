import pytest

import damrisk
from tests.damrisk.uncertain_dams import model


def test_a_dam_whose_trials_fail_stops_only_its_own_report(on_file):
    on_file.save(model("ash", "1e-4 * SQRT(normal(1, 1))", name="Ash (fictional)"))
    on_file.save(model("birch", "uniform(0, 1e-4)"))
    ways = r'(?s)dam "ash".*SQRT.*--where.*--trials 0'
    with pytest.raises(damrisk.InputError, match=ways) as caught:
        on_file.report("ash", trials=200)
    assert len(caught.value.problems) == 1
    assert "Ash (fictional)" in on_file.report("ash", trials=0, details=0)
    whole = on_file.report(trials=200, details=0)
    assert "is left out of these figures: Its Monte Carlo trials fail" in whole
    assert "Uncertainty of the total" in whole
