"""Undo, saving, what a save would change, and what to do when somebody else saved first."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from damrisk import ConflictError, DamriskError, InputError
from dashboard.drafts.draft import Conflict, Draft
from dashboard.views.edit import drafts
from dashboard.views.edit.form import renewed
from dashboard.visit import Visit, progress
from dashboard.widgets import downloads, tables, text
from engine.model.differences import Difference


def controls(visit: Visit, draft: Draft) -> None:
    _command("Undo", draft, "undo", disabled=not draft.can_undo)
    _command("Redo", draft, "redo", disabled=not draft.can_redo)
    key = renewed(f"edit-note-{draft.key}", draft.note)
    st.text_input(
        "Note for the history",
        draft.note,
        key=key,
        on_change=lambda: setattr(draft, "note", st.session_state[key]),
        placeholder="What you changed, and why" if visit.may_edit else "You cannot save here",
        disabled=not visit.may_edit,
        autocomplete="off",
    )
    _command("Save", draft, "save", type="primary", disabled=not visit.may_edit)


def obey(visit: Visit, draft: Draft) -> None:
    """Do what a button asked, now that whatever was typed just before it is in the draft."""
    asked, command, revision = st.session_state.pop("edit-command", (None, "", None))
    if asked is not draft:
        return
    try:
        match command:
            case "undo":
                draft.undo()
            case "redo":
                draft.redo()
            case "revert":
                draft.revert()
            case "merge":
                _merge(visit, draft, revision)
            case "save":
                _save(visit, draft, revision)
    except ConflictError:
        text.error("Somebody else has saved this dam. Your draft is kept.", "Not saved")
    except InputError:
        text.error("Mend the problems first. Your draft is kept.", "Not saved")
    except DamriskError as error:
        text.error(error, "Not saved")


def conflict(visit: Visit, draft: Draft, found: Conflict) -> None:
    merge = draft.merge_with(found)
    with st.container(key="edit-conflict"):
        text.heading("This dam has changed since you began. Your draft is kept.")
        text.bullets(found.signatures)
        _differences(found.differences, "Was", "They made it")
        if merge and merge.overlaps:
            text.paragraph(f"You both changed {'; '.join(merge.overlaps)}, so it cannot be merged.")
            text.note("Make yours agree with theirs there, or undo it, and the rest can be merged.")
        with st.container(horizontal=True):
            if merge and not merge.overlaps:
                label = "Merge their changes into my draft"
                _command(label, draft, "merge", found.revision, type="primary")
            label = f"Save mine over revision {found.revision}"
            about = "Their changes leave the present model, and stay in the history."
            _command(label, draft, "save", found.revision, help=about, disabled=not visit.may_edit)
            downloads.quick("Download my draft", draft.file_name(), draft.text)


def actions(visit: Visit, draft: Draft) -> None:
    """What becomes of the actions whose failure modes the draft renames or deletes."""
    key, basis = f"edit-relinks-{draft.key}", (visit.token, draft.document)
    seen, relinks = st.session_state.get(key, (None, []))
    if seen != basis:
        relinks = draft.relinks(visit.portfolio)
        st.session_state[key] = basis, relinks
    said = [(each, f'Once saved, action "{each["id"]}": {each["what"]}') for each in relinks]
    text.warnings(sentence for each, sentence in said if each["doubtful"])
    text.note(*(sentence for each, sentence in said if not each["doubtful"]))


def changes(visit: Visit, draft: Draft) -> None:
    try:
        found = draft.differences()
    except InputError:
        text.info("The changes are listed once the problems are mended.")
    else:
        _differences(found, "Saved", "Draft")
        if not found:
            other = "This dam is new." if draft.base is None else "Only the order has changed."
            text.info(other if draft.changed else "Nothing has changed.")
    with st.container(horizontal=True):
        downloads.quick("Download the draft", draft.file_name(), draft.text)
        if draft.base is not None:
            _command("Go back to the saved model", draft, "revert", disabled=not draft.changed)
        with st.popover("Discard the draft", key=f"edit-discard-{draft.key}"):
            text.paragraph("This cannot be undone.")
            st.button("Discard it", on_click=partial(drafts.discard, visit, draft))


def _command(
    label: str, draft: Draft, command: str, revision: int | None = None, **look: Any
) -> None:
    """Keyed by the revision in sight, so that a press never lands on one saved since."""
    st.button(
        label,
        f"edit-{command}-{draft.key}-{revision}",
        on_click=lambda: st.session_state.update({"edit-command": (draft, command, revision)}),
        **look,
    )


def _save(visit: Visit, draft: Draft, over: int | None) -> None:
    if not (draft.changed or over):
        text.info("Nothing has changed, so nothing was saved.")
        return
    with progress("Saving"):
        revision = draft.save(visit.portfolio, visit.user, over)
    text.flash(f"Saved as revision {revision}.")


def _merge(visit: Visit, draft: Draft, revision: int) -> None:
    found = draft.conflict(visit.portfolio)
    if found is None or found.revision != revision:
        raise DamriskError("The dam was saved again meanwhile. Look at the changes once more.")
    draft.merge(found)
    text.flash("Their changes are in your draft. Check it, then save.")


def _differences(found: Sequence[Difference], before: str, after: str) -> None:
    rows = [{"input": each.place, "before": each.before, "after": each.after} for each in found]
    if rows:
        with st.container(height=300 if len(rows) > 6 else "content", border=False):
            tables.table(rows, {"input": "", "before": before, "after": after})
