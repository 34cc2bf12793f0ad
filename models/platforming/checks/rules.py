"""The platform rules that a plan breaks, as rows of `violations`."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import polars as pl

from models.network.network import Network, Timetable
from models.platforming.checks.published import assigned_plan
from models.platforming.checks.reuses import reuses
from models.platforming.problem.placements import Placement, routed_movements
from models.platforming.problem.plan import StationPlan
from models.platforming.problem.traffic import Traffic
from models.platforming.problem.visits import periodic_visits
from models.schema.railway import NetworkCall
from models.schema.reports import Violation
from models.settings import Settings


class Fault(NamedTuple):
    """A broken rule. The station's name is later added to the sentence."""

    rule: str
    placement: Placement
    sentence: str
    train_id: str | None = None
    other_train_id: str | None = None
    shortfall_s: int | None = None


def broken_platform_rules(
    network: Network,
    timetable: Timetable,
    assignments: pl.DataFrame,
    settings: Settings,
    name: str = "optimised",
) -> pl.DataFrame:
    """Check rows of `platform_assignments`. A call without a platform breaks no rule."""
    keys = ["train_id", "sequence"]
    calls = network.tables[NetworkCall].select(keys)
    rows = dict(enumerate(calls.join(assignments, keys, "left", maintain_order="left").to_dicts()))
    visits = [
        visit._replace(published=rows[visit.call]["platform_id"])
        for visit in periodic_visits(network, timetable)
    ]
    stations = Traffic.of(network, settings.platforming).of_visits(visits)
    return violation_frame(network, [assigned_plan(station, rows) for station in stations], name)


def violation_frame(network: Network, plans: Iterable[StationPlan], name: str) -> pl.DataFrame:
    """What given plans break, where each visit names its platform as the published one."""
    rules = double_use, known_platform, one_platform, platform_length, pinned_platform, has_route
    return Violation.frame(
        {"timetable": name} | _row(network, plan, fault)
        for plan in plans
        for rule in rules
        for fault in rule(plan)
    )


def double_use(plan: StationPlan) -> Iterator[Fault]:
    """No platform and no dependent routes are held by two trains together."""
    for resource, level, first, second, gap in reuses(plan):
        if level == "conflict":
            shared, least = f"platform {first.placement.platform_id}", 0
            if first.passage and second.passage:
                shared = (
                    f"the dependent routes {first.passage.route.id} and {second.passage.route.id}"
                )
                least = plan.station.settings.security_s
            sentence = f"{first.train_id} and {second.train_id} both hold {shared}"
            trains = first.train_id, second.train_id
            yield Fault(f"{resource}_conflict", first.placement, sentence, *trains, least - gap)


def known_platform(plan: StationPlan) -> Iterator[Fault]:
    """A platform that is named is one of the station's."""
    for placement in plan.unplatformed:
        if named := placement.occupation.published:
            sentence = f"{placement.occupation.label} is on platform {named}, which is not listed"
            yield Fault("unknown_platform", placement, sentence)


def one_platform(plan: StationPlan) -> Iterator[Fault]:
    """Coupled trains, and the halves of a turn that cannot be shunted, share their platform."""
    for placement in plan.platformed:
        if len({visit.published for visit in placement.occupation.visits} - {None}) > 1:
            sentence = f"{placement.occupation.label} is one train on several platforms"
            yield Fault("one_platform", placement, sentence)


def platform_length(plan: StationPlan) -> Iterator[Fault]:
    """A train that stops is no longer than its platform."""
    for placement in plan.placements:
        occupation, platform = placement.occupation, placement.platform
        if platform and platform.length_m is not None and occupation.stops:
            excess = occupation.length_m - platform.length_m
            if excess > 0:
                sentence = f"{occupation.label} is {excess:g} m longer than platform {platform.id}"
                yield Fault("platform_length", placement, sentence)


def pinned_platform(plan: StationPlan) -> Iterator[Fault]:
    """A pinned train is on no other platform."""
    for placement in plan.platformed:
        for pin in sorted(placement.occupation.pins - {placement.platform_id}):
            sentence = f"{placement.occupation.label} is pinned to platform {pin} but is not there"
            yield Fault("platform_pin", placement, sentence)


def has_route(plan: StationPlan) -> Iterator[Fault]:
    """Each movement takes a route between its line and its platform."""
    for placement in plan.platformed:
        occupation = placement.occupation
        if len(placement.passages) < len(routed_movements(plan.station.layout, occupation)):
            sentence = (
                f"{occupation.label} has no route to or from platform {placement.platform_id}"
            )
            yield Fault("no_route", placement, sentence)


def _row(network: Network, plan: StationPlan, fault: Fault) -> dict[str, Any]:
    station_id, occupation = plan.station.layout.station_id, fault.placement.occupation
    place = network.stations.names[network.station_numbers[station_id]]
    by = f" (by {fault.shortfall_s} s)" if fault.shortfall_s else ""
    return {
        "rule": fault.rule,
        "station_id": station_id,
        "train_id": fault.train_id or occupation.visits[0].train_id,
        "other_train_id": fault.other_train_id,
        "time_s": occupation.arrival,
        "shortfall_s": fault.shortfall_s,
        "message": f"{fault.sentence} at {place}{by}.",
    }
