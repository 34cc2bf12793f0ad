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
from pipelines.formats.importing.portions import Stretch, equal_stretches, has_evidence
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
    coupled: list[Stretch] | None = None,
    infer_turns: bool = True,
) -> Tables:
    """The runs on the given stations, sections and platforms, with all the rest inferred.

    `turns` and `coupled` are what dated trains show. Without `coupled`, trains with equal minutes
    are coupled where there is evidence for it.
    """
    if coupled is None:
        coupled = list(filter(has_evidence, equal_stretches(runs, settings.period_s)))
    couplings = _couplings(coupled, notes)
    matched = matched_turns(runs, settings.period_s, turns or {}) if infer_turns else {}
    message = "Trains turn into a like train, paired so as to need the fewest train sets."
    notes.note("turns", len(matched), message)
    trains = _trains(runs, (turns or {}) | matched)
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


def _couplings(coupled: list[Stretch], notes: Assumptions) -> list[dict[str, str]]:
    rows = [
        {
            "train_id": portion.train_id,
            "leading_train_id": leader.train_id,
            "from_station_id": portion.stations[first],
            "to_station_id": portion.stations[last],
        }
        for portion, leader, first, last, _ in coupled
    ]
    message = "Trains run coupled where they make the very same rides and the source relates them."
    notes.note("couplings", len(rows), message)
    return rows


def _trains(runs: list[Run], turns: dict[str, Turn]) -> list[dict[str, Any]]:
    return [
        {"train_id": run.train_id, "line_id": run.line_id, "category": run.category}
        | {"freight": run.freight or None, "length_m": run.length_m, "seats": run.seats}
        | (turns[run.train_id]._asdict() if run.train_id in turns else {})
        for run in runs
    ]
