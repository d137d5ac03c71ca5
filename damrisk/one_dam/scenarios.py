"""A dam and its scenarios, side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from damrisk.arguments import GuidelineChoice, overridden
from damrisk.one_dam.monte_carlo import monte_carlo
from damrisk.one_dam.reading import ModelSource, ReadModel, in_its_scenario, reading_with_notes
from damrisk.one_dam.running import run_options
from damrisk.present.display.coverage import gaps, is_unknown
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, frame
from damrisk.present.display.scenarios import BASE
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import SPREAD_COLUMNS, MonteCarlo
from damrisk.present.standings import STANDING_COLUMNS
from engine.combining import Combine
from engine.combining.way import Dependence, Joint
from engine.errors import InputError
from engine.evaluation import explain
from engine.figures import FIGURES, Risk
from engine.guidelines import Guidelines
from engine.model.dam import Dam
from engine.model.scenarios import in_scenario
from engine.options import Options
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_SEED, check_sample

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    *("dam", "scenario", "name", *RISK_COLUMNS),
    *(f"{figure}_{cell}" for cell in ("change", "share_removed") for figure in FIGURES),
    *(*STANDING_COLUMNS, "leading_pfm", "leading_pfm_name", "combine", *COVERAGES),
    *("from_categories", "unavailable", "warnings"),
)
_METHOD = "_method"
"""No column: a row's note on how its PFMs are combined, which a scenario may change."""
_SHARES = (
    "The share removed is (base - scenario) / base, and is negative where the risk grows. For a "
    "scenario that takes one cause away, it is the share of the risk owed to that cause. Shares "
    "of different causes need not add up, since causes act together."
)


class _Case(NamedTuple):
    point: Assessment
    trials: MonteCarlo | None


def scenarios(
    model: ModelSource,
    *,
    combine: Combine | None = None,
    joint: Joint | None = None,
    dependence: Dependence | None = None,
    intervention: bool = True,
    alternatives: str | Iterable[str] = (),
    scenario: str | None = None,
    guidelines: GuidelineChoice | None = None,
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
) -> pd.DataFrame:
    """A model as it is, and in each of its scenarios.

    Parameters
    ----------
    model
        A file, an `Upload`, the maps and lists that a file would hold, or a `Dam`.
    combine, joint, dependence, intervention, alternatives, guidelines
        As for `run`. They hold for the base and for every scenario.
    scenario
        Only this one, beside the base.
    trials, seed
        Add so many Monte Carlo trials of each, with this seed.

    Returns
    -------
    pandas.DataFrame
        The base, whose `scenario` is missing, and then each scenario: `name`, `afp`,
        `annual_life_loss`, `annual_damage`, `n`, the standing as in a ranking, and `leading_pfm`.
        Each of the three figures has its `..._change` from the base, and its `..._share_removed`,
        which is (base - scenario) / base. Trials add `..._mean`, `..._p5`, `..._p95` and the
        others of `MonteCarlo.table`. A scenario with no result says why under `unavailable`.

    Raises
    ------
    InputError
        With all the problems of the model.

    Examples
    --------
    >>> damrisk.scenarios("dam.yaml")[["scenario", "afp", "annual_life_loss_share_removed"]]
    """
    options = run_options(combine, joint, dependence, intervention, alternatives, scenario)
    limits = overridden(Settings(), guidelines=guidelines).guidelines
    with reading_with_notes(model) as read:
        return side_by_side(read, options, limits, trials, seed)


def side_by_side(
    read: ReadModel,
    options: Options,
    limits: Guidelines,
    trials: int | None,
    seed: int,
    way: Callable[[Dam], Combine] | None = None,
) -> pd.DataFrame:
    """`way` says how each model's PFMs are combined, where a portfolio's settings have a say."""
    if trials is not None:
        check_sample(trials, seed)
    dam = read.dam
    in_scenario(dam, options.scenario)  # refuses one that the dam does not have

    def case(key: str | None) -> _Case:
        own = replace(options, scenario=key)
        with in_its_scenario(read, own) as world:
            own = replace(own, combine=way(world.dam)) if way else own
            found = explain(world.dam, own)
            point = Assessment(world.dam, own, limits, found, world.notes, world.warnings)
            return _Case(point, monte_carlo(point, trials, seed) if trials else None)

    base = case(None)
    rows = [{"dam": dam.id, "scenario": None, "name": BASE} | _cells(base)]
    for key in dam.scenarios if options.scenario is None else [options.scenario]:
        row: Row = {"dam": dam.id, "scenario": key, "name": dam.scenarios[key].name or key}
        try:
            each = case(key)
        except InputError as error:
            row["unavailable"] = " ".join(problem.message for problem in error.problems)
        else:
            row |= _cells(each) | _against(base.point.result.risk, each.point.result.risk)
        rows.append(row)
    return frame(
        rows,
        (*_COLUMNS, *(SPREAD_COLUMNS if trials else ())),
        notes=_notes(base, rows),
        warnings=_warnings(rows),
    )


def _cells(case: _Case) -> Row:
    point, trials = case
    at_risk = [pfm for pfm in point.result.pfms if pfm.risk.afp]
    leading = max(at_risk, key=lambda pfm: (pfm.risk.annual_life_loss, pfm.risk.afp), default=None)
    cells = {key: cell for key, cell in point.summary().items() if key not in ("scenario", "name")}
    cells |= {"leading_pfm": leading and leading.id, "leading_pfm_name": leading and leading.name}
    cells[_METHOD] = " ".join((point.notes[0], *point.result.order_notes))
    if trials:
        spread = trials.rows("spread")[0]
        cells |= {key: spread[key] for key in SPREAD_COLUMNS}
        cells["warnings"] = list(dict.fromkeys((*point.warnings, *trials.warnings)))
    return cells


def _against(base: Risk, other: Risk) -> Row:
    """A loss that either does not give has no change, and a risk of 0 has no shares."""
    cells: Row = {}
    for figure in FIGURES:
        if not (is_unknown(base, figure) or is_unknown(other, figure)):
            before, after = getattr(base, figure), getattr(other, figure)
            after = before if math.isclose(before, after, rel_tol=1e-12) else after
            cells[f"{figure}_change"] = after - before
            cells[f"{figure}_share_removed"] = (before - after) / before if before else None
    return cells


def _notes(base: _Case, rows: list[Row]) -> Iterator[str]:
    yield from base.point.notes
    for row in rows:
        if row.get(_METHOD) not in (None, rows[0][_METHOD]):
            yield f'In scenario "{row["scenario"]}": {row[_METHOD]}'
    if len(rows) > 1:
        yield _SHARES
        yield from gaps((row for row in rows if _is_partial(row)), "row")
    if base.trials:
        yield from base.trials.notes
        yield "Changes, shares and standings are those of the point estimates."


def _is_partial(row: Row) -> bool:
    return any(0 < (row.get(coverage) or 0) < 1 for coverage in COVERAGES)


def _warnings(rows: list[Row]) -> Iterator[str]:
    """Those of the base, and then what each scenario adds to them."""
    base, *others = rows
    if not others:
        yield "The model has no scenarios. Write them under `scenarios`."
    yield from base["warnings"]
    for row in others:
        if row.get("unavailable"):
            yield f"No result for {row['unavailable']}"
        for warning in row.get("warnings", ()):
            if warning not in base["warnings"]:
                yield f'In scenario "{row["scenario"]}": {warning}'
