"""What the command line and the dashboard both show of plans."""

from damrisk.present.results.saved_plans import PlanComparison, SavedPlan, in_words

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


def about(plan: SavedPlan) -> list[str]:
    """Who saved it and when, and its forced choices."""
    saved = f"Saved by {plan.author} on {plan.time:%Y-%m-%d at %H:%M} UTC. {plan.note}".strip()
    headings = {"force_in": "Forced in", "force_out": "Forced out"}
    forced = ((words, plan.question.get(key)) for key, words in headings.items())
    return [saved, *(f"{words}: {in_words(pairs)}." for words, pairs in forced if pairs)]


def compared_columns(both: PlanComparison) -> dict[str, dict[str, str]]:
    """For each table of a comparison, the columns that people see, with their own headings."""
    first, second = both.first.name, both.second.name
    return {
        "figures": {"plan": "Plan", **dict.fromkeys(_COMPARED[both.first.planning], "")},
        "questions": {"keyword": "Asked with", "first": first, "second": second},
        "selected": {
            "dam_name": "",
            "name": "",
            "cost": "",
            "in_first": first,
            "in_second": second,
        },
    }
