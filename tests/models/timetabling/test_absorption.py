import numpy as np
import pytest

from models.flows.objective import Objective, trip_matrix
from models.schema.demand import StationOd
from models.settings import Settings
from models.timetabling.absorption import delay_prices
from tests.railways import railway


def test_the_price_of_a_delay_is_the_change_of_the_total():
    runs = {
        "a": "A 0, B 900-990, C 1800-1860, D 2400",
        "b": "A 200, B 1100-1180, C 2000",
        "c": "C 2010, E 2600",
    }
    network = railway(runs, trips={("A", "D"): 30, ("A", "E"): 20, ("B", "C"): 10})
    objective = Objective(network, trip_matrix(network, network.tables[StationOd]), Settings())
    timetable = network.published
    before = objective.evaluate(timetable)
    prices = delay_prices(objective, timetable, before)
    for ride in network.rides:  # they have no supplement, so all that arises on them arrives
        objective.primary.arrival[ride] += 1e-3
        change = (objective.evaluate(timetable).total_seconds - before.total_seconds) / 1e-3
        objective.primary.arrival[ride] -= 1e-3
        assert prices.arrival[ride] == pytest.approx(change, rel=2e-3)
    assert np.max(prices.arrival) > 100
