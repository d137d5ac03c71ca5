"""The fields that say how PFMs are combined: for the whole dam, or for one failure step."""

from dashboard.drafts import operations
from dashboard.serving.view import WAY_TITLES
from dashboard.views.edit.form import Action, Form
from engine.combining.dependence import KINDS
from engine.errors import KeyPath

_NUMBER = "correlation"
_FIRST_CORRELATION = 0.5
_DEPENDENCES = {kind: kind.capitalize() for kind in KINDS} | {_NUMBER: "A correlation"}


def way(form: Form, holder: KeyPath) -> None:
    unset = "As the dam" if holder else "The portfolio's setting"
    form.choice((*holder, "combine"), "Way of combining", {"": unset} | WAY_TITLES)


def dependence(form: Form, holder: KeyPath) -> None:
    path = (*holder, "dependence")
    options = {"": "As the dam"} | _DEPENDENCES if holder else _DEPENDENCES
    written = form.at(path, next(iter(options)))
    chosen = written if isinstance(written, str) and written in options else _NUMBER

    def write(choice: str) -> Action:
        return operations.set_value, _FIRST_CORRELATION if choice == _NUMBER else choice or None

    about = "Between the failure modes of one failure step."
    form.choice(path, "Dependence", options, chosen, write, width=150, help=about)
    if chosen == _NUMBER:
        about = "Of the failure modes' capacities: from 0 (independent) to 1 (positive)."
        form.entry(path, "Correlation", width=110, help=about)
