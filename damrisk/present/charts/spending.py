"""What money buys: the risk that remains as it is spent, and what each study is worth."""

import math

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.labels import Box, Spot, label, place_labels
from damrisk.present.charts.layout import Decades, Spec, blank, chart, hovering, linear_axis
from damrisk.present.charts.palette import BLUE, GREY, INK, MUTED, ORANGE
from damrisk.present.charts.text import Row, full_name, hover, known, listed, partly_given, plain
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import is_short, marked
from damrisk.present.display.frames import records, risk_cells
from damrisk.present.display.numbers import money
from engine.decisions.results import Plan
from engine.figures import FIGURES, Figure, Risk

GAIN_DRAWN = 0.99


def steps_worth_drawing(
    steps: pd.DataFrame, before: Risk, by: Figure, spent: float
) -> pd.DataFrame:
    """A sequence up to where nearly all its gain is made, and at least `spent` is spent.

    The rest often costs ten times as much, and would squeeze these steps against the axis.
    """
    gained = getattr(before, by) - steps[by]
    enough = (gained >= GAIN_DRAWN * gained.max()) & (steps["cumulative_cost"] >= spent)
    return steps[: int(enough.to_numpy().argmax()) + 1] if enough.any() else steps


def risk_against_spending(
    steps: pd.DataFrame, before: Risk, by: Figure = "annual_life_loss", plan: Plan | None = None
) -> go.Figure:
    """The risk that remains after each step of a sequence, beside a plan's if there is one."""
    about, rows = column(by), steps.to_dict("records")
    if not rows:
        return blank(_why_no_steps(before))
    spent = [0.0, *(row["cumulative_cost"] for row in rows)]
    left = [getattr(before, by), *(row[by] for row in rows)]
    figures = ("cost", "cumulative_cost", *FIGURES)
    traces: list[Spec] = [
        {
            "type": "scatter",
            "mode": "lines+markers" if len(rows) <= 120 else "lines",
            "name": "Built in sequence",
            "x": spent,
            "y": left,
            # Nothing is gained until an alternative is paid for in full.
            "line": {"color": BLUE, "shape": "hv"},
            "marker": {"size": 5},
            "cliponaxis": False,
            **hovering(
                [hover("As it is", risk_cells(before), FIGURES)]
                + [hover(_after(row), row, figures) for row in rows]
            ),
        }
    ]
    if plan is not None:
        name = f"Plan for a budget of {money(plan.budget)}"
        traces.append(
            {"type": "scatter", "mode": "markers", "name": plain(name), "cliponaxis": False}
            | {"x": [plan.cost], "y": [getattr(plan.after, by)]}
            | {"marker": {"color": ORANGE, "symbol": "star", "size": 16, "line": {"width": 1}}}
            | hovering([hover(name, risk_cells(plan.after) | {"cost": plan.cost}, figures)])
        )
    return chart(
        traces,
        notes=[partly_given(by, [risk_cells(before)])],
        xaxis=linear_axis("Capital cost", max(*spent, plan.cost if plan else 0), money),
        yaxis=linear_axis(f"Remaining {about.title}", max(left), about.show),
        showlegend=True,
    )


def _after(step: Row) -> str:
    instead = f", in place of {', '.join(step['replaces'])}" if step.get("replaces") else ""
    return f"After {full_name(step, 'alternative')}{instead}"


def _why_no_steps(before: Risk) -> str:
    """Every indicator counts lives saved, and none counts AFP."""
    if is_short(before.life_loss_coverage):
        return (
            "There is no sequence. Life loss is not given for some or all failure modes, so no "
            "alternative is known to lower ALL. Some may still lower AFP."
        )
    return "There is no sequence, since no alternative lowers the losses that it is ranked by."


def _has_value(study: Row) -> bool:
    return known(marked(study, ["present_value"])["present_value"])


def _repays(study: Row) -> bool | None:
    """None where a loss that is not given could make the value higher or lower."""
    return None if study.get("not_given") else bool(study["present_value"] > study["cost"])


def value_against_cost(investigations: pd.DataFrame, *, labels: int = 6) -> go.Figure:
    """A ranking of investigations. `customdata` is the ids of dam and investigation."""
    listed_rows = [row for row in records(investigations) if known(row["cost"])]
    rows = [row for row in listed_rows if _has_value(row)]
    left_out = [row for row in listed_rows if not _has_value(row)]
    lacking = [full_name(row, "investigation") for row in left_out if row.get("not_given")]
    unvalued = [full_name(row, "investigation") for row in left_out if not row.get("not_given")]
    unknown = listed("The value is not known, as a loss is not given", lacking)
    if not rows:
        none = "No investigation has both a cost and a value, which needs alternatives."
        return blank(unknown or none)
    costs = Decades.around(row["cost"] * margin for row in rows for margin in (0.8, 1.25))
    values = Decades.around(
        (row["present_value"] * 1.25 for row in rows),
        least=Decades(costs.low - 1, costs.high),
        most=Decades(costs.low - 1, 15),
    )

    def spot(cost: float, value: float, name: str = "") -> Spot:
        cost, value = costs.clamp(cost), values.clamp(value)
        return Spot(
            costs.fraction(cost), values.fraction(value), math.log10(cost), math.log10(value), name
        )

    figures = ("cost", "present_value", "value_per_year", "chance_decision_changes")
    kinds = {
        True: ("Value exceeds cost", BLUE, "circle"),
        False: ("Cost exceeds value", ORANGE, "square"),
        None: ("A loss is not given", GREY, "diamond"),
    }
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": kind,
            "x": [costs.clamp(row["cost"]) for row in chosen],
            "y": [values.clamp(row["present_value"]) for row in chosen],
            "customdata": [[row["dam"], row["investigation"]] for row in chosen],
            "marker": {"color": colour, "symbol": symbol, "size": 9 if len(rows) <= 150 else 5},
            "cliponaxis": False,
            **hovering([hover(full_name(row, "investigation"), row, figures) for row in chosen]),
        }
        for worth, (kind, colour, symbol) in kinds.items()
        if (chosen := [row for row in rows if _repays(row) == worth])
    ]
    low, high = 10.0**costs.low, 10.0**costs.high
    even, words = spot(high / 1.1, high / 1.1), "Value = cost"
    name = "dam_name" if len({row["dam"] for row in rows}) > 1 else "name"
    spots = [spot(row["cost"], row["present_value"], row[name]) for row in rows]
    slight = sum(row["present_value"] < 10.0**values.low for row in rows)
    free = [full_name(row, "investigation") for row in rows if not row["cost"]]
    return chart(
        traces,
        notes=[
            f"Worth under {money(10.0**values.low)}, drawn at the foot: {slight:,}."
            if slight
            else "",
            listed("No cost, drawn at the left edge", free),
            listed("No value is known", unvalued),
            unknown,
        ],
        height=470,
        xaxis=costs.axis("Cost of the investigation", money),
        yaxis=values.axis("Present value of what it would settle", money),
        shapes=[
            {"type": "line", "x0": low, "y0": low, "x1": high, "y1": high}
            | {"line": {"color": INK, "width": 1.5, "dash": "dash"}}
        ],
        annotations=[
            label(even, words, (-1, 1), color=MUTED, weight=600),
            *place_labels(spots, labels, [Box.beside(even, words, (-1, 1))]),
        ],
        showlegend=True,
    )
