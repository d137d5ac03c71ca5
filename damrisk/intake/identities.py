"""Which stored action each row is: by the agency's number for it, or by its wording."""

from collections.abc import Sequence
from dataclasses import replace

from damrisk.intake.links import Findings
from engine.wording import fold
from graphstore.record import Record
from graphstore.records.kinds.action import Action
from loaders.sheets.rows import RecordRow
from loaders.tables.headers import listed, words

Stored = Record[Action]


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

    def same_id(row: RecordRow, each: Stored) -> bool:
        return _number(row) == fold(each.id) and (row.number is None or not each.body.number)

    def same_words(row: RecordRow, each: Stored) -> bool:
        """With a number that is new, they are those of an action that recurs."""
        renumbered = _number(row) in stored_numbers or _its_number(each) in rows_numbers
        is_unnumbered = not row.number or fold(row.number) == fold(each.id) or _goes_by_words(each)
        return _wording(row) == fold(each.body.action) and (is_unnumbered or renumbered)

    def same_in_both(row: RecordRow, each: Stored) -> bool:
        return same_number(row, each) and _wording(row) == fold(each.body.action)

    for is_same in (same_in_both, same_words, same_number, same_id):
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


def _question_rewording(row: RecordRow, stored: Stored, findings: Findings) -> None:
    was, now = (
        {word for word in words(said).split() if len(word) > 3}
        for said in (stored.body.action, _wording(row))
    )
    if row.number and was and now and not was & now:
        findings.warnings.append(
            f'{row.origin}: action "{row.number}" was "{stored.body.action}" and is now '
            f'"{row.given["action"]}". It is taken as the same action. If it is another, give it '
            "a number that has not been used."
        )


def _wording(row: RecordRow) -> str:
    return fold(str(row.given.get("action") or ""))


def _number(row: RecordRow) -> str:
    return fold(row.number) or _wording(row)


def _its_number(record: Stored) -> str:
    return fold(record.body.number or record.id)


def _goes_by_words(record: Stored) -> bool:
    return _its_number(record) == fold(record.body.action)
