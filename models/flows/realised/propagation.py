"""Mean delays through runs, turns and shared tracks, and what a second of each costs.

Method: each event's delay is a mixture of a small and a large exponential delay, of fixed scales.
An exponential delay has no memory, so a slack s leaves the share exp(-s / scale) of its mean. The
means then solve a linear system, here by Gauss-Seidel sweeps, and its transpose gives their prices
(the adjoint method). It assumes that delays from different sources add up, which holds while two
seldom meet; the fitted constants make up for the rest and for dispatching.

Arrays of delays and prices go by [size, event], with the small size first.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, kernel
from models.flows.realised.constants import DelayConstants
from models.flows.simulation.delay_model import DelayModel
from models.flows.simulation.precedences import Precedences, Waits, shared_events, steps_along_runs
from models.network.network import Network

_SWEEPS = 16
"""So often a delay is followed from one train to another. A day is no longer."""
_NEGLIGIBLE = 1e-4  # of a source's mean delay
_SATURATION = 3.0  # in scales: the most that a mean can be, even where queues feed themselves


class SmoothLinks(NamedTuple):
    """The rides and dwells, then the binding waits, then those on tracks in their own order."""

    tail: Ints  # events
    head: Ints
    least_s: Floats
    along_run: Bools
    has_previous: Bools  # the same two trains have a link between their events before
    primary: Floats  # [link, size]: the mean delay that arises on it
    first_shares: Floats  # [link, 3]: small to small, large to small, large to large
    later_shares: Floats  # the same where the two trains were already in this order
    node: Ints  # by event: itself, or the leading train's event where trains are coupled
    order: Ints  # of the links, by the node of their head
    scales: tuple[float, float]
    period: int


class Spread(NamedTuple):
    """The delays of one timetable, and the links that carry any, in the order of a sweep."""

    delay: Floats
    own_delay: Floats  # by event: the part that a train would have with no other on the tracks
    shares: Floats  # [link, 3]: those in force
    source: Ints
    target: Ints
    passed_on: Floats  # [carrying link, 3]: its shares after its slack


class LinkGraph:
    """The links of a network, with all that does not depend on the constants."""

    def __init__(self, network: Network, model: DelayModel, waits: Waits) -> None:
        self._model, self._period = model, network.period_s
        self._node = shared_events(network)
        steps = steps_along_runs(network, self._node)
        # Portions that stand coupled have one delay, which must not count twice.
        is_shared = self._node != np.arange(len(self._node))
        self._steps = steps = steps[~(is_shared[steps] & is_shared[steps - 1])]
        self._waits = Precedences.joined(waits.binding, *waits.on_tracks)
        self.steps = slice(len(steps))
        self.binding = slice(len(steps), len(steps) + len(waits.binding.source))
        self.on_tracks = slice(self.binding.stop, None)
        source, target, _ = Precedences.joined(*waits.on_tracks)
        pair, size = source * len(self._node) + target, len(self._node)
        self._has_previous = np.isin(pair - size - 1, pair)
        self._leaders_primary_s = model.mean_primary_s[source]
        self._closing_s = np.maximum(model.fastest_s[source] - model.fastest_s[target], 0)
        self._order = np.argsort(self._node[np.r_[steps, self._waits.target]], kind="stable")

    def links(self, constants: DelayConstants) -> SmoothLinks:
        model, steps, waits = self._model, self._steps, self._waits
        count, (small, large) = len(self._order), constants.scales
        primary, has_previous = np.zeros((count, 2)), np.zeros(count, bool)
        everyday = model.everyday_s[steps]
        primary[self.steps, 0] = constants.everyday * everyday
        for expected, mean_s in model.incidents:
            is_large = mean_s**2 > small * large
            factor = constants.major if is_large else constants.minor
            primary[self.steps, int(is_large)] += factor * mean_s * expected[steps]
        first, later = np.tile([1.0, 0.0, 1.0], (2, count, 1))
        first[self.on_tracks] = self._shares(constants, "meeting")
        later[self.on_tracks] = np.outer(
            self._leaders_primary_s / small, self._shares(constants, "following")
        ) + np.outer(-np.expm1(-self._closing_s / small), self._shares(constants, "closing"))
        has_previous[self.on_tracks] = self._has_previous
        least = model.fastest_s[steps] + max(1 - constants.everyday, 0) * everyday
        return SmoothLinks(
            tail=np.r_[steps - 1, waits.source],
            head=np.r_[steps, waits.target],
            least_s=np.r_[least, waits.least_s],
            along_run=np.arange(count) < len(steps),
            has_previous=has_previous,
            primary=primary,
            first_shares=first,
            later_shares=later,
            node=self._node,
            order=self._order,
            scales=(float(small), float(large)),
            period=self._period,
        )

    @staticmethod
    def _shares(constants: DelayConstants, kind: str) -> list[float]:
        of_small, of_large = (getattr(constants, f"{kind}_{size}") for size in ("small", "large"))
        stays = constants.stays_large / (1 + constants.stays_large)
        return [of_small, of_large * (1 - stays), of_large * stays]


@kernel
def spread_mean_delays(links: SmoothLinks, times: Ints) -> Spread:
    """The mean delays of a timetable, given by event."""
    count, (small, large), node = len(links.tail), links.scales, links.node
    shares, passed_on = np.empty((count, 3)), np.empty((count, 3))
    source, target = np.empty(count, np.int64), np.empty(count, np.int64)
    inflow, own = np.zeros((2, len(times))), np.zeros((2, len(times)))
    carrying = 0
    for link in links.order:
        tail, head = links.tail[link], links.head[link]
        gap, goes_on = times[head] - times[tail], False
        if not links.along_run[link]:
            laps = gap // links.period
            before = times[head - 1] - times[tail - 1]
            goes_on = links.has_previous[link] and before // links.period == laps
            gap = max(gap - laps * links.period, int(links.least_s[link]))
        for kind in range(3):
            given = links.later_shares if goes_on else links.first_shares
            shares[link, kind] = given[link, kind]
        slack = gap - links.least_s[link]
        if shares[link, 0] + shares[link, 1] == 0 or slack > 5 * large:
            continue
        small_left, large_left = math.exp(-slack / small), math.exp(-slack / large)
        left = small_left, large_left, large_left
        for kind in range(3):
            passed_on[carrying, kind] = shares[link, kind] * left[kind]
        source[carrying], target[carrying] = node[tail], node[head]
        passed = passed_on[carrying, 0] + passed_on[carrying, 1] + passed_on[carrying, 2]
        carrying += passed > _NEGLIGIBLE
        if links.along_run[link]:
            for size in range(2):
                inflow[size, node[head]] += links.primary[link, size] * left[size]
                carried = own[size, node[tail]] + links.primary[link, size]
                own[size, node[head]] += carried * left[size]
    source, target, passed_on = source[:carrying], target[:carrying], passed_on[:carrying]
    delay = inflow.copy()
    for _ in range(_SWEEPS):
        _sweep(source, target, passed_on, inflow, links.scales, delay)
    own_delay = np.empty(len(times))
    for event in range(len(times)):
        own_delay[event] = own[0, node[event]] + own[1, node[event]]
        delay[0, event], delay[1, event] = delay[0, node[event]], delay[1, node[event]]
    return Spread(delay, own_delay, shares, source, target, passed_on)


@kernel
def _sweep(
    source: Ints,
    target: Ints,
    passed_on: Floats,
    inflow: Floats,
    scales: tuple[float, float],
    delay: Floats,
) -> None:
    link = 0
    while link < len(source):
        event = target[link]
        small, large = inflow[0, event], inflow[1, event]
        while link < len(source) and target[link] == event:
            its_small, its_large = delay[0, source[link]], delay[1, source[link]]
            small += passed_on[link, 0] * its_small + passed_on[link, 1] * its_large
            large += passed_on[link, 2] * its_large
            link += 1
        delay[0, event] = min(small, _SATURATION * scales[0])
        delay[1, event] = min(large, _SATURATION * scales[1])


@kernel
def delay_prices(links: SmoothLinks, spread: Spread, direct: Floats) -> Floats:
    """What a second of mean delay costs at each event, with all that it causes later.

    `direct` is what it costs on the spot. Each sweep passes on what the last one has left over.
    """
    price, pending = np.zeros(direct.shape), np.zeros(direct.shape)
    for event, node in enumerate(links.node):
        pending[0, node] += direct[0, event]
        pending[1, node] += direct[1, event]
    source, target, passed_on = spread.source, spread.target, spread.passed_on
    for _ in range(_SWEEPS):
        link = len(source) - 1
        while link >= 0:
            event = target[link]
            small, large = pending[0, event], pending[1, event]
            price[0, event], price[1, event] = price[0, event] + small, price[1, event] + large
            pending[0, event] = pending[1, event] = 0
            small *= spread.delay[0, event] < _SATURATION * links.scales[0]
            large *= spread.delay[1, event] < _SATURATION * links.scales[1]
            while link >= 0 and target[link] == event:
                pending[0, source[link]] += passed_on[link, 0] * small
                pending[1, source[link]] += passed_on[link, 1] * small + passed_on[link, 2] * large
                link -= 1
    for event, node in enumerate(links.node):
        direct_small, direct_large = pending[0, node], pending[1, node]
        pending[0, node] = pending[1, node] = 0
        price[0, node], price[1, node] = (
            price[0, node] + direct_small,
            price[1, node] + direct_large,
        )
        price[0, event], price[1, event] = price[0, node], price[1, node]
    return price


@kernel
def link_risks(links: SmoothLinks, shares: Floats, delay: Floats, price: Floats) -> Floats:
    """By [size, link]: with a slack s, the link costs the sum of risk x exp(-s / scale)."""
    risk = np.empty((2, len(links.tail)))
    for link, tail in enumerate(links.tail):
        small_price, large_price = price[0, links.head[link]], price[1, links.head[link]]
        of_large = shares[link, 1] * small_price + shares[link, 2] * large_price
        risk[0, link] = (delay[0, tail] + links.primary[link, 0]) * shares[link, 0] * small_price
        risk[1, link] = (delay[1, tail] + links.primary[link, 1]) * of_large
    return risk
