"""The netgraph and the station clock as figures, like the other charts."""

from base64 import b64encode

import plotly.graph_objects as go

from dashboards.charts.figure import figure
from pipelines.formats.printed.svg import Drawing

_TALLEST = 1000  # pixels


def drawing_figure(drawing: Drawing) -> go.Figure:
    """The drawing stays a vector picture, so it is sharp at any zoom."""
    source = f"data:image/svg+xml;base64,{b64encode(drawing.svg.encode()).decode()}"
    picture = {"source": source, "xref": "x", "yref": "y", "x": 0, "y": drawing.height}
    return figure(
        [],
        min(drawing.height, _TALLEST),
        {"visible": False, "range": [0, drawing.width]},
        {"visible": False, "range": [0, drawing.height], "scaleanchor": "x"},
        images=[picture | {"sizex": drawing.width, "sizey": drawing.height}],
    )
