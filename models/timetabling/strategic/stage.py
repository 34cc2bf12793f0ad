"""The stage that plans the strategic timetable and reports on it."""

import numpy as np
import polars as pl

from models.flows.objective import Evaluation, Objective
from models.network.events import event_times
from models.network.network import Timetable
from models.schema.reports import Assumption, Measure, SolverRun
from models.schema.strategic import (
    StrategicBoundDistance,
    StrategicCall,
    StrategicLowerBound,
    StrategicPairBound,
    StrategicTransfer,
)
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from models.timetabling.bounds.report import report_bounds
from models.timetabling.milp.start import evenly_spread_timetable
from models.timetabling.strategic.annealing import sampled
from models.timetabling.strategic.parameters import PARAMETERS
from models.timetabling.strategic.route_table import priced, route_table
from models.timetabling.strategic.search import search, with_largest_pairs
from models.timetabling.strategic.spot import spot_objective

_BOUND_TABLES = StrategicLowerBound, StrategicPairBound, StrategicBoundDistance, Measure


def plan_strategically(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """The timetable with the least perceived travel time, where the settings ask for it."""
    if not settings.strategic.enabled:
        return Tables()
    objective = spot_objective(tables, settings)
    network = objective.network
    first = objective.evaluate(evenly_spread_timetable(network, settings.resolution_s, 0))
    if not first.assigned_trips:
        return _note("missing", "No trip has a route, so there is no strategic timetable.")
    searched = with_largest_pairs(
        objective, first.loads.pair_cost, settings.strategic.kept_trip_share
    )
    timetable, outcome = search(searched, runtime)
    evaluation = objective.evaluate(timetable)
    bounds = report_bounds(objective, evaluation, "strategic", with_estimate=True)
    planned = Tables(
        {
            StrategicCall: network.timetable_frame(timetable),
            StrategicTransfer: _transfers(objective, evaluation),
            Measure: _measures(objective, evaluation, searched, timetable),
            SolverRun: [outcome.row("strategic timetable")],
        }
    )
    left_out = (
        "The strategic timetable ignores headways, tracks, turns, couplings, delays and the "
        "planner's controls. It cannot be run as it stands."
    )
    return (
        planned
        | Tables(dict(zip(_BOUND_TABLES, bounds, strict=True)))
        | _note("left out", left_out)
    )


def _note(kind: str, message: str) -> Tables:
    return Tables(
        {Assumption: [{"subject": "strategic_timetable", "kind": kind, "message": message}]}
    )


def _transfers(objective: Objective, evaluation: Evaluation) -> pl.DataFrame:
    network, calls = objective.network, objective.network.calls
    used = np.flatnonzero(objective.legs.is_transfer & (evaluation.loads.arc > 0))
    used = used[np.argsort(-evaluation.loads.arc[used], kind="stable")]
    feeder, onward = objective.arc_from_call[used], objective.arc_to_call[used]
    trains, trips = pl.Series(network.trains.ids), evaluation.loads.arc[used]
    return pl.DataFrame(
        {
            "rank": np.arange(len(used)) + 1,
            "station_id": pl.Series(network.stations.ids).gather(calls.station[feeder]),
            "from_train_id": trains.gather(calls.train[feeder]),
            "to_train_id": trains.gather(calls.train[onward]),
            "trips": trips,
            "cumulative_share": np.cumsum(trips) / trips.sum(),
            "transfer_s": evaluation.priced.arc_seconds[used],
            "min_transfer_s": objective.min_transfer_s[used],
        }
    )


def _measures(
    objective: Objective, evaluation: Evaluation, searched: Objective, timetable: Timetable
) -> pl.DataFrame:
    strategic, value = objective.settings.strategic, evaluation.minutes_per_passenger
    figures = {
        "perceived_minutes": (value, "minutes"),
        "assigned_trips": (evaluation.assigned_trips, "trips"),
    }
    if published := objective.network.published:
        today = objective.evaluate(published).minutes_per_passenger
        figures["published_perceived_minutes"] = today, "minutes"
    if strategic.kept_trip_share < 1:
        error = searched.evaluate(timetable).minutes_per_passenger - value
        figures["od_reduction_error_minutes"] = error, "minutes"
    if strategic.preselect_routes and strategic.method != "milp":
        error = _preselection_error(searched, timetable, evaluation)
        figures["preselection_error_minutes"] = error, "minutes"
    return Measure.frame(
        {"timetable": "strategic", "kpi": kpi, "value": figure, "unit": unit}
        for kpi, (figure, unit) in figures.items()
    )


def _preselection_error(
    objective: Objective, timetable: Timetable, evaluation: Evaluation
) -> float:
    """How much longer trips take on the preselected routes than on all, by a sample of pairs."""
    table = route_table(
        objective, sampled(objective.trips, PARAMETERS.checked_pairs, np.random.default_rng(0))
    )
    on_all_routes = evaluation.loads.pair_cost.ravel()[table.pair]
    longer = priced(table, event_times(timetable)).cost - on_all_routes
    return float((table.share * longer).sum()) / 60
