"""The dashboard in headless Chromium, for its tests, its benchmark and the guide's pictures."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from shutil import which
from urllib.parse import urlencode

from playwright.sync_api import Locator, Page, sync_playwright

from pipelines.workspace.layout import Workspace
from pipelines.workspace.servers import Servers

VIEWS = {
    "overview": ["overview"],
    "seasons": ["trends", "compare_two"],
    "passengers": [
        "flow_map",
        "origins_and_destinations",
        "busiest",
        "seats",
        "journeys",
        "winners_and_losers",
    ],
    "timetable": [
        "diagram",
        "acceptance",
        "station",
        "transfers_and_headways",
        "expected_time",
        "punctuality",
        "delay_model",
        "search_and_bound",
        "strategic",
    ],
    "proposals": ["ranked_list", "one_proposal"],
    "documents": ["netgraph", "station_clock", "timetable_book", "summary"],
    "platforms": ["stations_by_trouble", "occupation_chart", "layout", "capacity"],
    "possessions": ["works", "trains", "plans_ranked", "what_if"],
    "lineage": ["assets", "trips", "runs_and_solvers"],
}

_LOOPBACK = "127.0.0.1"
_PATIENCE_MS = 180_000
_IS_DRAWN = """() =>
    document.querySelector('[data-test-script-state="notRunning"] .title')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
    && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
        .every(chart => chart.querySelector('.main-svg'))"""


@contextmanager
def dashboard_in_browser(workspace: Workspace) -> Iterator[Page]:
    """Serve the workspace on loopback. Chromium comes from PATH, or else from Playwright."""
    chromium = next(
        filter(None, map(which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    with Servers(workspace, _LOOPBACK) as servers, sync_playwright() as playwright:
        port = _unused_port()
        servers.start_dashboard(port)
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(
            base_url=servers.address_once_up(port), viewport={"width": 1366, "height": 768}
        )
        page.set_default_timeout(_PATIENCE_MS)
        yield page
        browser.close()


def _unused_port() -> int:
    """The system's choice: two that start together would both take the first free one."""
    with socket.create_server((_LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


def visit(page: Page, name: str, **selections: str) -> None:
    page.goto(f"/{'' if name == 'overview' else name}?{urlencode(selections)}")
    wait_until_drawn(page)


def wait_until_drawn(page: Page) -> None:
    page.wait_for_function(_IS_DRAWN, polling=25)


def offer(page: Page, title: str, option: str) -> Locator:
    """Open a drop-down list, and narrow it down to the option."""
    box = page.get_by_role("combobox", name=title, exact=True)
    box.click()
    box.fill(option)
    offered = page.get_by_role("option", name=option, exact=True)
    offered.wait_for()
    return offered
