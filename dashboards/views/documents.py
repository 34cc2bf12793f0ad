"""The timetable as it is read and handed on: netgraph, station clock, book and summary."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards.choices import select, select_station, switch
from dashboards.page import show_page
from dashboards.results import Results
from dashboards.words import label
from models.schema.possessions import AdjustedCall
from pipelines.formats.printed import station_clock as clocks
from pipelines.formats.printed.book import Book, timetable_book
from pipelines.formats.printed.book_xlsx import book_xlsx
from pipelines.formats.printed.edition import Edition
from pipelines.formats.printed.netgraph import drawing, views
from pipelines.formats.printed.pages import book_html
from pipelines.formats.printed.svg import Drawing
from pipelines.results import Snapshot
from pipelines.results.documents import edition_of, file_stem, summary_of

_WORKS = "works:"
_LEAST_SCALES = {"readable": 0.66, "full_size": 1, "fit_the_page": 0}
_PAGE_WIDTH, _WINDOW_HEIGHT = 1280, 720  # pixels, on a laptop
_SCROLL_TO_MIDDLE = (
    "<script>const all = document.documentElement;"
    "scrollTo((all.scrollWidth - innerWidth) / 2, (all.scrollHeight - innerHeight) / 2)</script>"
)
_REACHES = {
    "1": "The next ones",
    "2": "Two on",
    "3": "Three on",
    "4": "Four on",
}


def netgraph(results: Results) -> None:
    around, steps, region = None, 2, None
    with (row := _toolbar()):
        folder, timetable, edition = _choose_timetable(results)
        parts = views.regions(edition)
        scopes = ["whole", *["region"] * (len(parts) > 1), "around_a_station"]
        scope = switch("Show", "part", scopes, scopes[len(parts) > 1])
        if scope == "region":
            region = select("Region", "region", {at: edition.names[at] for at in parts}, width=220)
        elif scope == "around_a_station":
            around = _choose_station(results, edition)
            steps = int(select("Main stations", "reach", _REACHES, "2", width=150))
        size = switch("Size", "size", _LEAST_SCALES)
    sheet = _netgraph(folder, timetable, around, steps, region)
    _show(sheet, _LEAST_SCALES[size], row)


def station_clock(results: Results) -> None:
    with (row := _toolbar()):
        _, _, edition = _choose_timetable(results)
        station = _choose_station(results, edition)
    _show(clocks.station_clock(edition, station), _LEAST_SCALES["readable"], row)


def book_pages(results: Results) -> None:
    with _toolbar():
        folder, timetable, _ = _choose_timetable(results)
        book = _book(folder, timetable)
        kinds = ["line_table", *["departure_sheet"] * bool(book.stations)]
        if switch("Show", "sheet", kinds) == "line_table":
            line = select("Line", "line", {line: line for line in book.lines}, width=380)
            excerpt = book._replace(lines={line: book.lines[line]}, stations={})
        else:
            served = [at for at, name in results.station_names.items() if name in book.stations]
            busiest = results.stations["station_id"][0]
            name = results.station_names[
                select_station(results, "Station", "station", busiest, served)
            ]
            excerpt = book._replace(lines={}, stations={name: book.stations[name]})
    with _toolbar():
        _download("Whole book, xlsx", lambda: book_xlsx(book), "timetable-book.xlsx")
        _download("Whole book, HTML to print", lambda: book_html(book), "timetable-book.html")
        _download("This part, HTML to print", lambda: book_html(excerpt), "timetable.html")
    st.iframe(book_html(excerpt), alt="A part of the timetable book")


def summary(results: Results) -> None:
    page = summary_of(results.snapshot)
    _download("Download HTML, to forward or print", lambda: page, "summary.html")
    st.iframe(page, alt="Summary of the plan")


def _choose_timetable(results: Results) -> tuple[Path, str, Edition]:
    plans = results.table(AdjustedCall)["plan"].unique().sort()
    options = {name: label(name) for name in results.timetables}
    options |= {_WORKS + plan: f"Works: {plan}" for plan in plans}
    timetable = select("Timetable", "edition", options, "optimised", width=160)
    return results.snapshot.folder, timetable, _edition(results.snapshot.folder, timetable)


def _choose_station(results: Results, edition: Edition) -> str:
    return select_station(results, "Station", "station", edition.main_interchange, edition.busiest)


@st.cache_resource(max_entries=4, show_spinner=False)
def _edition(folder: Path, timetable: str) -> Edition:
    if timetable.startswith(_WORKS):
        return edition_of(Snapshot(folder), plan=timetable.removeprefix(_WORKS))
    return edition_of(Snapshot(folder), timetable)


@st.cache_resource(max_entries=32, show_spinner="Laying out the netgraph")
def _netgraph(
    folder: Path, timetable: str, around: str | None, steps: int, region: str | None
) -> Drawing:
    return drawing.netgraph(_edition(folder, timetable), around, steps, region)


@st.cache_resource(max_entries=4, show_spinner=False)
def _book(folder: Path, timetable: str) -> Book:
    return timetable_book(_edition(folder, timetable))


def _show(sheet: Drawing, least_scale: float, row: Any) -> None:
    """As wide as the page, but at least to this scale. What is then too wide gets a window."""
    with row:
        _download("Download SVG", lambda: sheet.svg, f"{file_stem(sheet.title)}.svg")
    least = round(sheet.width * least_scale)
    size = f"width:100%;height:auto;max-width:{sheet.width}px;min-width:{least}px"
    page = f"<!doctype html><style>body{{margin:0}}svg{{{size}}}</style>{sheet.svg}"
    if least > _PAGE_WIDTH:
        st.iframe(page + _SCROLL_TO_MIDDLE, height=_WINDOW_HEIGHT, alt=sheet.title)
    else:
        st.iframe(page, alt=sheet.title)


def _toolbar() -> Any:
    """Buttons have no title, so they line up with the selections at the bottom."""
    return st.container(horizontal=True, vertical_alignment="bottom")


def _download(text: str, content: Callable[[], str | bytes], name: str) -> None:
    st.download_button(text, content, name, on_click="ignore", icon=":material/download:")


if __name__ == "__main__":
    show_page(
        "Documents",
        netgraph=netgraph,
        station_clock=station_clock,
        timetable_book=book_pages,
        summary=summary,
    )
