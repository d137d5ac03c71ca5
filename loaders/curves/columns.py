"""Curves in columns: plain ones, RMC-RFA's stage-frequency, stage-duration and life loss."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError, refusal
from engine.model.dam import MEAN
from loaders.curves.block import Block
from loaders.curves.curve import Curve, Level
from loaders.curves.frequency import Frequency, from_header, from_spec
from loaders.tables.dates import month_number
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import letters
from loaders.tables.headers import bound, key, listed, unit_power, without_bound

_RFA = ("aep", "upper", "lower", "expected", "median")
_MEAN = re.compile(r"\b(?:mean|expected|average)\b")
_PERCENTILE = re.compile(
    r"(?<![\d.,])(\d\d?(?:[.,]\d+)?) ?(?:(?:st|nd|rd|th)\b|%|percentile)|\bp(\d\d?)\b|(median)"
)


def read_columns(block: Block, spec: FileSpec) -> Curve:
    keys = [key(header) for header in block.headers]
    if set(_RFA) <= set(keys) and not spec.has("columns"):
        return _stage_frequency(block, spec, [keys.index(name) for name in _RFA])
    x, *values = _chosen(block, spec)
    months = [month_number(block.headers[column]) for column in values]
    if all(months) and not spec.has("across"):
        across = [float(month or 0) for month in months] if values[1:] else None
        scale = ["z", "linear", "linear"] if across else ["z", "linear"]
        return replace(_read(block, spec, x, values), scale=scale, across=across)
    if set(_RFA) <= set(keys) and keys[x] == "aep":
        return replace(_read(block, spec, x, values), scale=["z", "linear"])
    _check_direction(block, spec, x, values)
    return _read(block, spec, x, values, _percentiles(block, spec, values))


def _stage_frequency(block: Block, spec: FileSpec, columns: Sequence[int]) -> Curve:
    """Stage by AEP: the bounds are on stage, and stages that tie could not be turned round."""
    aep, upper, lower, expected, median = columns
    if not spec.has("percentiles"):
        curve = _read(block, spec, aep, [expected])
        return replace(curve, scale=["z", "linear"], description="RMC-RFA's Expected curve.")
    levels, bounds = _levels(spec), [lower, median, upper]
    if sum(level != MEAN for level in levels) != len(bounds):
        raise fault(
            "percentiles",
            "RMC-RFA has Lower, Median and Upper. Write [5, 50, 95], or [mean, 5, 50, 95] to take "
            "its Expected curve for the point estimate.",
        )
    values = [expected if level == MEAN else bounds.pop(0) for level in levels]
    return replace(_read(block, spec, aep, values), scale=["z", "linear"])


def _levels(spec: FileSpec) -> list[Level]:
    """The model's `percentiles`: numbers, and perhaps `mean`."""
    words = spec.words("percentiles")
    means = [word.casefold() == MEAN for word in words]
    if sum(means) > 1:
        raise fault("percentiles", f"`percentiles` has `{MEAN}` twice. Keep one.")
    others = [word for word in words if word.casefold() != MEAN]
    numbers = iter(FileSpec({"percentiles": others}).numbers("percentiles"))
    return [MEAN if is_mean else next(numbers) for is_mean in means]


def _chosen(block: Block, spec: FileSpec) -> list[int]:
    """The column of x, then those of the values."""
    names = spec.words("columns")
    if names and not block.headed:
        raise fault("columns", "the file has no row of headers above its numbers. Add one.")
    columns = [column for name in names for column in _named(block, spec, name)]
    if not columns:  # x is the first column, or the only one that is not a percentile
        columns = block.numeric_columns()
        plain = [column for column in columns if _percentile(block.headers[column]) is None]
        if MEAN in _levels(spec) and len(plain) == 2:
            plain = [column for column in plain if not _is_mean(block.headers[column])]
        if len(plain) == 1 and len(columns) > 2:
            columns.sort(key=lambda column: column not in plain)
    if len(columns) < 2:
        raise fault("columns", "a curve needs the column of x, and then one of values or more.")
    return columns


def _named(block: Block, spec: FileSpec, name: str) -> list[int]:
    """The column with this header (its unit aside), or the low, likely and high ones under it."""
    if key(name) not in map(key, block.headers):
        bare = [key(header.partition("(")[0]) for header in block.headers]
        if bare.count(key(name)) == 1:
            return [bare.index(key(name))]
        sharing = [
            (bound(header), column)
            for column, header in enumerate(block.headers)
            if bound(header) and f"{without_bound(header)} ".startswith(f"{without_bound(name)} ")
        ]
        ends = dict(sharing)
        if len(ends) == len(sharing) > 1 and not bound(name):
            return [ends[end] for end in ("low", "best", "high") if end in ends]
    return [spec.pick("columns", block.headers, "column", name)]


def _check_direction(block: Block, spec: FileSpec, x: int, values: Sequence[int]) -> None:
    """Load by probability and probability by load are both curves, and easily mistaken."""
    first, second = block.headers[x], block.headers[values[0]]
    by_probability = from_header(first).form != "number" and from_header(second).form == "number"
    if by_probability and len(values) == 1 and not spec.has("columns"):
        raise fault(
            "file",
            f"say which way the curve runs: `columns: [{second}, {first}]` for a step with "
            f"`exceedance`, or `columns: [{first}, {second}]` for a step with `value`.",
        )


def _percentiles(block: Block, spec: FileSpec, values: Sequence[int]) -> Sequence[Level] | None:
    """The percentile of each column of values, if the model or their headers give one."""
    stated = [_percentile(block.headers[column]) for column in values]
    in_headers = [level for level in stated if level is not None]
    whole = len(set(in_headers)) == len(values) > 1
    if spec.has("across") or spec.has("distribution"):
        if whole and spec.has("distribution"):
            raise fault("distribution", "these columns are percentiles. Leave `distribution` out.")
        return None
    if spec.has("percentiles"):
        return _matched(block, values, _levels(spec))
    if values[1:] and not whole:
        raise _unexplained(block, values)
    return in_headers if whole else None


def _matched(block: Block, values: Sequence[int], given: list[Level]) -> Sequence[Level]:
    """The model's levels in the order of the columns: by their headers, where those tell."""
    headers = [block.headers[column] for column in values]
    stated: list[Level | None] = [_percentile(header) for header in headers]
    if MEAN in given:
        if stated.count(None) == 1:
            stated[stated.index(None)] = MEAN
        elif len(means := [at for at, h in enumerate(headers) if _is_mean(h)]) == 1:
            given = [level for level in given if level != MEAN]
            given.insert(means[0], MEAN)
    in_headers = [level for level in stated if level is not None]
    whole = len(set(in_headers)) == len(values) > 1
    if len(given) != len(values) or (whole and set(given) != set(in_headers)):
        raise fault("percentiles", f"`percentiles` must match {_shown(block, values)}.")
    return in_headers if whole else given


def _is_mean(header: str) -> bool:
    return _percentile(header) is None and bool(_MEAN.search(header.lower().replace("_", " ")))


def _percentile(header: str) -> float | None:
    found = _PERCENTILE.search(header.lower().replace("_", " "))
    if found is None:
        return None
    return 50.0 if found[3] else float((found[1] or found[2]).replace(",", "."))


def _shown(block: Block, columns: Sequence[int]) -> str:
    return f"the columns {listed(block.headers[column] or letters(column) for column in columns)}"


def _unexplained(block: Block, values: Sequence[int]) -> InputError:
    return fault(
        "file",
        f"the values could be {_shown(block, values)}. Choose x and one of them with `columns`. "
        "For an uncertain curve choose several, and add `percentiles`, or `distribution` (such "
        "as pert). For a two-way table, add `across`.",
    )


def _read(
    block: Block,
    spec: FileSpec,
    x: int,
    values: Sequence[int],
    percentiles: Sequence[Level] | None = None,
) -> Curve:
    x_form, value_form = _forms(block, spec, x, values)
    if value_form.reverses and spec.has("distribution"):
        raise fault("distribution", "a distribution cannot be turned into AEPs. Use `percentiles`.")
    levels = None
    if percentiles:
        if value_form.reverses:
            if MEAN in percentiles and not value_form.complement:
                raise fault(
                    "percentiles",
                    "a mean return period does not give the mean AEP. Leave that column out, or "
                    "give the curve as AEPs.",
                )
            percentiles = [each if isinstance(each, str) else 100 - each for each in percentiles]
        pairs = sorted(
            zip(percentiles, values, strict=True),
            key=lambda pair: -math.inf if isinstance(pair[0], str) else pair[0],
        )
        levels, values = [level for level, _ in pairs], [column for _, column in pairs]
    rows = block.numbers([x, *values], [x_form, *[value_form] * len(values)])
    if not rows:
        raise refusal(block.grid.place, "These columns hold no numbers.")
    return Curve(rows, x_form.explained() or value_form.explained(), percentiles=levels)


def _forms(
    block: Block, spec: FileSpec, x: int, values: Sequence[int]
) -> tuple[Frequency, Frequency]:
    """`given_as` is about x if only its header names a frequency, and else about the values."""
    x_form = from_header(block.headers[x])
    headers = [block.headers[column] for column in values]
    forms = {from_header(header) for header in headers} - {Frequency()}
    if x_form.form != "number" and not forms:
        return from_spec(spec, x_form), _plain(headers)
    if len(forms) > 1 and not spec.has("given_as"):
        raise fault("columns", f"{_shown(block, values)} are in different units. Choose one kind.")
    return x_form, from_spec(spec, next(iter(forms), _plain(headers)))


def _plain(headers: Sequence[str]) -> Frequency:
    """Values such as `Mortality (%)` are fractions in a model, as a cell's `5%` is."""
    return Frequency("percent" if all(unit_power(h) == -2 for h in headers) else "number")
