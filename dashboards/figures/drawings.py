"""The netgraph and the station clock."""

import plotly.graph_objects as go

from dashboards.charts.drawings import drawing_figure
from dashboards.results import Results
from pipelines.formats.printed import station_clock as clocks
from pipelines.formats.printed.netgraph import drawing
from pipelines.results.documents import edition_of


def netgraph(
    results: Results,
    around: str | None = None,
    steps: int = 2,
    region: str | None = None,
    timetable: str = "optimised",
) -> go.Figure:
    edition = edition_of(results.snapshot, timetable)
    return drawing_figure(drawing.netgraph(edition, around, steps, region))


def station_clock(
    results: Results, station: str | None = None, timetable: str = "optimised"
) -> go.Figure:
    return drawing_figure(clocks.station_clock(edition_of(results.snapshot, timetable), station))
