"""What stands around every page: who is asking, the navigation, and errors as messages."""

from collections.abc import Callable
from importlib.resources import files

import streamlit as st

from damrisk import DamriskError, StoreError
from damrisk.memory import OUT_OF_MEMORY
from dashboard.admission import admitted
from dashboard.views import (
    alternatives,
    dam,
    data,
    edit,
    failure_modes,
    investigations,
    portfolio,
    program,
    rivers,
)
from dashboard.visit import Visit
from dashboard.widgets import address, text

PAGES: dict[str, tuple[str, Callable[[Visit], None]]] = {
    "portfolio": ("Portfolio", portfolio.show),
    "failure-modes": ("Failure modes", failure_modes.show),
    "dam": ("Dam", dam.show),
    "rivers": ("Rivers", rivers.show),
    "alternatives": ("Alternatives", alternatives.show),
    "investigations": ("Investigations", investigations.show),
    "program": ("Program", program.show),
    "edit": ("Edit", edit.show),
    "data": ("Data", data.show),
}
"""Each page by its path, with its title and the function that draws it."""


def show() -> None:
    pages = {name: address.page(name, title) for name, (title, _) in PAGES.items()}
    chosen = st.navigation(list(pages.values()), position="hidden")
    name = chosen.url_path or address.HOME
    st.set_page_config(page_title=f"{chosen.title} \u00b7 damrisk", layout="wide")
    st.html(f"<style>{(files(__package__) / 'style.css').read_text(encoding='utf-8')}</style>")
    bar = st.container(key="navigation", horizontal=True, vertical_alignment="center")
    try:
        if (visit := admitted()) is None:
            return
        with bar:
            st.html('<b class="brand">damrisk</b>', width="content")
            for other, page in pages.items():
                mark = "here" if other == name else "link"
                st.container(key=f"{mark}-{other}", width="content").page_link(
                    page, query_params=address.carried()
                )
            st.space("stretch")
            _visitor(visit)
        if name == address.HOME and visit.ask(visit.portfolio.is_empty):
            address.go("data")
        with st.container(key=f"page-{name}"):
            PAGES[name][1](visit)
    except MemoryError:
        text.error(OUT_OF_MEMORY)
    except StoreError as error:
        text.error(error, "The portfolio cannot be used just now.")
        st.button("Try again")
    except DamriskError as error:
        text.error(error)
        if st.query_params and st.button("Clear the filters and choices"):
            address.clear()


def _visitor(visit: Visit) -> None:
    facts = [visit.user, "" if visit.may_edit else "Read-only"]
    if shown := " \u00b7 ".join(filter(None, facts)):
        st.html(f'<span class="note">{text.escape(shown)}</span>', width="content")
    if visit.site.sign_in:
        st.button("Sign out", on_click=st.logout, type="tertiary")
