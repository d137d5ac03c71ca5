"""The risk matrix, and the mark on figures that come from categories."""

import math

import plotly.graph_objects as go
import pytest

import damrisk
from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import records
from tests.folders import CASES

REGISTER = b"""Dam,PFM,Loading,Likelihood,Life loss,Confidence
Alder,<b>Piping,static,High,Level 3,Low
Alder,Edge,static,Low to Moderate,Level 2,High
Alder,Numbers,flood,2e-9,5000,Low
Alder,Half,flood,3e-6,Level 2,
Alder,Open,flood,Low,unknown,
"""


@pytest.fixture
def portfolio(store_address):
    with damrisk.Portfolio(store_address, create=True) as opened:
        opened.import_files(damrisk.Upload("r.csv", REGISTER), scale=CASES / "tracking/scale.yaml")
        yield opened


def test_each_pfm_is_in_its_cell_and_each_figure_says_where_it_is_from(portfolio):
    settings, pfms = portfolio.settings(), portfolio.rank_pfms()
    figure = charts.risk_matrix(pfms, settings.guidelines, settings.scale, 1200)
    go.Figure(figure.to_dict())
    [texts] = figure.data
    decades = {
        text: (math.floor(math.log10(n)), math.floor(math.log10(f)))
        for text, n, f in zip(texts["text"], texts["x"], texts["y"], strict=True)
    }
    assert decades == {
        "&lt;b&gt;Piping": (1, -4),
        "Edge": (0, -5),
        "Half": (0, -6),
        "Numbers": (3, -8),
    }
    assert "no life loss: Alder: Open" in figure.layout.annotations[-1].text.replace("<br>", " ")
    [level, sloping] = [each for each in figure.layout.shapes if each.type == "line"]
    assert (level.y0, level.y1) == (1e-4, 1e-4)
    assert (sloping.x0 * sloping.y0, sloping.x1 * sloping.y1) == pytest.approx((1e-3, 1e-3))

    rows = {row["name"]: marked(row) for row in records(pfms)}
    shown = {name: [column(f).show(rows[name][f]) for f in ("afp", "n")] for name in rows}
    assert shown["<b>Piping"] == ["\u2248 3.2e-4", "\u2248 31.6"]
    assert shown["Half"] == ["3.0e-6", "\u2248 3.16"]
    assert shown["Numbers"] == ["2.0e-9", "5,000"]
    assert list(portfolio.rank_pfms(confidence="LOW")["name"]) == ["<b>Piping", "Numbers"]
    for table in (portfolio.rank_dams(), portfolio.rank_centers(), portfolio.rank_groups()):
        assert "come from categories" in " ".join(table.attrs["notes"])
