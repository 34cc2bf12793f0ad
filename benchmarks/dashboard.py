"""How long the dashboard takes in Chromium to open each view, and to answer a selection.

python -m benchmarks.dashboard WORKSPACE [--scenario NAME] [--repeats N]
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

import click
from playwright.sync_api import Page

from dashboards.app import PAGES
from dashboards.results import Results
from dashboards.words import label
from pipelines.results import Workspace, current_snapshot, published_scenarios
from tools.browser import VIEWS, dashboard_in_browser, offer, visit, wait_until_drawn

_SHOWN = """[...document.querySelectorAll('.title, .heading, .notice, .js-plotly-plot')]
    .map(element => element.textContent + element.innerHTML.length).join()"""
_VIEW = "new URLSearchParams(location.search).get('view')"  # two empty views may look the same
_NOTE_THE_CARDS = """document.addEventListener('DOMContentLoaded', function look() {
    if (document.querySelector('.cards')) window.cardsAtMs = performance.now();
    else if (location.pathname === '/') requestAnimationFrame(look);
})"""
_STATION_LISTS = {
    "journeys": "To",
    "diagram": "To",
    "trains": "To",
    "station": "Station",
    "occupation_chart": "Station",
}


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--scenario", help="Default: the last one.")
@click.option("--repeats", default=3, type=click.IntRange(1, 10), show_default=True)
def main(folder: Path, scenario: str | None, repeats: int) -> None:
    workspace = Workspace(folder)
    scenario = scenario or published_scenarios(workspace)[-1]
    stations = Results(current_snapshot(workspace, scenario)).stations["name"].to_list()
    with dashboard_in_browser(workspace) as page:
        page.add_init_script(_NOTE_THE_CARDS)
        start = perf_counter()
        visit(page, "overview", scenario=scenario)
        click.echo(
            f"First visit to a new server, empty browser: {perf_counter() - start:.2f} s; "
            f"the verdict and cards after {page.evaluate('window.cardsAtMs') / 1000:.2f} s\n"
        )
        click.echo("| Page | View | First click (s) | Reload, median (s) | Selection, worst (s) |")
        click.echo("|---|---|---|---|---|")
        for name in [*list(VIEWS)[1:], "overview"]:
            for view, click_s in _open_views(page, name):
                reload_s = median(_reload(page) for _ in range(repeats))
                selections = _selections(page, view, stations[3 : 3 + repeats])
                worst = max((f"{seconds:.2f}" for seconds in selections), key=float, default="")
                cells = PAGES[name][0], label(view), f"{click_s:.2f}", f"{reload_s:.2f}", worst
                click.echo(f"| {' | '.join(cells)} |")


def _open_views(page: Page, name: str) -> Iterator[tuple[str, float]]:
    first, *others = VIEWS[name]
    yield first, _answer_s(page, page.get_by_role("link", name=PAGES[name][0]).click)
    for view in others:
        button = page.get_by_role("radio", name=label(view), exact=True)
        yield view, _answer_s(page, button.click, _VIEW)


def _selections(page: Page, view: str, stations: list[str]) -> Iterator[float]:
    if title := _STATION_LISTS.get(view):
        for station in stations:
            box = page.get_by_role("combobox", name=title, exact=True)
            if box.count() and box.input_value() != station:
                yield _answer_s(page, offer(page, title, station).click)
    elif view in ("flow_map", "busiest", "punctuality"):
        for timetable in "Published", "Optimised":
            button = page.get_by_role("radio", name=timetable, exact=True)
            if button.count() and not button.is_checked():
                yield _answer_s(page, button.click)


def _reload(page: Page) -> float:
    start = perf_counter()
    page.reload()
    wait_until_drawn(page)
    return perf_counter() - start


def _answer_s(page: Page, act: Callable[[], None], shown: str = _SHOWN) -> float:
    """From the click until something else is shown, and all of it is drawn."""
    before = page.evaluate(shown)
    start = perf_counter()
    act()
    page.wait_for_function(f"before => {shown} !== before", arg=before, polling=25)
    wait_until_drawn(page)
    return perf_counter() - start


if __name__ == "__main__":
    main()
