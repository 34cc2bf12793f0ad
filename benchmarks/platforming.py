"""Platforming a country and a crowded station: python -m benchmarks.platforming DATA

DATA holds belgium-2019 and raw/be-nmbs-gtfs. The windows take the real trains of 15 October 2019,
on suggested layouts. A time runs from the tables to the plans; the checker then counts conflicts.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import Any

import click

from benchmarks.pairwise_platforming import solve_pairwise
from models.network.completion import complete_network
from models.network.network import Network
from models.platforming.checks.reuses import reuses
from models.platforming.problem.layout import Layout, LineTrack, PlatformTrack, StationRoute
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.plan import StationPlan
from models.platforming.problem.stays import NEVER_S
from models.platforming.problem.suggested_layout import with_suggested_layouts
from models.platforming.problem.traffic import Traffic
from models.platforming.problem.visits import Visit, Way
from models.platforming.solvers.costs import objective_levels
from models.platforming.solvers.station import platform_station, platform_stations
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.platforming import PlatformingSettings
from models.solving.runtime import CORES, Runtime
from pipelines.formats.gtfs.reader import read_gtfs
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.scenario import read_inputs
from pipelines.planning.executors import LocalExecutor

GHENT, BRUGES, LEUVEN = "8892007", "8891009", "8833001"
TIME_LIMIT_S = 300


def generated_station(
    settings: PlatformingSettings, supplementary_h: tuple[int, int]
) -> StationProblem:
    """Of the size of the paper's Ghent: 12 platforms, 224 routes, 563 + 506 requests.

    The current trains run from 5 to 24 h, and the supplementary ones in the hours given.
    """
    random, layout = Random(0), _generated_layout()
    visits = []
    for number in range(1069):
        first, last = supplementary_h if (extra := number >= 563) else (5, 24)
        arrival = 60 * random.randrange(60 * first, 60 * last)
        lane, (here, there) = random.randrange(10), random.sample("AB", 2)
        onward = min(max(lane + random.randint(-3, 3), 0), 9)
        visit = Visit(
            call=number,
            train_id=str(number),
            station_id=layout.station_id,
            arrival=arrival,
            departure=arrival + 60 * random.choice((1, 2, 2, 3, 3, 4, 6, 10)),
            way_in=Way(f"{here}{lane}"),
            way_out=Way(f"{there}{onward}"),
            published=str(random.randint(1, 3) + (lane + onward) // 2),
            supplementary=extra,
        )
        visits.append(((visit,),))
    return StationProblem.of(layout, visits, settings, NEVER_S, (5 * 3600, 24 * 3600))


def _generated_layout() -> Layout:
    """Ten lines a side over a ladder, without the sixteen routes that cross the most."""
    platforms = {str(number): PlatformTrack(str(number), number) for number in range(1, 13)}
    lines, routes = [], []
    for side in "AB":
        for number in range(10):
            lines.append(LineTrack(line := f"{side}{number}", line))
            for name, position, _ in platforms.values():
                low, high = sorted((number + 2, position))
                lanes = frozenset(f"{side}{lane}" for lane in range(low, high + 1))
                length = 200 + 30 * (high - low)
                routes.append(StationRoute(f"{line}-{name}", line, name, "both", length, 40, lanes))
    shortest = sorted(routes, key=lambda route: route.length_m)[:224]
    return Layout("generated", platforms, tuple(lines), tuple(shortest))


def _network(tables: Tables) -> Network:
    return Network.from_tables(tables | complete_network(tables, Settings()), 3600)


@cache
def _dated_network(data: Path) -> Network:
    selection = ImportOptions(date(2019, 10, 15), 11 * 3600)
    tables = read_gtfs(
        data / "raw" / "be-nmbs-gtfs" / "nmbs-2019-05-29.zip", selection, Settings()
    ).tables
    return _network(tables | with_suggested_layouts(_network(tables), PlatformingSettings()))


def _settings(objective: str, **more: Any) -> PlatformingSettings:
    chosen = {"objective": objective, "time_limit_s": TIME_LIMIT_S}
    return PlatformingSettings.model_validate(chosen | more)


def _country(network: Network, settings: PlatformingSettings) -> list[StationPlan]:
    traffic, published = Traffic.of(network, settings), network.published
    assert published
    stations = traffic.window(published) if settings.window_h else traffic.periodic(published)
    with closing(LocalExecutor(CORES)) as executor:
        return platform_stations(stations, 0, Runtime(executor))


def _crowded(objective: str, supplementary_h: tuple[int, int]) -> list[StationPlan]:
    settings = _settings(objective, later_objectives=())
    return [platform_station(generated_station(settings, supplementary_h))]


def _cases(
    data: Path, parts: tuple[str, ...]
) -> Iterator[tuple[str, Callable[[], list[StationPlan]]]]:
    if "hour" in parts:
        network = _network(read_inputs([data / "belgium-2019"], Settings()))
        yield "belgium-2019, no layouts", partial(_country, network, PlatformingSettings())
    for part, hours, objective in (
        ("morning", (6, 9), "progressive"),
        ("morning", (6, 9), "nearest"),
        ("day", (2, 26), "nearest"),
    ):
        if part in parts:
            run = partial(_country, _dated_network(data), _settings(objective, window_h=hours))
            yield f"Belgium, {hours[1] - hours[0]} hours, {objective}", run
    for objective in ("conservative", "progressive") if "generated" in parts else ():
        yield f"Generated station, {objective}", partial(_crowded, objective, (5, 24))


def _print_times(data: Path, parts: tuple[str, ...]) -> None:
    print("| Case | Stations | Occupations | Unplatformed | Conflicts | Proven optimal | Seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, run in _cases(data, parts):
        began = time.perf_counter()
        plans = run()
        seconds = time.perf_counter() - began
        counts = (
            len(plans),
            sum(len(plan.placements) for plan in plans),
            sum(len(plan.unplatformed) for plan in plans),
            sum(reuse.level == "conflict" for plan in plans for reuse in reuses(plan)),
            sum(plan.status == "optimal" for plan in plans),
        )
        print(f"| {name} | {' | '.join(f'{n:,}' for n in counts)} | {seconds:.1f} |", flush=True)


def _print_comparison(data: Path, time_limit_s: float) -> None:
    print("\n| Station, 6-9 h | Occupations | Ours: cost, s | Pairwise: cost, s | Its rows |")
    print("|---|--:|--:|--:|--:|")
    network = _dated_network(data)
    settings = _settings("conservative", window_h=(6, 9), max_stand_s=0, later_objectives=())
    traffic = Traffic.of(network, settings)
    chosen = {name: traffic.layouts[name] for name in (BRUGES, LEUVEN, GHENT)}
    for station in replace(traffic, layouts=chosen).window(None):
        began = time.perf_counter()
        plan = platform_station(station)
        between = time.perf_counter()
        outcome, rows = solve_pairwise(station, time_limit_s)
        cost = sum(objective_levels(station, p.occupation, p.platform)[-1] for p in plan.placements)
        theirs = "none" if outcome.objective is None else round(outcome.objective)
        name = network.stations.names[network.station_numbers[station.layout.station_id]]
        print(
            f"| {name} | {len(station.requests)} | {cost} ({plan.status}), {between - began:.1f} "
            f"| {theirs} ({outcome.status}), {time.perf_counter() - between:.1f} | {rows:,} |",
            flush=True,
        )


_PARTS = "hour", "morning", "day", "generated", "pairwise"


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", "parts", multiple=True, type=click.Choice(_PARTS), default=_PARTS)
@click.option("--pairwise-limit", default=20.0, help="Solver seconds for the pairwise model.")
def main(data: Path, parts: tuple[str, ...], pairwise_limit: float) -> None:
    _print_times(data, parts)
    if "pairwise" in parts:
        _print_comparison(data, pairwise_limit)


if __name__ == "__main__":
    main()
