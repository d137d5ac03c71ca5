"""One stored dam's point estimate."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from damrisk.arguments import GuidelineChoice
from damrisk.one_dam.reading import naming_the_dam
from damrisk.one_dam.running import run
from damrisk.portfolio.connection import Connection, way_of_combining
from damrisk.present.results.assessment import Assessment
from engine.combining import Combine
from engine.combining.way import Dependence, Joint

if TYPE_CHECKING:
    pass


def explain(
    connection: Connection,
    dam: str,
    revision: int | None = None,
    combine: Combine | None = None,
    joint: Joint | None = None,
    dependence: Dependence | None = None,
    intervention: bool = True,
    alternatives: str | Iterable[str] = (),
    guidelines: GuidelineChoice | None = None,
) -> Assessment:
    store = connection.store
    model = store.load(dam).dam if revision is None else store.load_revision(dam, revision)
    with naming_the_dam(model):
        return run(
            model,
            combine=way_of_combining(combine, model, connection.store.settings()),
            joint=joint,
            dependence=dependence,
            intervention=intervention,
            alternatives=alternatives,
            guidelines=connection.guidelines(guidelines),
        )
