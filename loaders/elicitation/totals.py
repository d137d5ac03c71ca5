"""Which reading of a sheet's events its own SRPs bear out."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from engine.errors import InputError, Problem, refusal
from engine.wording import listed
from loaders.elicitation import labels
from loaders.elicitation.chain import MODE_WEIGHTS, Event, Sheet, Total, mean
from loaders.elicitation.routes import Reading, readings, route_letters, srp
from loaders.tables.file_spec import fault
from loaders.tables.headers import words
from loaders.tables.turned import Turned

_TOLERANCE = 0.05
"""A sheet may multiply means that it has rounded."""
_WITHOUT = re.compile(r"\b(?:w o|wo|without|no) interven")
_WITH = re.compile(r"\b(?:w|with) interven")

Values = tuple[float, float, float]


def borne_out(
    sheet: Sheet, way: str | None, interventions: Collection[Event]
) -> tuple[Reading, list[str]]:
    """The reading, and what to say of it. `way` is the PFM's `routes`, if it has one."""
    check = Check(sheet, interventions)
    _check_one_pfm(sheet)
    possible = [each for each in readings(sheet.events) if way in (None, each.way)]
    hinted = any(map(labels.says_any_route, sheet.words))
    possible.sort(key=lambda each: not (hinted and each.way == "any"))
    if not possible:
        raise fault(
            "routes",
            f"the sheet's nodes are not lettered as `routes: {way}` needs. Letter each route's "
            "events (2a, 3a, 2b, 3b), with the shared ones before or after them all.",
        )
    totals = [total for total in sheet.totals if check.can_compare(total, sheet.events)]
    uncompared = {total.place[0] for total in sheet.totals} - {total.place[0] for total in totals}
    sheet.account.leave_out(uncompared, "an SRP at a load that the events do not all have")
    agreeing = [each for each in possible if all(check.agrees(each, total) for total in totals)]
    told = any(total.value for total in totals) and agreeing
    reading = agreeing[0] if told else possible[0]
    wrong = [total for total in totals if not check.agrees(reading, total)]
    if faults := [total for total in wrong if not check.is_within_spread(reading, total)]:
        raise InputError(check.problem(reading, total, len(possible) > 1) for total in faults[:20])
    if not (told or way or reading.plain or (hinted and reading.way == "any")):
        raise _unclear(sheet, possible)
    if not (told or way) and possible[1:]:
        others = listed(dict.fromkeys(e.way for e in possible if e.way != reading.way), "or")
        sheet.account.log.warn(
            f"How the routes join is a guess, as the sheet has no SRP to show it. "
            f"{reading.explanation} If so, give the PFM `routes: {reading.way}`; if not, {others}."
        )
    if isinstance(sheet.grid, Turned) and not told and sheet.events[1:]:
        _warn_of_columns(sheet)
    notes = [reading.explanation] if reading.explanation else []
    if not_means := [total for total in totals if not check.is_mean(reading, total)]:
        first = not_means[0]
        notes.append(
            f"The sheet's SRP of {first.value:.3g}{_at(first)} is not a mean. The events' means "
            f"give {check.ours(reading, first):.3g}, which is used."
        )
    elif totals:
        names = listed(dict.fromkeys(f'"{total.label}"' for total in totals))
        notes.append(f"The sheet's own SRPs, in {names}, agree with its events.")
    return reading, notes


@dataclass(frozen=True)
class Check:
    sheet: Sheet
    interventions: Collection[Event]

    def can_compare(self, total: Total, events: Sequence[Event]) -> bool:
        return all(values_at(event, total.load) for event in events)

    def ours(self, reading: Reading, total: Total) -> float:
        return self._srps(reading, total, lambda event, values: mean(event.family, *values))[0]

    def is_mean(self, reading: Reading, total: Total) -> bool:
        def typed(event: Event, values: Values) -> float:
            return event.means.get(total.load or 0, mean(event.family, *values))

        ours = self._srps(reading, total, lambda event, values: mean(event.family, *values))
        return _is_near(total, [*ours, *self._srps(reading, total, typed)])

    def agrees(self, reading: Reading, total: Total) -> bool:
        """Unless it is called a mean, it may be the product of the most likely values."""
        if self.is_mean(reading, total):
            return True
        called_mean = re.search(r"\b(?:mean|expected)\b", words(total.label))
        return not called_mean and _is_near(total, self._srps(reading, total, lambda _, v: v[1]))

    def is_within_spread(self, reading: Reading, total: Total) -> bool:
        lows = self._srps(reading, total, lambda _, values: values[0])
        highs = self._srps(reading, total, lambda _, values: values[2])
        return total.spread and min(lows) <= total.value <= max(highs)

    def problem(self, reading: Reading, total: Total, routed: bool) -> Problem:
        remedy = "Mend the events or this figure; delete it only if it is out of date."
        for family in MODE_WEIGHTS:
            if _is_near(total, self._as_family(reading, total, family)):
                remedy = f"It fits {family} distributions. Give the PFM `distribution: {family}`."
        if _WITHOUT.search(words(total.label)) and not self.interventions:
            remedy = "Name the events of intervention in the PFM's `intervention`."
        if total.value < self.ours(reading, total) / 2:
            remedy += ' If it includes the chance of the load, call it "AFP".'
        if routed:
            remedy = f"{reading.explanation} No other way of joining the routes fits. {remedy}"
        return Problem(
            f'"{total.label}" is {total.value:.3g}{_at(total)}, but the events give '
            f"{self.ours(reading, total):.3g}. {remedy}",
            origin=self.sheet.grid.origin(*total.place),
        )

    def _as_family(self, reading: Reading, total: Total, family: str) -> list[float]:
        return self._srps(reading, total, lambda _, values: mean(family, *values))

    def _srps(
        self, reading: Reading, total: Total, central: Callable[[Event, Values], float]
    ) -> list[float]:
        """With intervention, without it, or both if the total's label does not say."""
        said = words(total.label)
        cases = (
            [True] if _WITHOUT.search(said) else [False] if _WITH.search(said) else [False, True]
        )

        def worked_out(without: bool) -> float:
            def p(event: Event) -> float:
                if without and event in self.interventions:
                    return 1.0
                return central(event, values_at(event, total.load) or (0, 0, 0))

            return srp(reading.links, p)

        return list(map(worked_out, cases))


def values_at(event: Event, load: float | None) -> Values | None:
    found = {row[1:] for row in event.rows if row[0] == load} or {row[1:] for row in event.rows}
    return found.pop() if len(found) == 1 else None


def _is_near(total: Total, ours: Sequence[float]) -> bool:
    return any(abs(total.value - each) <= total.rounding + _TOLERANCE * each for each in ours)


def _at(total: Total) -> str:
    return "" if total.load is None else f" at {total.load:g}"


def _warn_of_columns(sheet: Sheet) -> None:
    """Columns beside a load could as well be several PFMs, or several cases of one."""
    if any(event.node.number is None for event in sheet.events):
        sheet.account.log.warn(
            "Its columns are multiplied, as the events of one chain. To confirm that, number them "
            '("Node 1: ..."), or add a column "SRP".'
        )


def _check_one_pfm(sheet: Sheet) -> None:
    """Two PFMs on one sheet must not be multiplied as one chain."""
    letters, first = route_letters(sheet.events), sheet.events[0]
    for event in sheet.events[1:]:
        number = event.node.number
        if number is not None and (number, letters[event]) == (first.node.number, letters[first]):
            raise refusal(
                sheet.grid.origin(*event.place),
                f"The nodes start again from {number} here. Give each PFM a sheet of its own. "
                "If this is the same PFM, give each node its own number.",
            )


def _unclear(sheet: Sheet, possible: Sequence[Reading]) -> InputError:
    letters = route_letters(sheet.events)
    first = next(letter for letter in letters.values() if letter)
    event = next(event for event, letter in letters.items() if letter not in ("", first))
    meanings = {
        "split": f"`routes: split` ({possible[0].explanation.removesuffix('.')})",
        "any": "`routes: any` (each route can lead to breach, whatever the others do)",
        "chain": "`routes: chain` (all the events must happen)",
    }
    ways = listed(dict.fromkeys(meanings[each.way] for each in possible), "or")
    return refusal(
        sheet.grid.origin(*event.place),
        f'"{event.name}" may start another route, and the sheet does not show how the routes '
        f'join. Give the PFM {ways}. Or add a row "Mean SRP" to the sheet.',
    )
