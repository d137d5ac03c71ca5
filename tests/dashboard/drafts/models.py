"""Documents to edit."""

from pathlib import Path

import damrisk
from dashboard.drafts import alternative_changes
from dashboard.drafts.document import opened, plain
from dashboard.drafts.review import checked
from dashboard.drafts.values import enter

EVERYTHING = Path(__file__).parents[2] / "loaders" / "models" / "everything.yaml"
DAM = damrisk.read_model(EVERYTHING)
GATES = ("trees", "flood", "steps", 1)
POOL = ("trees", "earthquake", "steps", 1)
EVENTS = ("pfms", "piping", "events")


def everything():
    return opened(DAM)


def risks(document):
    """Of the dam as it is, and with each alternative that requires no other."""
    dam = checked(document)
    cases = [(), *((key,) for key, each in dam.alternatives.items() if not each.requires)]
    runs = [damrisk.run(dam, alternatives=case) for case in cases]
    return [figure for run in runs for figure in (run.afp, run.annual_life_loss, run.annual_damage)]


def complaints(document):
    try:
        checked(document)
    except damrisk.InputError as error:
        return {problem.path: problem.message for problem in error.problems}
    return {}


def as_model(document):
    return damrisk.Dam.model_validate(plain(document))


def with_every_change(document, path):
    """The one loss that the model does not give starts blank, and is typed as 0."""
    for place in alternative_changes.possible(document, path):
        document = alternative_changes.add(document, path, place)
    return enter(document, (*path, "consequences", "flooding", "Town", "life_loss"), "0")
