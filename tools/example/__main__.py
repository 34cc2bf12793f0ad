"""Write the example's tables, into data/example or the folder given."""

import sys
from pathlib import Path
from random import Random

import polars as pl

from tools.example.delays import delay_rows
from tools.example.demand import SEASONS, count_rows, ticket_rows
from tools.example.railway import LINES, POSSESSIONS
from tools.example.runs import line_runs
from tools.example.timetable import (
    Rows,
    coupling_rows,
    platform_rows,
    section_rows,
    station_rows,
    with_platforms,
)

SEED = 1
_POSSESSION_COLUMNS = "possession_id plan station_id to_station_id closed_tracks starts ends"


def write_example(folder: Path) -> None:
    """Settings and station layouts are not generated: the folder has them, and they stay."""
    random, base = Random(SEED), folder / min(SEASONS)
    runs = [run for line_id in LINES for run in line_runs(line_id)]
    calls = [_with_clock_times(call) for run in runs for call in run.calls]
    railway = {
        "stations": station_rows(),
        "sections": section_rows(),
        "trains": [run.train for run in runs],
        "calls": calls,
        "couplings": coupling_rows(),
        "platforms": platform_rows(),
        "station_counts": count_rows(random),
        "delay_records": delay_rows(runs, random),
        "possessions": [
            dict(zip(_POSSESSION_COLUMNS.split(), row, strict=True)) for row in POSSESSIONS
        ],
    }
    for name, rows in railway.items():
        _write(rows, base / f"{name}.csv")
    for name, season in SEASONS.items():
        _write(ticket_rows(season, random), folder / name / "ticket_sales.csv")
    _write(with_platforms(calls, base), base / "calls.csv")


def _with_clock_times(call: dict) -> dict:
    times = {name: call[name] for name in ("arrival_s", "departure_s") if call[name] is not None}
    return call | {name: f"{time // 3600:02}:{time // 60 % 60:02}" for name, time in times.items()}


def _write(rows: Rows, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame(rows, infer_schema_length=None).write_csv(path)


if __name__ == "__main__":
    write_example(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "data/example")
