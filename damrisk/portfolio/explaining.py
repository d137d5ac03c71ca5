"""One stored dam's point estimate, its pathways and its graph."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from damrisk.arguments import GuidelineChoice
from damrisk.one_dam.pathways import pathways as pathways_of
from damrisk.one_dam.reading import ReadModel, naming_the_dam
from damrisk.one_dam.running import run
from damrisk.one_dam.scenarios import side_by_side
from damrisk.portfolio.connection import Connection, way_of_combining
from damrisk.present.results.assessment import Assessment
from damrisk.present.standings import point_notes
from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.model.dam import Dam
from engine.model.graph import Graph, to_graph
from engine.model.scenarios import in_scenario
from engine.options import Options

if TYPE_CHECKING:
    import pandas as pd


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
    scenario: str | None = None,
    tail: float | str | None = None,
) -> Assessment:
    model, settings = _model(connection, dam, revision), connection.store.settings()
    with naming_the_dam(model):
        assessment = run(
            model,
            combine=way_of_combining(combine, in_scenario(model, scenario), settings),
            joint=joint,
            dependence=dependence,
            intervention=intervention,
            alternatives=alternatives,
            scenario=scenario,
            guidelines=connection.guidelines(guidelines),
            tail=tail,
        )
    return replace(assessment, _remarks=tuple(point_notes(settings.estimate, dam)))


def pathways(
    connection: Connection,
    dam: str,
    top: int | None,
    revision: int | None,
    combine: Combine | None,
    joint: Joint | None,
    dependence: Dependence | None,
    intervention: bool,
    alternatives: str | Iterable[str],
    guidelines: GuidelineChoice | None,
    scenario: str | None,
) -> pd.DataFrame:
    model = _model(connection, dam, revision)
    with naming_the_dam(model):
        return pathways_of(
            model,
            top=top,
            combine=way_of_combining(
                combine, in_scenario(model, scenario), connection.store.settings()
            ),
            joint=joint,
            dependence=dependence,
            intervention=intervention,
            alternatives=alternatives,
            scenario=scenario,
            guidelines=connection.guidelines(guidelines),
        )


def scenarios(
    connection: Connection,
    dam: str,
    revision: int | None,
    options: Options,
    guidelines: GuidelineChoice | None,
    trials: int | None,
    seed: int,
) -> pd.DataFrame:
    model, settings = _model(connection, dam, revision), connection.store.settings()
    read = ReadModel(model, tuple(point_notes(settings.estimate, dam)))
    way = partial(way_of_combining, options.combine, settings=settings)
    with naming_the_dam(model):
        return side_by_side(read, options, connection.guidelines(guidelines), trials, seed, way)


def graph(connection: Connection, dam: str, revision: int | None) -> Graph:
    # The model is read from the stored nodes and edges. Writing it out again gives just those, but
    # numbered alike whichever store they came from.
    return to_graph(_model(connection, dam, revision))


def _model(connection: Connection, dam: str, revision: int | None) -> Dam:
    store = connection.store
    return store.load(dam).dam if revision is None else store.load_revision(dam, revision)
