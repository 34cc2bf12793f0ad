"""Write the example's tables, into data/example or the folder given."""

import sys
from pathlib import Path
from random import Random

import polars as pl

from tools.example.demand import SEASONS, count_rows, ticket_rows
from tools.example.railway import LINES, PLACES, PORTIONS, POSSESSIONS
from tools.example.timetable import (
    Rows,
    coupling_rows,
    published_runs,
    section_rows,
    station_rows,
)

SEED = 1
_POSSESSION_COLUMNS = "possession_id plan station_id to_station_id closed_tracks starts ends"


def write_example(folder: Path) -> None:
    """Settings and station layouts are not generated, and stay as they are."""
    random = Random(SEED)
    runs = published_runs(random)
    railway = {
        "stations": station_rows(),
        "sections": section_rows(),
        "trains": [run.train for run in runs],
        "calls": [_with_clock_times(call) for run in runs for call in run.calls],
        "couplings": coupling_rows(),
        "platforms": _platform_rows(),
        "station_counts": count_rows(random),
        "possessions": [
            dict(zip(_POSSESSION_COLUMNS.split(), row, strict=True)) for row in POSSESSIONS
        ],
    }
    for name, rows in railway.items():
        _write(rows, folder / min(SEASONS) / f"{name}.csv")
    for name, season in SEASONS.items():
        _write(ticket_rows(season, random), folder / name / "ticket_sales.csv")


def _platform_rows() -> Rows:
    """Every platform takes the longest train that comes by, with a little to spare."""
    longest = dict.fromkeys(PLACES, 0)
    for line_id, line in LINES.items():
        coupled = LINES[PORTIONS[line_id]].length_m if line_id in PORTIONS else 0
        for station in line.stations:
            longest[station] = max(longest[station], line.length_m + coupled)
    return [
        {"station_id": station, "platform_id": number + 1, "length_m": longest[station] + 30}
        for station, place in PLACES.items()
        for number in range(place.tracks)
    ]


def _with_clock_times(call: dict) -> dict:
    times = {name: call[name] for name in ("arrival_s", "departure_s") if call[name] is not None}
    return call | {name: f"{time // 3600:02}:{time // 60 % 60:02}" for name, time in times.items()}


def _write(rows: Rows, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame(rows, infer_schema_length=None).write_csv(path)


if __name__ == "__main__":
    write_example(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "data/example")
