import pytest

from models.schema.layouts import SupplementaryTrain
from models.schema.platforming import StationCapacity
from tests.stations import around_s, one_throat, planned

LONG_STOP = {"A": "W 0, S 600-1200, E 1800"}


def study(tables, **settings):
    rows = planned(tables, **settings)[StationCapacity].to_dicts()
    return {(row["traffic"], row["objective"]): row for row in rows}


def test_conservative_weights_defend_the_current_train_and_progressive_ones_count_trains():
    ends = {"station_id": "S", "from_station_id": "W", "to_station_id": "E"}
    times = {"s1": 600, "s2": 900, "s3": 2000}
    extra = [ends | {"train_id": name, "arrival_s": time} for name, time in times.items()]
    tables = around_s(LONG_STOP, platforms=1, extra={SupplementaryTrain: extra})
    rows = study(tables)
    original, full = rows["current", "original"], rows["with supplementary", "progressive"]
    assert (original["occupations"], original["movements"]) == (1, 2)
    assert original["platform_use"] == pytest.approx(660 / 3600)
    assert (full["requested"], full["supplementary"], full["occupations_gain"]) == (4, 3, 2)
    assert full["platform_use_gain"] == pytest.approx((360 - 660) / 3600)
    assert full["max_occupations"] == 30

    one_in_the_way = around_s(LONG_STOP, platforms=1, extra={SupplementaryTrain: extra[1:]})
    careful = study(one_in_the_way)["with supplementary", "conservative"]
    assert (careful["occupations"], careful["supplementary"]) == (2, 1)


def test_generated_trains_fill_a_station_and_routes_lower_its_capacity():
    runs = {"A": "W 0, S 600-660, E 1200", "B": "F 0, S 900-960, V 1500"}
    free, through_a_throat = (
        study(around_s(runs, routes=routes), capacity_stations=["S"])[
            "with supplementary", "progressive"
        ]
        for routes in (None, one_throat())
    )
    assert free["requested"] > free["occupations"] > 0.7 * free["max_occupations"]
    assert 2 < through_a_throat["occupations"] < free["occupations"]
    assert through_a_throat["conflicts"] == 0
