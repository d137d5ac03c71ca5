"""One dam's point estimate, with the tables that explain it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.categories import JUDGEMENT_COLUMNS, category_notes, judgement_cells
from damrisk.present.display.coverage import LINES_ON_LIFE_LOSS
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, frame, risk_cells
from damrisk.present.display.kinds import WHOLE_COLUMNS, whole_cells
from damrisk.present.display.scenarios import scenario_notes, with_scenario_column
from damrisk.present.results.tail import (
    TAIL_TABLES,
    asked_for,
    tail_json,
    tail_notes,
    tail_warnings,
)
from damrisk.present.standings import STANDING_COLUMNS, combining_notes, standing_cells
from engine.doubt import Verdict, judge
from engine.figures import Risk, total
from engine.guidelines import Guidelines, fatality_rate_in
from engine.judgement import Judgement
from engine.model.alternatives import changed
from engine.model.dam import Dam
from engine.model.ways import way_in_words, way_of
from engine.options import Options
from engine.results import Explanation, LossRange, Result
from engine.tail.results import Tail

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Assessment:
    """One dam's point estimate: what `run` and `Portfolio.explain` return.

    Attributes
    ----------
    model
        The `Dam` that was evaluated.
    guidelines
        The `Guidelines` that it is judged by.
    """

    model: Dam
    options: Options
    guidelines: Guidelines
    explanation: Explanation
    _remarks: tuple[str, ...] = ()
    _file_warnings: tuple[str, ...] = ()
    _tail: Tail | None = None

    def __repr__(self) -> str:
        return (
            f"Assessment(dam={self.model.id!r}, afp={self.afp:.3g}, annual_life_loss="
            f"{self.annual_life_loss:.3g}, annual_damage={self.annual_damage:.3g})"
        )

    @property
    def result(self) -> Result:
        return self.explanation.result

    @property
    def afp(self) -> float:
        """The annual failure probability."""
        return self.result.risk.afp

    @property
    def annual_life_loss(self) -> float:
        """The incremental life loss a year (ALL)."""
        return self.result.risk.annual_life_loss

    @property
    def annual_damage(self) -> float:
        """The incremental damage a year. It is also 0 where the model gives none."""
        return self.result.risk.annual_damage

    @property
    def life_loss_coverage(self) -> float | None:
        """The share of the unadjusted AFP whose PFMs give a life loss. None where AFP is 0."""
        return self.result.risk.life_loss_coverage

    @property
    def damage_coverage(self) -> float | None:
        """The same for damage. Where it is under 1, `annual_damage` is a lower bound."""
        return self.result.risk.damage_coverage

    @property
    def standing_uncertain(self) -> bool:
        """Whether the dam could lie on the other side of a guideline's line."""
        return bool(self.doubts)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why it could, in sentences. They are among the `warnings`."""
        return _verdict(self).doubts

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to beware of, in sentences. First its files' reading, then the largest."""
        return (*self._file_warnings, *_verdict(self).warnings, *tail_warnings(self._tail))

    @property
    def fatality_rate(self) -> float:
        """The chance that the person most at risk dies in a failure."""
        return fatality_rate_in(changed(self.model, self.options.alternatives).attributes)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the figures were made, in sentences."""
        result, options = self.result, self.options
        dam = changed(self.model, options.alternatives)
        way = way_of(dam, result.combine, result.joint, result.dependence)
        notes = [
            f"Point estimates a year. {way_in_words(dam, way)} Guidelines: {self.guidelines.name}."
        ]
        notes += [*result.order_notes, *combining_notes(way.names)]
        pfms = self.model.pfms.items()
        rough = [pfm.name or key for key, pfm in pfms if Judgement.of(pfm).from_categories]
        notes += category_notes(rough, "PFM")
        if not options.intervention:
            notes.append("Without intervention.")
        notes += scenario_notes(self.model, options.scenario)
        if options.alternatives:
            notes.append(f"With these alternatives: {', '.join(options.alternatives)}.")
        return (*notes, *self._remarks, *tail_notes(self._tail, result))

    def summary(self) -> Row:
        """The figures of the whole dam, and the choices that gave them."""
        result = self.result
        return {
            "dam": result.dam,
            "name": result.name,
            "estimate": "point",
            "combine": result.combine,
            "joint": result.joint,
            "dependence": result.dependence,
            "intervention": self.options.intervention,
            "alternatives": list(self.options.alternatives),
            "scenario": self.options.scenario,
            **_adjusted_cells(result.risk, result.unadjusted),
            **whole_cells(result.whole),
            **_range_cells(result.loss_range),
            "guidelines": self.guidelines.name,
            **standing_cells(self.guidelines, result.risk, result.fn_corners, result.cautions),
            "integration_error": result.integration_error,
            "from_categories": result.from_categories,
            "warnings": list(self.warnings),
        }

    def rows(self, name: str) -> list[Row]:
        """A table as plain maps, without loading pandas.

        Parameters
        ----------
        name
            As for `table`.

        Returns
        -------
        list of dict
            The rows.
        """
        make, columns = _table_named(name)
        return [{key: row[key] for key in columns} for row in make(self)]

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables that explain the figures.

        Parameters
        ----------
        name
            "standing", "pfms", "trees", "tree_pfms", "centers", "pfm_centers", "load_ranges",
            "branches", "pathways", "combinations", "fn_curve", "hazard_curves" or
            "response_curves". If it was run with a `tail`, also "tail" and "loss_curves".

        Returns
        -------
        DataFrame
            With the fields of that list in the JSON of `damrisk run`.
        """
        _, columns = _table_named(name)
        table = frame(self.rows(name), columns, notes=self.notes, warnings=self.warnings)
        return with_scenario_column(table, self.options.scenario)

    def to_dict(self) -> dict[str, Any]:
        """The summary, the notes and every table: the JSON of `damrisk run`."""
        tables = {name: self.rows(name) for name in TABLES} | tail_json(
            self._tail, self.result.risk
        )
        return self.summary() | {"notes": list(self.notes)} | tables


def _table_named(name: str) -> tuple[Callable[[Assessment], Iterator[Row]], tuple[str, ...]]:
    name = one_of(name, (*TABLES, *TAIL_TABLES), "a table")
    if name in TABLES:
        return TABLES[name]
    make, columns = TAIL_TABLES[name]
    return lambda assessment: make(asked_for(assessment._tail), assessment.result.risk), columns


def _verdict(assessment: Assessment) -> Verdict:
    result = assessment.result
    return judge(assessment.guidelines, result.risk, result.fn_corners, result.cautions)


def _adjusted_cells(risk: Risk, unadjusted: Risk) -> Row:
    return risk_cells(risk) | risk_cells(unadjusted, "{}_unadjusted", RISK_COLUMNS)


def _part_cells(assessment: Assessment, risk: Risk, tree: str, pfms: Sequence[str] = ()) -> Row:
    """A part of a tree has the coverage of its PFMs there, or else of the whole tree."""
    whole = next(each for each in assessment.result.trees if each.id == tree)
    covered = total(whole.pfms[pfm] for pfm in pfms) if pfms else whole.risk
    return risk_cells(risk) | risk_cells(covered if risk.afp else None, names=COVERAGES)


def _range_cells(losses: LossRange | None) -> Row:
    return asdict(losses) if losses else dict.fromkeys(_RANGE)


def _standing(assessment: Assessment) -> Iterator[Row]:
    """A row for each line of the guidelines. The F-N line is a curve, so it has only a ratio."""
    guidelines, verdict = assessment.guidelines, _verdict(assessment)
    figures, judged = assessment.summary(), verdict.standing
    for line, ratio in judged.ratios.items():
        covered = assessment.life_loss_coverage if line in LINES_ON_LIFE_LOSS else None
        yield {
            "line": line,
            "risk": figures.get(line),
            "limit": getattr(guidelines, line) if line in figures else None,
            "guideline_ratio": ratio,
            "above_guideline": line in judged.above,
            "standing_uncertain": line in verdict.lines_in_doubt,
            "life_loss_coverage": covered,
        }


def _pfms(assessment: Assessment) -> Iterator[Row]:
    pfms, cautions = assessment.result.pfms, assessment.result.cautions
    whole = sum(pfm.risk.annual_life_loss for pfm in pfms)
    for pfm in pfms:
        yield {
            "id": pfm.id,
            "name": pfm.name,
            "category": pfm.category,
            "status": pfm.status,
            **_adjusted_cells(pfm.risk, pfm.unadjusted),
            "share_of_dam": pfm.risk.annual_life_loss / whole if whole else None,
            **_range_cells(pfm.loss_range),
            **standing_cells(assessment.guidelines, pfm.risk, None, cautions, pfm.id),
            **judgement_cells(Judgement.of(assessment.model.pfms[pfm.id])),
        }


def _trees(assessment: Assessment) -> Iterator[Row]:
    for tree in assessment.result.trees:
        yield {
            "id": tree.id,
            "name": tree.name,
            "loading": tree.loading,
            **_adjusted_cells(tree.risk, tree.unadjusted),
            "no_failure_probability": tree.no_failure_probability,
            **whole_cells(tree.whole),
        }


def _tree_pfms(assessment: Assessment) -> Iterator[Row]:
    for tree in assessment.result.trees:
        for pfm, risk in tree.pfms.items():
            yield {"tree": tree.id, "loading": tree.loading, "pfm": pfm, **risk_cells(risk)}


def _centers(assessment: Assessment) -> Iterator[Row]:
    for center, risk in assessment.result.centers.items():
        yield {"id": center, **risk_cells(risk)}


def _pfm_centers(assessment: Assessment) -> Iterator[Row]:
    for pfm in assessment.result.pfms:
        for center, risk in pfm.centers.items():
            yield {"pfm": pfm.id, "center": center, **risk_cells(risk)}


def _load_ranges(assessment: Assessment) -> Iterator[Row]:
    for loads in assessment.explanation.load_ranges:
        yield vars(loads) | _part_cells(assessment, loads.risk, loads.tree)


def _branches(assessment: Assessment) -> Iterator[Row]:
    for branch in assessment.explanation.branches:
        yield vars(branch) | _part_cells(assessment, branch.risk, branch.tree)


def _pathways(assessment: Assessment) -> Iterator[Row]:
    for rank, pathway in enumerate(assessment.explanation.pathways, 1):
        cells = {"rank": rank, "states": dict(pathway.states), "pfms": list(pathway.pfms)}
        figures = _part_cells(assessment, pathway.risk, pathway.tree, pathway.pfms)
        yield {"tree": pathway.tree, **cells, **figures}


def _combinations(assessment: Assessment) -> Iterator[Row]:
    for together in assessment.explanation.combinations:
        figures = _part_cells(assessment, together.risk, together.tree, together.pfms)
        yield {"tree": together.tree, "pfms": list(together.pfms), **figures}


def _fn_curve(assessment: Assessment) -> Iterator[Row]:
    curve = assessment.explanation.fn_curve
    for deaths, chance in zip(curve.n, curve.f, strict=True):
        yield {"life_loss": deaths, "aep": chance}


def _hazard_curves(assessment: Assessment) -> Iterator[Row]:
    for curve in assessment.explanation.hazard_curves:
        for load, aep in zip(curve.loads, curve.aep, strict=True):
            yield {"tree": curve.tree, "step": curve.step, "load": load, "aep": aep}


def _response_curves(assessment: Assessment) -> Iterator[Row]:
    for curve in assessment.explanation.response_curves:
        for load, srp in zip(curve.loads, curve.srp, strict=True):
            yield {
                "pfm": curve.pfm,
                "tree": curve.tree,
                "step": curve.step,
                "load": load,
                "srp": srp,
            }


_RISK = (*RISK_COLUMNS, *COVERAGES)
_LINE = ("line", "risk", "limit", "guideline_ratio", "above_guideline", "standing_uncertain")
_ADJUSTED = tuple(_adjusted_cells(Risk(), Risk()))
_RANGE = tuple(field.name for field in fields(LossRange))
_PFM = ("id", "name", "category", "status")
_LOADS = ("tree", "step", "label", "lower", "upper", "probability")

TABLES: dict[str, tuple[Callable[[Assessment], Iterator[Row]], tuple[str, ...]]] = {
    "standing": (_standing, (*_LINE, "life_loss_coverage")),
    "pfms": (
        _pfms,
        (*_PFM, *_ADJUSTED, "share_of_dam", *_RANGE, *STANDING_COLUMNS, *JUDGEMENT_COLUMNS),
    ),
    "trees": (
        _trees,
        ("id", "name", "loading", *_ADJUSTED, "no_failure_probability", *WHOLE_COLUMNS),
    ),
    "tree_pfms": (_tree_pfms, ("tree", "loading", "pfm", *_RISK)),
    "centers": (_centers, ("id", *_RISK)),
    "pfm_centers": (_pfm_centers, ("pfm", "center", *_RISK)),
    "load_ranges": (_load_ranges, (*_LOADS, *_RISK)),
    "branches": (_branches, ("tree", "step", "label", *_RISK)),
    "pathways": (_pathways, ("rank", "tree", "states", "pfms", *_RISK)),
    "combinations": (_combinations, ("tree", "pfms", *_RISK)),
    "fn_curve": (_fn_curve, ("life_loss", "aep")),
    "hazard_curves": (_hazard_curves, ("tree", "step", "load", "aep")),
    "response_curves": (_response_curves, ("pfm", "tree", "step", "load", "srp")),
}
