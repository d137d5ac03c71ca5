"""Which stored action each row is: by the agency's number for it, or by its wording."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from damrisk.intake.links import Findings
from engine.wording import fold
from graphstore.record import Record
from graphstore.records.kinds.action import Action
from loaders.sheets.rows import RecordRow
from loaders.tables.headers import listed, words

Stored = Record[Action]
_IDLE = {"a", "an", "and", "at", "by", "for", "in", "of", "on", "s", "the", "to", "with", "dam"}
_STEM = 5
"""Words that share so many first letters are forms of one, as are `inspect` and `inspection`."""


def one_for_each(rows: Sequence[RecordRow], findings: Findings) -> list[RecordRow]:
    """One dam's rows. An action may take several, as for each of its PFMs, if they agree."""
    found: dict[str, RecordRow] = {}
    for row in rows:
        first = found.setdefault(_number(row), row)
        given = dict(first.given)
        for name, value in row.given.items() if first is not row else ():
            if given.get(name) is None:
                given[name] = value
            elif name == "pfms" and value:
                given[name] = f"{given[name]};{value}"
            elif value is not None and fold(str(value)) != fold(str(given[name])):
                findings.problem(row.origin_of(name), _repeated(row, first, name))
                break
        found[_number(row)] = replace(first, given=given)
    return list(found.values())


def _repeated(row: RecordRow, first: RecordRow, name: str) -> str:
    differs = "other wording" if name == "action" else f'another value under "{name}"'
    remedy = "give each its own id" if row.number else 'give each an id, in a column "Action ID"'
    return (
        f'The action "{row.number or row.given["action"]}" is also at {first.origin}, with '
        f"{differs}. If they are one action, keep one row. If they are two, {remedy}."
    )


def matched(
    rows: Sequence[RecordRow], stored: Sequence[Stored], findings: Findings
) -> list[Stored | None]:
    """For each of one dam's rows. Numbers that only count the rows shift, and words do not."""
    found: dict[int, Stored] = {}
    free = list(stored)
    rows_numbers = {_number(row) for row in rows}
    stored_numbers = {_its_number(each) for each in stored}

    def same_number(row: RecordRow, each: Stored) -> bool:
        return _number(row) == _its_number(each)

    def is_renumbered(row: RecordRow, each: Stored) -> bool:
        return _number(row) in stored_numbers or _its_number(each) in rows_numbers

    def same_in_both(row: RecordRow, each: Stored) -> bool:
        return same_number(row, each) and _wording(row) == fold(each.body.action)

    def same_words(row: RecordRow, each: Stored) -> bool:
        """With a number that is new, they are those of an action that recurs."""
        is_unnumbered = not row.number or _goes_by_words(each)
        could_be = is_unnumbered or _number(row) == fold(each.id) or is_renumbered(row, each)
        return _wording(row) == fold(each.body.action) and could_be

    def reworded(row: RecordRow, each: Stored) -> bool:
        return same_number(row, each) and _shared(row, each) > 0.5

    def reworded_and_renumbered(row: RecordRow, each: Stored) -> bool:
        """Words were only added or dropped, and it could be no other."""
        if not (row.number and _wording(row) and is_renumbered(row, each)):
            return False
        return _shared(row, each) == 1 and sum(_shared(row, other) == 1 for other in free) == 1

    def much_reworded(row: RecordRow, each: Stored) -> bool:
        """Otherwise its number has been used again, for another action."""
        if not same_number(row, each):
            return False
        return _goes_by_words(each) or (_shared(row, each) > 0 and not _is_over(row, each))

    def first_words(row: RecordRow, each: Stored) -> bool:
        return not row.number and _wording(row) in (fold(each.id), _its_number(each))

    surest_first = same_in_both, same_words, reworded, reworded_and_renumbered, much_reworded
    for is_same in (*surest_first, first_words):
        for at, row in enumerate(rows):
            candidates = [] if at in found else [each for each in free if is_same(row, each)]
            if candidates[1:] and not row.number:
                findings.problem(
                    row.origin_of("action"),
                    f"The dam has the actions {listed(each.id for each in candidates)} with this "
                    'wording. Say which this is, in a column "Action ID".',
                )
            if candidates:
                found[at] = candidates[0]
                free.remove(candidates[0])
    for at, each in found.items():
        _question_rewording(rows[at], each, findings)
    return [found.get(at) for at in range(len(rows))]


def displaced(
    unlisted: Sequence[Stored], listed_ones: Sequence[Stored], findings: Findings
) -> list[Stored]:
    """The stored actions whose numbers a sheet gives to others. They then go by their wording."""
    holders = {_its_number(each): each for each in listed_ones}
    taken = {*holders, *map(_its_number, unlisted)}
    found = []
    for each in unlisted:
        if holder := holders.get(_its_number(each)):
            number = unused(each.body.action, taken)
            found.append(replace(each, body=each.body.model_copy(update={"number": number})))
            findings.warnings.append(
                f'dam "{each.dam}": the number "{each.body.number or each.id}" passes to '
                f'"{holder.body.action}". "{each.body.action}" had it, and stays '
                f"{each.body.status}, known by its wording. If it has only been reworded, delete "
                "it, in the dashboard or with `delete_action`."
            )
    return found


def unused(name: str, taken: set[str]) -> str:
    """This name, or else it with a count. It is then among the `taken`, which are folded."""
    names = (name, *(f"{name} ({n})" for n in range(2, len(taken) + 3)))
    free = next(each for each in names if fold(each) not in taken)
    taken.add(fold(free))
    return free


def _question_rewording(row: RecordRow, stored: Stored, findings: Findings) -> None:
    if not row.number or _wording(row) in ("", fold(stored.body.action)):
        return
    if _shared(row, stored) <= 0.5 or _is_over(row, stored):
        findings.warnings.append(
            f'{row.origin}: "{row.given["action"]}" is taken as a new wording of '
            f'"{stored.body.action}", which was {stored.body.status}. If it is another action, '
            "list both, each under a number of its own and with its own status and PFMs."
        )


def _is_over(row: RecordRow, stored: Stored) -> bool:
    """Whether the stored action is done or dropped, and the row does not say the same."""
    return not stored.body.is_open and row.given.get("status") != stored.body.status


def _shared(row: RecordRow, stored: Stored) -> float:
    """The share of the shorter wording that the longer has too. 1 if the row gives none."""
    fewer, more = sorted(map(_stems, (_wording(row), stored.body.action)), key=len)
    if not fewer:
        return float(not _wording(row))
    return sum(bool(get_close_matches(stem, more, 1, 0.8)) for stem in fewer) / len(fewer)


def _stems(wording: str) -> set[str]:
    return {word[:_STEM] for word in words(wording).split() if word not in _IDLE}


def _wording(row: RecordRow) -> str:
    return fold(str(row.given.get("action") or ""))


def _number(row: RecordRow) -> str:
    return fold(row.number) or _wording(row)


def _its_number(record: Stored) -> str:
    return fold(record.body.number or record.id)


def _goes_by_words(record: Stored) -> bool:
    return _its_number(record) == fold(record.body.action)
