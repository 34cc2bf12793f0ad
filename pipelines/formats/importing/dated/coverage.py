"""How much of the day's network one period's trains serve."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx
import polars as pl
from scipy.spatial import KDTree

from models.network.assumptions import Assumptions
from models.network.geography import in_space
from models.schema.railway import Walk
from models.wording import listing, warning
from pipelines.formats.importing.runs import Hop, Run

_NOTABLE_SHARE = 0.02
"""A period that cuts off more of the day's journeys from stop to stop gets a warning."""
_NEXT_DOOR_KM = 0.2
_CURE = "Another --hour or a longer --period may serve them."


def journeys_of(runs: Iterable[Run]) -> Counter[Hop]:
    """How many passenger trains run from each stop to each next stop."""
    stops = ([v.station_id for v in run.visits if v.stops] for run in runs if not run.freight)
    return Counter(hop for stations in stops for hop in pairwise(stations))


def served_share(runs: list[Run], journeys: Counter[Hop]) -> float:
    """The share of these journeys that the runs let a passenger make, there and back."""
    return sum(journeys[hop] for hop in _served(runs, journeys)) / (journeys.total() or 1)


def _served(runs: list[Run], journeys: Iterable[Hop]) -> set[Hop]:
    parts = nx.strongly_connected_components(nx.DiGraph(list(journeys_of(runs))))
    part_of = {station_id: part for part, stations in enumerate(parts) for station_id in stations}
    return {(a, b) for a, b in journeys if a in part_of and part_of[a] == part_of.get(b)}


def report(chosen: list[Run], today: list[Run], stations: pl.DataFrame, notes: Assumptions) -> None:
    """Name the stations, and the stretches between served ones, that only other periods serve."""
    names = dict(stations.select("station_id", pl.coalesce("name", "station_id")).rows())
    in_period, in_day = (
        {v.station_id for run in runs for v in run.visits if v.can_board and v.stops}
        | {run.visits[-1].station_id for run in runs}
        for runs in (chosen, today)
    )
    unserved = [name for station_id, name in names.items() if station_id in in_day - in_period]
    message = f"Trains stop here that day, but none of this period: {listing(unserved)}. {_CURE}"
    notes.note("unserved stations", len(unserved), message, "left out")

    journeys, ridden = journeys_of(today), journeys_of(chosen)
    lost = _served(today, journeys) - _served(chosen, journeys)
    gaps = [hop for hop, _ in journeys.most_common() if hop in lost and hop not in ridden]
    told = listing((f"{names[one]} to {names[other]}" for one, other in gaps), 4)
    share = sum(journeys[hop] for hop in lost) / (journeys.total() or 1)
    message = (
        f"{share:.1%} of the day's rides from stop to stop cannot be made, there and back, in "
        f"this period. No train runs from {told}. {_CURE}"
    )
    message = warning(message) if share > _NOTABLE_SHARE else message
    notes.note("unserved stretches", len(gaps), message, "left out")


def note_unlinked(
    chosen: list[Run], stations: pl.DataFrame, walks: pl.DataFrame, notes: Assumptions
) -> None:
    """Name the stations next door between which passengers can neither ride nor walk."""
    journeys = journeys_of(chosen)
    linked = set(map(frozenset, [*journeys, *walks.select(Walk.key).rows()]))
    served = stations.filter(pl.col("station_id").is_in({s for hop in journeys for s in hop}))
    places = served.select(
        "station_id", "latitude", "longitude", name=pl.coalesce("name", "station_id")
    )
    places = places.drop_nulls().sort("station_id")
    ids, names = places["station_id"].to_list(), places["name"].to_list()
    points = in_space(places.select("longitude", "latitude").to_numpy().astype(float))
    near = KDTree(points).query_pairs(_NEXT_DOOR_KM)
    pairs = [(names[a], names[b], ids[a], ids[b]) for a, b in near]
    told = sorted(
        f"{a} ({x}) and {b} ({y})" for a, b, x, y in pairs if frozenset((x, y)) not in linked
    )
    message = (
        f"These stations lie within {_NEXT_DOOR_KM * 1000:.0f} m, but nothing lets passengers "
        f"change between them: {listing(told)}. Use --merge-stations, or list them in `walks`."
    )
    notes.note("unlinked stations", len(told), message)
