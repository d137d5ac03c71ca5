"""Check what a caller chooses beside the model: words from a list, guidelines and settings."""

import datetime
import getpass
import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from engine.categories import CategoryScale
from engine.errors import DamriskError, InputError, Problem, did_you_mean, refusal
from engine.guidelines import GUIDELINES, Guidelines
from engine.settings import ESTIMATES, Settings
from loaders.text import decode

Word = TypeVar("Word", bound=str)
Shape = TypeVar("Shape", bound=BaseModel)
Day = datetime.date | str
GuidelineChoice = str | os.PathLike[str] | Guidelines
"""The name of a set that comes with damrisk, the path of an agency's own file, or a set itself."""

_LARGEST_GUIDELINE_FILE = 20_000
_DEEPEST = 30


def one_of(typed: str, words: Iterable[Word], what: str) -> Word:
    """The listed word that was meant, in any letter case."""
    known = {word.casefold(): word for word in words}
    if (word := known.get(str(typed).strip().casefold())) is None:
        raise DamriskError(
            f'"{typed}" is not {what}. Choose from: {", ".join(known.values())}.'
            + did_you_mean(str(typed), known.values())
        )
    return word


def several(value: Word | Iterable[Word] | None) -> tuple[Word, ...]:
    """One text, or any number of them."""
    if value is None:
        return ()
    return (value,) if isinstance(value, str) else tuple(value)


def without_numpy(item: Any, depth: int = _DEEPEST) -> Any:
    """Maps and lists with Python's own numbers for those that came out of a frame or an array."""
    if depth and isinstance(item, Mapping):
        return {key: without_numpy(value, depth - 1) for key, value in item.items()}
    if depth and isinstance(item, list | tuple):
        return [without_numpy(value, depth - 1) for value in item]
    return item.tolist() if hasattr(item, "tolist") else item


def chosen_guidelines(choice: GuidelineChoice) -> Guidelines:
    if isinstance(choice, Guidelines):
        return choice
    if isinstance(choice, str) and (known := GUIDELINES.get(choice.strip().casefold())):
        return known
    try:
        with Path(choice).open("rb") as file:
            return parse_guidelines(file.read(_LARGEST_GUIDELINE_FILE + 1), str(choice))
    except OSError:
        raise DamriskError(
            f'"{choice}" is neither a set of guidelines ({", ".join(GUIDELINES)}) nor a file '
            f"that can be read.{did_you_mean(str(choice), GUIDELINES)}"
        ) from None


def parse_guidelines(data: bytes, name: str) -> Guidelines:
    """Read an agency's own guidelines: a YAML or JSON map of `name` and its limits."""
    import yaml

    remedy = "Write one limit on each line, such as `afp: 1e-4`."
    if len(data) > _LARGEST_GUIDELINE_FILE:
        raise refusal(name, f"The file is too large to be a set of guidelines. {remedy}")
    try:
        root = yaml.compose(decode(data, name), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        root = None
    pairs = root.value if isinstance(root, yaml.MappingNode) else []
    if not pairs or not all(isinstance(node, yaml.ScalarNode) for pair in pairs for node in pair):
        raise refusal(name, f"The file is not a set of guidelines. {remedy}")
    keys = [key.value for key, _ in pairs]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise refusal(name, f'"{repeated[0]}" is given twice. Keep one.')
    fields = {key.value: None if value.value == "null" else value.value for key, value in pairs}
    own = _validated(Guidelines, {"name": Path(name).stem} | fields, name)
    if not (own.afp or own.annual_life_loss or own.individual_risk or own.societal):
        raise refusal(
            name, "Give at least one of afp, annual_life_loss, individual_risk and societal."
        )
    if (own.scrutiny_n is None) != (own.scrutiny_f is None):
        raise refusal(name, "The box of special scrutiny needs both scrutiny_n and scrutiny_f.")
    if own.societal_floor and not own.societal:
        raise refusal(
            name, "societal_floor is where the F-N line turns flat, so give societal too."
        )
    return own


def overridden(
    settings: Settings,
    *,
    combine: str | None = None,
    guidelines: GuidelineChoice | None = None,
    discount_rate: float | None = None,
    vsl: float | None = None,
    disproportion: float | None = None,
    estimate: str | None = None,
    scale: CategoryScale | None = None,
) -> Settings:
    """The settings, with each choice that is not None laid over them."""
    if isinstance(discount_rate, int | float) and 1 <= discount_rate < 100:
        raise DamriskError(
            f"A discount rate is a fraction: for {discount_rate:g}%, write {discount_rate / 100:g}."
        )
    choices = {
        "combine": combine,
        "guidelines": None if guidelines is None else chosen_guidelines(guidelines),
        "discount_rate": discount_rate,
        "vsl": vsl,
        "disproportion": disproportion,
        "estimate": None if estimate is None else one_of(estimate, ESTIMATES, "an estimate"),
        "scale": scale,
    }
    given = {name: value for name, value in choices.items() if value is not None}
    return _validated(Settings, dict(settings) | given)


def _validated(shape: type[Shape], fields: Mapping[str, object], origin: str = "") -> Shape:
    try:
        return shape.model_validate(fields)
    except ValidationError as error:
        problems = []
        for fault in error.errors():
            key = str(fault["loc"][0])
            if fault["type"] == "extra_forbidden":
                message = f'"{key}" is not a known key.{did_you_mean(key, shape.model_fields)}'
            else:
                cause = fault["msg"].replace("Input", "It", 1)
                message = f'{key} cannot be "{fault["input"]}". {cause}.'
            problems.append(Problem(message, origin=origin))
        raise InputError(problems) from None


def is_blank(value: object) -> bool:
    """Whether it is None, or what pandas puts in an empty cell."""
    missing = type(value).__name__ in ("NoneType", "NAType", "NaTType")
    return missing or (isinstance(value, float) and math.isnan(value))


def day(given: Day, what: str = "a date") -> datetime.date:
    """Text must be ISO, since 03/04/2022 is two days."""
    if isinstance(given, datetime.date) and not is_blank(given):
        return given.date() if isinstance(given, datetime.datetime) else given
    if parts := re.fullmatch(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", str(given).strip()):
        with suppress(ValueError):
            return datetime.date(int(parts[1]), int(parts[3]), int(parts[4]))
    raise DamriskError(f'"{given}" is not {what}. Write the year, month and day, as 2024-01-31.')


def author_or_user(author: str | None) -> str:
    try:
        return author or getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name, as in some containers
        return "unknown"
