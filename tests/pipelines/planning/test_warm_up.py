from models.schema.railway import PlannedCall
from pipelines.planning.warm_up import warm_up


def test_the_warm_up_reaches_the_search_and_every_later_stage():
    calls = warm_up()[-1][PlannedCall]
    arrival = calls.filter(train_id="feeder", station_id="B")["arrival_s"].item()
    departure = calls.filter(train_id="connection", station_id="B")["departure_s"].item()
    assert (departure - arrival) % 3600 < 1200
