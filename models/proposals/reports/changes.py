"""A proposal's changes as rows of `proposed_trains` and `proposed_calls`, and back."""

import numpy as np
import polars as pl

from models.network.network import positions
from models.proposals.candidates.draft import Candidate
from models.proposals.runs import CALL, NEW, Calls, Changes, Run, joined
from models.proposals.today import Today
from models.schema.proposals import ProposedCall, ProposedTrain
from models.schema.railway import NetworkCall
from models.schema.tables import Tables

_SOURCES = {"arrival": "arrives_as", "departure": "leaves_as"}


def change_tables(today: Today, proposal_id: str, candidate: Candidate) -> Tables:
    trains = [
        {"proposal_id": proposal_id, "train_id": train, "role": _role(today, candidate, train)}
        | (_described(run) if run else {})
        for train, run in sorted(candidate.changes.items())
    ]
    runs = {train: run for train, run in sorted(candidate.changes.items()) if run}
    calls, published = (
        joined(*(run.calls for run in runs.values())),
        today.network.tables[NetworkCall],
    )
    sources = [
        published[column]
        .gather(pl.Series(calls[field].copy()).replace(NEW, None))
        .alias(f"{event}_{column}")
        for event, field in _SOURCES.items()
        for column in ("train_id", "sequence")
    ]
    frame = today.call_frame(runs, calls).with_columns(*sources, proposal_id=pl.lit(proposal_id))
    return Tables({ProposedTrain: trains, ProposedCall: frame})


def _described(run: Run) -> dict[str, object]:
    stock = {"like_train_id": run.like, "stock_train_id": run.stock}
    return stock | {"turns_into": run.turns_into, "min_turn_s": run.min_turn_s}


def _role(today: Today, candidate: Candidate, train: str) -> str:
    run, was = candidate.changes[train], today.runs.get(train)
    if run is None or was is None:
        return "added" if run else "withdrawn"
    return "turn" if run.has_calls_of(was) else "changed" if train in candidate.about else "shifted"


def stored_changes(today: Today, tables: Tables, proposal_id: str) -> Changes:
    calls = tables[ProposedCall].filter(proposal_id=proposal_id).sort("sequence")
    return {
        row["train_id"]: None
        if row["role"] == "withdrawn"
        else Run(
            _calls(today, calls.filter(train_id=row["train_id"])),
            row["turns_into"],
            row["min_turn_s"],
            like=row["like_train_id"],
            stock=row["stock_train_id"],
        )
        for row in tables[ProposedTrain].filter(proposal_id=proposal_id).iter_rows(named=True)
    }


def _calls(today: Today, rows: pl.DataFrame) -> Calls:
    calls = np.zeros(len(rows), CALL)
    calls["station"] = positions(rows["station_id"], today.network.stations.ids)
    calls["arrival"] = rows["arrival_s"].fill_null(rows["departure_s"]).to_numpy()
    calls["departure"] = rows["departure_s"].fill_null(rows["arrival_s"]).to_numpy()
    calls["track"] = rows["track"].fill_null(1).to_numpy()
    for name in "stops", "can_board", "can_alight", "min_ride_s", "min_dwell_s":
        calls[name] = rows[name].cast(pl.Int64).fill_null(0).to_numpy()
    published = today.network.tables[NetworkCall].select("train_id", "sequence").with_row_index()
    for event, field in _SOURCES.items():
        keys = rows.select(train_id=f"{event}_train_id", sequence=f"{event}_sequence")
        found = keys.join(published, on=keys.columns, how="left", maintain_order="left")
        calls[field] = found["index"].cast(pl.Int64).fill_null(NEW).to_numpy()
    return calls
