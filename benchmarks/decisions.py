"""Plans for a large portfolio and the value of investigations, as whole processes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import damrisk
from benchmarks.measure import DAMRISK, Figure, command, show
from damrisk.demo import fictional_dams
from engine.decisions.combinations import FREE, menu_of

ALTERNATIVES = 4
STUDIED = 5


def run(dams: int = 1_000) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        models = Path(folder, "models")
        models.mkdir()
        chosen = _with_enough_alternatives(dams)
        for dam in chosen:
            (models / f"{dam.id}.yaml").write_text(damrisk.model_text(dam), encoding="utf-8")
        store = ("--store", Path(folder, "portfolio.db"))
        command(*DAMRISK, "import", models, *store)
        yield from plans(chosen, store)
        yield from investigations(chosen, store)


def _with_enough_alternatives(count: int) -> list[damrisk.Dam]:
    enough = (dam for dam in fictional_dams(10 * count) if len(dam.alternatives) == ALTERNATIVES)
    return [next(enough) for _ in range(count)]


def plans(dams: list[damrisk.Dam], store: tuple[object, ...]) -> Iterator[Figure]:
    everything = sum(each.cost for dam in dams for each in dam.alternatives.values())

    def seconds(share: float, *options: str) -> float:
        budget = round(share * everything)
        done = command(*DAMRISK, "plan", "--budget", budget, *options, "--json", *store)
        plan = json.loads(done.output)
        if not plan["optimal"] or not 0 < plan["cost"] <= budget:
            raise AssertionError(f"The plan for {budget:,} is unproven, empty or over budget.")
        return done.seconds

    name = f"Plan for {len(dams):,} dams with {ALTERNATIVES} alternatives each"
    yield Figure(f"{name}, from cold", seconds(0.05), "s", at_most=120)
    slowest = max(map(seconds, (0.001, 0.01, 0.1, 0.3, 0.6)))
    yield Figure(f"{name}, slowest of 5 other budgets", slowest, "s", at_most=3)
    yield Figure(f"{name}, guidelines first", seconds(0.02, "--guidelines-first"), "s", at_most=3)
    yearly = sum(each.annual_cost for dam in dams for each in dam.alternatives.values())
    limits = ((0.01, 0.01), (0.05, 0.05), (0.3, 0.02), (0.6, 0.5))
    slowest = max(seconds(b, "--annual-budget", str(round(a * yearly))) for b, a in limits)
    yield Figure(f"{name}, slowest of 4 with an annual budget", slowest, "s", at_most=10)
    yield Figure(
        f"{name}, with a greatest CSLS", seconds(0.05, "--max-csls", "1e8"), "s", at_most=3
    )


def investigations(dams: list[damrisk.Dam], store: tuple[object, ...]) -> Iterator[Figure]:
    def runs(dam: damrisk.Dam) -> int:
        return len(list(menu_of(dam).cheapest_first(FREE))) + len(dam.investigations)

    slowest = max(
        command(*DAMRISK, "rank", "investigations", "--dam", dam.id, "--json", *store).seconds
        for dam in sorted(dams, key=runs)[-STUDIED:]
    )
    name = f"One dam's investigations, slowest of the {STUDIED} with the most to run"
    yield Figure(name, slowest, "s", at_most=5)


if __name__ == "__main__":
    show(run())
