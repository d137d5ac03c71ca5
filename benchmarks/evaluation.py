"""Point estimates, within one process."""

from collections.abc import Iterator

from benchmarks.importing import SUCCESS_DAM
from benchmarks.measure import Figure, seconds, show
from damrisk import pathways, read_model
from engine.evaluation import evaluate
from engine.model.checks import build


def run() -> Iterator[Figure]:
    success = read_model(SUCCESS_DAM)
    yield Figure("Success Dam, evaluated", seconds(lambda: evaluate(success)), "s", at_most=0.1)

    coins = [{"discrete": f"s{i}", "branches": {"a": 0.3, "b": "rest"}} for i in range(30)]
    trees = {"chain": {"steps": [*coins, {"failure": ["only"]}]}}
    chain = build({"format": 1, "id": "chain", "pfms": {"only": {"p": 0.01}}, "trees": trees})
    yield Figure("A chain of 30 two-way steps", seconds(lambda: evaluate(chain)), "s", at_most=0.1)

    yield Figure(
        "Its worst 100 pathways", seconds(lambda: pathways(chain, top=100)), "s", at_most=0.5
    )
    worst = seconds(lambda: pathways(success, top=100))
    yield Figure("Success Dam's worst 100 pathways", worst, "s", at_most=0.5)
    yield Figure("All of its pathways", seconds(lambda: pathways(success)), "s", at_most=15)


if __name__ == "__main__":
    show(run())
