import math

import numpy as np
import pytest
from scipy.integrate import quad

from models.flows.delays import knock_on_delay, miss_chance, primary_delays, remaining_delay
from models.flows.objective import Objective, trip_matrix
from models.schema.demand import StationOd
from models.settings import Settings
from tests.railways import railway
from tests.shared_data import DATA, needs_shared, referee, reference_network


def density(delay, mean):
    return math.exp(-delay / mean) / mean


def evaluate(network, settings):
    trips = trip_matrix(network, network.tables[StationOd])
    return Objective(network, trips, settings).evaluate(network.published)


def test_the_remaining_delay_is_the_mean_beyond_the_supplement():
    beyond = quad(lambda delay: (delay - 25) * density(delay, 40), 25, np.inf)[0]
    assert remaining_delay(40.0, 25.0) == pytest.approx(beyond)


@pytest.mark.parametrize("walk", [3.6, 30.0])
def test_the_miss_chance_is_that_of_two_delays_together(walk):
    made = quad(lambda delay: density(delay, 30) * (1 - math.exp(-(50 - delay) / walk)), 0, 50)[0]
    assert miss_chance(50.0, 30.0, walk) == pytest.approx(1 - made)


def test_knock_on_is_the_first_delay_beyond_the_slack_and_the_second():
    lost = quad(lambda own: density(own, 15) * remaining_delay(40.0, 20 + own), 0, np.inf)[0]
    assert knock_on_delay(20.0, 40.0, 15.0) == pytest.approx(lost)


def test_a_journey_without_delays_adds_up_by_hand():
    runs = {"a": "A 0, B 600-660, C 1200", "b": "C 1500, D 2100"}
    evaluation = evaluate(railway(runs, trips={("A", "D"): 2}), Settings(delay_share=0))
    parts = {part: seconds / 2 for part, seconds in evaluation.seconds.items() if seconds}
    assert parts == pytest.approx(
        {"origin_wait": 900, "ride": 1740, "dwell": 60, "transfer": 300, "transfer_penalty": 900}
    )
    assert evaluation.journey_minutes == pytest.approx(35)


def test_freight_trains_take_nobody():
    network = railway({"a": "A 0, B 600"}, trains={"a": {"freight": True}}, trips={("A", "B"): 5})
    assert evaluate(network, Settings()).assigned_trips == 0


def test_a_sections_delay_share_comes_before_its_trains_category():
    network = railway(
        {"a": "A 0, B 100-160, C 260"},
        sections={"B-C": {"delay_share": 0.5}},
        trains={"a": {"category": "IC"}},
    )
    primary = primary_delays(network, Settings(delay_share_by_category={"IC": 0.1}))
    assert (primary.arrival.tolist(), primary.departure.tolist()) == ([0, 10, 50], [0, 6, 0])


@needs_shared
@pytest.mark.parametrize(
    ("name", "minutes", "journey"),
    [("belgium-2019", 60.2200, 45.8986), ("belgium-2019-slack", 59.1250, 44.7558)],
)
def test_belgium_scores_as_with_the_referee(name, minutes, journey):
    network, trips = reference_network(name), referee().Inputs(DATA / name).station_od()
    np.fill_diagonal(trips, 0)
    evaluation = Objective(network, trips, Settings()).evaluate(network.published)
    assert evaluation.minutes_per_passenger == pytest.approx(minutes, rel=1e-4)
    assert evaluation.journey_minutes == pytest.approx(journey, rel=1e-4)
