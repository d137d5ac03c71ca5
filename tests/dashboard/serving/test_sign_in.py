"""Who may come in, and under whose name changes are saved."""

import pytest

from damrisk import InputError, Portfolio
from dashboard.serving.sign_in import read_sign_in
from tests.dashboard.portfolios import holding, model, register
from tests.dashboard.provider import SECRET, Provider, sign_in_text
from tests.ports import free_port

LISTS = {"viewers": ["*@agency.test"], "editors": ["Kim@agency.test"]}


def rules(tmp_path, text):
    (tmp_path / "sign-in.toml").write_text(text, encoding="utf-8-sig")
    return read_sign_in(tmp_path / "sign-in.toml")


def upload(tab, dam):
    file = register((dam, 1e-4, 1))
    tab.page.locator("input[type=file]").set_input_files(
        {"name": file.name, "mimeType": "text/csv", "buffer": file.data}
    )
    tab.sees("1 dam added").press("Apply these changes")
    tab.sees("Imported.")


def author(store, dam):
    with Portfolio(store) as portfolio:
        return portfolio.history(dam)["author"].item()


def test_signing_in_with_a_provider(serve, new_tab, tmp_path):
    store, port = holding(tmp_path / "p.db", model("Secret", 1e-4, 1)), free_port()
    file = tmp_path / "sign-in.toml"
    with Provider() as provider:
        file.write_text(sign_in_text(provider.url, port, **LISTS), encoding="utf-8")
        tab = new_tab(serve(store, "--sign-in", file, port=port)).open("dam?dam=Secret")

        def sign_in(email):
            tab.sees("Sign in to see the portfolio.")
            assert "Secret Dam" not in tab.page.content()
            provider.claims = {"email": email, "email_verified": True}
            tab.press("Sign in")
            return tab.sees(email)

        def sign_out():
            with tab.page.expect_event("load"):
                tab.press("Sign out")

        sign_in("eve@elsewhere.test").sees("is not listed")
        assert "Secret Dam" not in tab.page.content()
        sign_out()

        sign_in("val@agency.test").sees("Read-only").go("Data").sees("nothing can be imported")
        sign_out()

        upload(sign_in("kim@agency.test").go("Data"), "New")
        assert author(store, "New") == "kim@agency.test"

        file.write_text(sign_in_text(provider.url, port, editors=["a@b.test"]), encoding="utf-8")
        tab.page.get_by_role("link", name="Portfolio", exact=True).click()
        tab.sees("kim@agency.test is not listed")


def test_a_proxy_names_the_author(serve, new_tab, sqlite_address):
    url = serve(sqlite_address, "--create", "--behind-proxy", "--user-header", "X-User")
    new_tab(url).open().sees("The proxy did not name you")
    upload(new_tab(url, extra_http_headers={"X-User": "Noor"}).open("data"), "New")
    assert author(sqlite_address, "New") == "Noor"


@pytest.mark.parametrize(
    ("user", "role"),
    [
        ("KIM@Agency.test", "editor"),
        ("val@agency.test", "viewer"),
        ("val@agency.test.elsewhere.test", None),
        ("val@notagency.test", None),
        ("agency.test", None),
        ("\u212aim@agency.test", "viewer"),
    ],
)
def test_roles(tmp_path, user, role):
    assert rules(tmp_path, sign_in_text("https://id.test", 1, **LISTS)).role(user) == role


def test_an_unverified_address_names_nobody(tmp_path):
    found = rules(tmp_path, sign_in_text("https://id.test", 1, **LISTS))
    assert found.user({"email": "kim@agency.test", "email_verified": False}) is None
    assert found.user({"name": "kim@agency.test"}) is None
    assert found.user({"email": "kim@agency.test"}) == "kim@agency.test"


def test_all_the_problems_of_a_file_come_at_once_and_hold_no_secret(tmp_path):
    text = sign_in_text("http://id.test", 1, editor=["a@b.test"], viewers="a@b.test")
    with pytest.raises(InputError) as caught:
        rules(tmp_path, text.replace("0123456789abcdef", "x").replace("/oauth2callback", "/"))
    said = str(caught.value)
    for fault in ("too short", "https://", "/oauth2callback", '"editors"?', "must be a list"):
        assert fault in said
    assert SECRET not in said
