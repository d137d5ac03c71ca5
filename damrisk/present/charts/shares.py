"""Where a portfolio's risk lies: in which PFMs, of which kinds, and at which centers."""

from collections.abc import Mapping
from statistics import fmean

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.layout import (
    Spec,
    blank,
    chart,
    hovering,
    linear_axis,
    row_axis,
    rows_height,
    share_axis,
)
from damrisk.present.charts.palette import BLUE, GREY, INK, MUTED, ORANGE, SKY, WASH
from damrisk.present.charts.standings import HATCHED, MOST_IN_DOUBT, in_doubt
from damrisk.present.charts.text import (
    Row,
    full_name,
    hover,
    known,
    listed,
    partly_given,
    plain,
    shortened,
    wrapped,
)
from damrisk.present.display import numbers
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import COVERAGES, records
from engine.figures import FIGURES, Figure

_DAMS_AT_A_CENTER = ((BLUE, "white"), (SKY, INK), (ORANGE, INK))


def pareto(pfms: pd.DataFrame, by: Figure = "annual_life_loss", top: int = 15) -> go.Figure:
    """The head of a ranking of PFMs made `by` this figure. A bar's `customdata` is dam and PFM."""
    rows = pfms[pfms[by].fillna(0) > 0].head(top).to_dict("records")
    gap = partly_given(by, [pfms.reindex(columns=COVERAGES).min().to_dict()])
    barless = pfms[pfms[by] == 0].to_dict("records")
    doubtful = [full_name(row, "pfm") for row in barless if in_doubt(row)]
    unseen = listed("In doubt, with no bar to draw", doubtful, MOST_IN_DOUBT)
    if not rows:
        return blank(f"No failure mode adds to {column(by).heading}. {gap} {unseen}")
    kinds = [(row["dominant"], in_doubt(row)) for row in rows]
    figures = (*FIGURES, "share_of_dam", "share_of_portfolio", "cumulative_share")
    texts = [hover(full_name(row, "pfm"), row, figures) for row in rows]
    traces: list[Spec] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"{name}, in doubt" if doubt else name,
            "x": [rows[at]["share_of_selection"] for at in places],
            "y": places,
            "customdata": [[rows[at]["dam"], rows[at]["pfm"]] for at in places],
            "marker": {"color": colour} | (HATCHED if doubt else {}),
            "width": 0.7,
            **hovering([texts[at] for at in places]),
        }
        for dominant, name, colour in ((True, "Dominant", BLUE), (False, "Other", GREY))
        for doubt in (False, True)
        if (places := [at for at, kind in enumerate(kinds) if kind == (dominant, doubt)])
    ]
    so_far = [row["cumulative_share"] for row in rows]
    traces.append(
        {"type": "scatter", "mode": "lines+markers", "name": "Cumulative", "cliponaxis": False}
        | {"x": so_far, "y": list(range(len(rows))), "line": {"color": INK, "width": 1.5}}
        | {"customdata": [[row["dam"], row["pfm"]] for row in rows], **hovering(texts)}
    )
    labels = [
        f"{plain(shortened(row['name'], 46))}<br>"
        f'<span style="color:{MUTED};font-size:11px">{plain(shortened(row["dam_name"], 46))}</span>'
        for row in rows
    ]
    rest = 1 - so_far[-1]
    lacking = list(dict.fromkeys(pfms.loc[pfms[by].isna(), "dam_name"]))
    return chart(
        traces,
        notes=[
            f"The failure modes not shown make up {numbers.share(rest)}." if rest > 1e-9 else "",
            listed("No result, and so not counted", lacking),
            gap,
            unseen,
        ],
        height=rows_height(len(rows)),
        xaxis=share_axis(f"Share of {column(by).heading}"),
        yaxis=row_axis(labels),
        barmode="overlay",
    )


def category_by_loading(
    groups: pd.DataFrame, by: Figure = "annual_life_loss", top: int = 12
) -> go.Figure:
    """A grid of shares, from a ranking grouped by `both`."""
    names = {"category": "(no category)", "loading": "(no loading)"}
    groups = groups[groups["afp"] > 0].astype(dict.fromkeys(names, object)).fillna(names)
    total = groups[by].sum()
    gap = partly_given(by, groups.to_dict("records"))
    if not total:
        return blank(f"No failure mode adds to {column(by).heading}. {gap}")
    sums = {key: groups.groupby(key)[by].sum().sort_values(ascending=False) for key in names}
    categories, loadings = list(sums["category"].index[:top]), list(sums["loading"].index[:6])
    cells = {(row["category"], row["loading"]): row for row in records(groups)}
    grid = [[cells.get((category, loading)) for loading in loadings] for category in categories]
    shares = [
        [row[by] / total if row and known(marked(row)[by]) else None for row in line]
        for line in grid
    ]
    left_out = 1 - sum(share or 0 for line in shares for share in line)

    def described(row: Row) -> str:
        return hover(f"{row['category']}, {row['loading']}", row, (*FIGURES, "dams", "pfms"))

    trace = {
        "type": "heatmap",
        "z": shares,
        "zmin": 0,
        "text": [["" if s is None else plain(numbers.share(s)) for s in line] for line in shares],
        "texttemplate": "%{text}",
        "textfont": {"size": 13, "color": INK},
        "hovertext": [[described(row) if row else "" for row in line] for line in grid],
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": [[0, WASH], [1, SKY]],
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
    }
    across = {"tickvals": list(range(len(loadings))), "showgrid": False, "showline": False}
    across |= {"ticktext": [wrapped(loading, 14, 2) for loading in loadings], "tickangle": 0}
    return chart(
        [trace],
        notes=[
            f"The groups not shown make up {numbers.share(left_out)}." if left_out > 1e-9 else "",
            gap,
        ],
        height=rows_height(len(categories)),
        xaxis=across | {"title": {"text": f"Share of {column(by).heading}, by loading"}},
        yaxis=row_axis([wrapped(name, 28, 2) for name in categories]) | {"showline": False},
    )


def centers_by_dam(
    threats: Mapping[str, pd.DataFrame], by: Figure = "annual_life_loss"
) -> go.Figure:
    """A bar for each center, split by the dams that threaten it. `customdata` is dam and center."""
    ranked = {
        center: frame[frame[by].fillna(0) > 0].sort_values(by, ascending=False).to_dict("records")
        for center, frame in threats.items()
    }
    greatest = max((sum(row[by] for row in rows) for rows in ranked.values()), default=0)
    gap = partly_given(by, (row for frame in threats.values() for row in frame.to_dict("records")))
    if not greatest:
        return blank(f"No center is given any {column(by).heading}. {gap}")
    parts = []
    for place, (center, rows) in enumerate(ranked.items()):
        for row, colours in zip(rows, _DAMS_AT_A_CENTER, strict=False):
            parts.append((place, center, row, *colours))
        if others := rows[len(_DAMS_AT_A_CENTER) :]:
            sums: dict[str, float] = {
                figure: sum(row[figure] for row in others) for figure in FIGURES
            }
            # Only whether it is 0, 1 or between them is shown.
            sums |= {name: fmean(row[name] for row in others) for name in COVERAGES}
            parts.append(
                (place, center, sums | {"dam": "", "name": f"{len(others)} more"}, GREY, INK)
            )
    places, centers, pieces, fills, inks = zip(*parts, strict=True)
    # A name is written only on a piece that is long enough to hold most of it.
    letters = [int(62 * row[by] / greatest) for row in pieces]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [row[by] for row in pieces],
        "y": places,
        "customdata": [[row["dam"], center] for center, row in zip(centers, pieces, strict=True)],
        "marker": {"color": fills, "line": {"color": "white", "width": 1}},
        "text": [
            plain(shortened(row["name"], room)) if room >= 7 else ""
            for row, room in zip(pieces, letters, strict=True)
        ],
        "textposition": "inside",
        "insidetextanchor": "start",
        "textangle": 0,
        "textfont": {"size": 11, "color": inks},
        **hovering(
            [
                hover(f"{center}, from {row['name']}", row, (*FIGURES, "share_of_center"))
                for center, row in zip(centers, pieces, strict=True)
            ]
        ),
    }
    return chart(
        [bars],
        notes=["Each piece of a bar is a dam, the largest first.", gap],
        height=rows_height(len(ranked)),
        xaxis=linear_axis(column(by).title, greatest, column(by).show),
        yaxis=row_axis([wrapped(center, 28, 2) for center in ranked]),
        barmode="stack",
    )
