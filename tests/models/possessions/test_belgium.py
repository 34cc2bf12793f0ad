"""A national plan, judged by the referee."""

import polars as pl
import pytest

from models.demand.station_od import derive_station_od
from models.schema.possessions import AdjustedCall, Possession, TrainChange
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.tables import Tables
from models.settings import Settings
from tests.models.possessions.cases import adjusted, figure
from tests.shared_data import DATA, needs_shared, referee, reference_tables


def as_text(frame):
    return frame.cast(pl.String).fill_null("").to_dicts()


@needs_shared
def test_the_referee_accepts_a_plan_for_belgium_and_agrees_on_what_it_keeps():
    tables = reference_tables()
    tables |= derive_station_od(tables, Settings())
    rows = tables[Possession].filter(plan="B")
    results = adjusted(
        tables | Tables({PlannedCall: tables[NetworkCall], Possession: rows}), time_limit_s=1
    )
    inputs = referee().Inputs(DATA / "belgium-2019")
    base = referee().runs_of(inputs.calls.values())
    verdict = referee().check_adjusted(inputs, base, as_text(results[AdjustedCall]), as_text(rows))
    assert verdict["broken"] == {}
    assert verdict["train_minutes_kept"] == pytest.approx(
        figure(results, "train_minutes_kept", "B")
    )
    assert verdict["train_minutes_kept"] >= 0.91
    assert not results[TrainChange]["possession_id"].has_nulls()
