"""Read and check one model, and say where its problems lie."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from damrisk.arguments import without_numpy
from engine.errors import InputError
from engine.model.checks import build
from engine.model.dam import Dam
from engine.model.scenarios import in_scenario, naming_scenario, overruled
from engine.options import Options
from loaders import models


@dataclass(frozen=True)
class Upload:
    """A file's contents, from somebody who may not read other files on this machine.

    Attributes
    ----------
    name, data
        The file's name and its bytes.
    beside
        The uploaded files that a model names.
    """

    name: str
    data: bytes = field(repr=False)
    beside: tuple["Upload", ...] = ()


ModelSource = str | os.PathLike[str] | Upload | Mapping[str, object] | Dam
"""A model's file, the maps and lists that such a file would hold, or the model itself."""


def read_model(source: ModelSource) -> Dam:
    """Read a model, and check its shape and meaning.

    Parameters
    ----------
    source
        A file, an `Upload`, the maps and lists that a file would hold, or a `Dam`.

    Returns
    -------
    Dam
        The model.

    Raises
    ------
    InputError
        With all the problems of the model.

    Examples
    --------
    >>> modes = damrisk.read_model("dam.yaml").pfms
    """
    with reading(source) as dam:
        return dam


@dataclass(frozen=True)
class ReadModel:
    """A checked model, and how the files that it names were read."""

    dam: Dam
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@contextmanager
def reading(source: ModelSource) -> Iterator[Dam]:
    """The checked model. Problems that arise inside the block gain their file and line."""
    with reading_with_notes(source) as read:
        yield read.dam


@contextmanager
def reading_with_notes(source: ModelSource) -> Iterator[ReadModel]:
    """As `reading`, for those who tell the user how the model's files were read."""
    if isinstance(source, Dam | Mapping):
        # A record can be made, or copied with changes, without any check.
        document = source.to_document() if isinstance(source, Dam) else without_numpy(source)
        yield ReadModel(build(document))
        return
    if isinstance(source, Upload):
        file = models.parse_model(source.data, source.name, {f.name: f.data for f in source.beside})
    else:
        file = models.read_model(source)
    try:
        yield ReadModel(file.dam, file.notes, file.warnings)
    except InputError as error:
        raise file.locate(error) from None


@contextmanager
def in_its_scenario(read: ReadModel, options: Options) -> Iterator[ReadModel]:
    """The model that these options are for. Problems inside the block name its scenario."""
    key = options.scenario
    if key is None:
        yield read
        return
    world = in_scenario(read.dam, key, options.alternatives)
    warnings = (*read.warnings, *overruled(read.dam, key, options.alternatives))
    try:
        yield ReadModel(world, read.notes, warnings)
    except InputError as error:
        raise naming_scenario(error, key) from None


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
