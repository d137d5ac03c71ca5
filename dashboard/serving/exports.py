"""The files that the dashboard hands out, as bytes."""

import io
import zipfile
from collections.abc import Mapping

import pandas as pd

from damrisk.portfolio import Portfolio
from damrisk.portfolio.exporting import LINK_COLUMNS, LINKS
from damrisk.present.display.sheets import formatted_workbook
from engine.settings import Estimate
from loaders.export import csv_bytes
from loaders.models import file_names


def models_archive(portfolio: Portfolio) -> bytes:
    """The files of `damrisk export`, zipped."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in portfolio.model_files():
            archive.writestr(name, data)
        links, dams = portfolio.links(), portfolio.dams()["dam"]
        links = links[links["dam"].isin(dams) & links["downstream_dam"].isin(dams)]
        if len(links):
            archive.writestr(LINKS, csv_bytes(links[list(LINK_COLUMNS)]))
    return buffer.getvalue()


def rankings_workbook(portfolio: Portfolio, estimate: Estimate) -> bytes:
    """Every ranking of the whole portfolio, with the dams that are not assessed."""
    sheets = {
        "Dams": portfolio.rank_dams(estimate=estimate),
        "Failure modes": portfolio.rank_pfms(estimate=estimate),
        "Category by loading": portfolio.rank_groups("both", estimate=estimate),
        "Centers": portfolio.rank_centers(estimate=estimate),
        "Ways of combining": portfolio.compare_ways(estimate=estimate),
    }
    return noted_workbook(sheets)


def noted_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """With the notes and warnings that the frames carry."""
    notes = (
        note
        for frame in sheets.values()
        for kind in ("notes", "warnings")
        for note in frame.attrs.get(kind, ())
    )
    return formatted_workbook(sheets, list(dict.fromkeys(notes)))


def file_stem(dam: str) -> str:
    """A dam's id as the start of a file's name on any system."""
    return file_names([dam])[dam].rpartition(".")[0]
