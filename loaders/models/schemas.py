"""The JSON Schema of a model file, for editors."""

from typing import Any

from engine.model.checks.steps import MAX_INTERVALS
from engine.model.dam import FORMAT, STEP_KINDS, Branch, Dam, Parameter, Subtree

_HELP = {
    "format": "The version of the model format.",
    "id": "The dam's key, kept as typed.",
    "source": "Why this number: the study, page or meeting that it comes from.",
    "attributes": "Free facts, such as owner, state, latitude and longitude.",
    "combine": "How PFMs that compete under one load are combined. The default is cca. On a "
    "failure step, it holds for that step alone.",
    "joint": "Under enumeration, the loss when several PFMs fail together.",
    "dependence": "How the PFMs of one failure step depend on each other: a word, or the "
    "correlation of their capacities, from 0 to 1.",
    "parameters": "Named numbers or formulas.",
    "tables": "Named curves, called like functions.",
    "subtrees": "Named lists of steps, for `use`.",
    "trees": "One event tree for each initiating event.",
    "pfms": "The potential failure modes.",
    "p": "A probability: a number or a formula. One branch of a step may be `rest`.",
    "events": "Events that must all happen for a breach.",
    "otherwise": "The complete route to breach when this event does not happen.",
    "consequences": "Losses by consequence center, or the name of such a set.",
    "no_failure": "The losses that this load causes without a breach.",
    "exceedance": "A formula for the chance that this step's load is exceeded.",
    "bounds": "The edges of the load intervals: loads, or AEPs if the step has a `value`.",
    "range": "The first and last edge. The default is the span of the table that is called.",
    "then": "Steps for this branch alone, before the common ones.",
    "end": "Stops the pathway with no failure and no loss.",
    "scale": "The scale of each axis: x, across if there is one, and the value.",
    "extend": "Carries the end segments on, on the table's scales. Otherwise the ends are held.",
    "percentiles": "The percentile of each column of values, such as [5, 50, 95]. With "
    "[mean, 5, 50, 95], the point estimate takes the first column, and trials the others.",
    "life_loss": "Lives lost. If it is left out it is unknown: write 0 if nobody would die.",
    "damage": "Money lost. If it is left out it is unknown: write 0 if there would be none.",
    "across": "The second argument's values, in a two-way table.",
    "rows": "Each row is x, then its values.",
    "fitted": "In place of rows: a frequency curve by its moments, which gives a value's AEP. "
    "For lognormal and lp3 they are the moments of log10.",
    "record": "The years that the curve was fitted to. It makes the curve uncertain.",
    "file": "A file to read, relative to the model's folder.",
    "changes": "A partial model, laid over this one: maps merge and anything else replaces.",
    "scenarios": "Named what-ifs, which have no cost and enter no plan.",
    "factors": "Multipliers of the SRPs of PFMs.",
    "informs": "The parameters, tables or PFMs whose uncertain inputs it would settle.",
    "resolves": "The share of their uncertainty that it would settle: over 0, and up to 1.",
    "location": "Where on the dam the PFM would develop.",
    "confidence": "How sure the team is of its estimate.",
    "more_likely": "The evidence that makes the PFM more likely.",
    "less_likely": "The evidence that makes the PFM less likely.",
    "likelihood_category": "The category that the probability comes from. It sets no number.",
    "life_loss_category": "The category that the life loss comes from. It sets no number.",
}


def schema() -> dict[str, Any]:
    """It describes a file's shape. Only reading the file tests its meaning."""
    from loaders import curves, elicitation

    root = Dam.model_json_schema()
    records = root["$defs"]
    _allow_file(records["Table"], curves.FILE_KEYS)
    _allow_file(records["Pfm"], elicitation.FILE_KEYS)
    records["Table"]["anyOf"] = [{"required": [key]} for key in ("rows", "fitted", "file")]
    root["properties"]["format"] = {"const": FORMAT}
    records["Continuous"]["properties"]["intervals"] = {
        "type": "integer",
        "minimum": 1,
        "maximum": MAX_INTERVALS,
    }
    for record in (root, *records.values()):
        record.pop("description", None)  # docstrings, which are written for programmers
        for key, field in record.get("properties", {}).items():
            field.pop("title", None)
            if field.get("type") == "number":  # YAML 1.1 tools read 12e6 as text
                field.update(_NUMBER)
            if key in _HELP:
                field["description"] = _HELP[key]
    records["Alternative"]["properties"]["factors"]["additionalProperties"] = _NUMBER
    records["Scenario"]["properties"]["branches"]["description"] = (
        "New probabilities, by step and then by branch, such as {gates: {jammed: 0}}."
    )
    for shorthand in (Parameter, Branch, Subtree):
        long = records[shorthand.__name__]
        records[shorthand.__name__] = {"anyOf": [long["properties"][shorthand.main_field], long]}
    for kind, step in STEP_KINDS.items():
        records[step.__name__]["title"] = f"{kind} step"
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return heading | root | {"title": f"damrisk dam model, format {FORMAT}"}


_NUMBER = {"type": ["number", "string"], "pattern": r"^[-+]?[0-9.]+([eE][-+]?[0-9]+)?$"}


def _allow_file(record: dict[str, Any], keys: frozenset[str]) -> None:
    added = sorted(keys - record["properties"].keys())
    record["properties"] |= {key: {} for key in added}
    record["dependentRequired"] = {key: ["file"] for key in added if key != "file"}
