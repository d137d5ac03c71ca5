"""A scale file, which says what an agency's categories stand for."""

from os import PathLike
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.categories import CategoryScale
from engine.errors import InputError, Problem, did_you_mean, refusal
from loaders.models.document import read_document
from loaders.models.linked_files import read_bytes
from loaders.models.reading import TABLE_SUFFIXES
from loaders.text import decode

MAX_BYTES = 1_000_000

_EXAMPLE = "`damrisk template scale` writes an example."


def read_scale(path: str | PathLike[str]) -> CategoryScale:
    """Read what an agency's categories stand for.

    Parameters
    ----------
    path
        A YAML or JSON file with `likelihood` and `life_loss`, each a map from a category to
        `[low, high]`. Without a `name`, the scale takes the file's.

    Returns
    -------
    CategoryScale
        The scale.

    Raises
    ------
    InputError
        With each of the file's problems, and its line.

    Examples
    --------
    >>> scale = damrisk.read_scale("scale.yaml")
    """
    try:
        data = read_bytes(Path(path), MAX_BYTES)
    except ValueError as error:
        raise refusal(str(path), f"The file {error}") from None
    return parse_scale(data, str(path))


def parse_scale(data: bytes, name: str) -> CategoryScale:
    """As `read_scale`, for the contents of the file with this name."""
    if Path(name).suffix.lower() in (*TABLE_SUFFIXES, ".ods"):
        raise refusal(name, f"A scale is a short YAML file, and not a sheet. {_EXAMPLE}")
    document = read_document(decode(data, name), name)
    content = document.content
    if not isinstance(content, dict) or not content.keys() & {"likelihood", "life_loss"}:
        message = (
            f"This is not a scale, which has the keys `likelihood` and `life_loss`. {_EXAMPLE}"
        )
        raise refusal(name, message)
    given = {key: item for key, item in content.items() if item is not None}
    problems = list(document.problems)
    try:
        scale = CategoryScale.model_validate({"name": Path(name).stem} | given)
    except ValidationError as failure:
        problems += [
            Problem(_reworded(error), origin=f"{name}:{document.line(error['loc'])}")
            for error in failure.errors()
        ]
    if problems:
        raise InputError(problems)
    return scale


def _reworded(error: ErrorDetails) -> str:
    match error["loc"]:
        case (key, category, *_):
            subject = f'`{key}`: the category "{category!s:.60}"'
        case (key,):
            subject = f"`{key!s:.60}`"
        case _:
            key, subject = "", "The scale"
    if error["type"] == "value_error":
        return f"{subject} {error['ctx']['error']}"
    if error["type"] == "extra_forbidden":
        known = CategoryScale.model_fields
        hint = did_you_mean(str(key), known) or f" The keys are: {', '.join(known)}."
        return f"{subject} is not a known key.{hint}"
    if key == "name":
        return f"{subject} must be text. Put it in quotation marks."
    return f"{subject} must be a map of lines such as `Low: [1e-6, 1e-5]`."
