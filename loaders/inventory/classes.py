"""Columns whose values are classes, such as a hazard potential or a state."""

import re
from collections.abc import Callable, Iterable

from loaders.inventory import codes
from loaders.tables.columns import Columns
from loaders.tables.grid import text
from loaders.tables.headers import key, listed, words
from loaders.tables.marks import without_footnotes
from loaders.tables.numbers import is_blank

_CODES = {
    "state": codes.STATES,
    "hazard": codes.HAZARDS,
    "condition": codes.CONDITIONS,
    "emergency_action_plan": codes.PLANS,
    "owner_type": codes.OWNER_TYPES,
    "dam_type": codes.DAM_TYPES,
}
_RANKED = {
    "hazard": {
        "High": "high|extreme",
        "Significant": "significant|moderate|medium|intermediate",
        "Low": "low",
    },
    "condition": {
        "Unsatisfactory": "unsatisfactory|unsafe",
        "Poor": "poor",
        "Fair": "fair",
        "Satisfactory": "satisfactory|good",
    },
}
"""The classes that order the dams, with the words that stand for each."""
_NOT_RATED = re.compile(r"undetermined|unknown|unrated|not (?:rated|available|assessed|known)")
_NATIONAL_ID = re.compile(r"\b(?:nid|nidid|federal)\b")


def class_reader(table: Columns, attribute: str) -> Callable[[str], str]:
    """Reads a column's values as the NID's present words, where that is what they stand for.

    Letters are read as the NID's codes only if most are: `F` among `A`, `B` and `C` is not Fair.
    """
    if attribute not in _CODES:
        return str
    typed = {
        without_footnotes(text(cell)) for cell in set(table.column(attribute)) if not is_blank(cell)
    }
    typed -= {table.title(attribute)}
    if attribute == "state" and not _is_from_the_us(table, typed):
        return str
    if attribute not in _RANKED:
        return lambda value: spelled_out(attribute, value)
    letters = [key(value).upper() for value in typed if len(key(value)) == 1]
    coded = sum(each in _CODES[attribute] for each in letters) * 2 > len(letters)
    read = {value: _ranked(attribute, value, coded) for value in typed}
    for value, word in sorted(read.items()):
        if word and key(word) != key(value) and len(value) > 2:
            table.log.note(f'the {attribute} "{value}" is read as {word}.')
    if unread := sorted(value for value, word in read.items() if word is None):
        table.log.warn(
            f'under "{table.title(attribute)}", {listed(unread)} is kept as typed, and counts as '
            f"no {attribute} class in filters and in the order of dams that are not assessed. "
            f"The classes are {listed(_RANKED[attribute])}."
        )
    return lambda value: read.get(value, spelled_out(attribute, value)) or value


def spelled_out(attribute: str, typed: str) -> str:
    """The NID's present word for a code, or for a word in another letter case."""
    known = _CODES.get(attribute, {})
    folded = key(typed).upper()
    if attribute == "dam_type" and all(pair in known for pair in re.findall("..?", folded)):
        folded = folded[:2]  # a run of codes, such as CNPG
    return known.get(folded) or next((w for w in known.values() if key(w).upper() == folded), typed)


def _ranked(attribute: str, typed: str, coded: bool) -> str | None:
    """`Extremely high` and `High (C)` are High. `Low to significant` and `Not high` are nothing."""
    word, said = spelled_out(attribute, typed), words(typed)
    if word in _CODES[attribute].values() and (coded or len(said) > 1):
        return word
    if _NOT_RATED.fullmatch(said):
        return typed
    found = [name for name, own in _RANKED[attribute].items() if re.search(rf"\b(?:{own})\b", said)]
    return found[0] if len(found) == 1 and not re.search(r"\bno[nt]\b", said) else None


def _is_from_the_us(table: Columns, states: Iterable[str]) -> bool:
    """`WA` alone may be Western Australia."""
    named = {spelled_out("state", state) for state in states}
    ours = named & set(codes.STATES.values())
    if _has_national_ids(table):
        return len(ours) * 2 > len(named)
    return len(ours) > 1 and ours == named


def _has_national_ids(table: Columns) -> bool:
    titles = (table.title(name) for name in table.index if name.endswith("_id"))
    return any(_NATIONAL_ID.search(words(title)) for title in titles)
