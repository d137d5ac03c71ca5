"""A PFM is known by its name as well as its number, so what refers to it follows it."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from engine.model.dam import Dam
from engine.wording import first_few
from loaders.register.draft import Document, Draft
from loaders.sheets.naming import is_part, item_number
from loaders.sheets.rows import Named
from loaders.tables.headers import key as plain
from loaders.tables.headers import listed, words

Successors = Mapping[str, list[str]]
"""The present ids of each earlier PFM: none if it is gone, and several if it has been split."""


def successors(draft: Draft, before: Document) -> Successors:
    """From the PFMs of the stored document `before` to those of the draft."""
    old, new = _Pfms(before), _Pfms(draft.document)
    found = _matched(old, new)
    for key in old.keys:
        if (users := _users(before, key)) and (change := _unlikeness(key, found[key], old, new)):
            draft.warn(
                f'PFM "{key}" {change}. It is taken as the same PFM, so {listed(users)} still '
                "refer to it. If it is another, import the alternatives and investigations again."
            )
    moved = [f'"{key}" is now {listed(now)}' for key, now in found.items() if now and now != [key]]
    if moved:
        draft.note(f"PFMs are followed by their names: {first_few(moved, 12)}.")
    return found


def pfm_successors(before: Dam, after: Dam) -> dict[str, list[str]]:
    """The `Successors` between any two models of a dam, wherever they came from."""
    old, new = _Pfms(before.to_document()), _Pfms(after.to_document())
    found = _matched(old, new)
    if twins := _with_new_ids(old, new):
        found = {
            key: [each for each in now if each not in twins.values()] for key, now in found.items()
        }
        found |= {key: [each] for key, each in twins.items()}
    taken = {each for now in found.values() for each in now}
    for key, now in found.items():
        # Unlike a number, an id in words does not pass to another PFM.
        if not now and key in after.pfms.keys() - taken and item_number(Named(key)) is None:
            found[key] = [key]
    return found


def _with_new_ids(old: "_Pfms", new: "_Pfms") -> dict[str, str]:
    """The PFMs with no name that are the same but for their ids, if any id has come or gone."""
    before, after = old.unnamed_by_contents(), new.unnamed_by_contents()
    twins = {
        keys[0]: after[contents][0]
        for contents, keys in before.items()
        if len(keys) == 1 == len(after.get(contents, ()))
    }
    if before.keys() != after.keys():  # in a new assessment, a new PFM may have an old's categories
        twins = {
            key: each
            for key, each in twins.items()
            if not old.has_categories(key) or set(words(key).split()) & set(words(each).split())
        }
    has_news = any(key not in new.keys or each not in old.keys for key, each in twins.items())
    return twins if has_news else {}


def _matched(old: "_Pfms", new: "_Pfms") -> dict[str, list[str]]:
    found = {key: _namesakes(key, old, new) for key in old.keys}
    _match_reworded(found, old, new)
    pairs = [(key, each) for key, keys in found.items() for each in keys]
    taken = {each for _, each in pairs}
    renumbered = any(
        old.has_name(key) and old.number(key) != new.number(each) for key, each in pairs
    )
    for key in old.keys:
        if not found[key]:  # by its number, unless the numbers are seen to have changed
            same = [each for each in new.numbered(old.number(key)) if each not in taken]
            unnamed = [each for each in same if not (old.has_name(key) and new.has_name(each))]
            alike = [each for each in same if new.loading.get(each) == old.loading.get(key)]
            found[key] = _by_loading(key, unnamed if renumbered else unnamed or alike, old, new)
        if not found[key]:
            whole = Named(old.number(key))
            found[key] = [
                each
                for each in new.keys
                if each not in taken
                and is_part(Named(new.number(each)), whole)
                and (not renumbered or old.wording(key) <= new.wording(each))
            ]
    return found


def _match_reworded(found: dict[str, list[str]], old: "_Pfms", new: "_Pfms") -> None:
    """`Liquefaction` is `Foundation liquefaction`, if neither could be any other PFM.

    Beside `Embankment liquefaction` too it has been split, unless one of them has its number.
    """
    taken = {each for keys in found.values() for each in keys}
    lost = {key: old.wording(key) for key in old.keys if not found[key] and old.has_name(key)}
    added = {key: new.wording(key) for key in new.keys if key not in taken and new.has_name(key)}
    pairs = [
        (key, each)
        for key, was in lost.items()
        for each, now in added.items()
        if (was <= now or now <= was) and old.loading.get(key) == new.loading.get(each)
    ]
    claims = Counter(each for _, each in pairs)
    for key, was in lost.items():
        heirs = [each for earlier, each in pairs if earlier == key]
        number, numbers = old.number(key), [new.number(each) for each in heirs]
        is_split = number not in numbers and all(was <= added[each] for each in heirs)
        if (
            (len(heirs) == 1 or is_split)
            and all(claims[each] == 1 for each in heirs)
            and not all(is_part(Named(each), Named(number)) for each in numbers)
        ):
            found[key] = heirs


def _unlikeness(key: str, now: list[str], old: "_Pfms", new: "_Pfms") -> str | None:
    """Why the PFM that now has this number may be another."""
    if not now or is_part(Named(new.number(now[0])), Named(old.number(key))):
        return None
    if old.has_name(key) and new.has_name(now[0]):
        reworded = old.name(key) != new.name(now[0])
        return f'was "{old.title(key)}" and is now "{new.title(now[0])}"' if reworded else None
    was, loadings = (
        old.loading.get(key),
        {new.loading.get(each, old.loading.get(key)) for each in now},
    )
    return f'was under "{was}" and is no longer' if was and was not in loadings else None


class _Pfms:
    def __init__(self, document: Document) -> None:
        self._pfms: Document = document.get("pfms", {})
        self.keys = list(self._pfms)
        self._suffixes = [f" ({loading})" for loading in document.get("trees", {})]
        self.loading = {
            key: name for name, tree in document.get("trees", {}).items() for key in _failing(tree)
        }
        self._by_name: dict[str, list[str]] = {}
        self._by_number: dict[str, list[str]] = {}
        for key in self.keys:
            self._by_name.setdefault(self.name(key), []).append(key)
            self._by_number.setdefault(self.number(key), []).append(key)

    def number(self, key: str) -> str:
        """Its id without the loading, as in the sheet."""
        suffix = next((suffix for suffix in self._suffixes if key.endswith(suffix)), "")
        return key.removesuffix(suffix).casefold()

    def has_name(self, key: str) -> bool:
        return self.title(key) != key

    def title(self, key: str) -> str:
        """A PFM that has only a number is known by its description."""
        pfm, numbered = self._pfms[key], item_number(Named(self.number(key))) is not None
        return str(pfm.get("name") or (numbered and pfm.get("description")) or key)

    def name(self, key: str) -> str:
        """Where a sheet has only one column for its PFMs, that may hold names."""
        if self.has_name(key):
            return plain(self.title(key))
        return plain(number) if sum(map(str.isalpha, number := self.number(key))) > 4 else number

    def wording(self, key: str) -> set[str]:
        return set(words(self.title(key)).split())

    def has_categories(self, key: str) -> bool:
        return "likelihood_category" in self._pfms[key]

    def unnamed_by_contents(self) -> dict[tuple[str | None, str], list[str]]:
        found: dict[tuple[str | None, str], list[str]] = {}
        for key, pfm in self._pfms.items():
            if not self.has_name(key) and pfm.keys() & {"p", "events"}:
                found.setdefault((self.loading.get(key), json.dumps(pfm)), []).append(key)
        return found

    def named(self, name: str) -> list[str]:
        return self._by_name.get(name, [])

    def numbered(self, number: str) -> list[str]:
        return self._by_number.get(number, [])


def _failing(part: Any) -> Iterable[str]:
    """The PFMs in the failure steps of a tree, or of a part of one."""
    if isinstance(part, dict) and isinstance(part.get("failure"), list):
        yield from part["failure"]
    elif isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _failing(inner)


def _namesakes(key: str, old: _Pfms, new: _Pfms) -> list[str]:
    """Where several PFMs share a name, their loading and then their number tell them apart."""
    same = new.named(old.name(key))
    twins = old.named(old.name(key))
    if len(twins) == 1 and len({new.number(each) for each in same}) == 1:
        return same
    under = [each for each in same if new.loading.get(each) == old.loading.get(key)]
    if len(under) == 1 == sum(old.loading.get(each) == old.loading.get(key) for each in twins):
        return under
    if (
        len(under) > 1
        and {new.number(each) for each in same} != {old.number(each) for each in twins}
        and len(same) == len(twins)
    ):
        return [same[twins.index(key)]]  # renumbered in their order
    return _by_loading(
        key, [each for each in same if new.number(each) == old.number(key)], old, new
    )


def _by_loading(key: str, same: list[str], old: _Pfms, new: _Pfms) -> list[str]:
    if len(old.numbered(old.number(key))) == 1:
        return same
    return [each for each in same if new.loading.get(each) == old.loading.get(key)]


def _users(document: Document, pfm: str) -> list[str]:
    sections = (document.get(s, {}) for s in ("alternatives", "investigations", "scenarios"))
    return [key for entries in sections for key, each in entries.items() if pfm in acted_on(each)]


def acted_on(entry: Document) -> list[str]:
    """The PFMs that an alternative or a scenario changes, or that an investigation informs."""
    return [
        *entry.get("factors", ()),
        *entry.get("changes", {}).get("pfms", ()),
        *entry.get("informs", ()),
    ]


def follow(draft: Draft, moved: Successors) -> None:
    """Point alternatives, investigations and scenarios at their PFMs, or drop those with none."""
    document = draft.document
    alternatives, studies = (document.get(s, {}) for s in ("alternatives", "investigations"))
    gone = {key for key, each in alternatives.items() if not _follow_changes(each, moved)}
    while more := {k for k, a in alternatives.items() if gone & set(a.get("requires", ()))} - gone:
        gone |= more
    for alternative in alternatives.values():
        alternative["excludes"] = [k for k in alternative.get("excludes", ()) if k not in gone]
    for study in studies.values():
        informs = (each for key in study["informs"] for each in moved.get(key, ()))
        study["informs"] = list(dict.fromkeys(informs))
    unfounded = {key for key, study in studies.items() if not study["informs"]}
    what_ifs = document.get("scenarios", {}).items()
    lost = {k for k, each in what_ifs if "branches" in each or not _follow_changes(each, moved)}
    dropped = {"alternatives": gone, "investigations": unfounded, "scenarios": lost}
    for section, keys in dropped.items():
        document[section] = {k: v for k, v in document.get(section, {}).items() if k not in keys}


def _follow_changes(alternative: Document, moved: Successors) -> bool:
    """Whether an alternative, or a scenario, still has an effect."""
    changes = alternative.get("changes", {})
    if changes.keys() - {"pfms", "attributes"}:
        return False
    for holder, name in ((alternative, "factors"), (changes, "pfms")):
        if name in holder:
            holder[name] = {new: v for old, v in holder[name].items() for new in moved.get(old, ())}
    effects = (alternative.get("factors"), changes.get("pfms"), changes.get("attributes"))
    return (
        any(effects)
        or "life_loss_factor" in alternative
        or not ("factors" in alternative or changes)
    )
