"""The documents on the dashboard, against the published tables."""

from base64 import b64decode

import polars as pl
from lxml import html

from dashboards.charts.drawings import drawing_figure
from pipelines.formats.printed.netgraph.drawing import netgraph
from pipelines.results import current_snapshot
from pipelines.results.verdict import verdict_of
from tests.dashboards.app import ODD_NAME, WINTER, opened
from tests.editions import edition


def document(view, **selections):
    (frame,) = opened("documents", scenario=WINTER, view=view, **selections).get("iframe")
    page = html.fromstring(frame.proto.srcdoc)
    assert not page.xpath("//img")
    return page


def test_the_netgraph_is_drawn_around_the_chosen_station(workspace):
    page = document("netgraph", part="around_a_station", station="LEU", reach="1")
    assert page.xpath("string(//text)") == f"Netgraph around {ODD_NAME}"
    assert len(page.xpath("//rect[@rx=5][not(@stroke-dasharray)]")) == 1


def test_the_clock_shows_how_often_the_busiest_connection_is_missed(workspace):
    transfers = current_snapshot(workspace, WINTER).table("simulated_transfers")
    here = transfers.filter(timetable="optimised", station_id="LEU")
    busiest = here.filter(pl.col("passengers") == pl.col("passengers").max())
    row = document("station_clock", station="LEU").xpath("//g[@class='row'][2]/text/text()")
    assert row[-2] in {f"{share:.1%}" for share in busiest["missed_share"]}


def test_a_departure_sheet_has_the_planned_platforms(workspace):
    planned = current_snapshot(workspace, WINTER).table("platform_assignments")
    page = document("timetable_book", sheet="departure_sheet", station="LEU")
    shown = {(row[1].text, row[5].text) for row in page.xpath("//tbody/tr")}
    assert set() < shown <= set(planned.filter(station_id="LEU")["train_id", "platform_id"].rows())


def test_the_summary_gives_the_verdict_and_says_that_the_data_are_made_up(workspace):
    judged, text = (
        verdict_of(current_snapshot(workspace, WINTER)),
        document("summary").text_content(),
    )
    assert all(line in text for line in (judged.headline, *judged.lines, "Made-up data"))


def test_a_drawing_becomes_a_figure():
    drawing = netgraph(edition())
    (picture,) = drawing_figure(drawing).layout.images
    assert b64decode(picture.source.partition(",")[2]).decode() == drawing.svg
