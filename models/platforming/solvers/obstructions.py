"""Why a station cannot platform all its trains: a few clashes, of which one at least must go.

Method: backtracking on the request with the fewest options left proves that the requests around
an unplatformed one do not all fit. A deletion filter then drops every clash that the proof can do
without, the mildest first. Any times at which all those trains fit resolve one of the remaining
clashes, so these make a valid cut for a model of times.

It assumes that new times do not change which turns may be shunted. Where the proof needs more
than `backtracking_nodes`, nothing is returned.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from models.platforming.parameters import PARAMETERS
from models.platforming.problem.clashes import Shift, encounters, gap, own_encounters
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.placements import Placement, placements_of
from models.platforming.solvers.choices import span_of, within
from models.platforming.solvers.station import platform_most

Clash = tuple[Shift, Shift]
"""The two shifts that would each resolve it: one for either order of the trains."""


class Obstruction(NamedTuple):
    """These calls cannot all have a platform unless one of the shifts is made."""

    calls: set[int]
    shifts: list[Shift]


def obstructions(station: StationProblem, ignored_calls: Collection[int] = ()) -> list[Obstruction]:
    """One for each group of trains that do not fit. Trains that no platform suits are ignored."""
    station = _without(station, ignored_calls)
    found: list[Obstruction] = []
    for homeless in (placement.occupation for placement in platform_most(station).unplatformed):
        if not any(homeless.visits[0].call in known.calls for known in found):
            nearest = sorted(station.requests, key=lambda one: gap(homeless, one, station.period_s))
            found += _obstruction_among(station, list(dict.fromkeys([homeless, *nearest])))
    return found


def _without(station: StationProblem, calls: Collection[int]) -> StationProblem:
    """The problem without these calls, and without the trains that no platform suits."""
    halves = {part for stand in station.stands for part in stand.parts}
    whole = [*station.stands, *(one for one in station.requests if one.parts[0] not in halves)]
    stays = (
        tuple(
            request.visits
            for request in (station.requests[part] for part in one.parts)
            if not any(visit.call in calls for visit in request.visits)
            and any(placements_of(station, request))
        )
        for one in whole
    )
    return StationProblem.of(
        station.layout, filter(None, stays), station.settings, station.period_s
    )


def _obstruction_among(station: StationProblem, requests: list[Occupation]) -> list[Obstruction]:
    """Take twice as many of the requests each time, until they do not fit."""
    for doublings in range(len(requests).bit_length() + 1):
        proof = _Proof(station, requests[: 1 << doublings])
        if proof.is_impossible(proof.clashes):
            return [proof.obstruction()]
        if proof.nodes_left < 0:
            break
    return []


class _Proof:
    """The options of some requests and their clashes. A set of options is a bit mask."""

    def __init__(self, station: StationProblem, requests: list[Occupation]) -> None:
        parts = {request.parts[0] for request in requests}
        stands = [stand for stand in station.stands if not parts.isdisjoint(stand.parts)]
        by_occupation = [list(placements_of(station, one)) for one in (*requests, *stands)]
        self.options = [option for options in by_occupation for option in options]
        self.nodes_left = PARAMETERS.backtracking_nodes
        number = {option: n for n, option in enumerate(self.options)}
        self._of_part = {
            part: sum(1 << n for option, n in number.items() if part in option.occupation.parts)
            for part in sorted(parts)
        }
        self.clashes: dict[Clash, list[tuple[int, int]]] = defaultdict(list)
        for one, other, clash in _clashes(station, by_occupation):
            self.clashes[clash].append((number[one], number[other]))
        # Without routes, two empty platforms that suit the same trains are interchangeable.
        suits = defaultdict(set)
        for option in self.options:
            suits[option.platform].add(option if station.layout.routes else option.occupation)
        self._kind = {platform: frozenset(users) for platform, users in suits.items()}

    def obstruction(self) -> Obstruction:
        """The clashes that remain after the deletion filter, which tries whole halves first."""
        kept = set(self.clashes)
        ordered = sorted(kept, key=lambda clash: (min(shift.seconds for shift in clash), clash))
        chunks = [ordered]
        while chunks and self.nodes_left > 0:
            chunk = chunks.pop()
            if self.is_impossible(kept.difference(chunk)):
                kept.difference_update(chunk)
            elif half := len(chunk) // 2:
                chunks += chunk[half:], chunk[:half]
        options = {self.options[n] for clash in kept for pair in self.clashes[clash] for n in pair}
        calls = {visit.call for option in options for visit in option.occupation.visits}
        shifts = sorted((shift for clash in kept for shift in clash), reverse=True)
        smallest = {(shift.first, shift.second): shift for shift in shifts}
        return Obstruction(calls, list(smallest.values()))

    def is_impossible(self, clashes: Collection[Clash]) -> bool:
        """Whether it is proven that no choice of options avoids all these clashes."""
        free = (1 << len(self.options)) - 1
        excluded = [0] * len(self.options)
        for one, other in (pair for clash in clashes for pair in self.clashes[clash]):
            excluded[one] |= 1 << other
            excluded[other] |= 1 << one
            free &= ~((one == other) << one)
        return not self._may_fit(list(self._of_part.values()), free, excluded, frozenset())

    def _may_fit(
        self, waiting: list[int], free: int, excluded: list[int], in_use: frozenset[object]
    ) -> bool:
        """False only if the waiting requests cannot each take a free option."""
        self.nodes_left -= 1
        if not waiting or self.nodes_left < 0:
            return True
        choices, tried = min((options & free for options in waiting), key=int.bit_count), set()
        while choices:
            chosen = choices.bit_length() - 1
            choices ^= 1 << chosen
            option, left, rest = self.options[chosen], free & ~excluded[chosen], []
            if option.platform not in in_use:
                if (
                    kind := (option.occupation, option.passages, self._kind[option.platform])
                ) in tried:
                    continue
                tried.add(kind)
            for options in waiting:
                if options >> chosen & 1:
                    left &= ~options
                else:
                    rest.append(options)
            if self._may_fit(rest, left, excluded, in_use | {option.platform}):
                return True
        return False


def _clashes(
    station: StationProblem, by_occupation: Sequence[list[Placement]]
) -> Iterator[tuple[Placement, Placement, Clash]]:
    """Between any two options that can be chosen together, and of an option with itself."""
    met = [
        (o, o, own) for some in by_occupation for o in some for own in own_encounters(station, o)
    ]
    usable = [some for some in by_occupation if some]
    spans = [span_of(some) for some in usable]
    for n, rivals in enumerate(within(spans, station.settings.security_s, station.period_s)):
        for others in (usable[rival] for rival in rivals if rival > n):
            if set(usable[n][0].occupation.parts).isdisjoint(others[0].occupation.parts):
                for one, other in product(usable[n], others):
                    met += ((one, other, e) for e in encounters(station, one, other))
    for one, other, encounter in met:
        if encounter.spare_s < 0:
            yield one, other, (encounter.shift, encounter.swapped().shift)
