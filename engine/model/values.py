"""The plain values in a model: text, numbers, and numbers that may be formulas.

A file reader may hand over every scalar as text. The field decides what it is, so that an id of
`00123` and a branch labelled `no` stay as they were typed.
"""

import math
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, JsonValue, PlainValidator

MAX_KEY = 1000

_MAX_WHOLE = 10**18
"""A longer run of digits is a code, and would not fit a store's integers."""
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_TEXT_FIELDS = {
    *("name", "description", "source", "category", "loading"),
    *("consequences", "no_failure", "failure", "use", "inputs"),
    *("location", "more_likely", "less_likely", "likelihood_category", "life_loss_category"),
}
"""The fields in which `1.10` or `007` is a name and not a number."""


def _text(value: object) -> object:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise ValueError("holds a character that is not text. Type it again.")
    return value


def _key(text: str) -> str:
    if not text.strip():
        raise ValueError("is blank. Give it a name.")
    if len(text) > MAX_KEY:
        raise ValueError(f"is over {MAX_KEY:,} characters long. Move the text to `description`.")
    return text.strip()


def _value(value: object) -> float | str:
    if isinstance(value, str) and not _NUMBER.fullmatch(value.strip()):
        return str(_text(value)).strip()
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("must be a number or a formula.")
    number = float(str(value))
    if not math.isfinite(number):
        raise ValueError("must be a finite number.")
    return number + 0.0  # no negative zero, which not every store keeps


def _number(value: object) -> float:
    if isinstance(value, dict | list | bool):
        raise ValueError("must be a plain number, such as 1500000 or 1.5e6.")
    number = _value(value)
    if isinstance(number, str):
        raise ValueError(f'must be a plain number, such as 1500000 or 1.5e6, not "{number:.60}".')
    return number


def _share(number: float) -> float:
    if not 0 < number <= 1:
        raise ValueError(f"must be over 0 and at most 1, such as 0.5 for a half, not {number:g}.")
    return number


def _level(value: object) -> float | str:
    if isinstance(value, str) and value.strip().casefold() == "mean":
        return "mean"
    try:
        return _number(value)
    except ValueError:
        raise ValueError(f'must be a number such as 95, or `mean`, not "{value!s:.60}".') from None


def _fact(value: JsonValue) -> JsonValue:
    if isinstance(value, dict):
        return {str(_text(key)): _fact(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_fact(item) for item in value]
    if isinstance(value, str) or (isinstance(value, int) and abs(value) >= _MAX_WHOLE):
        return str(_text(value))
    return _value(value) if isinstance(value, float) else value


def _overlay(value: JsonValue, field: str = "") -> JsonValue:
    """Give each scalar of a partial model one spelling, however it was written."""
    if isinstance(value, dict):
        return {_key(str(_text(key))): _overlay(item, key) for key, item in value.items()}
    if isinstance(value, list):
        return [_overlay(item, field) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if field in _TEXT_FIELDS:
        return str(_text(value))
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    return _value(value)


Text = Annotated[str, BeforeValidator(_text, json_schema_input_type=str | float)]
Key = Annotated[Text, AfterValidator(_key)]
Number = Annotated[float, BeforeValidator(_number)]
Share = Annotated[Number, AfterValidator(_share)]
Value = Annotated[float | str, PlainValidator(_value, json_schema_input_type=float | str)]
"""A number, or the text of a formula."""
Level = Annotated[
    float | str, PlainValidator(_level, json_schema_input_type=float | Literal["mean"])
]
"""What a column of an uncertain table holds: a percentile, or the mean."""
Fact = Annotated[JsonValue, AfterValidator(_fact)]
"""The value of an attribute: anything that JSON can hold."""
Overlay = Annotated[dict[str, JsonValue], AfterValidator(lambda changes: _overlay(changes))]
