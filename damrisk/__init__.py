"""Portfolio risk analysis for dam safety.

`run` evaluates one model, and `Portfolio` keeps and ranks many. Each name is imported when it is
first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from damrisk.intake.report import ImportReport as ImportReport
    from damrisk.intake.saving import check as check
    from damrisk.one_dam.influences import interventions as interventions
    from damrisk.one_dam.influences import sensitivity as sensitivity
    from damrisk.one_dam.influences import sweep as sweep
    from damrisk.one_dam.monte_carlo import monte_carlo as monte_carlo
    from damrisk.one_dam.pathways import pathways as pathways
    from damrisk.one_dam.reading import Upload as Upload
    from damrisk.one_dam.reading import read_model as read_model
    from damrisk.one_dam.running import run as run
    from damrisk.one_dam.scenarios import scenarios as scenarios
    from damrisk.portfolio import Portfolio as Portfolio
    from damrisk.portfolio.upkeep import Salvage as Salvage
    from damrisk.present.results.assessment import Assessment as Assessment
    from damrisk.present.results.decisions import BudgetPlan as BudgetPlan
    from damrisk.present.results.decisions import PrioritySequence as PrioritySequence
    from damrisk.present.results.diff import Diff as Diff
    from damrisk.present.results.investigations import InvestigationPlan as InvestigationPlan
    from damrisk.present.results.monte_carlo import MonteCarlo as MonteCarlo
    from damrisk.present.results.portfolio_monte_carlo import (
        PortfolioMonteCarlo as PortfolioMonteCarlo,
    )
    from damrisk.present.results.rivers import River as River
    from damrisk.present.results.saved_plans import PlanComparison as PlanComparison
    from damrisk.present.results.saved_plans import SavedPlan as SavedPlan
    from damrisk.present.results.sensitivity import SensitivityStudy as SensitivityStudy
    from damrisk.present.results.together import JointRisk as JointRisk
    from damrisk.present.results.together import Together as Together
    from damrisk.present.results.totals import Totals as Totals
    from engine.categories import CategoryScale as CategoryScale
    from engine.combining import COMBINES as COMBINES
    from engine.errors import DamriskError as DamriskError
    from engine.errors import InputError as InputError
    from engine.errors import Problem as Problem
    from engine.figures import Risk as Risk
    from engine.guidelines import GUIDELINES as GUIDELINES
    from engine.guidelines import Guidelines as Guidelines
    from engine.model.dam import Dam as Dam
    from engine.results import FnCurve as FnCurve
    from engine.settings import Settings as Settings
    from graphstore.datatypes import Changes as Changes
    from graphstore.datatypes import SavedDam as SavedDam
    from graphstore.datatypes import SaveReport as SaveReport
    from graphstore.errors import ConflictError as ConflictError
    from graphstore.errors import DamagedError as DamagedError
    from graphstore.errors import NoPortfolioError as NoPortfolioError
    from graphstore.errors import NotFoundError as NotFoundError
    from graphstore.errors import QueryError as QueryError
    from graphstore.errors import ReadOnlyError as ReadOnlyError
    from graphstore.errors import StoreError as StoreError
    from loaders.models import model_text as model_text

    __version__: str

_EXPORTS = {
    "damrisk.intake.report": ("ImportReport",),
    "damrisk.intake.saving": ("check",),
    "damrisk.one_dam.influences": ("interventions", "sensitivity", "sweep"),
    "damrisk.one_dam.monte_carlo": ("monte_carlo",),
    "damrisk.one_dam.reading": ("Upload", "read_model"),
    "damrisk.one_dam.pathways": ("pathways",),
    "damrisk.one_dam.running": ("run",),
    "damrisk.one_dam.scenarios": ("scenarios",),
    "damrisk.portfolio": ("Portfolio",),
    "damrisk.portfolio.upkeep": ("Salvage",),
    "damrisk.present.results.assessment": ("Assessment",),
    "damrisk.present.results.decisions": ("BudgetPlan", "PrioritySequence"),
    "damrisk.present.results.diff": ("Diff",),
    "damrisk.present.results.investigations": ("InvestigationPlan",),
    "damrisk.present.results.monte_carlo": ("MonteCarlo",),
    "damrisk.present.results.portfolio_monte_carlo": ("PortfolioMonteCarlo",),
    "damrisk.present.results.rivers": ("River",),
    "damrisk.present.results.saved_plans": ("PlanComparison", "SavedPlan"),
    "damrisk.present.results.sensitivity": ("SensitivityStudy",),
    "damrisk.present.results.together": ("JointRisk", "Together"),
    "damrisk.present.results.totals": ("Totals",),
    "engine.categories": ("CategoryScale",),
    "engine.combining": ("COMBINES",),
    "engine.errors": ("DamriskError", "InputError", "Problem"),
    "engine.figures": ("Risk",),
    "engine.guidelines": ("GUIDELINES", "Guidelines"),
    "engine.results": ("FnCurve",),
    "engine.model.dam": ("Dam",),
    "engine.settings": ("Settings",),
    "graphstore.datatypes": ("Changes", "SaveReport", "SavedDam"),
    "graphstore.errors": (
        "ConflictError",
        "DamagedError",
        "NoPortfolioError",
        "NotFoundError",
        "QueryError",
        "ReadOnlyError",
        "StoreError",
    ),
    "loaders.models": ("model_text",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("damrisk")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
