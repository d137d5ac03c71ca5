"""Finds all that `damrisk` exports, down to the members of its classes."""

import inspect

import damrisk

INTERNAL = (
    "explanation",
    "options",
    "result",
    "BudgetPlan.origin",
    "InvestigationPlan.origin",
    *("SaveReport.past", "SaveReport.records", "SaveReport.relinked"),
    "PortfolioMonteCarlo.dams",
    "PortfolioMonteCarlo.top",
)
"""Members through which our own charts and reports reach the engine. They are not promised."""
MADE_BY_USERS = (damrisk.Portfolio, damrisk.Upload)
"""The classes whose constructors are promised."""
RANKINGS = [
    getattr(damrisk.Portfolio, name)
    for name in (
        *("rank_dams", "rank_pfms", "rank_groups", "rank_centers", "threats"),
        *("compare_ways", "totals", "inventory", "uncertainty"),
    )
]
"""The methods that take every `filter` of interface.txt."""


def is_ours(kind):
    return kind.__module__.split(".")[0] in ("damrisk", "engine", "graphstore", "loaders")


def public():
    """Each dotted name with its value. A field has its class's annotation for a value."""
    for name in damrisk.__all__:
        found = getattr(damrisk, name)
        yield name, found
        for kind in filter(is_ours, found.__mro__ if inspect.isclass(found) else ()):
            for member, value in (vars(kind) | inspect.get_annotations(kind)).items():
                hidden = member in INTERNAL or f"{name}.{member}" in INTERNAL
                if not (hidden or member.startswith(("_", "model_config"))):
                    yield f"{name}.{member}", value


def parameters(found):
    if inspect.isfunction(found) or found in MADE_BY_USERS:
        return list(inspect.signature(found).parameters.values())
    return []
