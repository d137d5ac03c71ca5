"""Tables whose rows lie so far from their loads that their units or their datum may differ."""

from collections.abc import Callable, Iterator

from engine.evaluation.study import Version
from engine.formulas.table_log import Axis, Reading
from engine.model.dam import MEASURES, Table
from engine.model.uses import pfms_by_table
from engine.results import Caution
from engine.wording import quoted

_OTHER_UNITS = 2.5
"""A row this many times the highest load may be in other units. A metre is 3.28 feet."""
_NEAR = 1.25


def unit_cautions(
    version: Version, as_it_is: Callable[[], Version], unreached: set[str]
) -> Iterator[Caution]:
    """`as_it_is` gives the version without any alternative.

    `unreached` are the PFMs that are known to respond past a top range, which gives them a size.
    """
    dam = version.dam
    for (name, axis), cause in _misread(version).items():
        today = as_it_is()
        fits_today = (name, axis) in _readings(today) and (name, axis) not in _misread(today)
        if fits_today and today.dam.tables[name] == dam.tables[name]:
            continue  # an alternative took the load off the table
        flows = {key: tree.coarse.attribution.tree.flow for key, tree in version.trees.items()}
        judged, reading = (
            pfms_by_table(dam, flows, measures).get(name, ())
            for measures in (["life_loss"], MEASURES)
        )
        if unreached.issuperset(reading) and _stops_just_short(_readings(version)[name, axis]):
            continue
        if reading:
            yield Caution(
                cause=cause,
                size=f"So the {'risk' if judged else 'damage'} of "
                f"{quoted('PFM', judged or reading)} could be anything.",
                remedy="Check that it has the units and the datum of its load, or add rows.",
                share=Caution.UNBOUNDED,
                unbounded=judged,
            )


def _readings(version: Version) -> dict[Axis, Reading]:
    log = version.reader.scope.log
    assert log is not None
    return log.readings


def _misread(version: Version) -> dict[Axis, str]:
    """With the cause in words."""
    found = {}
    for axis, reading in _readings(version).items():
        low, high, knots = reading.lowest, reading.highest, reading.knots
        short_of_second = len(knots) > 2 and knots[1] > _OTHER_UNITS * max(abs(low), abs(high))
        if (reading.within and not short_of_second) or not _varies(version.dam.tables[axis[0]]):
            continue
        steps = (each for tree in version.landmarks.values() for each in tree.values())
        by_load = [each.tables[axis] for each in steps if axis in each.tables]
        runs = f'Table "{axis[0]}" runs from {knots[0]:.6g} to {knots[-1]:.6g}, but is read only'
        at = f"at {low:.6g}" if f"{low:.6g}" == f"{high:.6g}" else f"from {low:.6g} to {high:.6g}"
        straddled = low < knots[0] and knots[-1] < high
        # With a continuous load, other checks find what lies between its intervals or past its end.
        if not reading.within and not (by_load and (straddled or _stops_just_short(reading))):
            found[axis] = f"{runs} {'on either side of' if straddled else 'outside'} that, {at}."
        # A first row at 0 can hide it. A derived quantity, such as a depth, may well stay small.
        elif short_of_second and (any(by_load) or high / 2 < low < high):
            found[axis] = f"{runs} {at}, far short of its second row, {knots[1]:.6g}."
    return found


def _stops_just_short(reading: Reading) -> bool:
    """As when the rarest flood stays a little below the crest."""
    start, high = reading.knots[0], reading.highest
    near = 0 < start - high <= high - reading.lowest and (high <= 0 or start <= _NEAR * high)
    return near and reading.only_zero


def _varies(table: Table) -> bool:
    return len({row[1:] for row in table.rows}) > 1 or len(table.across or ()) > 1
