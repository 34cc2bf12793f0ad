"""Trips estimated from station counts alone (den Dulk 2024, section 6.2)."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from models.arrays import Floats
from models.network.network import Network
from models.schema.railway import NetworkSection
from models.settings.demand import DemandSettings

ASSUMED_SPEED_KM_H = 80
"""Turns the minimum ride time into a length, for sections that have none."""

_GIVE = 1e-9  # how far the counts yield; it matters only where no matrix can meet them
_NEWTON_STEPS = 100
_HALVINGS = 60


def rail_distances_km(network: Network, stations: np.ndarray) -> Floats:
    """The shortest way between these stations over sections that are ridden."""
    sections, rides, size = network.sections, network.rides, len(network.stations.ids)
    fastest = np.full(len(sections.tracks), np.inf)
    np.minimum.at(fastest, network.calls.section[rides], network.calls.min_ride_s[rides])
    given = network.tables[NetworkSection]["length_km"].to_numpy()
    length = np.where(np.isnan(given), fastest * ASSUMED_SPEED_KM_H / 3600, given)
    ridden = np.isfinite(fastest)
    ends = sections.from_station[ridden], sections.to_station[ridden]
    graph = coo_array((length[ridden], ends), shape=(size, size)).tocsr()
    return dijkstra(graph, directed=False, indices=stations)[:, stations]


def first_guess(counts: Floats, distance_km: Floats, settings: DemandSettings) -> Floats:
    """d(i, j) = (P(i) P(j))^1.3 / max(40, distance)^1.3, each row scaled to its count P(i).

    Pairs at an infinite distance get no trips.
    """
    distance = np.maximum(distance_km, settings.gravity_min_distance_km)
    guess = counts**settings.gravity_count_exponent / distance**settings.gravity_distance_exponent
    guess[np.isinf(distance)] = 0
    np.fill_diagonal(guess, 0)
    return guess * _ratio(counts, guess.sum(axis=1))[:, None]


def balance(guess: Floats, counts: Floats, exponent: float) -> Floats:
    """The symmetric x >= 0 with rows that sum to the counts and the least Σ ((x - d) / d^a)².

    Given a price p for each count, x(i, j) = max(0, centre + (p(i) + p(j)) * ease), so Newton's
    method needs one unknown a station where the quadratic programme has one a pair. Counts that
    no matrix can meet, such as one above all others together, are met as nearly as possible.
    """
    weight = _ratio(guess > 0, guess ** (2 * exponent))
    ease = _ratio(np.ones(1), weight + weight.T)
    weight *= guess
    centre = (weight + weight.T) * ease
    give = _GIVE * np.where(ease.any(axis=1), ease.sum(axis=1), 1)

    def at(prices: Floats) -> tuple[Floats, Floats]:
        trips = np.maximum(0, centre + np.add.outer(prices, prices) * ease)
        return trips, counts - trips.sum(axis=1) - give * prices

    prices = np.zeros(len(counts))
    trips, missing = at(prices)
    for _ in range(_NEWTON_STEPS):
        tolerance = 1e-9 * counts + 1e-6 * np.abs(give * prices)
        if (np.abs(missing) <= tolerance).all():
            break
        response = ease * (trips > 0)
        np.fill_diagonal(response, response.sum(axis=1) + give)
        step = np.linalg.solve(response, missing)
        # The dual is concave: halve the step until it ends hardly beyond the top.
        slope = missing @ step
        for size in 0.5 ** np.arange(_HALVINGS):
            trips, missing = at(prices + size * step)
            if missing @ step >= -1e-3 * slope:
                break
        prices += size * step
    return trips


def _ratio(above: np.ndarray, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(below), where=below > 0)
