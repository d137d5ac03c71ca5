"""A register in any mix of habits gives its clean result, or a message that names the cell."""

import random
import re
import sys

import pytest

from engine.errors import InputError
from engine.evaluation import evaluate
from engine.options import Options
from loaders.register import assemble
from loaders.sheets import read_sheets
from tests.loaders.sheets.habits import AFP, HABITS, LIVES, random_register, saved


def is_read(seed):
    """False if it is refused, as it may be where its habits together leave it ambiguous."""
    rng = random.Random(seed)
    register = random_register(rng)
    expected = {row.dam.lower(): [0.0, 0.0] for row in register.rows}
    for row in register.rows:
        expected[row.dam.lower()][0] += row.cells[AFP]
        expected[row.dam.lower()][1] += row.cells[AFP] * row.cells[LIVES]
    habits = sorted(rng.sample(HABITS, rng.randint(2, 7)), key=HABITS.index)
    for habit in habits:
        habit(rng, register)
    names = f"seed {seed}: {[habit.__name__ for habit in habits]}"
    try:
        sheets = read_sheets(saved(register), "register.xlsx")
        dams = assemble([sheets], lambda _: None).dams
    except InputError as error:
        places = [problem.origin for problem in error.problems]
        assert all(re.search(r"cell [A-G]\d+$", place) for place in places), (names, places)
        return False
    risks = {dam.id.lower(): evaluate(dam, Options(combine="union")).risk for dam in dams}
    assert risks.keys() == expected.keys(), names
    for dam, (afp, lives) in expected.items():
        # A dam's AFP under `union` allows for PFMs that fail together, which is under 0.2% here.
        assert risks[dam].afp == pytest.approx(afp, rel=2e-3), names
        assert risks[dam].annual_life_loss == pytest.approx(lives, rel=1e-6), names
    assert not [each for each in sheets.warnings if "total" in each], names
    return True


@pytest.mark.parametrize("hundred", range(3))
def test_dressed_registers(hundred):
    read = [is_read(seed) for seed in range(100 * hundred, 100 * hundred + 100)]
    assert sum(read) >= 95


if __name__ == "__main__":
    print(sum(map(is_read, range(int(sys.argv[1])))), "were read")
