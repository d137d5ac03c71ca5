"""Who may see the pages, and who may edit."""

import logging

import streamlit as st

from damrisk import DamriskError, InputError
from dashboard.serving.sign_in import read_sign_in
from dashboard.serving.site import Site, served
from dashboard.visit import Visit
from dashboard.widgets import text


def admitted() -> Visit | None:
    """The visit; or None, with the page that asks for sign-in or refuses it."""
    site = served()
    user, editor = None, True
    if site.sign_in:
        if not (signed := _signed_in(site)):
            return None
        user, editor = signed
    elif site.user_header and not (user := st.context.headers.get(site.user_header)):
        raise DamriskError(f"The proxy did not name you in the header {site.user_header}.")
    portfolio = site.portfolio(editor=editor)
    return Visit(site, portfolio, user, portfolio.token())


def _signed_in(site: Site) -> tuple[str, bool] | None:
    """The lists are read on every run, so taking somebody off them acts at once."""
    assert site.sign_in is not None
    try:
        rules = read_sign_in(site.sign_in)
    except InputError as error:
        logging.getLogger(__name__).error("%s", error)
        raise DamriskError("Sign-in is not set up rightly. The server's log says why.") from None
    if not st.user.get("is_logged_in"):
        text.title("damrisk", "Sign in to see the portfolio.")
        st.button("Sign in", on_click=st.login, type="primary")
        return None
    user = rules.user(st.user.to_dict())
    if user and (role := rules.role(user)):
        return user, role == "editor"
    text.title("damrisk")
    text.error(
        f"{user} is not listed as a viewer or an editor. Ask whoever runs this dashboard."
        if user
        else f"The sign-in service gave no verified {rules.claim} for you."
    )
    st.button("Sign out", on_click=st.logout)
    return None
