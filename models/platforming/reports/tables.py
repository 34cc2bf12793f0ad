"""Plans as rows of the result tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from models.network.network import Network
from models.platforming.checks.reuses import Reuse, reuses, robustness, tally
from models.platforming.problem.blockers import Attempt, attempts, reason
from models.platforming.problem.placements import Placement
from models.platforming.problem.plan import StationPlan
from models.schema.platforming import (
    PlatformAssignment,
    PlatformBlocker,
    PlatformMovement,
    PlatformOccupation,
    PlatformOverview,
    PlatformReuse,
)
from models.schema.railway import NetworkCall
from models.schema.table import Table
from models.schema.tables import Tables

Row = dict[str, Any]

PLAN_TABLES = PlatformOccupation, PlatformMovement, PlatformReuse, PlatformBlocker, PlatformOverview


def assignment_frame(network: Network, plans: Iterable[StationPlan]) -> pl.DataFrame:
    """Rows of `platform_assignments` for periodic plans of all stations."""
    calls = network.tables[NetworkCall].select(
        "train_id", "sequence", "station_id", published_platform_id="platform_id"
    )
    rows = calls.to_dicts()
    for plan in plans:
        for number, placement in enumerate(plan.placements, 1):
            for visit in placement.occupation.visits:
                rows[visit.call] |= {"platform_id": placement.platform_id, "occupation_id": number}
            for one in placement.passages:
                for visit in one.movement.visits:
                    rows[visit.call][f"{one.movement.direction}_route_id"] = one.route.id
    return PlatformAssignment.frame(rows)


def plan_tables(plans: Mapping[str, list[StationPlan]]) -> Tables:
    """The `PLAN_TABLES` of plans by name, with all that the checker finds in them."""
    rows: dict[type[Table], list[Row]] = defaultdict(list)
    for name, stations in plans.items():
        for plan in stations:
            key = {"timetable": name, "station_id": plan.station.layout.station_id}
            for table, row in _rows(plan):
                rows[table].append(key | row)
    return Tables({table: rows[table] for table in PLAN_TABLES})


def _rows(plan: StationPlan) -> Iterator[tuple[type[Table], Row]]:
    numbers = {placement: number for number, placement in enumerate(plan.placements, 1)}
    platformed = plan.platformed
    for placement, number in numbers.items():
        occupation, why = placement.occupation, None
        if placement.platform is None and plan.outcome:
            tried = attempts(plan.station, occupation, platformed)
            why = reason(plan.station, occupation, tried)
            yield from ((PlatformBlocker, row) for row in _blockers(number, tried, numbers))
        elif placement.platform is None:
            why = "The published plan names none of the station's platforms."
        yield PlatformOccupation, _occupation(placement) | {"occupation_id": number, "reason": why}
        for row in _movements(placement):
            yield PlatformMovement, row | {"occupation_id": number}
    found = reuses(plan)
    yield from ((PlatformReuse, _reuse(reuse, numbers)) for reuse in found)
    yield PlatformOverview, _overview(plan, found)


def _occupation(placement: Placement) -> Row:
    occupation = placement.occupation
    return {
        "trains": occupation.label,
        "kind": occupation.kind,
        "platform_id": placement.platform_id,
        "published_platform_id": occupation.published,
        "pinned": bool(occupation.pins),
        "arrival_s": occupation.arrival,
        "departure_s": occupation.departure,
        "begin_s": placement.begin,
        "end_s": placement.end,
        "passengers": occupation.passengers,
    }


def _movements(placement: Placement) -> Iterator[Row]:
    for movement in placement.occupation.movements:
        one = next((one for one in placement.passages if one.movement is movement), None)
        if one or movement.way.neighbour:
            yield {
                "train_id": movement.visits[0].train_id,
                "direction": movement.direction,
                "neighbour_station_id": movement.way.neighbour,
                "platform_id": placement.platform_id,
                "open_line_id": one.route.line if one else None,
                "route_id": one.route.id if one else None,
                "begin_s": one.begin if one else movement.time,
                "end_s": one.end if one else movement.time,
            }


def _reuse(reuse: Reuse, numbers: Mapping[Placement, int]) -> Row:
    row: Row = {
        "resource": reuse.resource,
        "level": reuse.level,
        "freed_s": reuse.first.end,
        "gap_s": reuse.gap_s,
    }
    for side, use in ("first", reuse.first), ("second", reuse.second):
        row[f"{side}_occupation_id"] = numbers[use.placement]
        row[f"{side}_train_id"] = use.train_id
        row[f"{side}_platform_id"] = use.placement.platform_id
        row[f"{side}_route_id"] = use.passage.route.id if use.passage else None
    return row


def _blockers(number: int, tried: list[Attempt], numbers: Mapping[Placement, int]) -> Iterator[Row]:
    for one in tried:
        shortfalls: dict[tuple[Placement, str], int] = defaultdict(int)
        for other, encounter in one.blockers:
            key = other, "platform" if isinstance(encounter.first, Placement) else "route"
            shortfalls[key] = max(shortfalls[key], -encounter.spare_s)
        for (other, resource), shortfall in shortfalls.items():
            yield {
                "occupation_id": number,
                "trains": one.placement.occupation.label,
                "platform_id": one.placement.platform_id,
                "blocking_occupation_id": numbers.get(other, number),
                "blocking_trains": other.occupation.label,
                "resource": resource,
                "shortfall_s": shortfall,
            }


def _overview(plan: StationPlan, found: list[Reuse]) -> Row:
    layout, counts = plan.station.layout, tally(found)
    row = {
        "layout": layout.source,
        "platforms": len(layout.platforms),
        "occupations": len(plan.placements),
        "unplatformed": len(plan.unplatformed),
        "moved": sum(
            any(visit.published not in (None, p.platform_id) for visit in p.occupation.visits)
            for p in plan.platformed
        ),
        "platform_conflicts": counts["platform"],
        "robustness": robustness(counts),
        "platform_use": plan.platform_use,
        "status": plan.status,
    }
    if layout.routes:
        row["route_conflicts"] = counts["route"]
        row |= {f"{level}_reuses": counts[level] for level in ("tight", "close", "safe")}
    return row
