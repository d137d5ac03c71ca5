"""What a document amounts to: a model with its risk, or all that is wrong with it."""

import re
from dataclasses import dataclass, field, replace

from damrisk.portfolio.connection import way_of_combining
from damrisk.present.report.doubts import unsaid
from damrisk.present.results.assessment import Assessment
from dashboard.drafts.document import UNREAD_MARK, Node, Unread, described, plain, walk
from engine.errors import InputError, Problem
from engine.evaluation import explain
from engine.model.changes import package
from engine.model.checks import build
from engine.model.dam import Dam
from engine.model.scenarios import in_scenario
from engine.options import Options
from engine.settings import Settings

FROM_TEMPLATE = (
    "Started from the template, whose figures are invented. Replace each with your own. Then, "
    'under Whole dam, delete this description and the attribute "fictional".'
)
_BY_POSITION = re.compile(r"(pfms|trees|subtrees)\..+\.\d+($|[.#])")


@dataclass(frozen=True)
class Review:
    assessment: Assessment | None
    """None while there are problems: no figure is better than an outdated one."""
    problems: tuple[Problem, ...] = ()
    settings: Settings = field(default_factory=Settings)

    @property
    def cautions(self) -> list[str]:
        """Of the draft itself, and then the warnings that are not doubts."""
        if self.assessment is None:
            return []
        dam = self.assessment.model
        found = [FROM_TEMPLATE] if dam.description == FROM_TEMPLATE else []
        if not any(pfm.status == "active" for pfm in dam.pfms.values()):
            found.append("No failure mode is active. Saved like this, the dam ranks with no risk.")
        found += [
            f'A correlation names "{name}" by its position, so moving or inserting a part can '
            "point it at another. Give that part a name, or use a parameter."
            for correlation in dam.correlations
            for name in correlation.inputs
            if _BY_POSITION.match(name)
        ]
        return [*found, *unsaid(self.assessment.warnings, self.assessment.doubts)]


def checked(document: Node) -> Dam:
    """Raises `InputError` with what could not be read, and whatever else is wrong."""
    unread = {
        path: Problem(f"{described(document, path)}: {item.complaint}", path)
        for path, item in walk(document)
        if isinstance(item, Unread)
    }
    try:
        dam = build(plain(document))
    except InputError as error:
        # An unread entry also trips the checks of whatever reads it, which would say it twice.
        others = (
            problem
            for problem in error.problems
            if not any(problem.path[:n] in unread for n in range(len(problem.path) + 1))
            and not (unread and UNREAD_MARK in problem.message)
        )
        raise InputError([*unread.values(), *others]) from None
    if unread:
        raise InputError(unread.values())
    return dam


def reviewed(document: Node, settings: Settings) -> Review:
    try:
        dam = checked(document)
        options = Options(way_of_combining(None, dam, settings))
        assessment = Assessment(dam, options, settings.guidelines, explain(dam, options))
        return Review(assessment, settings=settings)
    except InputError as error:
        return Review(None, error.problems)


def with_alternative(draft: Assessment, key: str) -> Assessment:
    """The risk once an alternative is built, with those that it requires."""
    options = replace(draft.options, alternatives=package(draft.model, key))
    return replace(draft, options=options, explanation=explain(draft.model, options))


def with_scenario(draft: Assessment, key: str, settings: Settings) -> Assessment:
    world = in_scenario(draft.model, key)
    options = Options(way_of_combining(None, world, settings), scenario=key)
    return Assessment(world, options, draft.guidelines, explain(world, options))
