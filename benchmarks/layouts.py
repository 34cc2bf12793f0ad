"""Derive Köln Hauptbahnhof from an extract, and platform an hour of made-up trains there.

python -m benchmarks.layouts EXTRACT [--to DIR]
"""

import time
from pathlib import Path

import click

from models.network.completion import complete_network
from models.network.network import Network
from models.platforming.studies import replan_platforms
from models.schema.layouts import OpenLine, Route
from models.schema.platforming import PlatformOverview
from models.schema.railway import Call, Platform, Station, Train
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from pipelines.formats.export import export_tables
from pipelines.formats.osm.layouts import LayoutRequest, import_layouts

STATIONS = {
    "KK": ("Köln Hbf", 50.943, 6.959),
    "KKDZ": ("Köln Messe/Deutz", 50.941, 6.975),
    "KKHR": ("Köln Hansaring", 50.949, 6.953),
    "KKW": ("Köln West", 50.942, 6.933),
    "KKER": ("Köln-Ehrenfeld", 50.952, 6.918),
    "KN": ("Neuss Hbf", 51.204, 6.685),
}
# Each line joins Deutz to this neighbour: minutes from it, first arrivals eastwards and westwards,
# trains an hour, and the dwell in minutes.
LINES = {
    "S": ("KKHR", 2, 1, 4, 12, 1),
    "Bonn": ("KKW", 4, 2, 5, 6, 3),
    "Aachen": ("KKER", 5, 7, 10, 4, 3),
    "Neuss": ("KN", 22, 15, 28, 2, 4),
}


def cologne_hour() -> Tables:
    """Made-up trains through the main station, with no platforms."""
    calls = []
    for line, (far, ride, *firsts, count, dwell) in LINES.items():
        for way, first in zip(("east", "west"), firsts, strict=True):
            for number in range(count):
                arrival = 60 + first + number * 60 // count
                stops = [(far, ride), ("KKDZ", 2)][:: 1 if way == "east" else -1]
                (start, before), (end, after) = stops
                run = [(start, arrival - before, 0), ("KK", arrival, dwell)]
                run.append((end, arrival + dwell + after, 0))
                calls += [
                    {"train_id": f"{line} {way} {number + 1}", "sequence": sequence}
                    | {
                        "station_id": at,
                        "arrival_s": 60 * minute,
                        "departure_s": 60 * (minute + wait),
                    }
                    for sequence, (at, minute, wait) in enumerate(run)
                ]
    trains = dict.fromkeys(str(call["train_id"]) for call in calls)
    return Tables(
        {
            Station: [
                {"station_id": station, "name": name, "latitude": north, "longitude": east}
                for station, (name, north, east) in STATIONS.items()
            ],
            Train: [{"train_id": train, "line_id": train.split()[0]} for train in trains],
            Call: calls,
        }
    )


def platformed(tables: Tables) -> Tables:
    network = Network.from_tables(tables | complete_network(tables, Settings()), 3600)
    return replan_platforms(network, Settings(), Runtime(), ["KK"])


@click.command(help=__doc__)
@click.argument("extract", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--to", "folder", type=click.Path(path_type=Path), help="Write the trains there.")
def main(extract: Path, folder: Path | None) -> None:
    given = cologne_hour()
    if folder:
        export_tables({table.table_name(): given[table] for table in given}, folder, "csv")
        (folder / "scenario.toml").write_text("made_up = true\n", encoding="utf-8")
    start = time.process_time()
    tables = given | import_layouts(extract, given, Settings(), LayoutRequest(["KK"])).tables
    imported = time.process_time()
    overview = platformed(tables)[PlatformOverview].filter(timetable="optimised")
    sizes = (
        f"{tables[table].height} {table.table_name()}" for table in (Platform, OpenLine, Route)
    )
    click.echo(f"{', '.join(sizes)} in {imported - start:.1f} CPU seconds")
    click.echo(f"{overview.row(0, named=True)} in {time.process_time() - imported:.1f} CPU seconds")


if __name__ == "__main__":
    main()
