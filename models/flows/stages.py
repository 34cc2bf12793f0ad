"""The stages that put the passengers on the published and on the optimised timetable."""

from collections.abc import Mapping

import polars as pl

from models.flows.assignment import Assignment, assign, assign_line_plan
from models.flows.comparison import compare
from models.flows.conservation import trip_account
from models.flows.days import DemandDays
from models.flows.evaluation.action_pairs import action_pair_costs
from models.flows.evaluation.excess_time import corridor_times
from models.flows.evaluation.expected_time import expected_times
from models.flows.evaluation.figures import (
    Figures,
    count_figures,
    figure_frame,
    flow_figures,
    seat_figures,
    timetable_figures,
)
from models.flows.evaluation.histograms import histograms
from models.flows.loads import call_loads, od_times, section_loads, station_loads, transfer_loads
from models.flows.objective import Objective, objective_of
from models.flows.seats import counted_passengers
from models.flows.walks import WALKING_M_PER_S
from models.network.assumptions import Assumptions
from models.network.controls import broken_controls
from models.network.network import Network, Timetable
from models.network.rules import broken_rules
from models.network.violations import violation_frame
from models.schema.demand import TrainCount
from models.schema.evaluation import (
    ActionPairCost,
    CorridorTime,
    ExpectedTime,
    Histogram,
    PairChange,
    StationChange,
)
from models.schema.flows import (
    CallLoad,
    OdTime,
    SectionLoad,
    StationLoad,
    TransferLoad,
    TripAccount,
)
from models.schema.railway import NetworkTrain, PlannedCall, Walk
from models.schema.reports import Assumption, Measure, Violation
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings


def published_flows(tables: Tables, settings: Settings) -> Tables:
    """Loads and evaluation of the published timetable, and the loads of the line plan."""
    objective = objective_of(tables, settings)
    network, result = objective.network, Tables()
    if network.published is not None:
        result |= evaluate_timetable(objective, network.published, "published")
    if network.published is None or settings.passengers.line_plan_flows:
        result |= _flows(assign_line_plan(network, objective.trips, settings), "line plan")
    return result | Tables({Assumption: _assumptions(result, network, settings)})


def optimised_flows(tables: Tables, settings: Settings) -> Tables:
    """Loads and evaluation of the final timetable."""
    objective = objective_of(tables, settings)
    planned = objective.network.timetable_from(tables[PlannedCall])
    return evaluate_timetable(objective, planned, "optimised")


def compare_with_published(tables: Tables, settings: Settings) -> Tables:
    """Who wins and loses by the final timetable. Empty where nothing is published."""
    before, after = (tables[OdTime].filter(timetable=name) for name in ("published", "optimised"))
    if before.is_empty():
        return Tables({PairChange: [], StationChange: []})
    comparison = compare(before, after, DemandDays.of(settings.demand))
    count, totals = settings.passengers.compared_pairs, comparison.totals
    units = {
        "passenger_hours_saved": "hours",
        "passenger_hours_saved_per_day": "hours",
        "passenger_hours_saved_per_year": "hours",
        "winning_trips_share": "share",
        "losing_trips_share": "share",
    }
    figures: Figures = {kpi: (totals[kpi], unit) for kpi, unit in units.items() if kpi in totals}
    pairs = pl.concat([comparison.winners(count), comparison.losers(count).reverse()])
    changes = Tables({PairChange: pairs, StationChange: comparison.stations})
    return changes | named("optimised", {Measure: figure_frame(figures)})


def evaluate_timetable(objective: Objective, timetable: Timetable, name: str) -> Tables:
    """Every table of loads and evaluation for one timetable, and the rules that it breaks."""
    network, assignment = objective.network, assign(objective, timetable)
    broken = broken_rules(network, timetable)
    broken += broken_controls(network, timetable, objective.settings)
    action_pairs = action_pair_costs(assignment)
    evaluation: dict[type[Table], pl.DataFrame] = {
        Measure: figure_frame(timetable_figures(assignment, action_pairs, len(broken))),
        ExpectedTime: expected_times(assignment),
        ActionPairCost: action_pairs,
        Histogram: histograms(assignment, broken),
        CorridorTime: corridor_times(assignment),
        Violation: violation_frame(network, timetable, broken, name),
    }
    return named(name, evaluation) | _flows(assignment, name)


def named(timetable: str, frames: Mapping[type[Table], pl.DataFrame]) -> Tables:
    """The frames, with this name in their `timetable` column."""
    name = pl.lit(timetable)
    return Tables({table: frame.with_columns(timetable=name) for table, frame in frames.items()})


def _flows(assignment: Assignment, name: str) -> Tables:
    calls, transfers = call_loads(assignment), transfer_loads(assignment)
    account = trip_account(assignment, assignment.network.tables)
    figures = flow_figures(assignment, account) | seat_figures(assignment, calls)
    if name in ("published", "line plan"):  # the counts were not made on any other
        calls = calls.with_columns(counted_passengers=counted_passengers(assignment.network))
        figures |= count_figures(calls)
    frames: dict[type[Table], pl.DataFrame] = {
        Measure: figure_frame(figures),
        TripAccount: account,
        CallLoad: calls,
        SectionLoad: section_loads(calls),
        TransferLoad: transfers,
        StationLoad: station_loads(calls, transfers),
        OdTime: od_times(assignment),
    }
    return named(name, frames)


def _assumptions(flows: Tables, network: Network, settings: Settings) -> pl.DataFrame:
    """What the flows assume or leave out. It is the same for every timetable, and said once."""
    notes, tables, demand = Assumptions(), network.tables, settings.demand
    pairs = flows[OdTime].filter(pl.col("minutes").is_null()).unique(OdTime.key[1:])
    message = (
        f"No trains connect the stations of {pairs['trips'].sum():,.0f} trips. "
        "They have no minutes in od_times, and are not part of any mean."
    )
    notes.note("station_od.unreachable", len(pairs), message, "left out")
    message = (
        "A walk takes the longer `min_transfer_s` of its two stations, plus the straight line "
        f"between them at {WALKING_M_PER_S:g} m/s where both have coordinates."
    )
    notes.note("walks.walk_s", tables[Walk]["walk_s"].null_count(), message)
    if demand.share_in_period is None:
        message = (
            "Loads are over the whole demand. To set them against seats and counts, give "
            "demand.days and demand.period_share_of_day."
        )
        unused = tables[NetworkTrain]["seats"].count() + len(tables[TrainCount])
        notes.note("demand.period_share", unused, message, "missing")
    if demand.period_share and demand.period_share_of_day:
        message = "demand.period_share_of_day is not used, as demand.period_share is given."
        notes.note("demand.period_share_of_day", 1, message, "left out")
    return notes.frame()
