"""Small possession cases, and the way to adjust them."""

from itertools import pairwise
from random import Random

from models.network.network import Network
from models.possessions.checks.rules import broken_plan_rules
from models.possessions.problem.building import build_problem
from models.possessions.problem.closures import Connections, closed_places
from models.possessions.problem.weights import train_weights
from models.possessions.stage import adjust_timetables
from models.schema.possessions import AdjustedCall, Possession
from models.schema.railway import NetworkCall, NetworkSection, PlannedCall
from models.schema.reports import Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from tests.railways import railway_tables

SHUTTLE = {
    "up": "A 0, B 600-660, C 1260-1320, D 1920",
    "down": "D 600, C 1200-1260, B 1860-1920, A 2520",
}


def closing(place, tracks=None, plan="P", **more):
    """A row of `possessions` for a station such as "B" or a line such as "B-C", named after it."""
    start, _, end = place.partition("-")
    row = {"possession_id": place, "plan": plan, "station_id": start, "to_station_id": end or None}
    return row | {"closed_tracks": tracks} | more


def case(runs, closures, extra=None, **overrides):
    """The stage's input, with the published times as the base timetable."""
    tables = railway_tables(runs, **overrides)
    return tables | Tables({PlannedCall: tables[NetworkCall], Possession: closures} | (extra or {}))


def adjusted(tables, period_s=3600, **options):
    """The input with the stage's results, which the independent check has passed."""
    settings = Settings(period_s=period_s, possessions=options)
    results = tables | adjust_timetables(tables, settings, Runtime())
    assert list(broken_plan_rules(results, settings)) == []
    return results


def problem_of(tables, period_s=3600, **options):
    """The graph of all the possessions together, under the paper's weights."""
    network = Network.from_tables(tables, period_s)
    lines = Connections(tables[NetworkSection], tables[NetworkCall])
    closed = closed_places(network, lines, tables[Possession].to_dicts())
    settings = Settings(possessions={"gap": 0} | options).possessions
    return build_problem(network, network.published, closed, train_weights(network), settings)


def stations_served(results, train_id):
    return "".join(results[AdjustedCall].filter(train_id=train_id)["station_id"])


def delays(results, train_id):
    calls = results[AdjustedCall].filter(train_id=train_id)
    return calls["arrival_delay_s"].fill_null(calls["departure_delay_s"]).to_list()


def figure(results, kpi, plan="P"):
    return results[Measure].filter(timetable=f"plan {plan}", kpi=kpi)["value"].item()


def random_case(seed, *, trains=3, line="ABC", step_s=60, spread=8):
    """Trains close together on one line, which need not even keep the rules, and two closures."""
    random, runs, described = Random(seed), {}, {}
    for number in range(trains):
        time, calls = step_s * random.randrange(spread), []
        for station in line[:: random.choice((1, -1))]:
            dwell = step_s * random.randrange(3) if calls and len(calls) < len(line) - 1 else 0
            passes = calls and len(calls) < len(line) - 1 and not dwell
            calls.append(f"{station} ~{time}" if passes else f"{station} {time}-{time + dwell}")
            time += dwell + step_s * random.randint(1, 3)
        runs[f"T{number}"] = ", ".join(calls)
    if runs["T0"].split(", ")[-1][0] == runs["T1"][0] and random.random() < 0.7:
        described["T0"] = {"turns_into": "T1", "min_turn_s": 120}
    abilities = "can_turn", "can_shunt", "can_overtake"
    stations = {
        station: {"tracks": 3} | {ability: random.random() < 0.6 for ability in abilities}
        for station in line
    }
    sections = [f"{a}-{b}" for a, b in pairwise(line)]
    closures = [
        closing(random.choice(line), random.choice((1, 2, 2))),
        closing(random.choice(sections), random.choice((1, 1, None))),
    ]
    headways = {section: {"headway_s": random.choice((60, 120))} for section in sections}
    return case(runs, closures, stations=stations, sections=headways, trains=described)
