"""The main paths, in Chromium."""

import re
from random import Random
from urllib.parse import urlparse

import polars as pl
import pytest
from lxml import etree
from playwright.sync_api import expect

from dashboards.app import PAGES
from pipelines.formats.printed.netgraph.drawing import netgraph
from pipelines.formats.printed.station_clock import station_clock
from pipelines.results import current_snapshot
from tests.dashboards.app import ODD_NAME, SUMMER, WINTER
from tests.editions import tangled_edition
from tests.workspaces import add_season, planned
from tools.browser import dashboard_in_browser, offer, visit, wait_until_drawn

expect.set_options(timeout=180_000)


@pytest.fixture(scope="module")
def page(planned_workspace):
    with dashboard_in_browser(planned_workspace) as page:
        yield page


def test_the_scenario_follows_from_page_to_page_and_nothing_leaves_the_machine(page):
    hosts = set()
    page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
    visit(page, "overview", scenario=SUMMER)
    offer(page, "Scenario", WINTER).click()
    expect(page.get_by_text("The heaviest works")).to_be_visible()  # the summer has none
    for title, _ in list(PAGES.values())[1:]:
        page.get_by_role("link", name=title).click()
        expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
        wait_until_drawn(page)
        expect(page).to_have_url(re.compile(f"scenario={WINTER}"))
        expect(page.get_by_test_id("stException")).to_have_count(0)
    assert hosts - {None} == {"127.0.0.1"}


def test_the_browser_is_told_at_once_to_fetch_plotly(page):
    (script,) = re.findall("<(.*Plotly.*)>", page.request.get("/").headers["link"])
    assert "javascript" in page.request.head(script).headers["content-type"]


def test_an_odd_name_stays_text_in_lists_headings_charts_and_downloads(page):
    visit(page, "timetable", scenario=WINTER, view="station")
    offer(page, "Station", ODD_NAME).click()
    expect(page.get_by_role("heading", name=f"Departures from {ODD_NAME}")).to_be_visible()
    expect(page).to_have_url(re.compile("station=LEU"))
    visit(page, "timetable", scenario=WINTER, **{"from": "LEU", "to": "LGE"})
    expect(page.locator(".ytick text", has_text="Leu")).to_have_text(f"{ODD_NAME} · 0")
    expect(page.locator("img[src=x], a[href=y]")).to_have_count(0)
    visit(page, "passengers", scenario=WINTER)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert f"{ODD_NAME} → Brussels-North" in pl.read_csv(download.value.path())["Section"]


def test_a_point_of_attention_leads_to_the_ranking_and_its_row_to_the_stations_chart(page):
    visit(page, "overview", scenario="conflict")
    page.locator("li", has_text="No platform was found").get_by_role("link").click()
    expect(page).to_have_url(re.compile(r"platforms\?scenario=conflict"))
    wait_until_drawn(page)
    page.get_by_test_id("stDataFrame").click(position={"x": 15, "y": 50})
    expect(page.get_by_role("heading", name="B: optimised")).to_be_visible()


def test_a_new_plan_appears_without_a_reload(page, planned_workspace):
    add_season(planned_workspace, "season", trips=4311)
    visit(page, "overview", scenario="season")
    expect(page.get_by_text("This scenario has no results yet.")).to_be_visible()
    planned(planned_workspace, "season")
    expect(page.get_by_role("heading", name="Minutes per passenger")).to_be_visible()


def test_a_what_if_is_planned_in_the_background_and_then_shown(page, planned_workspace):
    visit(page, "possessions", scenario="base", view="what_if")
    offer(page, "Sections", "B ↔ D").click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Plan around them").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator(".card", has_text="Stranded trips").locator(".value")).to_have_text("50")
    expect(page).to_have_url(re.compile("scenario=what-if-1"))
    assets = current_snapshot(planned_workspace, "what-if-1").run.assets
    assert "optimised_timetable" in {asset.name for asset in assets if asset.reused}


OVERLAPPING_TEXT = """() => {
    const frame = document.querySelector('svg').getBoundingClientRect(), slack = 2.5;
    const texts = [...document.querySelectorAll('text')]
        .map(text => [text.textContent, text.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
    return texts.filter(([, box], at) => texts.slice(0, at).some(([, other]) => meet(box, other))
        || box.left < frame.left || box.right > frame.right || box.bottom > frame.bottom
    ).map(([words]) => words);
}"""


def test_no_text_of_a_netgraph_or_clock_covers_another_or_is_cut_off(page):
    timetable, blank = tangled_edition(Random(5)), page.context.browser.new_page()
    for drawing in netgraph(timetable), station_clock(timetable):
        blank.set_content(drawing.svg)
        assert blank.locator("text").count() > 60
        assert blank.evaluate(OVERLAPPING_TEXT) == []


def test_the_netgraph_downloads_as_svg_and_the_summary_prints_on_one_page(page):
    saved = {}
    for view in "netgraph", "summary":
        visit(page, "documents", scenario=WINTER, view=view)
        with page.expect_download() as download:
            page.get_by_role("button", name="Download").click()
        saved[view] = download.value.path().read_text("utf-8")
    assert etree.fromstring(saved["netgraph"]).tag == "{http://www.w3.org/2000/svg}svg"
    blank = page.context.browser.new_page()
    blank.set_content(saved["summary"])
    assert len(re.findall(rb"/Type /Page\b", blank.pdf(prefer_css_page_size=True))) == 1
