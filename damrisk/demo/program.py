"""Ten years of a fictional dam-safety program: each dam's assessments, actions and reviews."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from damrisk.demo.random_figures import between
from damrisk.demo.screening import by_category, evidence, loadings_of
from damrisk.demo.site import Part
from engine.evaluation import evaluate
from engine.model.dam import Dam
from engine.options import Options
from engine.results import Result

START, END = date(2016, 7, 1), date(2026, 6, 30)
DAMS_WITH_A_PAST = 24
"""Any others are assessed once, so that a large demonstration is made quickly."""

_PLOTS = ("repaired", "found worse", "screened first", "repaired", "new", "by category")
_CLASSES = ((1e-2, "1"), (1e-3, "2"), (1e-4, "3"), (0.0, "4"))
"""The least ALL of each action class."""
_STOPGAPS = {
    "static": ("Install piezometers and a seepage weir", "monitoring", "Instrumentation"),
    "flood": ("Stockpile rock and filter sand at the site", "interim measure", "Operations"),
    "earthquake": ("Install strong-motion sensors and alarms", "monitoring", "Instrumentation"),
}
"""For a leading PFM under each loading: an action, its kind and its owner."""
_YEAR = timedelta(365)


class Assessment(NamedTuple):
    day: date
    note: str
    dam: Dam


@dataclass
class Story:
    assessments: list[Assessment]
    """Oldest first."""
    actions: list[Part] = field(default_factory=list)
    reviews: list[Part] = field(default_factory=list)


def story(dam: Dam, index: int) -> Story:
    """How a dam came to have this model. It depends on the dam's position alone."""
    random = Random(f"story/{index}")
    if index >= DAMS_WITH_A_PAST:
        return Story([Assessment(_between(random, START, END), "Risk analysis", dam)])
    result = evaluate(dam, Options())
    leading = max(result.pfms, key=lambda pfm: (pfm.risk.annual_life_loss, pfm.risk.afp)).id
    judged = evidence(dam, leading, loadings_of(result)[leading], random)
    dam = _edited(dam, leading, judged | {"confidence": random.choice(("moderate", "high"))})
    told = _past(dam, result, leading, _PLOTS[index % len(_PLOTS)], random)
    last = told.assessments[-1]
    told.actions += _present_actions(last, result, leading, index, random)
    told.reviews += _reviews(told, index)
    return told


def _past(dam: Dam, result: Result, leading: str, plot: str, random: Random) -> Story:
    first = _between(random, START, START + 2 * _YEAR)
    last = _between(random, START + 4 * _YEAR, END - _YEAR)
    if plot == "new":
        return Story([Assessment(_between(random, END - 3 * _YEAR, END), "Risk analysis", dam)])
    if plot in ("by category", "screened first"):
        screened = Assessment(first, "Screening by category", by_category(dam, result, random))
        if plot == "by category":
            return Story([screened._replace(day=_between(random, first, last))])
        return Story([screened, Assessment(last, "First full risk analysis", dam)])
    name, finished = dam.pfms[leading].name, last - timedelta(random.randint(60, 300))
    flaw, trigger, *sequel = dam.to_document()["pfms"][leading]["events"]
    if plot == "repaired":
        events = [flaw | {"p": 0.9}, trigger, sequel[0] | {"p": 0.95}, *sequel[1:]]
        done: Part = {
            "action": f"First stage of repairs: {name}",
            "kind": "repair",
            "owner": "Construction",
        }
        note, cost = "Reassessed after the first stage of repairs", between(random, 1e6, 6e6)
    else:
        events = [flaw | {"p": f"0.3 * {flaw['p']}"}, trigger, *sequel]
        done = {"action": f"Field study: {name}", "kind": "investigation", "owner": "Geotechnical"}
        note, cost = "The field study found the flaw more likely", between(random, 1e5, 4e5)
    done |= {"cost": cost, "status": "done", "due": _year_end(finished), "finished": finished}
    earlier = Assessment(first, "Risk analysis", _edited(dam, leading, {"events": events}))
    return Story([earlier, Assessment(last, note, dam)], [done | {"pfms": [leading]}])


def _present_actions(
    last: Assessment, result: Result, leading: str, index: int, random: Random
) -> Iterator[Part]:
    """Most of the risky dams have some. Some are late, and some are done but not yet assessed."""
    dam = last.dam
    if result.risk.annual_life_loss < 3e-4 or index % 5 == 1:
        return
    text, kind, owner = _STOPGAPS[loadings_of(result)[leading]]
    stopgap: Part = {"action": text, "kind": kind, "owner": owner, "pfms": [leading]}
    stopgap["cost"], soon = between(random, 2e4, 9e4), min(last.day + _YEAR, END)
    if index % 4 == 0:
        yield stopgap | {"status": "done", "due": _year_end(soon), "finished": soon}
    else:
        due = _year_end(END + random.choice((-1, 0, 1, 1)) * _YEAR)
        yield stopgap | {"status": "under way", "due": due}
    for key in [key for key, fix in dam.alternatives.items() if leading in fix.factors][:1]:
        yield {
            "action": dam.alternatives[key].name,
            "kind": "repair",
            "owner": "Design",
            "pfms": [leading],
            "alternative": key,
            "cost": dam.alternatives[key].cost,
            "due": _year_end(END + random.randint(1, 4) * _YEAR),
        }
    if index % 3 == 0:
        yield {
            "action": "Update the emergency action plan, and hold a drill",
            "kind": "interim measure",
            "owner": "Emergency management",
            "status": "funded",
            "due": _year_end(END + random.choice((-1, 1)) * _YEAR),
        }


def _reviews(told: Story, index: int) -> list[Part]:
    """A comprehensive one with each assessment, and a periodic one every few years between."""
    found = []
    for each in told.assessments:
        own = evaluate(each.dam, Options()).risk.annual_life_loss
        grade = next(name for least, name in _CLASSES if own >= least)
        due = each.day + 10 * _YEAR
        found.append(
            {"date": each.day, "kind": "Comprehensive", "next_due": due, "action_class": grade}
        )
    day = told.assessments[0].day + 3 * _YEAR
    while day < END - (3 * _YEAR if index % 7 == 3 else timedelta()):  # a few have lapsed
        found.append({"date": day, "kind": "Periodic", "next_due": day + 4 * _YEAR})
        day += 3 * _YEAR
    return found


def _edited(dam: Dam, pfm: str, keys: Part) -> Dam:
    document = dam.to_document()
    document["pfms"][pfm] |= keys
    return Dam.model_validate(document)


def _between(random: Random, first: date, last: date) -> date:
    return first + timedelta(random.randint(0, (last - first).days))


def _year_end(day: date) -> date:
    """Of the fiscal year."""
    return date(day.year + (day.month > 9), 9, 30)
