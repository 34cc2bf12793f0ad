"""The charts by name. Each takes the results, and choices that all have a default."""

from collections.abc import Callable
from inspect import signature
from typing import Any

import plotly.graph_objects as go

from dashboards.figures import (
    acceptance,
    account,
    bounds,
    changes,
    drawings,
    layouts,
    passengers,
    platforms,
    possessions,
    proposals,
    timetable,
)
from dashboards.results import NoResultError, Results
from models.problems import did_you_mean, nearest_names

CHARTS: dict[str, Callable[..., go.Figure]] = {
    "time_distance": timetable.time_distance,
    "netgraph": drawings.netgraph,
    "station_clock": drawings.station_clock,
    "where_the_time_goes": timetable.where_the_time_goes,
    "margins": timetable.margins,
    "supplements": timetable.supplements,
    "action_pairs": timetable.action_pairs,
    "excess_time": timetable.excess_time,
    "punctuality_map": timetable.punctuality_map,
    "search": timetable.search,
    "bound_distances": bounds.bound_distances,
    "strategic_bound_distances": bounds.strategic_bound_distances,
    "strategic_transfers": bounds.strategic_transfers,
    "supplement_by_train": acceptance.supplement_by_train,
    "trains_moved": acceptance.trains_moved,
    "track_use": acceptance.track_use,
    "lateness": acceptance.lateness,
    "flow_map": passengers.flow_map,
    "origins_and_destinations": passengers.origins_and_destinations,
    "busiest_sections": passengers.busiest_sections,
    "busiest_stations": passengers.busiest_stations,
    "transfer_stations": passengers.transfer_stations,
    "journeys": passengers.journeys,
    "seats_map": passengers.seats_map,
    "train_load": passengers.train_load,
    "loads_against_counts": passengers.loads_against_counts,
    "trip_account": account.trip_account,
    "station_changes": changes.station_changes,
    "journey_changes": changes.journey_changes,
    "change_map": changes.change_map,
    "proposal_gains": proposals.proposal_gains,
    "proposal_diagram": proposals.proposal_diagram,
    "proposal_map": proposals.proposal_map,
    "occupation": platforms.occupation,
    "station_layout": layouts.station_layout,
    "station_capacity": platforms.station_capacity,
    "works_cuts": possessions.works_cuts,
    "works_impact": possessions.works_impact,
    "works_map": possessions.works_map,
    "works_diagram": possessions.works_diagram,
}
_STATION_CHOICES = ("station", "start", "end", "via")


def chart(results: Results, name: str, **choices: Any) -> go.Figure:
    """Stations go by id or name. Raises `NoResultError`, which says what to choose instead."""
    _require("chart", name, list(CHARTS))
    for key, value in choices.items():
        _require(f"choice for {name} called", key, list(signature(CHARTS[name]).parameters)[1:])
        if key == "timetable" and value is not None:
            _require("timetable", value, results.timetables)
        if key in ("count", "steps") and not (isinstance(value, int) and value > 0):
            raise NoResultError(f"`{key}` cannot be {value!r}. Give a whole number above 0.")
        if key in _STATION_CHOICES and value is not None:
            choices[key] = _station_id(results, str(value))
    return CHARTS[name](results, **choices)


def _station_id(results: Results, station: str) -> str:
    ids = {name: key for key, name in results.station_names.items()}
    ids |= {key: key for key in results.station_names}
    _require("station", station, list(ids))
    return ids[station]


def _require(kind: str, name: str, known: list[str]) -> None:
    if name not in known:
        cure = f"Choose from {', '.join(known[:40])}." if known else "Leave it out."
        cure = did_you_mean(nearest_names(str(name), known)) or cure
        raise NoResultError(f"There is no {kind} {name!r}. {cure}")
