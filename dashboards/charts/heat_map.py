"""The trips between the busiest stations, as a heat map."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dashboards.charts.figure import figure, named_axis, plain, row_axis, titled
from dashboards.palette import AMOUNT_SCALE


def heat_map(names: Sequence[str], trips: np.ndarray) -> go.Figure:
    """Origins down, destinations across. Colour follows the root, or few cells would show."""
    ticks = [float(f"{trips.max() * share:.1g}") for share in (0, 0.04, 0.2, 0.5)]
    ticks.append(float(f"{trips.max() * 0.95:.2g}"))
    cells = {
        "type": "heatmap",
        "z": np.sqrt(trips).tolist(),
        "hovertext": [
            [plain(f"{a} → {b}", f"{n:,.0f} trips") for b, n in zip(names, row, strict=True)]
            for a, row in zip(names, trips, strict=True)
        ],
        "hoverinfo": "text",
        "colorscale": AMOUNT_SCALE,
        "colorbar": {
            "title": {"text": "Trips", "font": {"size": 13}},
            "tickvals": np.sqrt(ticks),
            "ticktext": [f"{tick:,.10g}" for tick in ticks],
            "thickness": 12,
        },
        "xgap": 1,
        "ygap": 1,
    }
    x = titled("Destination") | named_axis(names, range(len(names)), tickangle=-50, showgrid=False)
    return figure([cells], 220 + 17 * len(names), x, titled("Origin") | row_axis(names))
