"""The visitor's choice of a corridor to draw along."""

from dashboards.charts.time_distance import Diagram
from dashboards.choices import select, select_ends, switch
from dashboards.figures.network import corridor_diagram
from dashboards.results import Results

_NO_VIA = "-"
_DIRECTIONS = {"both": 0, "there": 1, "back": -1}


def choose_corridor(results: Results, default: tuple[str, str] | None = None) -> Diagram:
    start, end = select_ends(results, default)
    via = select("Via", "via", {_NO_VIA: "The usual way"} | results.station_names, width=190)
    direction = _DIRECTIONS[switch("Direction", "direction", _DIRECTIONS)]
    return corridor_diagram(results, start, end, None if via == _NO_VIA else via, direction)
