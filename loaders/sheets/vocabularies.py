"""The headers by which each kind of sheet is known."""

from loaders.tables.headers import Field, Vocabulary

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
_PFMS = (
    "pfms, pfm, pfm id, pfm ids, pfm no, pfms addressed, pfm addressed, failure modes, "
    "failure mode, potential failure mode, related pfms, pfms affected, affected pfms"
)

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
    Field("pfm_id", "pfm id, pfm no, pfm number, failure mode id, failure mode no, fm id, fm no"),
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
    *_REMARKS,
)
