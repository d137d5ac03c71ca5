"""Controls that show a place in the draft, and write a change back to it.

Three rules keep a stale control from writing a wrong number. A control is tied to its part by an
anchor, never by a position. It writes only when the user changes it. And once the draft holds
something other than the control does, a new control takes its place.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from damrisk import DamriskError, Problem
from dashboard.drafts import operations, renaming, values
from dashboard.drafts.document import Anchor, Node, anchor, at
from dashboard.drafts.draft import Draft, Operation
from dashboard.widgets import address, text
from engine.errors import KeyPath

Action = tuple[Any, ...]
"""An operation, then its further arguments."""

_NUMBERS = "0.05, 5%, 1/10,000 or 1e-5; a distribution such as triangular(0.01, 0.05, 0.2); "
FORMULA_HELP = text.literal(f'{_NUMBERS}or a formula such as IF(pool = "full", 0.2, 0.02).')
ARRANGING: dict[str, Action] = {
    "Copy": (operations.copy,),
    "Move up": (operations.move, -1),
    "Move down": (operations.move, 1),
    "Delete": (operations.delete,),
}
INSERTING: dict[str, Action] = {"Insert above": (operations.insert,)}


class Form:
    """One run's view of the draft. Each problem is shown once, as near its place as can be."""

    def __init__(self, draft: Draft, problems: Sequence[Problem]) -> None:
        self.draft = draft
        self.document = draft.document
        self._unshown = list(problems)
        self._in_row: list[KeyPath] = []
        self._controls: list[Anchor] = []

    def at(self, path: KeyPath, missing: Any = None) -> Any:
        return at(self.document, path, missing)

    def name(self, path: KeyPath, role: str) -> str:
        place = anchor(self.document, path)
        return f"edit-{role}-{place.identity}-{place.keys!r}"

    def problems(self, *paths: KeyPath) -> None:
        """Those at or below these places that are not shown yet."""
        here = [p for p in self._unshown if any(p.path[: len(path)] == path for path in paths)]
        self._unshown = [problem for problem in self._unshown if problem not in here]
        _faults([problem.message for problem in here])

    @contextmanager
    def row(self) -> Iterator[None]:
        """Controls side by side, with their problems under them."""
        self._in_row, self._controls = [], []
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            yield
        _faults(refusals(self._controls))
        self.problems(*self._in_row)

    def acting(self, path: KeyPath) -> Callable[..., None]:
        """A callback that does an operation here, or has the page say why it cannot."""
        place, draft = anchor(self.document, path), self.draft
        self._controls.append(place)

        def act(operation: Operation, *arguments: object) -> None:
            try:
                draft.apply(place, operation, *arguments)
            except DamriskError as error:
                st.session_state.setdefault("edit-refusals", {})[place] = str(error)

        return act

    def bound(
        self, path: KeyPath, role: str, shown: object, write: Callable[[Any], Action]
    ) -> dict[str, Any]:
        key, act = renewed(self.name(path, role), shown), self.acting(path)
        return {"key": key, "on_change": lambda: act(*write(st.session_state[key]))}

    def entry(self, path: KeyPath, label: str, *, tall: bool = False, **look: Any) -> None:
        """A number, a formula or text."""
        shown = values.shown(self.document, path)
        bound = self.bound(path, "entry", shown, lambda typed: (values.enter, typed))
        if tall:
            st.text_area(label, shown, **bound, **look)
        else:
            st.text_input(label, shown, autocomplete="off", **bound, **look)
        self._in_row.append(path)

    def typed(self, path: KeyPath, label: str, shown: str, then: Operation, **look: Any) -> None:
        bound = self.bound(path, then.__name__, shown, lambda typed: (then, typed))
        st.text_input(label, shown, autocomplete="off", **bound, **look)

    def key(self, path: KeyPath, label: str, **look: Any) -> None:
        self.typed(path, label, str(path[-1]), renaming.rename, **look)

    def choice(
        self,
        path: KeyPath,
        label: str,
        options: Mapping[str, str],
        current: str | None = None,
        write: Callable[[str], Action] = lambda chosen: (operations.set_value, chosen or None),
        **look: Any,
    ) -> None:
        """The first option is the default. One that the draft names stays, even if it is gone."""
        if current is None:
            current = values.shown(self.document, path) if self.at(path) else next(iter(options))
            self._in_row.append(path)
        names = address.distinct({**options, current: options.get(current, current or "Choose")})
        bound = self.bound(path, f"{label}{hash(tuple(names.items()))}", current, write)
        st.selectbox(
            label, list(names), list(names).index(current), names.__getitem__, **bound, **look
        )

    def several(self, path: KeyPath, label: str, options: Mapping[str, str], **look: Any) -> None:
        current = list(dict.fromkeys(self.at(path, [])))
        names = address.distinct({**options, **{key: options.get(key, key) for key in current}})
        role = f"several{hash(tuple(names.items()))}"
        st.multiselect(
            label,
            list(names),
            current,
            lambda key: names.get(key, key),
            select_all=False,
            wrap=True,
            **self.bound(path, role, current, lambda chosen: (operations.set_value, chosen)),
            **look,
        )
        self._in_row.append(path)

    def tick(self, path: KeyPath, label: str, **look: Any) -> None:
        """A key that is true, or else left out."""
        ticked = bool(self.at(path))
        bound = self.bound(path, "tick", ticked, lambda on: (operations.set_value, on or None))
        st.checkbox(label, ticked, **bound, **look)
        self._in_row.append(path)

    def button(self, path: KeyPath, label: str, *action: Any, **look: Any) -> None:
        st.button(label, self.name(path, label), on_click=self.acting(path), args=action, **look)

    def menu(self, path: KeyPath, label: str, actions: Mapping[str, Action], **look: Any) -> None:
        key, act = self.name(path, label), self.acting(path)
        st.menu_button(
            label,
            list(actions),
            key=key,
            on_click=lambda: act(*actions[st.session_state[key]]),
            **look,
        )

    def adder(
        self, path: KeyPath, label: str, then: Operation = operations.add, **look: Any
    ) -> None:
        """Typing a name adds a part of that name."""
        self.typed(path, label, "", then, placeholder="Type its name, then Enter", **look)

    def notes(self, path: KeyPath, *, name: bool = False) -> None:
        """Under a button, which stands out if there are any."""
        written = any(self.at((*path, note)) for note in ("description", "source"))
        label = ":blue[**Notes**]" if written else "Notes"
        with st.popover(label, key=self.name(path, "notes"), type="tertiary", width=72):
            if name:
                self.entry((*path, "name"), "Name", width=420)
            self.entry((*path, "source"), "Source of the figures", tall=True, width=420)
            self.entry((*path, "description"), "Description", tall=True, width=420)


def refusals(places: Sequence[Anchor] | None = None) -> list[str]:
    """Why the last entries were not made, at these places or at any. Each is given once."""
    waiting = st.session_state.get("edit-refusals", {})
    return [waiting.pop(place) for place in list(waiting) if places is None or place in places]


def _faults(lines: Sequence[str]) -> None:
    """Drawn even when empty: a control that shifts is made anew, and loses what is being typed."""
    body = "".join(f"<p>{text.escape(line)}</p>" for line in lines[:10])
    st.html(f'<div class="{"fault" if lines else "faultless"}">{body}</div>')


def renewed(name: str, shown: object) -> str:
    """The key of a control that holds `shown`: a new key, if the last control holds otherwise."""
    serials = st.session_state.setdefault("edit-serials", {})
    if st.session_state.get(f"{name}-{serials.get(name, 0)}", shown) != shown:
        serials[name] = serials.get(name, 0) + 1
    return f"{name}-{serials.get(name, 0)}"


def titles(document: Node, *sections: str) -> dict[str, str]:
    entries = (item for section in sections for item in document.get(section, {}).items())
    return {key: entry.get("name") or key for key, entry in entries}


def labelled(first: bool) -> dict[str, Any]:
    """In rows that repeat, only the first shows its labels."""
    return {"label_visibility": "visible" if first else "collapsed"}
