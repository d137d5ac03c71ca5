"""Cascades down the rivers, as a table and as networks: on a page as in a report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from damrisk.present.charts.diagrams.rivers import MOST_DAMS, river_diagram
from damrisk.present.display.columns import column
from damrisk.present.display.frames import records
from damrisk.present.report.blocks import Block, Bullets, Diagram, headings, notes_of, table
from damrisk.present.results.rivers import River
from engine.figures import Figure
from engine.wording import first_few

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Rivers:
    """The answers of `Portfolio` for some dams, of which at least one is linked."""

    links: pd.DataFrame
    cascades: pd.DataFrame
    """Of the linked dams."""
    drawn: Sequence[River]


def cascade_columns(by: Figure) -> dict[str, str]:
    shown = headings(rank_with_cascade="Rank", rank="Alone", name="Dam")
    shown |= headings("afp", "afp_induced", by, f"{by}_with_cascade")
    return shown if by == "afp" else shown | headings("through")


def with_names(cascades: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """With the dams that a loss comes `through` by their names, and marked if it is unknown."""
    names = dict(zip(links["downstream_dam"], links["downstream_name"], strict=True))

    def named(through: Sequence[str], unknown: Sequence[str]) -> str:
        known = [names.get(dam, dam) for dam in through if dam not in unknown]
        lacking = [f"{names.get(dam, dam)} (loss unknown)" for dam in unknown]
        return ", ".join(first_few(each, _MOST_NAMED) for each in (known, lacking) if each)

    rows = records(cascades.reindex(columns=["through", "unknown_losses"]))
    return cascades.assign(through=[named(*(ids or () for ids in row.values())) for row in rows])


def river_blocks(rivers: Rivers, by: Figure, top: int) -> Iterator[Block]:
    cascades = rivers.cascades
    more = f"The worst {top:,} of {len(cascades):,}. " if len(cascades) > top else ""
    rows = records(with_names(cascades[:top], rivers.links))
    caption = f"Linked dams, by {column(by).heading} with the failures that they could cause"
    yield table(caption, rows, cascade_columns(by), more + notes_of(cascades))
    if warnings := cascades.attrs["warnings"]:
        yield Bullets(warnings)
    for river in rivers.drawn:
        if len(river.dams) <= MOST_DAMS:
            yield Diagram(
                f"The river down to {river.name}", river_diagram(river.dams, river.centers)
            )
