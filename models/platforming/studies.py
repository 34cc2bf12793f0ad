"""Platforming without a run: the published times of one period, or of the window if one is set."""

from collections.abc import Collection
from dataclasses import replace

from models.network.network import Network
from models.platforming.capacity import capacity_frame
from models.platforming.checks.inputs import unknown_stations
from models.platforming.checks.published import published_plans
from models.platforming.checks.rules import violation_frame
from models.platforming.problem.layout import station_platforms
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.plan import StationPlan
from models.platforming.problem.traffic import Traffic
from models.platforming.reports.summary import summary
from models.platforming.reports.tables import plan_tables
from models.platforming.solvers.station import platform_stations
from models.problems import InputError, Problem
from models.schema.layouts import SupplementaryTrain
from models.schema.platforming import StationCapacity, StationPlatform
from models.schema.reports import Violation
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime


def check_platforms(
    network: Network, settings: Settings, station_ids: Collection[str] = ()
) -> Tables:
    """What the checker finds in the published plan of these stations, or of all."""
    return _results(network, settings, _published(network, settings, station_ids), None)


def replan_platforms(
    network: Network, settings: Settings, runtime: Runtime, station_ids: Collection[str] = ()
) -> Tables:
    """The published plan beside the best one for the same times."""
    stations = _stations(network, settings, station_ids, as_published=False)
    optimised = platform_stations(stations, settings.seed, runtime)
    return _results(network, settings, _published(network, settings, station_ids), optimised)


def study_capacity(
    network: Network, settings: Settings, runtime: Runtime, station_ids: Collection[str] = ()
) -> Tables:
    """Of these stations, or else of those that the settings and `supplementary_trains` name."""
    listed = network.tables[SupplementaryTrain]["station_id"]
    studied = list(station_ids or (*settings.platforming.capacity_stations, *listed))
    if not studied:
        cure = "Choose one with --station, or list trains for it in supplementary_trains."
        raise InputError(Problem("No station is named for the capacity study.", cure))
    originals = _published(network, settings, studied)
    return Tables({StationCapacity: capacity_frame(network, originals, studied, runtime)})


def _published(
    network: Network, settings: Settings, station_ids: Collection[str]
) -> list[StationPlan]:
    return published_plans(_stations(network, settings, station_ids, as_published=True))


def _stations(
    network: Network, settings: Settings, station_ids: Collection[str], *, as_published: bool
) -> list[StationProblem]:
    if unknown := list(unknown_stations(network.tables, station_ids)):
        raise InputError(*unknown)
    traffic = Traffic.of(network, settings.platforming)
    if station_ids:
        traffic = replace(traffic, layouts={name: traffic.layouts[name] for name in station_ids})
    if settings.platforming.window_h:
        stations = traffic.window(network.published, as_published=as_published)
    elif network.published:
        stations = traffic.periodic(network.published, as_published=as_published)
    else:
        cure = "Give every train its times, or let `railtakt run` make a timetable and platform it."
        raise InputError(Problem("The line plan has no published times.", cure, "calls"))
    if not stations:
        cure = "Choose other stations, or another window or date."
        raise InputError(Problem("No train with published times calls there and then.", cure))
    return stations


def _results(
    network: Network,
    settings: Settings,
    published: list[StationPlan],
    optimised: list[StationPlan] | None,
) -> Tables:
    prefix = "window " if settings.platforming.window_h else ""
    plans = {f"{prefix}published": published}
    if optimised:
        plans[f"{prefix}optimised"] = optimised
    results = plan_tables(plans) | Tables(
        {
            StationPlatform: station_platforms(network),
            Violation: violation_frame(network, published, f"{prefix}published"),
        }
    )
    return results | summary(plans, results)
