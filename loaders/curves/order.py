"""Whether a block's points make one curve, and which cell is to blame if they do not."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from engine.errors import InputError, refusal
from loaders.curves.points import Points
from loaders.tables.grid import quoted

_APART = "Give each curve its own columns, sheet or file."


def check_one_curve(points: Points, monotone: bool) -> None:
    """`monotone` is for probabilities: unlike a loss, they do not fall back and rise again."""
    xs, ys = (numbers(points, at) for at in (0, 1))
    if xs is None:
        return
    turns = _turns(xs)
    for start, sign in _labelled_starts(points):
        if turns[:1] == [start] or (monotone and ys and _restarts(ys, start)):
            cause = f"{_follows(points, start)}, and {sign}: another curve starts here."
            raise _blame(points, start, 0, f"{cause} {_APART}")
    if turns:
        raise _disorder(points, xs, ys, turns)


def check_rising(points: Points, ordered: Sequence[int], remedy: str) -> None:
    """In each point, the values at these places must not fall."""
    headers = points.block.headers
    for at, point in enumerate(points.values):
        for left, right in pairwise(ordered):
            low, high = point[left], point[right]
            if isinstance(low, float) and isinstance(high, float) and low > high:
                first, second = (
                    _typed(points, at, place)
                    + (f" under {quoted(name)}" if (name := headers[points.columns[place]]) else "")
                    for place in (left, right)
                )
                raise _blame(points, at, left, f"{first} and {second} are out of order. {remedy}")


def check_hazard(points: Points) -> None:
    """A greater load cannot be exceeded more often. Either of the two may be x."""
    loads, aeps = numbers(points, 0), numbers(points, 1)
    if loads is None or aeps is None:
        return
    for at in range(1, len(loads)):
        if _clash(loads, aeps, at - 1, at):
            # The row before is the stray one if the next row disagrees with it too.
            after = min(at + 1, len(loads) - 1)
            stray = after > at and _clash(loads, aeps, at - 1, after)
            wrong, other = (at - 1, at) if stray else (at, at - 1)
            raise _blame(
                points,
                wrong,
                1,
                f"{_typed(points, wrong, 1)} here and {_typed(points, other, 1)} in row "
                f"{points.rows[other] + 1} make the greater load the more frequent. Correct the "
                "one that is wrong. If the curve is of non-exceedance, say so in its header.",
            )


def odd_points(points: Points) -> Iterator[str]:
    """A warning for each point that has a remark, and lies far off the line of its neighbours."""
    grid, ys = points.block.grid, numbers(points, 1) or []
    for at in range(1, len(ys) - 1):
        low, high = sorted((ys[at - 1], ys[at + 1]))
        if low < 0 or low / 2 <= ys[at] <= high * 2:
            continue
        row, above, below = (points.rows[each] for each in (at, at - 1, at + 1))
        for column, typed in enumerate(grid.texts(row)):
            if typed and not grid.text(above, column) and not grid.text(below, column):
                yield (
                    f"{grid.origin(row, column)}: This point has the remark {quoted(typed)}, and "
                    "is unlike those beside it. It is used: delete it if it does not hold."
                )


def numbers(points: Points, place: int) -> list[float] | None:
    """A column of the points, unless it has a formula or a cell that was not read."""
    found = [cell for point in points.values if isinstance(cell := point[place], float)]
    return found if len(found) == len(points.values) else None


def _clash(loads: Sequence[float], aeps: Sequence[float], first: int, second: int) -> bool:
    return (loads[second] - loads[first]) * (aeps[second] - aeps[first]) > 0


def _turns(xs: Sequence[float]) -> list[int]:
    """The places where x repeats, or goes against the way that it mostly runs."""
    steps = [(after > before) - (after < before) for before, after in pairwise(xs)]
    way = sum(steps) or next(filter(None, steps), 1)
    return [at for at, step in enumerate(steps, 1) if step * way <= 0]


def _restarts(ys: Sequence[float], start: int) -> bool:
    if not 2 <= start <= len(ys) - 2:
        return False
    before, jump, after = (ys[at] - ys[at - 1] for at in (start - 1, start, start + 1))
    return before * jump < 0 and after * jump < 0


def _labelled_starts(points: Points) -> Iterator[tuple[int, str]]:
    """Where the sheet itself sets points apart: by a header, or in a column such as `reach`."""
    grid, rows = points.block.grid, points.rows
    for start in sorted(points.breaks - {0, len(rows)}):
        yield start, "a line of text comes between them"
    for column, header in enumerate(points.block.headers[:100]):
        if column in points.columns or not grid.text(rows[0], column):
            continue
        starts, label = [0], grid.text(rows[0], column)
        for at, row in enumerate(rows):
            if grid.text(row, column) not in ("", label):
                starts.append(at)
                label = grid.text(row, column)
        if all(end - start > 1 for start, end in pairwise([*starts, len(rows)])):
            for start in starts[1:]:
                now = quoted(grid.cell(rows[start], column))
                yield start, f"{quoted(header) if header else 'the label'} changes to {now}"


def _disorder(
    points: Points, xs: Sequence[float], ys: Sequence[float] | None, turns: Sequence[int]
) -> InputError:
    first = turns[0]
    if xs[first] == xs[first - 1]:
        message = (
            f"{_typed(points, first, 0)} is in row {points.rows[first - 1] + 1} too, and a curve "
            "has one value at each x. Keep one row; for a sudden step, make the two differ "
            "slightly. If the rows are of two curves, give each its own columns, sheet or file."
        )
        return _blame(points, first, 0, message)
    strays = [at for at in (first, first - 1) if not _turns([*xs[:at], *xs[at + 1 :]])]
    if strays and len(xs) > 2:
        message = (
            f"{_typed(points, strays[0], 0)} is out of order: {_follows(points, first)}. Correct "
            "the number that is wrong, or move its row. If another curve starts here, give each "
            "its own columns, sheet or file."
        )
        return _blame(points, strays[0], 0, message)
    runs = [end - start for start, end in pairwise([0, *turns, len(xs)])]
    if min(runs) == 1 and len(turns) > 1 and ys and _lie_on_one_curve(xs, ys):
        message = f"{_follows(points, first)}. Put the rows in the order of this column."
        return _blame(points, first, 0, message)
    cause = f"{_follows(points, first)}, so another curve seems to start here."
    return _blame(points, first, 0, f"{cause} {_APART} If it is one curve, check these numbers.")


def _lie_on_one_curve(xs: Sequence[float], ys: Sequence[float]) -> bool:
    in_order = [y for _, y in sorted(zip(xs, ys, strict=True))]
    return len(set(xs)) == len(xs) and sorted(in_order) in (in_order, in_order[::-1])


def _follows(points: Points, at: int) -> str:
    return f"{_typed(points, at, 0)} follows {_typed(points, at - 1, 0)}"


def _typed(points: Points, at: int, place: int) -> str:
    return points.block.grid.text(points.rows[at], points.columns[place])


def _blame(points: Points, at: int, place: int, message: str) -> InputError:
    return refusal(points.block.grid.origin(points.rows[at], points.columns[place]), message)
