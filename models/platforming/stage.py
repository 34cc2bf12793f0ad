"""The platforming stage: a platform and routes for every call, and the final timetable."""

import numpy as np
import polars as pl

from models.flows.objective import objective_of
from models.network.network import Network, Timetable
from models.platforming.capacity import capacity_frame
from models.platforming.checks.published import published_plans
from models.platforming.checks.rules import violation_frame
from models.platforming.problem.layout import station_platforms
from models.platforming.problem.plan import unplatformed_calls
from models.platforming.problem.traffic import Traffic
from models.platforming.reports.summary import summary
from models.platforming.reports.tables import assignment_frame, plan_tables
from models.platforming.solvers.feedback import Platformed, feed_back, platform_timetable
from models.platforming.solvers.final_choice import choose_final
from models.platforming.solvers.station import platform_stations
from models.schema.platforming import (
    PlatformAssignment,
    PlatformShift,
    StationCapacity,
    StationPlatform,
)
from models.schema.railway import NetworkCall, OptimisedCall, PlannedCall
from models.schema.reports import Measure, Violation
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime


def plan_platforms(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    """Platform the optimised timetable, shift it where that helps, and check the published plan."""
    objective = objective_of(tables, settings)
    network = objective.network
    traffic = Traffic.of(network, settings.platforming)
    optimised = network.timetable_from(tables[OptimisedCall])
    first = platform_timetable(traffic, objective, optimised, runtime)
    shifted = first if settings.keep_timetable else feed_back(traffic, objective, first, runtime)
    final, reasons = choose_final(traffic, objective, first, shifted, runtime)
    unshifted = first if final is shifted else final

    plans = {"optimised": final.plans}
    if network.published:
        stations = traffic.periodic(network.published, as_published=True)
        plans["published"] = published_plans(stations)
    if settings.platforming.window_h:
        runtime.progress(0.7, "Platforming the window")
        published = traffic.window(network.published, as_published=True)
        plans["window published"] = published_plans(published)
        stations = traffic.window(final.timetable)
        plans["window optimised"] = platform_stations(stations, settings.seed, runtime)
    studied = settings.platforming.capacity_stations
    results = plan_tables(plans) | Tables(
        {
            PlannedCall: network.timetable_frame(final.timetable),
            PlatformAssignment: assignment_frame(network, final.plans),
            StationPlatform: station_platforms(network),
            PlatformShift: _shifts(network, unshifted.timetable, final.timetable),
            StationCapacity: capacity_frame(network, final.plans, studied, runtime),
            Violation: violation_frame(network, plans.get("published", []), "published"),
            Measure: _feedback_measures(unshifted, final),
        }
    )
    return results | summary(plans, results, reasons)


def _shifts(network: Network, before: Timetable, after: Timetable) -> pl.DataFrame:
    """A train that was moved to before time zero runs a period later; that is no shift."""
    half = network.period_s // 2
    arrival, departure = (np.subtract(after, before) + half) % network.period_s - half
    return (
        network.tables[NetworkCall]
        .with_columns(arrival_shift_s=arrival, departure_shift_s=departure)
        .filter((pl.col("arrival_shift_s") != 0) | (pl.col("departure_shift_s") != 0))
    )


def _feedback_measures(first: Platformed, final: Platformed) -> list[dict[str, object]]:
    if final is first:
        return []
    helped = unplatformed_calls(first.plans) - unplatformed_calls(final.plans)
    harm = final.evaluation.minutes_per_passenger - first.evaluation.minutes_per_passenger
    figures = (
        ("calls_platformed_by_shifts", helped, "calls"),
        ("platform_shift_cost", harm, "minutes"),
    )
    return [
        {"timetable": "optimised", "kpi": kpi, "value": value, "unit": unit}
        for kpi, value, unit in figures
    ]
