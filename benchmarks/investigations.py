"""A plan of investigations for a portfolio, as whole processes; and how near the values are."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import damrisk
from benchmarks.measure import DAMRISK, Figure, command, show
from damrisk.demo import fictional_dams
from damrisk.demo.remedies import DISPROPORTION
from engine.decisions.investigations import value_investigations
from engine.uncertainty.sampling import DEFAULT_TRIALS
from tests.engine.decisions.closed_forms import FORMS
from tests.engine.decisions.dams import subject

SEEDS = 10


def run(dams: int = 200) -> Iterator[Figure]:
    yield from plans(dams)
    yield from accuracy()


def plans(count: int) -> Iterator[Figure]:
    dams = list(fictional_dams(count))
    with tempfile.TemporaryDirectory() as folder:
        models = Path(folder, "models")
        models.mkdir()
        for dam in dams:
            (models / f"{dam.id}.yaml").write_text(damrisk.model_text(dam), encoding="utf-8")
        store = ("--store", Path(folder, "portfolio.db"))
        command(*DAMRISK, "import", models, *store)
        command(*DAMRISK, "settings", "--disproportion", DISPROPORTION, *store)

        def seconds(budget: float) -> float:
            done = command(*DAMRISK, "plan-investigations", "--budget", budget, "--json", *store)
            plan = json.loads(done.output)
            if not plan["optimal"] or not 0 < plan["cost"] <= budget:
                raise AssertionError(f"The plan for {budget:,} is unproven, empty or over budget.")
            return done.seconds

        listed = sum(len(dam.investigations) for dam in dams)
        name = f"Plan of {listed:,} investigations at {count:,} dams"
        yield Figure(f"{name}, from cold", seconds(1e6), "s", at_most=180)
        slowest = max(map(seconds, (2e5, 5e5, 2e6, 5e6, 5e7)))
        yield Figure(f"{name}, slowest of 5 other budgets", slowest, "s", at_most=3)


def accuracy() -> Iterator[Figure]:
    misses, errors = [], []
    for form in (each() for each in FORMS.values()):
        settings = damrisk.Settings(vsl=1e7, **form.settings)
        for seed in range(SEEDS):
            (row,) = value_investigations(subject(form.model), settings, DEFAULT_TRIALS, seed).rows
            if row.value_per_year is None or not row.value_per_year_se or row.could_not_tell:
                raise AssertionError(f"A value of {form.exact:g} was missed with seed {seed}.")
            misses.append(abs(row.value_per_year / form.exact - 1))
            errors.append(abs(row.value_per_year - form.exact) / row.value_per_year_se)
    name = f"{len(FORMS)} known values on {SEEDS} seeds"
    yield Figure(f"{name}, worst miss", 100 * max(misses), "%", at_most=5)
    yield Figure(f"{name}, worst miss in standard errors", max(errors), "", at_most=5)


if __name__ == "__main__":
    show(run())
