"""The scales on which frequency curves are drawn. Responses and losses stay linear."""

from loaders.curves import meanings
from loaders.curves.curve import Use
from loaders.curves.frequency import Frequency, is_exceedance
from loaders.curves.order import numbers
from loaders.curves.points import Points
from loaders.tables.dates import month_number


def customary_scale(
    points: Points, forms: tuple[Frequency, Frequency], use: Use | None, two_way: bool
) -> list[str] | None:
    """Log-log for ground motion. For any other load, its AEP is on the normal variate."""
    x, value = (points.block.headers[column] for column in points.columns[:2])
    by_aep = forms[0].form != "number"
    if by_aep == (forms[1].form != "number"):
        return None
    load, frequency = (value, x) if by_aep else (x, value)
    if use is None and not _is_frequency_curve(points, load, frequency, forms[not by_aep]):
        return None
    names = [load, use.load if use else ""]
    known = next((n for n in names if meanings.is_water(n) or meanings.is_shaking(n)), "")
    if meanings.is_shaking(known):
        ends = ["log", "log"]
    else:
        ends = ["z", "linear"] if by_aep else ["linear", "z"]
    return [ends[0], "linear", ends[1]] if two_way else ends


def falls(points: Points) -> bool | None:
    """Whether the first value falls as x rises. None where the numbers do not show it."""
    xs, ys = numbers(points, 0), numbers(points, 1)
    slope = (xs[-1] - xs[0]) * (ys[-1] - ys[0]) if xs and ys else 0
    return slope < 0 if slope else None


def _is_frequency_curve(points: Points, load: str, frequency: str, form: Frequency) -> bool:
    """For a table that no step is known to read. A fragility curve rises with its load."""
    if meanings.is_loss(load) or meanings.is_response(load) or meanings.is_response(frequency):
        return False
    if is_exceedance(frequency) or not form.is_probability or month_number(load):
        return falls(points) is not False
    return meanings.is_load(load) and falls(points) is True
