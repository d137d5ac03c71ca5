"""The headers by which each kind of sheet is known."""

from collections.abc import Iterable
from itertools import product

from loaders.tables.headers import Field, Vocabulary


def _each(first: Iterable[str], second: Iterable[str]) -> str:
    """Every header that has one of the first words, and then one of the second."""
    return ", ".join(map(" ".join, product(first, second)))


_DAM = (
    Field(
        "dam_id",
        "federal id, nid id, nid, nid no, nid number, dam id, dam no, dam number, state id, "
        "asset id, project id",
    ),
    Field("dam", "dam, project, structure, facility, asset"),
    Field("dam_name", "dam name, name of dam, project name, structure name, facility name"),
)
_REMARKS = (
    Field("notes", "notes, note, description, comments, comment, remarks"),
    Field("source", "source, reference, basis, rationale"),
)
_COST = Field(
    "cost", "capital cost, construction cost, total cost, project cost, capex, price", "money"
)
_PFM_IDS = _each(("pfm", "failure mode", "fm"), ("id", "no", "number", "ref", "ref no"))
_PFMS = (
    "pfms, pfm, pfm id, pfm ids, pfm no, pfms addressed, pfm addressed, failure modes, "
    "failure mode, potential failure mode, related pfms, pfms affected, affected pfms, "
    f"{_PFM_IDS}"
)

_LIKELIHOODS = ("likelihood", "failure likelihood", "likelihood of failure", "annual likelihood")
_CHANCES = (*_LIKELIHOODS, "afp", "apf", "probability", "failure probability")
_CONSEQUENCES = (
    "consequence",
    "consequences",
    "life loss consequence",
    "life loss consequences",
    "life safety consequence",
    "life safety consequences",
)
_LOSSES = (*_CONSEQUENCES, "life loss", "loss of life", "incremental life loss")
_GRADES = ("category", "cat", "level", "class", "rating", "score", "descriptor", "band")


def _evidence(name: str, *others: str) -> Field:
    likely = name.replace("_", " ")
    before = ("", "factors", "evidence", "factors making it", "factors making pfm", "makes it")
    headers = (_each(before, [likely]), _each([likely], ("factors", "evidence")), *others)
    return Field(name, ", ".join(headers), incidental=True)


ATTRIBUTES = (
    Field("owner", "owner, owner name, dam owner"),
    Field("state"),
    Field("region"),
    Field("county"),
    Field("dam_type"),
    Field("hazard", "hazard class, hazard classification, hazard potential"),
    Field("latitude", "lat", "number"),
    Field("longitude", "lon, long", "number"),
)
REGISTER = Vocabulary(
    *_DAM,
    Field("pfm_id", _PFM_IDS),
    Field("pfm", "pfm, pfms, fm"),
    Field(
        "pfm_name",
        "pfm name, potential failure mode, failure mode, failure mode name, pfm title, "
        "potential failure modes, failure modes, pfm description, failure mode description",
    ),
    Field(
        "loading",
        "loading, loading condition, loading type, load type, load case, load condition, "
        "loading category, initiating event, initiator, load",
    ),
    Field(
        "afp",
        "apf, annual failure probability, annual probability of failure, annual prob of failure, "
        "annual failure prob, annual failure likelihood, annual likelihood of failure, "
        "failure likelihood, annual pf",
        "probability",
        bounded=True,
        yearly=True,
    ),
    Field("total_afp", "total apf, dam afp, dam total afp, dam apf", "probability", yearly=True),
    Field(
        "load_probability",
        "loading probability, probability of load, probability of loading, load prob, p load, "
        "load range probability",
        "probability",
        yearly=True,
    ),
    Field("aep", "load aep, annual exceedance probability, ace", "probability", yearly=True),
    Field(
        "return_period",
        "load return period, return interval, aep 1 in x, aep 1 in n, 1 in x",
        "years",
        yearly=True,
    ),
    Field(
        "srp",
        "system response probability, system response, response probability, "
        "conditional probability, conditional failure probability, "
        "conditional probability of failure",
        "probability",
        bounded=True,
    ),
    Field(
        "life_loss",
        "loss of life, lives lost, lives, fatalities, deaths, potential life loss, "
        "potential loss of life, life loss lives, life loss n, lol, pll",
        "amount",
        bounded=True,
        by_time_of_day=True,
    ),
    Field(
        "day_fraction", "day exposure, daytime exposure, exposure day, day weight", "probability"
    ),
    Field(
        "annual_life_loss",
        "all, aall, annual loss of life, expected annual life loss, annual lives, "
        "annual lives lost, annual fatalities, annual deaths, annual life loss lives, all lives, "
        "annual lol, annual pll, annual potential life loss, annual potential loss of life",
        "amount",
        yearly=True,
    ),
    Field(
        "damage",
        "damages, economic damage, economic damages, economic loss, economic losses, "
        "economic consequences, property damage",
        "money",
        bounded=True,
    ),
    Field("center", "center, centre, consequence center, consequence centre, community, town"),
    Field("category", "category, pfm category, failure mode category, pfm type, mechanism"),
    Field("status", "status, pfm status"),
    Field(
        "likelihood",
        f"{_each(_CHANCES, _GRADES)}, likelihood, annual likelihood, likelihood of failure, "
        "likelihood per year",
        incidental=True,
    ),
    Field(
        "life_loss_category",
        f"{_each(_LOSSES, _GRADES)}, {', '.join(_CONSEQUENCES)}, consequence severity",
        incidental=True,
    ),
    Field(
        "confidence",
        f"{_each(('', 'overall', *_CHANCES, *_LOSSES), ('confidence', 'confidence level'))}, "
        f"{_each(('confidence', 'confidence in'), (*_CHANCES, *_LOSSES, *_GRADES, 'estimate'))}, "
        "level of confidence",
        incidental=True,
    ),
    _evidence(
        "more_likely", "adverse factors, unfavorable factors, unfavourable factors, evidence for"
    ),
    _evidence("less_likely", "favorable factors, favourable factors, evidence against"),
    Field("location", "location, pfm location, location on dam, feature", incidental=True),
    Field("date", only_if_mapped=True),
    *_REMARKS,
    *ATTRIBUTES,
)
ALTERNATIVES = Vocabulary(
    *_DAM,
    Field("alternative_id", "alternative id, alternative no, alt id, alt no"),
    Field("alternative", "alternative, alternatives, option, measure, risk reduction measure"),
    Field("alternative_name", "alternative name, name"),
    _COST,
    Field(
        "annual_cost",
        "o&m, o&m cost, opex",
        "money",
        yearly=True,
    ),
    Field("life", "design life, service life, project life, lifespan", "years", yearly=True),
    Field("pfms", f"{_PFMS}, reduces"),
    Field(
        "factor", "afp factor, apf factor, srp factor, afp multiplier, multiplier", "probability"
    ),
    Field("reduction", "afp reduction, apf reduction, risk reduction", "probability"),
    Field("life_loss_factor", "life loss multiplier", "probability"),
    Field("life_loss_reduction", "", "probability"),
    Field("excludes"),
    Field("requires"),
    *_REMARKS,
)
INVESTIGATIONS = Vocabulary(
    *_DAM,
    Field("investigation_id", "investigation id, investigation no"),
    Field("investigation", "investigation, investigations, study"),
    Field("investigation_name", "investigation name, name"),
    _COST,
    Field("informs", f"informs, {_PFMS}"),
    Field("resolves", "resolved, share resolved, uncertainty resolved", "probability"),
    *_REMARKS,
)

_ACTIONS = ("action", "action item", "recommendation", "rec", "task")
_REVIEWS = ("review", "inspection")
_DUES = (
    *("due", "due date", "date due", "due by", "deadline", "target", "target date"),
    *("target completion", "target completion date", "scheduled completion"),
    *("scheduled completion date", "planned completion", "planned completion date", "complete by"),
)
_FIRST = ("original", "orig", "initial")
_REVISED = ("extended", "revised", "amended", "updated", "rescheduled", "new", "current")
ACTIONS = Vocabulary(
    *_DAM,
    Field("action_id", _each(_ACTIONS, ("id", "no", "number", "ref"))),
    Field("row_number", "id, no, number, ref, ref no, item, item no, tracking no, tracking number"),
    Field(
        "action",
        "action, actions, action item, action description, recommended action, required action, "
        "action required, corrective action, recommendation, recommendations, task, work item",
    ),
    Field("measure", "measure, risk reduction measure, activity, work"),
    Field("kind", f"kind, type, {_each(_ACTIONS, ('kind', 'type'))}, type of action"),
    Field("pfms", f"{_PFMS}, related pfm, addresses"),
    Field(
        "owner",
        "action owner, responsible, responsible party, responsible person, responsible office, "
        "responsibility, assigned to, assignee, lead, who, owner",
    ),
    _COST,
    Field("due", f"{_each(('', *_FIRST), _DUES)}, {_each(_DUES, _FIRST)}"),
    Field(
        "revised_due",
        f"{_each(('extended', 'revised', 'rescheduled', 'deferred'), ('to', 'until'))}, "
        f"extended date, {_each(_REVISED, _DUES)}, {_each(_DUES, _REVISED)}",
    ),
    Field("done", _each(("done", "closed", "complete", "implemented"), ("", "y n", "yes no"))),
    Field("status", "status, action status, current status"),
    Field(
        "finished",
        "finished, finished on, date finished, completed, completed on, date completed, "
        "completed date, actual completion, actual completion date, completion date, done on, "
        "closed on, date closed, closed date, completed y n, completed yes no",
    ),
    Field("alternative", "alternative, alternative id"),
    Field("investigation", "investigation, investigation id"),
    Field("notes", "description, notes, note, comments, comment, remarks"),
)
REVIEWS = Vocabulary(
    *_DAM,
    Field(
        "date",
        f"{_each(_REVIEWS, ['date'])}, {_each(('date of', 'last', 'date of last'), _REVIEWS)}, "
        "last review date, last inspection date, reviewed, reviewed on, date reviewed, "
        "date inspected, date",
    ),
    Field(
        "kind", f"{_each(_REVIEWS, ('kind', 'type'))}, {_each(['type of'], _REVIEWS)}, kind, type"
    ),
    Field(
        "next_due",
        f"next due, {_each(('next review', 'next inspection'), ('due', 'date', ''))}, "
        "next due date, next review due date, next date, next",
    ),
    Field("due", "due, due date"),
    Field("class", "class, action class, dsac, dsac class, dsac rating, dspr, classification"),
    Field("notes", "notes, note, comments, comment, remarks, findings, description"),
)

_UPPER = ("dam", "upstream dam", "upper dam", "us dam", "from dam", "upstream", "from")
_LOWER = (
    *("downstream dam", "next downstream dam", "next dam downstream", "dam downstream"),
    *("lower dam", "ds dam", "dam below", "next dam", "to dam", "flows to", "flows into"),
    *("drains to", "discharges to", "spills to", "downstream project", "downstream structure"),
    *("downstream reservoir", "downstream", "to"),
)
_IDS = ("id", "nid id", "nid", "federal id", "no", "number")
_PROBABILITIES = ("chance", "probability", "prob", "likelihood", "p")
_OF_FAILING = (
    *("", "of failure", "fails", "fail", "it fails", "that it fails", "of breach", "of cascade"),
    *("of cascading failure", "of downstream failure", "downstream fails", "downstream dam fails"),
    *("that downstream dam fails", "of failure given breach", "given breach", "failure breach"),
    *("of failure given upstream breach", "of failure given upstream failure", "0 1", "0 to 1"),
)
_CONDITIONAL = (
    *("conditional", "failure", "conditional failure", "cascade", "cascade failure"),
    *("cascading failure", "downstream failure", "breach", "link"),
)
_INCLUDED = (
    *("included", "already included", "included already", "counted", "already counted"),
    *("losses included", "loss included", "consequences included", "included in losses"),
    *("included in upstream losses", "included in consequences"),
)
LINKS = Vocabulary(
    Field("dam_id", f"{_DAM[0].spellings}, {_each(_UPPER, _IDS)}"),
    Field("dam", f"{_DAM[1].spellings}, {', '.join(_UPPER)}"),
    Field("dam_name", f"{_DAM[2].spellings}, {_each(_UPPER, ['name'])}"),
    Field("downstream_dam_id", _each(_LOWER, _IDS)),
    Field("downstream_dam", ", ".join(_LOWER)),
    Field("downstream_dam_name", _each(_LOWER, ["name"])),
    Field(
        "chance",
        f"{_each(_PROBABILITIES, _OF_FAILING)}, {_each(_CONDITIONAL, _PROBABILITIES)}, "
        f"{_each(['conditional probability'], _OF_FAILING)}",
        "probability",
    ),
    Field("included", _each(_INCLUDED, ("", "y n", "yes no"))),
    Field("notes", "notes, note, comments, comment, remarks, basis, description"),
)
