"""What the command line, the dashboard and reports show of plans."""

from collections.abc import Sequence

from damrisk.present.display.frames import Row
from damrisk.present.results.saved_plans import PlanComparison, SavedPlan, in_words

LISTED = {
    **dict.fromkeys(("name", "planning", "budget", "cost", "author"), ""),
    "time": "Saved (UTC)",
    "out_of_date": "",
}
"""What people see of the list of saved plans."""
TIME = "%Y-%m-%d %H:%M"

_OWN_GAINS = {"afp": "afp_gain", "annual_damage": "damage_gain"}
_COMPARED = {
    "alternative": (
        "cost",
        "annual_cost",
        "afp",
        "annual_life_loss",
        "annual_damage",
        "dams_above",
    ),
    "investigation": ("cost", "value_per_year", "present_value"),
}


def gain_columns(objective: str | None) -> list[str]:
    """The gain in lives, after that in the plan's own figure."""
    return [_OWN_GAINS[objective], "gain"] if objective in _OWN_GAINS else ["gain"]


def chosen_columns(rows: Sequence[Row], objective: str | None) -> dict[str, str]:
    """What people see of a plan's `selected` rows, each with its own heading or an empty one."""
    if rows and "investigation" in rows[0]:
        shown = {"dam_name": "", "name": "Investigation", "cost": "", "present_value": ""}
        shown["cumulative_cost"] = ""
    else:
        shown = {"dam_name": "", "name": "Alternative", "cost": "", "annual_cost": ""}
        shown |= dict.fromkeys((*gain_columns(objective), "csls"), "")
    extras = {"required_by": "", "forced": "", "action_status": "Action"}
    return shown | {name: extras[name] for name in extras if any(row.get(name) for row in rows)}


def about(plan: SavedPlan) -> list[str]:
    """Who saved it and when, and its forced choices."""
    saved = f"Saved by {plan.author} on {plan.time:%Y-%m-%d at %H:%M} UTC. {plan.note}".strip()
    headings = {"force_in": "Forced in", "force_out": "Forced out"}
    forced = ((words, plan.question.get(key)) for key, words in headings.items())
    return [saved, *(f"{words}: {in_words(pairs)}." for words, pairs in forced if pairs)]


def compared_columns(both: PlanComparison) -> dict[str, dict[str, str]]:
    """For each table of a comparison, the columns that people see, with their own headings."""
    first, second = both.first.name, both.second.name
    figures = {"plan": "Plan", **dict.fromkeys(_COMPARED[both.first.planning], "")}
    if any(plan.answer.get("background_life_loss_rise") for plan in (both.first, both.second)):
        figures["background_life_loss_rise"] = ""
    return {
        "figures": figures,
        "questions": {"keyword": "Asked with", "first": first, "second": second},
        "selected": {
            "dam_name": "",
            "name": "",
            "cost": "",
            "in_first": first,
            "in_second": second,
        },
    }
