"""Curves in columns: plain ones, RMC-RFA's stage-frequency, stage-duration and life loss."""

from collections.abc import Sequence
from dataclasses import replace

from engine.errors import refusal
from engine.model.dam import MEAN
from loaders.curves import order
from loaders.curves.block import Block
from loaders.curves.choosing import choose_columns, is_rfa
from loaders.curves.curve import Curve, Editor, Use
from loaders.curves.frequency import Frequency, from_spec, is_exceedance, is_percent
from loaders.curves.meanings import differences, is_mean
from loaders.curves.points import Points, read_points
from loaders.curves.scales import customary_scale
from loaders.curves.spread import Spread, find_spread
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import letters


def read_columns(
    block: Block, spec: FileSpec, use: Use | None = None, editor: Editor | None = None
) -> Curve:
    """`editor` is given for a paste, and its absence means a file."""
    choice = choose_columns(block, spec, use, pasted=editor is not None)
    spread = find_spread(block, spec, choice.values, pasted=editor is not None)
    x_form, value_form = forms = _forms(block, spec, choice.x, choice.values, choice.forms, use)
    if value_form.reverses:
        spread = _reversed(spread, spec, value_form)
    columns = [choice.x, *(column for group in spread.groups for column in group)]
    each_form = [x_form, *[value_form] * len(choice.values)]
    points = read_points(block, columns, each_form, editor, spec.has("given_as"))
    two_way = bool(spread.across) or spec.has("across")
    order.check_one_curve(points, monotone=x_form.form != "number" or value_form.form != "number")
    _check_spread(points, spread, spec)
    scale = customary_scale(points, forms, use, two_way)
    if use and scale and len(columns) == 2 and not use.by_aep:
        order.check_hazard(points)
    notes = [*x_form.explained(), *value_form.explained(), *points.notes]
    if len(columns) == 4 and spec.has("distribution") and is_mean(_own_words(block, columns)[1]):
        notes.append("The column of means is taken as the most likely value, so the mean differs.")
    is_expected = is_rfa(block) and not spec.has("columns") and not spread.percentiles
    if unused := [column for column in block.numeric_columns if column not in columns]:
        notes.append(f"Not used: {block.shown(unused)}.")
    return Curve(
        points.values,
        tuple(notes),
        scale,
        spread.percentiles,
        spread.across,
        tuple(block.headers[column] or f"column {letters(column)}" for column in columns),
        block.grid.place,
        points.counts,
        (*points.warnings, *order.odd_points(points)),
        "RMC-RFA's Expected curve." if is_expected else None,
    )


def _own_words(block: Block, columns: Sequence[int]) -> list[str]:
    return differences([block.headers[column] for column in columns[1:]])


def _forms(
    block: Block,
    spec: FileSpec,
    x: int,
    values: Sequence[int],
    stated: dict[int, Frequency],
    use: Use | None,
) -> tuple[Frequency, Frequency]:
    """`given_as` is about x if only x is a frequency, and else about the values."""
    headers = [block.headers[column] for column in values]
    x_form, forms = stated[x], {stated[column] for column in values} - {Frequency()}
    if len(forms) > 1 and not spec.has("given_as"):
        raise fault("columns", f"{block.shown(values)} are in different units. Choose one kind.")
    if use:
        _check_direction(block, x, values, stated, use)
    if not forms and (x_form.form != "number" or (use and use.by_aep)):
        x_form = x_form if x_form.form != "number" else _unnamed([block.headers[x]], use)
        found = from_spec(spec, x_form), _unnamed(headers, None)
    else:
        found = x_form, from_spec(spec, next(iter(forms), _unnamed(headers, use)))
    for column, form in zip((x, values[0]), found, strict=True):
        if years := form.unclear_years:
            raise refusal(
                block.origin(column),
                f"This header mentions {years:g} years, but does not make clear what they are. "
                f'Head the column "AEP" if its figures are annual, or "Probability in {years:g} '
                'years" if they are for that span.',
            )
    return found


def _unnamed(headers: Sequence[str], use: Use | None) -> Frequency:
    """Values such as `Mortality (%)` are fractions in a model, as a cell's `5%` is."""
    if all(map(is_percent, headers)):
        return Frequency("percent")
    return Frequency("probability" if use else "number")


def _check_direction(
    block: Block, x: int, values: Sequence[int], stated: dict[int, Frequency], use: Use
) -> None:
    """Load by AEP and AEP by load are both curves, and easily mistaken."""
    aep, load = (x, values[0]) if use.by_aep else (values[0], x)
    if is_exceedance(block.headers[load]) and stated[load] != stated[aep] == Frequency():
        has, needs = ("AEP by load", "exceedance") if use.by_aep else ("load by AEP", "value")
        argument = use.load if use.by_aep else "aep"
        swapped = ", ".join(f'"{block.headers[column]}"' for column in (values[0], x))
        swap = "Give" if values[1:] else f"Write `columns: [{swapped}]`. Or give"
        raise fault(
            "columns",
            f'{block.shown([x, *values])} give {has}, but the step "{use.load}" reads the table '
            f"the other way round. {swap} that step `{needs}: TABLE({argument})`, with this "
            "table's name.",
        )


def _reversed(spread: Spread, spec: FileSpec, form: Frequency) -> Spread:
    """The 95th percentile of a return period is the 5th of its AEP."""
    if spec.has("distribution"):
        raise fault("distribution", "a distribution cannot be turned into AEPs. Use percentiles.")
    if not spread.percentiles:
        return spread
    means = spread.percentiles.count(MEAN)
    if means and form.is_period:
        raise fault(
            "percentiles",
            "a mean return period does not give the mean AEP. Leave that column out, or "
            "give the curve as AEPs.",
        )
    places = [*range(means), *reversed(range(means, len(spread.percentiles)))]
    levels = (spread.percentiles[at] for at in places)
    return replace(
        spread,
        groups=[[group[at] for at in places] for group in spread.groups],
        percentiles=[each if isinstance(each, str) else round(100 - each, 9) for each in levels],
    )


def _check_spread(points: Points, spread: Spread, spec: FileSpec) -> None:
    if spread.percentiles:
        skipped = spread.percentiles.count(MEAN)
        remedy = (
            "Correct the one that is wrong. If the headers are chances of being exceeded, write "
            "them as percentiles: 5% exceeded is the 95th."
        )
    elif (spec.word("distribution") or "normal").casefold() not in ("normal", "lognormal"):
        skipped = 0
        remedy = "Correct the one that is wrong, or head the columns Min, Most likely and Max."
    else:
        return
    for group in spread.groups:
        order.check_rising(points, [points.columns.index(c, 1) for c in group[skipped:]], remedy)
