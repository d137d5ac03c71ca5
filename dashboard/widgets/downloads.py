"""Buttons that hand out files. No file is made until somebody asks for it."""

from collections.abc import Callable, Mapping
from typing import ParamSpec

import pandas as pd
import streamlit as st

from dashboard.serving.exports import noted_workbook
from dashboard.visit import Visit, progress

Arguments = ParamSpec("Arguments")

# Windows may lack these in its registry, where Python looks them up.
_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
    "html": "text/html",
    "yaml": "application/yaml",
}


def quick(label: str, file: str, make: Callable[[], bytes | str]) -> None:
    st.download_button(label, make, file, _TYPES[file.rpartition(".")[2]], on_click="ignore")


def workbook(label: str, file: str, sheets: Callable[[], Mapping[str, pd.DataFrame]]) -> None:
    """Every row and column of the frames, with their notes."""
    quick(label, file, lambda: noted_workbook(sheets()))


def slow(
    visit: Visit,
    what: str,
    file: str,
    make: Callable[Arguments, bytes | str],
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> None:
    """One press makes the file, with progress and any error in sight. The next one saves it."""
    place = st.empty()
    if visit.knows(make, *args, **kwargs) or place.button(f"Make {what}"):
        with progress(f"Making {what}"):
            data = visit.ask(make, *args, **kwargs)
        kind = _TYPES[file.rpartition(".")[2]]
        place.download_button(
            f"Download {what}", data, file, kind, on_click="ignore", type="primary"
        )
