"""The blocking check finds each way in which a stored plan can be wrong."""

from functools import cache

import polars as pl
import pytest

from models.possessions.checks.rules import broken_plan_rules
from models.schema.possessions import AdjustedCall, Closure, Turnaround
from models.schema.railway import NetworkStation, NetworkTrain
from models.schema.tables import Tables
from models.settings import Settings
from tests.models.possessions.cases import SHUTTLE, adjusted, case, closing


@cache
def valid_plan():
    """`up` stands at C until it leaves as `down`, while `other` calls there."""
    runs = SHUTTLE | {
        "down": "D 1140, C 1740-1800, B 2400-2460, A 3060",
        "other": "E 900, C 1500-1560, F 2160",
    }
    rows = [closing("C-D"), closing("C", 1), closing("A-B", 1)]
    return adjusted(case(runs, rows, trains={"down": {"turns_into": "up"}}))


def where(column, value, **match):
    return pl.when(**match).then(pl.lit(value)).otherwise(column).alias(column)


@pytest.mark.parametrize(
    ("table", "change", "fault"),
    [
        (AdjustedCall, where("track", 2, train_id="down"), "closed track between A and B"),
        (AdjustedCall, where("arrival_s", 2761, train_id="other", sequence=3), "moved by 601 s"),
        (AdjustedCall, where("departure_s", 899, train_id="other", sequence=1), "moved by -1 s"),
        (AdjustedCall, where("departure_s", 901, train_id="other", sequence=1), "minimum ride"),
        (AdjustedCall, where("departure_s", None, train_id="up", sequence=2), "only one end"),
        (AdjustedCall, where("arrival_s", 3620, train_id="down", sequence=4), "misses its turn"),
        (AdjustedCall, where("departure_s", 3060, train_id="up", sequence=1), "misses its turn"),
        (Closure, where("open_tracks", 1, possession_id="C"), "no free track at C"),
        (NetworkStation, where("can_turn", False, station_id="C"), "cannot turn"),
        (NetworkTrain, where("category", "IC", train_id="up"), "another category"),
        (NetworkTrain, where("min_turn_s", 541, train_id="up"), "too little time to turn short"),
        (Turnaround, where("turn_s", 600, train_id="up"), "too little time to turn short"),
        (Turnaround, where("plan", "another", train_id="up"), "up at C is cut, but has no"),
        (Turnaround, where("plan", "another", train_id="up"), "down at C is cut, but has no"),
    ],
)
def test_a_spoilt_plan_is_refused(table, change, fault):
    spoilt = valid_plan() | Tables({table: valid_plan()[table].with_columns(change)})
    assert any(fault in sentence for sentence in broken_plan_rules(spoilt, Settings()))


def test_a_set_is_not_shunted_where_there_are_no_sidings():
    plan = valid_plan()
    spoilt = {
        Turnaround: plan[Turnaround].with_columns(shunted=True),
        NetworkStation: plan[NetworkStation].with_columns(can_shunt=False),
    }
    assert "Plan P: A set is shunted at C, which has no sidings." in broken_plan_rules(
        plan | Tables(spoilt), Settings()
    )
