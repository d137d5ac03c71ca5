"""A report as HTML, with its style, its charts and plotly itself inside."""

import json
import re
from importlib.resources import files
from itertools import count

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from damrisk.present.charts import CONFIG, palette
from damrisk.present.report.blocks import PAGE_WIDTH, Report

_EXPONENT = re.compile(r"\d[\d.]*e-\d+")


def html(report: Report) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (files(__package__) / name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "plotted": _plotted}
    environment.filters["prose"] = _prose
    return environment.get_template("report.html").render(
        report=report,
        palette=palette,
        page_width=PAGE_WIDTH,
        figure_number=count(1).__next__,
        table_number=count(1).__next__,
        plotly=Markup(get_plotlyjs()),
        # A report is read and printed at one size, and a chart must not be left zoomed by accident.
        config=CONFIG | {"responsive": False, "modeBarButtons": [["toImage"]]},
    )


def _prose(text: str) -> Markup:
    """Escaped text, in which a line cannot break inside a figure such as 8.7e-2."""
    return Markup(_EXPONENT.sub(r'<span class="whole">\g<0></span>', str(escape(text))))


def _plotted(figure: go.Figure, width: int) -> object:
    spec = json.loads(figure.to_json())
    spec["layout"] |= {"width": width, "dragmode": False}
    return spec
