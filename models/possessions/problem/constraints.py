"""The network's activities and occupations, restated as constraints on delays.

No rule is stated here. Every family of `EventNetwork.rules` is translated alike: an activity along
a run becomes fixed arcs, and a periodic one a disjunction with an order for each lap that delays
can reach. The planner's controls and habits yield under possessions, and are not read.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.network.activities.event_network import EventNetwork
from models.network.activities.family import Activities, Family
from models.network.events import CLOCK, call_of
from models.possessions.problem.model import (
    Condition,
    DelayEvents,
    Disjunction,
    FixedArc,
    Order,
    Pieces,
    TrackHold,
)
from models.possessions.problem.turnarounds import short_turn_hold_s
from models.settings.possessions import PossessionSettings

Activity = tuple[int, int, int, int]
"""A row of `Activities`: tail, head, lower and upper bound."""


@dataclass(frozen=True)
class Constraints:
    operation: EventNetwork
    events: DelayEvents
    pieces: Pieces
    settings: PossessionSettings

    def __post_init__(self) -> None:
        for name, family in self.operation.rules.items():
            if family.mirrored or any(CLOCK in part.tail for part in family.parts):
                raise ValueError(f"possessions keep bounds between two events, and {name} is none")

    def fixed_arcs(self) -> Iterator[FixedArc]:
        """The activities whose lap is settled, as far as an allowed delay can break them.

        Besides those along a run, these are the ones that a train set makes: coupled portions
        stay together, and a late arrival must make its own turn, not the one a period later.
        """
        rules, period = self.operation.rules, self.operation.network.period_s
        settled = [
            (family, np.zeros(len(family), int))
            for family in rules.values()
            if family.modulus_s is None
        ]
        coupled_laps = np.rint(self._planned(rules["coupling"].activities) / period).astype(int)
        settled.append((rules["coupling"], coupled_laps))
        # Only a set that stands on its platform must also leave within the lap.
        turns = rules["turn"].activities
        stands = np.isin(np.arange(len(turns.tail)), self.operation.occupations.turn)
        turns = turns._replace(upper_s=turns.upper_s + ~stands * 2 * self.settings.max_delay_s)
        settled.append((Family(turns, period), self._planned(turns) // period))
        for family, laps in settled:
            for row, lap in zip(_rows(family), laps.tolist(), strict=True):
                when = self._when(row)
                for before, after, gap_s in self._order(row, lap * period, essential=True):
                    yield FixedArc(before, after, gap_s, when)

    def disjunctions(self) -> Iterator[Disjunction]:
        """For each periodic activity, the choice among the laps in which it can be kept.

        By default those that no allowed delay can break are left out: the paper's formula (16).
        """
        reach, essential = self.settings.max_delay_s, self.settings.drop_inessential_headways
        station = self.operation.network.calls.station
        for family in self.operation.rules.values():
            if (modulus := family.modulus_s) is None:
                continue
            family = family.take(self._margins(family) < reach) if essential else family
            planned = self._planned(family.activities).tolist()
            for row, tension in zip(_rows(family), planned, strict=True):
                _, _, lower, upper = row[0]
                first, last = tension - upper - reach, tension - lower + reach
                laps = range(-(-first // modulus), last // modulus + 1)
                orders = [self._order(row, lap * modulus, essential=essential) for lap in laps]
                if all(orders):
                    possible = tuple(o for o in orders if all(p.gap_s <= reach for p in o))
                    ends = np.array([event for activity in row for event in activity[:2]])
                    stations = frozenset(station[call_of(ends)].tolist())
                    place = stations if len(stations) > 1 else min(stations)
                    events = tuple(sorted(set(self.events.number[ends].tolist())))
                    yield Disjunction(possible, self._when(row), place, events)

    def track_holds(self) -> Iterator[TrackHold]:
        """The network's occupations, and those of a run that ends or starts at a cut."""
        network, time_s = self.operation.network, self.events.time_s
        number, alone = self.events.number.tolist(), network.calls.attached_to < 0
        rows = np.column_stack(self.operation.occupations).tolist()
        for station, first, begin_offset_s, last, end_offset_s, _, turn in rows:
            begin, end, when = number[first], number[last], self.pieces.when(first, last)
            between = time_s[end] - time_s[begin]
            ends_s = time_s[begin] + (between % network.period_s if turn >= 0 else between)
            end_s = ends_s + end_offset_s
            yield TrackHold(station, begin, time_s[begin] + begin_offset_s, end, end_s, when)
            piece_in, piece_out = (self.pieces.of_event[first],), (self.pieces.of_event[last],)
            if turn < 0 and piece_in != piece_out:
                call, arrives_s = self.events.call[begin], time_s[begin]
                hold_s = short_turn_hold_s(network, station, self.settings)
                if alone[call]:
                    when = Condition(piece_in, piece_out)
                    yield TrackHold(station, begin, arrives_s, begin, arrives_s + hold_s, when)
                if alone[call + 1]:
                    when = Condition(piece_out, piece_in)
                    yield TrackHold(station, end, ends_s - hold_s, end, end_s, when)

    def _order(self, row: tuple[Activity, ...], lap_s: int, *, essential: bool) -> Order:
        """The precedences that keep an activity and its partners in this lap."""
        both_ways = [
            precedence
            for tail, head, lower, upper in row
            for precedence in (
                self.events.at_least(tail, head, lower + lap_s),
                self.events.at_least(head, tail, -upper - lap_s),
            )
            if precedence.before != precedence.after or precedence.gap_s > 0
        ]
        return tuple(p for p in both_ways if p.gap_s > -self.settings.max_delay_s or not essential)

    def _when(self, row: tuple[Activity, ...]) -> Condition:
        return self.pieces.when(*(event for activity in row for event in activity[:2]))

    def _planned(self, activities: Activities) -> np.ndarray:
        """time[head] - time[tail] in the base timetable."""
        times = np.array(self.events.time_s)[self.events.number]
        return times[activities.head] - times[activities.tail]

    def _margins(self, family: Family) -> np.ndarray:
        """By row, how far the base timetable is from the nearest of its bounds."""
        tensions = family.tensions(np.array(self.events.time_s)[self.events.number])
        bounded = zip(family.parts, tensions, strict=True)
        return np.min([np.minimum(t - part.lower_s, part.upper_s - t) for part, t in bounded], 0)


def _rows(family: Family) -> Iterator[tuple[Activity, ...]]:
    """Each activity together with its partners."""
    return zip(*(np.column_stack(part).tolist() for part in family.parts), strict=True)
