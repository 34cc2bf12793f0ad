"""Estimate trips from station counts alone, with a gravity model (den Dulk 2024, section 6.2).

A first guess lets trips grow with the counts of both stations and fall with their distance by
rail. It is then changed as little as possible, so that it is symmetric and meets every count. The
exponents are settings: counts cannot calibrate them, as they say nothing of the length of trips.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from models.arrays import Floats
from models.network.network import Network
from models.schema.railway import NetworkSection
from models.settings.demand import DemandSettings

ASSUMED_SPEED_KM_H = 80
"""Turns the minimum ride time into a length, for sections that have none."""


@dataclass(frozen=True)
class BalancingParameters:
    """The tuning of Newton's method in `balance`."""

    softness: float = 1e-9
    """How far the counts may yield. It matters only where no matrix can meet them."""
    most_steps: int = 100
    most_halvings: int = 60
    """Of one step, in its line search."""


_BALANCING = BalancingParameters()


def rail_distances_km(network: Network, stations: np.ndarray) -> Floats:
    """The matrix of shortest distances between these stations, over sections that trains use."""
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
    """The gravity estimate, with each row scaled to its station's count P(i).

    By default d(i, j) = (P(i) P(j))^1.3 / max(40 km, distance)^1.3. Pairs at an infinite distance
    get no trips.
    """
    distance = np.maximum(distance_km, settings.gravity_min_distance_km)
    guess = counts**settings.gravity_count_exponent / distance**settings.gravity_distance_exponent
    guess[np.isinf(distance)] = 0
    np.fill_diagonal(guess, 0)
    return guess * _ratio(counts, guess.sum(axis=1))[:, None]


def balance(guess: Floats, counts: Floats, exponent: float) -> Floats:
    """The symmetric matrix nearest to the guess whose rows sum to the counts.

    It minimises Σ ((x - d) / d^exponent)² over x >= 0, where d is the guess. This quadratic
    programme has an unknown for each pair, so Newton's method solves its dual, which has only a
    price p for each station: x(i, j) = max(0, centre + (p(i) + p(j)) * sensitivity). Counts that
    no matrix can meet, such as one above all others together, are met as nearly as possible.
    """
    weight = _ratio(guess > 0, guess ** (2 * exponent))
    sensitivity = _ratio(np.ones(1), weight + weight.T)
    weight *= guess
    centre = (weight + weight.T) * sensitivity
    softness = _BALANCING.softness * np.where(sensitivity.any(axis=1), sensitivity.sum(axis=1), 1)

    def at(prices: Floats) -> tuple[Floats, Floats]:
        trips = np.maximum(0, centre + np.add.outer(prices, prices) * sensitivity)
        return trips, counts - trips.sum(axis=1) - softness * prices

    prices = np.zeros(len(counts))
    trips, missing = at(prices)
    for _ in range(_BALANCING.most_steps):
        tolerance = 1e-9 * counts + 1e-6 * np.abs(softness * prices)
        if (np.abs(missing) <= tolerance).all():
            break
        response = sensitivity * (trips > 0)
        np.fill_diagonal(response, response.sum(axis=1) + softness)
        step = np.linalg.solve(response, missing)
        # The dual is concave: halve the step until it does not overshoot the maximum.
        slope = missing @ step
        for size in 0.5 ** np.arange(_BALANCING.most_halvings):
            trips, missing = at(prices + size * step)
            if missing @ step >= -1e-3 * slope:
                break
        prices += size * step
    return trips


def _ratio(above: np.ndarray, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(below), where=below > 0)
