"""Read, check and evaluate one model, with no portfolio."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import get_args

from damrisk.arguments import GuidelineChoice, one_of, overridden, several, without_numpy
from damrisk.one_dam.assessment import Assessment
from engine.combining import COMBINES, Combine
from engine.combining.way import Dependence, Joint
from engine.errors import InputError
from engine.evaluation import explain
from engine.model.checks import build
from engine.model.dam import Dam
from engine.options import Options
from engine.settings import Settings
from loaders import models


@dataclass(frozen=True)
class Upload:
    """A file's contents, from somebody who may not read other files on this machine."""

    name: str
    data: bytes = field(repr=False)
    beside: tuple["Upload", ...] = ()
    """The files that a model names."""


ModelSource = str | os.PathLike[str] | Upload | Mapping[str, object] | Dam
"""A model's file, the maps and lists that such a file would hold, or the model itself."""


def read_model(source: ModelSource) -> Dam:
    """The model, once its shape and meaning are checked. Raises `InputError` with all problems."""
    with reading(source) as dam:
        return dam


def run(
    model: ModelSource,
    *,
    combine: Combine | None = None,
    joint: Joint | None = None,
    dependence: Dependence | None = None,
    intervention: bool = True,
    alternatives: str | Iterable[str] = (),
    guidelines: GuidelineChoice | None = None,
) -> Assessment:
    """A model's point estimate. What is left as None is the model's own choice."""
    joints: tuple[Joint, ...] = get_args(Joint)
    dependences: tuple[Dependence, ...] = get_args(Dependence)
    options = Options(
        combine=combine and one_of(combine, COMBINES, "a way of combining"),
        joint=joint and one_of(joint, joints, "a rule for joint losses"),
        dependence=dependence and one_of(dependence, dependences, "a kind of dependence"),
        intervention=intervention,
        alternatives=tuple(dict.fromkeys(several(alternatives))),
    )
    limits = overridden(Settings(), guidelines=guidelines).guidelines
    with reading(model) as dam:
        return Assessment(dam, options, limits, explain(dam, options))


def assessed(subject: Assessment | ModelSource) -> Assessment:
    """A model is run with its own choices."""
    return subject if isinstance(subject, Assessment) else run(subject)


@contextmanager
def reading(source: ModelSource) -> Iterator[Dam]:
    """The checked model. Problems that arise inside the block gain their file and line."""
    if isinstance(source, Dam | Mapping):
        # A record can be made, or copied with changes, without any check.
        yield build(source.to_document() if isinstance(source, Dam) else without_numpy(source))
        return
    if isinstance(source, Upload):
        file = models.parse_model(source.data, source.name, {f.name: f.data for f in source.beside})
    else:
        file = models.read_model(source)
    try:
        yield file.dam
    except InputError as error:
        raise file.locate(error) from None


@contextmanager
def naming_the_dam(dam: Dam) -> Iterator[None]:
    """Where there is no file to point at, say which of many dams has the problem."""
    try:
        yield
    except InputError as error:
        raise InputError(
            replace(problem, origin=problem.origin or f'dam "{dam.id}"')
            for problem in error.problems
        ) from None
