"""The point estimate of one model, with no portfolio."""

from collections.abc import Iterable
from typing import get_args

from damrisk.arguments import GuidelineChoice, one_of, overridden, several
from damrisk.one_dam.reading import ModelSource, in_its_scenario, reading_with_notes
from damrisk.one_dam.tail import with_tail
from damrisk.present.results.assessment import Assessment
from engine.combining import COMBINES, PER_STEP_NAMES, Combine
from engine.combining.dependence import chosen_dependence
from engine.combining.way import Dependence, Joint
from engine.evaluation import explain
from engine.options import Options
from engine.settings import Settings
from engine.tail.probability import tail_probability


def run(
    model: ModelSource,
    *,
    combine: Combine | None = None,
    joint: Joint | None = None,
    dependence: Dependence | None = None,
    intervention: bool = True,
    alternatives: str | Iterable[str] = (),
    scenario: str | None = None,
    guidelines: GuidelineChoice | None = None,
    tail: float | str | None = None,
) -> Assessment:
    """A model's point estimate, with no portfolio.

    Parameters
    ----------
    model
        A file, an `Upload`, the maps and lists that a file would hold, or a `Dam`.
    combine
        One of `COMBINES`. By default the model's own way, or else "cca".
    joint
        Under enumeration, the loss when several PFMs fail: "max", "sum", "mean" or "min". By
        default the model's.
    dependence
        Among PFMs: "independent", "positive", "negative", or a correlation from 0 to 1. By
        default that of each failure step, or of the model.
    intervention
        False takes every intervention to be absent.
    alternatives
        The ids of alternatives to take as built.
    scenario
        The id of a scenario to run in place of the dam as it is. Alternatives are built in it.
    guidelines
        A name in `GUIDELINES`, a file of limits, or `Guidelines`. By default "reclamation".
    tail
        An annual probability, such as 0.01 or "1%": also give the value at risk there, and the
        mean loss beyond it.

    Returns
    -------
    Assessment
        The figures, and the tables that explain them.

    Raises
    ------
    InputError
        With all the problems of the model.

    Examples
    --------
    >>> afp = damrisk.run("dam.yaml", guidelines="usace").afp
    """
    options = run_options(combine, joint, dependence, intervention, alternatives, scenario)
    limits = overridden(Settings(), guidelines=guidelines).guidelines
    aep = None if tail is None else tail_probability(tail)
    with reading_with_notes(model) as file, in_its_scenario(file, options) as read:
        explanation = explain(read.dam, options)
        point = Assessment(read.dam, options, limits, explanation, read.notes, read.warnings)
        return with_tail(point, aep)


def run_options(
    combine: Combine | None,
    joint: Joint | None,
    dependence: Dependence | None,
    intervention: bool,
    alternatives: str | Iterable[str],
    scenario: str | None,
) -> Options:
    """A caller's choices, checked."""
    joints: tuple[Joint, ...] = get_args(Joint)
    if combine and combine not in PER_STEP_NAMES:
        combine = one_of(combine, COMBINES, "a way of combining")
    return Options(
        combine=combine,
        joint=joint and one_of(joint, joints, "a rule for joint losses"),
        dependence=chosen_dependence(dependence),
        intervention=intervention,
        alternatives=tuple(dict.fromkeys(several(alternatives))),
        scenario=scenario,
    )


def assessed(subject: Assessment | ModelSource) -> Assessment:
    """A model is run with its own choices."""
    return subject if isinstance(subject, Assessment) else run(subject)
