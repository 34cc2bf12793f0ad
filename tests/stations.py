"""Small stations for the platforming tests."""

from models.network.network import Network
from models.platforming.problem.traffic import Traffic
from models.platforming.stage import plan_platforms
from models.schema.layouts import OpenLine, Route
from models.schema.platforming import PlatformAssignment
from models.schema.railway import NetworkCall, OptimisedCall, Platform
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from tests.railways import railway_tables


def around_s(runs, *, platforms=2, routes=None, published=None, extra=None, **overrides):
    """The tables of `railway_tables`, with platforms and a layout for the station S.

    `platforms` is a number, or lengths by id. `routes` is {"W-1": "a b"}: from the line to W to
    platform 1, over the components a and b; "W-1-slow" is a second route between the two. Routes
    are 300 m long, at 36 km/h. `published` gives trains their platform at S.
    """
    tables = railway_tables(runs, **overrides)
    if isinstance(platforms, int):
        platforms = dict.fromkeys(map(str, range(1, platforms + 1)))
    calls = [
        call | {"platform_id": (published or {}).get(call["train_id"])}
        if call["station_id"] == "S"
        else call
        for call in tables[NetworkCall].to_dicts()
    ]
    route_rows = [
        {"route_id": name, "components": components, "length_m": 300, "speed_kmh": 36}
        | dict(zip(("open_line_id", "platform_id"), name.split("-"), strict=False))
        for name, components in (routes or {}).items()
    ]
    lines = [
        {"open_line_id": line, "neighbour_station_id": None if line == "yard" else line}
        for line in sorted({route["open_line_id"] for route in route_rows})
    ]
    at_s = {
        Platform: [{"platform_id": name, "length_m": length} for name, length in platforms.items()],
        OpenLine: lines,
        Route: route_rows,
    }
    layout = {table: [row | {"station_id": "S"} for row in rows] for table, rows in at_s.items()}
    return tables | Tables({NetworkCall: calls} | layout | (extra or {}))


def one_throat(platforms=2):
    """All routes to the west share one switch; those to the east share none."""
    numbers = range(1, platforms + 1)
    return {f"{end}-{n}": "throat" for end in "VW" for n in numbers} | {
        f"{end}-{n}": f"{end}{n}" for end in "EF" for n in numbers
    }


def station_s(tables, *, as_published=False, **settings):
    """The platforming problem of S: of the window if the settings have one, else of one hour."""
    network = Network.from_tables(tables, 3600)
    traffic = Traffic.of(network, Settings(platforming=settings).platforming)
    make = traffic.window if "window_h" in settings else traffic.periodic
    stations = make(network.published, as_published=as_published)
    return next(station for station in stations if station.layout.station_id == "S")


def platforms_in(plan):
    return {placement.occupation.label: placement.platform_id for placement in plan.placements}


def planned(tables, *, keep_timetable=True, top=None, optimised=None, **settings):
    """The stage's results, for these optimised calls or else the published ones."""
    times = Tables({OptimisedCall: tables[NetworkCall] if optimised is None else optimised})
    chosen = Settings(keep_timetable=keep_timetable, platforming=settings, **(top or {}))
    return plan_platforms(tables | times, chosen, Runtime())


def assigned_at_s(results):
    rows = results[PlatformAssignment].filter(station_id="S")
    return dict(rows.select("train_id", "platform_id").rows())
