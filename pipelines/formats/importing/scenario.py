"""From the trains of one period to complete input tables."""

from typing import Any, NamedTuple

import polars as pl

from models.network.assumptions import Assumptions
from models.network.completion import complete_network
from models.schema.controls import Coupling
from models.schema.imports import ImportNote
from models.schema.railway import (
    Call,
    NetworkCall,
    NetworkSection,
    NetworkStation,
    Platform,
    Section,
    Station,
    Train,
)
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.formats.importing.portions import coupled_stretches
from pipelines.formats.importing.runs import Run, call_frame
from pipelines.formats.importing.turns import Turn, matched_turns

_LEFT_TO_THE_RUN = ("stations.min_transfer_s", "stations.zone_id", "trains.turns_into")
"""These defaults are not written, so the run applies and reports them."""


class Imported(NamedTuple):
    tables: Tables
    settings: dict[str, Any]  # for scenario.toml
    facts: dict[str, Any]  # figures about the source, for the user


def scenario_tables(
    runs: list[Run],
    given: Tables,
    settings: Settings,
    notes: Assumptions,
    turns: dict[str, Turn] | None = None,
) -> Tables:
    """The runs on the given stations, sections and platforms, with all the rest inferred."""
    couplings = _couplings(runs, settings.period_s, notes)
    trains = _trains(runs, turns or {}, settings.period_s, notes)
    tables = given | Tables({Train: trains, Call: call_frame(runs), Coupling: couplings})
    done = complete_network(tables, settings)
    inferred = done[Assumption].filter(~pl.col("subject").is_in(_LEFT_TO_THE_RUN))
    return tables | Tables(
        {
            Station: done[NetworkStation].with_columns(
                given[Station].select("zone_id", "min_transfer_s")
            ),
            Section: done[NetworkSection],
            Call: done[NetworkCall],
            Platform: _sufficient(given[Platform], done[NetworkStation], notes),
            ImportNote: pl.concat([notes.frame(), inferred]),
        }
    )


def _sufficient(
    platforms: pl.DataFrame, stations: pl.DataFrame, notes: Assumptions
) -> pl.DataFrame:
    """Platforming takes a station's list as complete, so one that is too short is not written."""
    counted = platforms.join(stations, on="station_id", maintain_order="left")
    enough = pl.len().over("station_id") >= pl.col("tracks")
    notes.note(
        "platforms",
        counted.filter(~enough)["station_id"].n_unique(),
        "Where fewer platforms are known than a station has tracks, platforming assumes the rest.",
    )
    return counted.filter(enough)


def _couplings(runs: list[Run], period_s: int, notes: Assumptions) -> list[dict[str, str]]:
    rows = [
        {
            "train_id": portion.train_id,
            "leading_train_id": leader.train_id,
            "from_station_id": portion.stations[first],
            "to_station_id": portion.stations[last],
        }
        for portion, leader, first, last in coupled_stretches(runs, period_s)
    ]
    message = "Trains that make the very same rides, from or to an end of either, run coupled."
    notes.note("couplings", len(rows), message)
    return rows


def _trains(
    runs: list[Run], known: dict[str, Turn], period_s: int, notes: Assumptions
) -> list[dict[str, Any]]:
    matched = matched_turns(runs, period_s, known)
    message = "Trains turn into a train of their line, paired so as to need the fewest train sets."
    notes.note("turns", len(matched), message)
    turns = known | matched
    return [
        {"train_id": run.train_id, "line_id": run.line_id, "category": run.category}
        | {"freight": run.freight or None}
        | (turns[run.train_id]._asdict() if run.train_id in turns else {})
        for run in runs
    ]
