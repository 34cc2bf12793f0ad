import polars as pl
import pytest

from models.schema.railway import Station, Train
from models.schema.tables import Tables

MISSPELT = {"station_id": ["A"], "trakcs": [2]}


@pytest.mark.parametrize(
    "data",
    [
        MISSPELT,
        pl.DataFrame(MISSPELT),
        pl.DataFrame(MISSPELT).clear(),
        [{"station_id": "A", "tracks": 1}, {"station_id": "B", "trakcs": 2}],
    ],
    ids=["columns", "frame", "empty frame", "a later row"],
)
def test_a_misspelt_column_is_refused(data):
    with pytest.raises(ValueError, match=r"stations has no column trakcs, and was not .* tracks"):
        Tables({Station: data})


def test_working_columns_are_left_out():
    whole = Station.frame({"station_id": ["A"], "tracks": [2], "_row": [7]})
    assert whole.columns == Station.frame().columns and whole["tracks"].to_list() == [2]
    assert Station.frame(whole.with_row_index()).equals(whole)


def test_a_table_takes_its_own_columns_from_a_wider_frame():
    calls = pl.DataFrame({"train_id": ["T"], "station_id": ["A"]})
    assert Train.selected_from(calls).equals(Train.frame({"train_id": ["T"]}))
