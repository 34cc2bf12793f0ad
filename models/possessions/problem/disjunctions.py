"""The rules between two trains, each as a choice between orders."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from models.network.network import Network
from models.network.overtaking import queueing_pairs
from models.possessions.problem.events import planned_turns, stands_through_turn
from models.possessions.problem.model import DelayEvents, Disjunction, Pieces, Place, Precedence
from models.settings.possessions import PossessionSettings

Spacing = tuple[int, int, int]
"""An event, a later one, and the least time between them."""


@dataclass(frozen=True)
class Disjunctions:
    network: Network
    events: DelayEvents
    pieces: Pieces
    settings: PossessionSettings

    def __iter__(self) -> Iterator[Disjunction]:
        for rule in self.headways, self.single_track, self.overtaking, self.turns_within_period:
            yield from rule()

    def headways(self) -> Iterator[Disjunction]:
        """Rule 2: headway <= entry, leaving <= period - headway, in one and the same lap."""
        arrival, departure = self.events.arrival, self.events.departure
        for one, other, place in self._pairs_on_a_track(opposite=False):
            headway = self._headway(one)
            entries = departure[one - 1], departure[other - 1]
            ahead = [(*entries, headway), (arrival[one], arrival[other], headway)]
            behind = [(*entries[::-1], max(headway, 1)), (arrival[other], arrival[one], headway)]
            yield from self._separate(ahead, behind, place, one, other)

    def single_track(self) -> Iterator[Disjunction]:
        """Rule 3: each of two opposite trains enters once the other has left."""
        arrival, departure = self.events.arrival, self.events.departure
        for one, other, place in self._pairs_on_a_track(opposite=True):
            ahead = [(arrival[one], departure[other - 1], 0)]
            behind = [(arrival[other], departure[one - 1], 0)]
            if not self.network.calls.min_ride_s[other]:
                behind.append((departure[other - 1], departure[one - 1], 1))
            yield from self._separate(ahead, behind, place, one, other)

    def overtaking(self) -> Iterator[Disjunction]:
        """Rule 4: trains that come and go alike arrive and leave in one and the same lap."""
        calls, arrival, departure = self.network.calls, self.events.arrival, self.events.departure
        for one, other in queueing_pairs(self.network):
            own_track = calls.attached_to[one + 1] < 0 and calls.attached_to[other + 1] < 0
            apart = max(self._headway(one + 1) * bool(own_track), 1)
            ahead = [(departure[one], departure[other], apart), (arrival[one], arrival[other], 0)]
            behind = [(departure[other], departure[one], apart), (arrival[other], arrival[one], 1)]
            station = int(calls.station[one])
            yield from self._separate(ahead, behind, station, one, one + 1, other, other + 1)

    def turns_within_period(self) -> Iterator[Disjunction]:
        """Rule 6: (departure - arrival) mod period >= min_turn, even if a delay adds a lap."""
        for last, first, least, _ in planned_turns(self.network, self.events):
            if not stands_through_turn(self.network, last, first):
                ends = self.events.arrival[last], self.events.departure[first]
                ahead, behind = [(*ends, least)], [(*ends[::-1], 1)]
                station = int(self.network.calls.station[last])
                yield from self._separate(ahead, behind, station, last, first + 1)

    def _separate(
        self, ahead: list[Spacing], behind: list[Spacing], place: Place, *rides: int
    ) -> Iterator[Disjunction]:
        """One order for each lap in reach: `ahead` holds in that lap, `behind` in the next.

        The third aggregation, the paper's (16), leaves out what no allowed delay can break.
        """
        time, period, reach = self.events.time_s, self.network.period_s, self.settings.max_delay_s
        least_gap = -reach if self.settings.drop_inessential_headways else -float("inf")
        between = time[ahead[0][1]] - time[ahead[0][0]]
        orders = []
        for lap in range((between - reach) // period, (between + reach) // period + 1):
            gaps = [
                Precedence(before, after, gap)
                for spacings, offset in ((ahead, lap * period), (behind, -(lap + 1) * period))
                for before, after, least in spacings
                if (gap := least + offset + time[before] - time[after]) > least_gap
            ]
            if not gaps:
                return
            if all(precedence.gap_s <= reach for precedence in gaps):
                orders.append(tuple(gaps))
        when = self.pieces.when(*rides)
        if when.holds(self.pieces.closed):
            events = {event for spacing in ahead + behind for event in spacing[:2]}
            yield Disjunction(tuple(orders), when, place, tuple(sorted(events)))

    def _pairs_on_a_track(self, *, opposite: bool) -> Iterator[tuple[int, int, Place]]:
        station = self.network.calls.station.tolist()
        for rides in self.network.rides_by_track.values():
            place = frozenset(station[rides[0] - 1 : rides[0] + 1])
            for one, other in combinations(rides, 2):
                if (station[one] != station[other]) == opposite:
                    yield one, other, place

    def _headway(self, ride: int) -> int:
        return int(self.network.sections.headway_s[self.network.calls.section[ride]])
