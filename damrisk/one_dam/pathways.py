"""One dam's pathways as a table, each with the factors whose product is its probability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING

from damrisk.arguments import GuidelineChoice, overridden
from damrisk.one_dam.reading import ModelSource, in_its_scenario, reading_with_notes
from damrisk.one_dam.running import run_options
from damrisk.present.display.coverage import is_short
from damrisk.present.display.frames import Row, frame
from damrisk.present.display.scenarios import scenario_notes, with_scenario_column
from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.doubt import judge
from engine.errors import DamriskError, KeyPath
from engine.model.places import gives, place_name
from engine.model.ways import way_in_words
from engine.options import Options
from engine.pathways import PathwayList, how_many, list_pathways
from engine.pathways.search import Factor
from engine.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    *("rank", "tree", "states", "pfm", "fails_with", "probability", "life_loss", "damage"),
    *("annual_life_loss", "annual_damage", "life_loss_given", "damage_given", "factors"),
)


def pathways(
    model: ModelSource,
    *,
    top: int | None = None,
    combine: Combine | None = None,
    joint: Joint | None = None,
    dependence: Dependence | None = None,
    intervention: bool = True,
    alternatives: str | Iterable[str] = (),
    scenario: str | None = None,
    guidelines: GuidelineChoice | None = None,
) -> pd.DataFrame:
    """Every route through a model's trees and its PFMs' events, failed or not, worst first.

    Parameters
    ----------
    model
        A model's file, the maps and lists that such a file would hold, or a `Dam`.
    top
        Only so many: the head of the whole list, found quickly on a tree of any size.
    combine, joint, dependence, intervention, alternatives, scenario
        As for `run`, whose figures the pathways add up to.
    guidelines
        What the warnings are judged by, as for `run`.

    Returns
    -------
    pandas.DataFrame
        A row for each pathway, by ALL and then by probability, with those that do not fail last.
        `tree` and `states` say where it runs. `pfm` is missing without failure, and `fails_with`
        lists the PFMs that fail together with it. `probability` is the product of the `factors`,
        each a map of `name`, `value` and `place`. `life_loss` and `damage` are incremental, and 0
        where `life_loss_given` or `damage_given` is false. `annual_life_loss` and `annual_damage`
        add up to each PFM's. `attrs` holds the `notes` and `warnings`.

    Raises
    ------
    InputError
        With all the problems of the model.
    DamriskError
        If the list would be too long. Give `top` then.

    Examples
    --------
    >>> worst = damrisk.pathways("dam.yaml", top=10)
    >>> [(factor["name"], factor["value"]) for factor in worst["factors"][0]]
    """
    if top is not None and not (isinstance(top, Integral) and top >= 1):
        raise DamriskError(f"top must be a whole number, 1 or more, not {top!r}.")
    options = run_options(combine, joint, dependence, intervention, alternatives, scenario)
    limits = overridden(Settings(), guidelines=guidelines).guidelines
    with reading_with_notes(model) as file, in_its_scenario(file, options) as read:
        found = list_pathways(read.dam, options, top)
    result = found.result
    verdict = judge(limits, result.risk, result.fn_corners, result.cautions)
    warnings = (*_what_does_not_add_up(found), *verdict.warnings, *read.warnings)
    table = frame(_rows(found), _COLUMNS, notes=_notes(found, options), warnings=warnings)
    return with_scenario_column(table, scenario)


def _rows(found: PathwayList) -> Iterator[Row]:
    # Most factors lie on many pathways, and are kept once.
    @cache
    def place(path: KeyPath) -> str:
        return place_name(found.dam, path)

    @cache
    def cells(factor: Factor) -> Row:
        return {"name": factor.name, "value": factor.value, "place": place(factor.place)}

    @cache
    def given(pfm: str | None, measure: str) -> bool:
        """Without failure, the incremental loss is known: it is 0."""
        return pfm is None or gives(found.dam, pfm, measure)

    for rank, pathway in enumerate(found.pathways, 1):
        ending, probability = pathway.ending, pathway.probability
        failing = (ending.pfm, *ending.fails_with)
        yield {
            "rank": rank,
            "tree": ending.tree,
            "states": dict(pathway.states),
            "pfm": ending.pfm,
            "fails_with": list(ending.fails_with),
            "probability": probability,
            "life_loss": ending.life_loss,
            "damage": ending.damage,
            "annual_life_loss": probability * ending.charged_life_loss,
            "annual_damage": probability * ending.charged_damage,
            "life_loss_given": any(given(pfm, "life_loss") for pfm in failing),
            "damage_given": any(given(pfm, "damage") for pfm in failing),
            "factors": [cells(factor) for factor in pathway.factors],
        }


def _notes(found: PathwayList, options: Options) -> Iterator[str]:
    way, risk, listed = found.way, found.result.risk, len(found.pathways)
    failed = [pathway for pathway in found.pathways if pathway.ending.pfm is not None]
    chance = math.fsum(pathway.probability for pathway in failed)
    lives = math.fsum(pathway.probability * pathway.ending.charged_life_loss for pathway in failed)
    of_all = f"{listed:,} of" if listed < found.count else "all"
    sums = f"a probability of {chance:.6g}, where the dam's AFP is {risk.afp:.6g}"
    if risk.annual_life_loss:
        sums += f", and to an ALL of {lives:.6g}, where the dam's is {risk.annual_life_loss:.6g}"
        if is_short(risk.life_loss_coverage):
            sums += " or more, since some PFMs give no life loss"
    yield f"Pathways listed: {of_all} {how_many(found.count)}. Those that fail add up to {sums}."
    yield f"Point estimates a year. {way_in_words(found.dam, way)} Losses are incremental."
    yield from found.result.order_notes
    if any(pathway.ending.fails_with for pathway in failed):
        yield (
            "PFMs that fail together have a pathway each. They share the probability equally, but "
            "the ALL and annual damage in proportion to their own losses at each center."
        )
    if not options.intervention:
        yield "Without intervention."
    yield from scenario_notes(found.dam, options.scenario)
    if options.alternatives:
        yield f"With these alternatives: {', '.join(options.alternatives)}."


def _what_does_not_add_up(found: PathwayList) -> Iterator[str]:
    way, afp = found.way, found.result.risk.afp
    summed = sum(pfm.risk.afp for pfm in found.result.pfms)
    if not way.pfms_add_up and not math.isclose(summed, afp):
        yield (
            f"Under union, the pathways add up to each PFM's figures, and to the dam's ALL "
            f"and damage, but not to its AFP. Those that fail come to {summed:.10g}, against an "
            f"AFP of {afp:.10g}, because PFMs that overlap are each counted in full. For that "
            "reason a tree's pathways add up to more than 1."
        )
    if found.past_certain:
        yield (
            "Under sum, the chance of failure passes 1 at some loads. The pathways add up "
            "to the dam's figures, but those of a tree add up to more than 1."
        )
