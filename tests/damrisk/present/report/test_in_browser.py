"""Reports in real Chromium, with no network, on a dam whose every name holds markup."""

import pytest

import damrisk
from damrisk.present.report.blocks import PAGE_WIDTH
from damrisk.templates import starter_model
from tests.browser import opened_offline

TYPED = "<i>&amp;%{x}</script>"


def marked(part):
    if isinstance(part, list):
        return [marked(item) for item in part]
    if not isinstance(part, dict):
        return part
    texts = ("name", "source", "category", "loading")
    return {
        TYPED + key if "(fictional)" in key else key: TYPED + value
        if key in texts
        else marked(value)
        for key, value in part.items()
    }


@pytest.fixture(scope="module", params=["starter", None], ids=["dam", "portfolio"])
def shown(request, browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    model = damrisk.read_model(damrisk.Upload("starter.yaml", starter_model().encode()))
    with damrisk.Portfolio(folder / "portfolio.db", create=True, workers=1) as portfolio:
        portfolio.save(marked(model.to_document()), note=TYPED + "W" * 150)
        file = folder / "report.html"
        file.write_text(portfolio.report(request.param, trials=200), encoding="utf-8")
    page, requests, errors = opened_offline(browser, file)
    page.wait_for_selector("body[data-drawn]", timeout=120_000)
    yield page, [url for url in requests if url != file.as_uri()], errors
    page.context.close()


def test_every_chart_is_drawn_and_nothing_is_fetched(shown):
    page, requests, errors = shown
    drawn = page.locator(".chart").evaluate_all(
        "all => all.map(chart => chart.querySelectorAll('.trace, .hm').length)"
    )
    assert len(drawn) >= 12
    assert all(drawn)
    assert (requests, errors) == ([], [])
    assert page.locator("a[href]:not([href^='#'])").count() == 0


def test_names_show_as_typed(shown):
    page, _, _ = shown
    for place in ("li", "td", "figure > svg", ".chart .ytick", ".chart .annotation"):
        assert any(TYPED in text for text in page.locator(place).all_text_contents()), place
    assert page.locator("i, tspan[style*=italic]").count() == 0


def test_a_name_shows_as_typed_on_hover(shown):
    page, _, _ = shown
    page.evaluate(
        "const chart = document.querySelector('.chart');"
        "Plotly.Fx.hover(chart, [{curveNumber: chart.data.length - 1, pointNumber: 0}])"
    )
    assert TYPED in page.locator(".hovertext").text_content()


def test_nothing_is_wider_than_the_printed_page(shown):
    page, _, _ = shown
    page.emulate_media(media="print")
    widths = page.locator("table, figure > svg, .chart > div, dl").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().width)"
    )
    assert max(widths) <= PAGE_WIDTH + 1
