from datetime import date
from itertools import combinations

import pytest

from models.network.network import Network
from models.platforming.checks.inputs import platforming_problems
from models.platforming.problem.layout import layouts_of
from models.platforming.problem.suggested_layout import with_suggested_layouts
from models.platforming.solvers.station import platform_station
from models.problems import InputError
from models.schema.layouts import DatedCall, OpenLine, PlatformPin, Route, SupplementaryTrain
from models.schema.railway import Platform
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from tests.shared_data import DATA, needs_shared
from tests.stations import around_s, one_throat, planned, station_s

RUNS = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 900-960, F 1500"}
PLACES = {"S": (50, 4), "W": (50.1, 3), "V": (49.9, 3), "E": (50.1, 5), "F": (49.9, 5)}


def routes_at_s(tables):
    layout = layouts_of(Network.from_tables(tables, 3600), Settings().platforming)["S"]
    return {route.id: route for route in layout.routes}


def kortrijk():
    """Each route's first track, last track and the switch sections between them."""
    text = (DATA / "raw" / "courtrai" / "courtrai_layout.txt").read_text()
    rows = [line.split() for line in text.splitlines() if line.startswith("[ROUTE]")]
    return {row[1]: (row[2], row[-1], row[4]) for row in rows}


@needs_shared
def test_the_routes_of_kortrijk_depend_on_each_other_as_its_track_plan_says():
    given = kortrijk()
    rows = [
        {"station_id": "S", "route_id": name, "open_line_id": start, "platform_id": end}
        | {"components": switches}
        for name, (start, end, switches) in given.items()
    ]
    routes = routes_at_s(around_s(RUNS, extra={Route: rows}))
    assert len(routes) == 84
    for one, other in combinations(given, 2):
        shared = set(given[one][2].split(",")) & set(given[other][2].split(","))
        assert routes[one].depends_on(routes[other]) == bool(shared)
    assert routes["R_23D_ID"].depends_on(routes["R_OD_EXD"])  # they cross at switch 27
    assert not routes["R_MD_7D"].depends_on(routes["R_MXD_8D"])  # side by side
    assert routes["R_OD_ED_via_T_28"].depends_on(routes["R_OXD_GD"])
    assert not routes["R_OD_ED_via_T_15"].depends_on(routes["R_OXD_GD"])


def test_a_route_without_components_depends_only_on_itself():
    one, other = routes_at_s(around_s(RUNS, routes={"W-1": None, "W-2": None})).values()
    assert one.depends_on(one)
    assert not one.depends_on(other)


def suggested(tables, *arguments):
    network = Network.from_tables(tables, 3600)
    return with_suggested_layouts(network, Settings().platforming, *arguments)


def on_the_map(runs, **more):
    stations = {name: {"latitude": y, "longitude": x} for name, (y, x) in PLACES.items()}
    return around_s(runs, stations=stations, **more)


def test_a_suggested_layout_lets_parallel_trains_pass_and_makes_crossing_ones_wait():
    parallel = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 600-660, F 1200"}
    crossing = {"A": "W 0, S 600-660, F 1200", "B": "V 0, S 600-660, E 1200"}
    for runs, unplatformed in (parallel, 0), (crossing, 1):
        tables = on_the_map(runs, platforms=4)
        plan = platform_station(station_s(tables | suggested(tables, ["S"])))
        assert len(plan.unplatformed) == unplatformed


def test_a_suggestion_is_valid_input_and_is_labelled_as_a_guess():
    tables = around_s(RUNS)
    tables |= suggested(tables)
    assert platforming_problems(tables, Settings()) == []
    assert tables[Route]["guessed"].all()
    assert len(tables[Platform]) == 2 + 4 * 4
    assert planned(tables)[Assumption].filter(subject="routes.guessed")["rows"].item() == 5


def test_a_suggestion_keeps_the_layouts_that_are_there():
    tables = around_s(RUNS, routes=one_throat())
    assert suggested(tables)[Route].filter(station_id="S").equals(tables[Route])
    with pytest.raises(InputError, match="has a layout"):
        suggested(tables, ["S"])


def problems(extra=None, routes=None, **settings):
    tables = around_s(RUNS, routes=routes or one_throat())
    tables |= Tables({t: [*tables[t].to_dicts(), *rows] for t, rows in (extra or {}).items()})
    found = platforming_problems(tables, Settings(platforming=settings))
    return [(problem.table, problem.index, problem.message) for problem in found]


def test_a_route_to_an_unknown_platform_or_line_is_named():
    stray = {"station_id": "S", "route_id": "r", "open_line_id": "X", "platform_id": "1"}
    assert problems({Route: [stray]}, routes={"W-1": "a", "W-7": "a"}) == [
        ("routes", 1, "Route W-7 leads to the unknown platform 7 of station S."),
        ("routes", 2, "Route r leads to the unknown line X of station S."),
    ]


def test_a_line_that_reaches_no_platform_or_no_neighbour_is_named():
    line = {"station_id": "W", "open_line_id": "far", "neighbour_station_id": "E"}
    assert problems({OpenLine: [line]}) == [
        ("open_lines", 4, "Line far of station W reaches no platform."),
        ("open_lines", 4, "No section or train leads from W straight to E."),
    ]


def test_pins_need_a_call_and_a_platform():
    pins = [
        {"train_id": "A", "station_id": "F", "platform_id": "1"},
        {"train_id": "A", "station_id": "S", "platform_id": "7"},
    ]
    assert [message for _, _, message in problems({PlatformPin: pins})] == [
        "Train A does not call at F.",
        "Train A is pinned to the unknown platform 7 of S.",
    ]


def test_supplementary_trains_dated_calls_and_studied_stations_are_checked():
    train = {"date": date(2026, 3, 17), "train_id": "D"}
    extra = {
        SupplementaryTrain: [{"station_id": "S", "train_id": "N", "arrival_s": 0}],
        DatedCall: [
            train | {"sequence": 2, "station_id": "S", "arrival_s": 100},
            train | {"sequence": 1, "station_id": "W", "departure_s": 200},
        ],
    }
    assert problems(extra, capacity_stations=["Z"]) == [
        ("supplementary_trains", 0, "Train N neither arrives nor leaves."),
        ("dated_calls", 0, "Train D has times that run backwards."),
        (None, None, "There is no station with the id Z."),
    ]
