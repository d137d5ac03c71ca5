"""The charts of the dashboard and the report: plotly figures, and SVG text for the diagrams.

They take the portfolio's frames or the engine's records, and have no titles of their own. Show a
figure with `CONFIG` and without another theme. `by` is the figure that the frame was ranked by.
A dam must have passed the checks.
"""

from damrisk.present.charts.comparisons import cases, history, tornado, ways_as_cases
from damrisk.present.charts.curves import hazard_curve, response_curves, risk_by_load
from damrisk.present.charts.diagrams.events import event_diagram
from damrisk.present.charts.diagrams.trees import subtree_diagram, tree_diagram
from damrisk.present.charts.exceedance import fn_curves
from damrisk.present.charts.input_tables import table_curves
from damrisk.present.charts.layout import CONFIG
from damrisk.present.charts.maps import dam_map
from damrisk.present.charts.matrix import risk_matrix
from damrisk.present.charts.points import before_and_after, fn_cloud, fn_points
from damrisk.present.charts.program import dams_trend, risk_trend
from damrisk.present.charts.scenarios import scenario_points
from damrisk.present.charts.shares import category_by_loading, centers_by_dam, pareto
from damrisk.present.charts.spending import risk_against_spending, value_against_cost

__all__ = [
    "CONFIG",
    "before_and_after",
    "cases",
    "category_by_loading",
    "centers_by_dam",
    "dam_map",
    "dams_trend",
    "event_diagram",
    "fn_cloud",
    "fn_curves",
    "fn_points",
    "hazard_curve",
    "history",
    "pareto",
    "response_curves",
    "risk_against_spending",
    "risk_by_load",
    "risk_matrix",
    "risk_trend",
    "scenario_points",
    "subtree_diagram",
    "table_curves",
    "tornado",
    "tree_diagram",
    "value_against_cost",
    "ways_as_cases",
]
