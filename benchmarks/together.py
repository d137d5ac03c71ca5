"""Many dams in one flood, as whole processes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import damrisk
from benchmarks.measure import DAMRISK, Figure, command, show
from damrisk.demo import fictional_dams
from engine.model.checks import build
from engine.model.dam import Dam

CORRELATIONS = (0.5, 0.99, 1)


def run(dams: int = 50) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        models = Path(folder, "models")
        models.mkdir()
        for dam in hard_dams(dams):
            (models / f"{dam.id}.yaml").write_text(damrisk.model_text(dam), encoding="utf-8")
        store = ("--store", Path(folder, "portfolio.db"))
        command(*DAMRISK, "import", models, *store)
        for correlation in CORRELATIONS:
            asked = ("--loading", "flood", "--correlation", correlation, "--json")
            done = command(*DAMRISK, "together", *asked, *store)
            found = json.loads(done.output)
            if len(found["dams"]) != dams or not 0 < found["two_or_more"] < found["any"]:
                raise AssertionError(f"Not all {dams} dams were counted together.")
            name = f"{dams} dams in one flood, correlation {correlation}"
            yield Figure(name, done.seconds, "s", at_most=10)


def hard_dams(count: int) -> Iterator[Dam]:
    """The demo's, which share towns, with automatic intervals and a life loss that grows."""
    for dam in fictional_dams(count):
        document: dict[str, Any] = dam.to_document()
        del document["trees"]["flood"]["steps"][0]["bounds"]
        for loss in document["consequences"]["flood_breach"].values():
            if isinstance(loss, dict):
                loss["life_loss"] = f"({loss['life_loss']}) * (1 + spillway_flooding(stage))"
        yield build(document)


if __name__ == "__main__":
    show(run())
