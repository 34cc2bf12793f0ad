"""Read other times for the trains of a network, from a file like the exported timetable.csv."""

from pathlib import Path

import polars as pl

from models.network.network import Network, Timetable
from models.problems import InputError
from models.schema.railway import Call, NetworkCall
from models.settings.files import FileSettings, TableOptions
from models.wording import counted
from pipelines.formats.tables.grid import read_grid
from pipelines.formats.tables.linking import ids_in_use
from pipelines.formats.tables.reader import read_table
from pipelines.formats.tables.source import Source

_CALL = ["train_id", "sequence", "station_id"]
_OTHER_LINES = "For other trains or stops, plan a scenario of their own."


def read_timetable(path: Path, network: Network, files: FileSettings) -> Timetable:
    """Raises `InputError` unless the file times every call of the network exactly once."""
    source, calls = Source(Call, path, TableOptions()), network.tables[NetworkCall].select(_CALL)
    rows = read_table(source, read_grid(source, files), ids_in_use({}))
    if not source.problems:
        _reject_faulty_rows(source, rows, calls)
    if source.problems:
        raise InputError(*source.problems)
    if len(missing := calls.join(rows, on=_CALL, how="anti")):
        train, sequence, _ = missing.row(0)
        lacking = counted(len(missing), "call is", "calls are")
        message = f"{lacking} missing, such as call {sequence} of {train!r}."
        raise source.refusal(message, f"Add them. {_OTHER_LINES}")
    return network.timetable_from(rows)


def _reject_faulty_rows(source: Source, rows: pl.DataFrame, calls: pl.DataFrame) -> None:
    arrival, departure = (
        pl.coalesce("arrival_s", "departure_s"),
        pl.coalesce("departure_s", "arrival_s"),
    )
    ordered, left = rows.sort("train_id", "sequence"), departure.shift().over("train_id")
    source.reject(
        rows.join(calls, on=_CALL, how="anti"),
        None,
        "The scenario has no call {sequence} of {train_id!r} at {station_id!r}.",
        f"Correct the row. {_OTHER_LINES}",
    )
    repeated = rows.filter(~pl.struct(_CALL).is_first_distinct())
    source.reject(repeated, None, "The call stands twice.", "Remove one row.")
    source.reject(rows.filter(arrival.is_null()), "arrival_s", "The call has no time.", "Give one.")
    source.reject(
        ordered.filter((departure < arrival) | (arrival < left)),
        "arrival_s",
        "The times of {train_id!r} run backwards.",
        "Let them rise along the run, past the period if need be.",
    )
