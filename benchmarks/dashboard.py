"""The dashboard in Chromium, with 1,000 generated dams and 92,000 inventory rows.

A time runs from the click until the page's last chart is drawn. The server has remembered no
answer: the portfolio is changed before each round. At this size Alternatives and Investigations
open with a button that starts their long work, which `benchmarks.decisions` measures.
"""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import DAMRISK, Figure, show
from damrisk import Portfolio, Upload
from tests.browser import chromium
from tests.dashboard.server import Tab, serving

PAGES = ("Portfolio", "Failure modes", "Dam", "Alternatives", "Investigations")
PAGES += ("Program", "Edit", "Data")
ROUNDS = 3


def run(dams: int = 1000, listed: int = 92_000) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "portfolio.db")
        with Portfolio(store, create=True) as portfolio:
            portfolio.fill_with_demo(dams - 1)
            portfolio.import_files(_inventory(listed))
        yield from measured(store, f"{dams:,} dams")


def measured(store: Path, size: str) -> Iterator[Figure]:
    times: dict[tuple[str, float], list[float]] = defaultdict(list)
    with (
        Portfolio(store) as portfolio,
        serving(store, command=DAMRISK) as url,
        chromium() as browser,
    ):
        tab = Tab(browser, url)
        for turn in range(ROUNDS + 1):
            tab.open("data")
            portfolio.change_settings(vsl=portfolio.settings().vsl + 1)
            for name, target, seconds in _round(tab):
                if turn:  # the first round loads the server's and the browser's code
                    times[name, target].append(seconds)
    for (name, target), found in times.items():
        yield Figure(f"Dashboard, {size}: {name}", statistics.median(found), "s", at_most=target)


def _round(tab: Tab) -> Iterator[tuple[str, float, float]]:
    for page in PAGES:
        tab.page.get_by_role("link", name=page, exact=True).click()
        yield f"{page} page", 2, _until(tab, '[class*="st-key-here-"]', page)
    for page, label, option, sign in (
        ("Portfolio", "Way of combining", "Plain sum", "combined by sum"),
        ("Failure modes", "Rank by", "Annual damage", "ranked by Annual damage"),
    ):
        tab.go(page).choose(label, option)
        yield f"change of filter on {page}", 1, _until(tab, "body", sign)


def _until(tab: Tab, selector: str, words: str) -> float:
    """Looks at every frame, where a test's waits look only now and then."""
    start = time.perf_counter()
    shows = "([selector, words]) => document.querySelector(selector)?.textContent.includes(words)"
    tab.page.wait_for_function(shows, arg=[selector, words])
    tab.settled()
    return time.perf_counter() - start


def _inventory(count: int) -> Upload:
    rows = (
        f"ZZ{n:05},Listed dam {n} (fictional),Ohio,Owner {n % 30_000},{30 + n % 17},{-120 + n % 43}"
        for n in range(count)
    )
    header = "NID ID,Dam Name,State,Owner Names,Latitude,Longitude"
    return Upload("inventory.csv", "\n".join((header, *rows)).encode())


if __name__ == "__main__":
    show(run())
