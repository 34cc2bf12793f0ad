import numpy as np
import pytest
from scipy.optimize import minimize

from models.demand.gravity import balance, first_guess, rail_distances_km
from models.demand.station_od import derive_station_od
from models.schema.demand import StationCount, StationOd
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.demand import DemandSettings
from tests.railways import railway, railway_tables

LINE = {"L": "A 0, B 900, X ~1300, C 1800, D 4500"}


def estimated(counts, stations=None, **demand):
    rows = [{"station_id": station, "boardings": count} for station, count in counts.items()]
    tables = railway_tables(LINE, stations=stations) | Tables({StationCount: rows})
    return derive_station_od(tables, Settings(demand=demand))


def test_the_first_guess_follows_the_formula_and_meets_the_counts():
    counts = np.array([100.0, 200, 300])
    distance = np.array([[0.0, 10, 80], [10, 0, 70], [80, 70, 0]])
    guess = first_guess(counts, distance, DemandSettings())
    assert guess[0, 1] / guess[0, 2] == pytest.approx((200 / 40) ** 1.3 / (300 / 80) ** 1.3)
    assert guess.sum(axis=1) == pytest.approx(counts)


@pytest.mark.parametrize(("seed", "exponent"), [(0, 0.4), (1, 0.4), (2, 0), (3, 0), (4, 1)])
def test_balancing_finds_the_optimum_of_the_quadratic_programme(seed, exponent):
    random, upper = np.random.default_rng(seed), np.triu_indices(6, 1)
    counts, place = np.array([1.0, 2, 5, 9, 30, 40]), random.uniform(0, 400, 6)
    guess = first_guess(counts, np.abs(place[:, None] - place), DemandSettings())
    pairs = guess > 0

    def matrix(values):
        half = np.zeros((6, 6))
        half[upper] = values
        return half + half.T

    def cost(trips):
        return (((trips - guess)[pairs] / guess[pairs] ** exponent) ** 2).sum()

    best = minimize(
        lambda values: cost(matrix(values)),
        guess[upper],
        method="SLSQP",
        bounds=[(0, None)] * 15,
        constraints={"type": "eq", "fun": lambda values: matrix(values).sum(axis=1) - counts},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    np.testing.assert_allclose(balance(guess, counts, exponent), matrix(best.x), atol=1e-3)


def test_distances_follow_the_rails_and_fall_back_on_ride_times():
    network = railway(LINE, sections={"A-B": {"length_km": 7.0}, "B-X": {"length_km": 0.0}})
    ends = np.array([network.station_numbers[station] for station in "ACD"])
    assert rail_distances_km(network, ends)[0] == pytest.approx([0, 7 + 500 / 45, 7 + 3200 / 45])


def test_counts_alone_give_symmetric_trips_that_are_labelled_as_estimated():
    counts = {"A": 100, "B": 300, "C": 250, "D": 50}
    found = estimated(counts)
    trips = {(a, b): count for a, b, count in found[StationOd].iter_rows()}
    assert all(count == trips[b, a] for (a, b), count in trips.items())
    leaving = {s: sum(count for (a, _), count in trips.items() if a == s) for s in counts}
    assert leaving == pytest.approx(counts)
    assert found[Assumption].filter(subject="station_od")["kind"].item() == "estimated"
    assert found[Assumption].filter(kind="left out").is_empty()


@pytest.mark.parametrize(
    "counts", [{"A": 1000, "B": 10, "C": 10}, {"A": 5}, {"X": 5}, {"A": 5, "B": 5, "X": 5}]
)
def test_counts_that_cannot_be_met_are_reported(counts):
    found = estimated(counts)
    assert "station_counts.unmet" in found[Assumption]["subject"]
    assert found[StationOd]["trips"].is_finite().all()


def test_trips_within_a_zone_can_be_left_out():
    city = {"A": {"zone_id": "Z"}, "B": {"zone_id": "Z"}}
    counts = dict.fromkeys("ABCD", 100)
    for within in True, False:
        pairs = estimated(counts, city, gravity_within_zones=within)[StationOd]
        assert len(pairs.filter(origin_station_id="A", destination_station_id="B")) == within
