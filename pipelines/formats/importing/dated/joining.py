"""Join the trips over which a source has split one train, and complete those that join or split.

Trips are chained in pairs, the surest first: by a through link, a train number or a block. A
through link that is left over means that two trains join or that one splits. The loose portion
then takes a copy of the shared part, on which the two run coupled.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise

from pipelines.formats.importing.dated.source import Link
from pipelines.formats.importing.runs import Run

LONGEST_HALT_S = 7200
"""A train of one number may stand this long between two of its trips, as at a border."""
LONGEST_BLOCK_HALT_S = 600
"""Where nothing but a block joins two trips, a longer halt is a turn."""

Pair = tuple[str, str]


def joined_trains(trips: dict[str, Run], links: list[Link], only_linked: bool) -> list[Run]:
    """The runs by trip id, with each train that goes on as another trip made one."""
    links = [link for link in links if trips.keys() >= set(link[:2])]
    through = {link[:2] for link in links if link.stay_seated}
    turns = {link[:2] for link in links} - through
    pairs = through if only_linked else through | set(_alike(trips)) - turns
    chains = {trip_id: [trip_id] for trip_id in trips}
    for one, other in _ranked(trips, pairs, through):
        before, after = chains[one], chains[other]
        if before[-1] != one or after[0] != other or before is after:
            continue
        stated = only_linked and (one, other) in through
        if not stated and _goes_round([trips[t] for t in before], trips[other]):
            turns |= through & {(one, other)}
            continue
        before += after
        chains |= dict.fromkeys(after, before)
    trains = {
        trip_id: reduce(_joined, (trips[piece] for piece in chain))
        for trip_id, chain in chains.items()
        if chain[0] == trip_id
    }
    for one, other in sorted(through - turns, key=lambda pair: (trips[pair[0]].end_s, pair)):
        arriving, leaving = chains[one][0], chains[other][0]
        if arriving == leaving:
            continue
        if trains[arriving].trip_ids[-1] == one:
            trains[arriving] = _joining(trains[arriving], trains[leaving], other)
        joins = trains[arriving].trip_ids[-1] != one and other in trains[arriving].trip_ids
        if not joins and trains[leaving].trip_ids[0] == other:
            trains[leaving] = _split_from(trains[arriving], trains[leaving], one)
    following = defaultdict(set)
    for one, other in turns:
        following[one].add(other)
    return [replace(r, turns_into=frozenset(following[r.trip_ids[-1]])) for r in trains.values()]


def _alike(trips: dict[str, Run]) -> Iterator[Pair]:
    """Trips of one number or block, of which the second starts where the first ends."""
    starting = defaultdict(list)
    for trip_id, run in trips.items():
        for mark in _marks(run):
            starting[run.visits[0].station_id, mark].append(trip_id)
    for trip_id, run in trips.items():
        for mark in _marks(run):
            yield from ((trip_id, other) for other in starting[run.visits[-1].station_id, mark])


def _marks(run: Run) -> list[tuple[str, str]]:
    marks = {"number": run.number, "block": run.block_id}
    return [(kind, mark) for kind, mark in marks.items() if mark]


def _ranked(trips: dict[str, Run], pairs: set[Pair], through: set[Pair]) -> list[Pair]:
    """The pairs whose ends meet in time, the surest first."""
    ranked = []
    for pair in pairs:
        one, other = (trips[trip_id] for trip_id in pair)
        namesakes = bool(one.numbers & other.numbers)
        if namesakes or pair in through:
            longest_s = LONGEST_HALT_S
        elif one.number and other.number:
            # A new number is a new train, unless it leaves too soon for the set to have turned.
            longest_s = one.min_turn_s - 1
        else:
            longest_s = LONGEST_BLOCK_HALT_S
        halt_s = other.start_s - one.end_s
        if 0 <= halt_s <= longest_s and one.visits[-1].station_id == other.visits[0].station_id:
            doubts = pair not in through, not namesakes, one.block_id != other.block_id
            ranked.append((doubts, one.end_s, halt_s, pair))
    return [pair for *_, pair in sorted(ranked)]


def _goes_round(pieces: list[Run], following: Run) -> bool:
    """Whether the next trip is the way back, or the next lap of a ring: a turn and no sequel."""
    ridden = {frozenset(hop) for piece in pieces for hop in pairwise(piece.stations)}
    again = [frozenset(hop) in ridden for hop in pairwise(following.stations)]
    home = following.stations[-1] == pieces[0].stations[0]
    if following.number and following.number == pieces[-1].number:
        return home and all(again)
    # An express shares no hop with the stopping train that came the other way, but stations.
    seen = {station_id for piece in pieces for station_id in piece.stations}
    if pieces[-1].stations[-1] != pieces[0].stations[0]:
        return not seen.isdisjoint(following.stations[1:])
    return any(again)


def _joining(portion: Run, train: Run, trip_id: str) -> Run:
    """The portion, going on with the train from where that next leaves the portion's end."""
    for place, visit in enumerate(train.visits[:-1]):
        halt_s = visit.departure_s - portion.end_s
        if visit.station_id == portion.stations[-1] and 0 <= halt_s <= LONGEST_HALT_S:
            shared = train.trip_ids[train.trip_ids.index(trip_id) :]
            rest = replace(train, visits=train.visits[place:], trip_ids=shared)
            return portion if _goes_round([portion], rest) else _joined(portion, rest)
    return portion


def _split_from(train: Run, portion: Run, trip_id: str) -> Run:
    """The portion, having come with the train up to where that last reached the portion's start."""
    for place, visit in reversed(list(enumerate(train.visits))[1:]):
        halt_s = portion.start_s - visit.arrival_s
        if visit.station_id == portion.stations[0] and 0 <= halt_s <= LONGEST_HALT_S:
            shared = train.trip_ids[: train.trip_ids.index(trip_id) + 1]
            start = replace(portion, visits=train.visits[: place + 1], trip_ids=shared)
            return portion if _goes_round([start], portion) else _joined(start, portion)
    return portion


def _joined(one: Run, other: Run) -> Run:
    """Feeds bar boarding at the end of a trip and alighting at its start, so each gives half."""
    arriving, leaving = one.visits[-1], other.visits[0]
    dwells = [v.min_dwell_s for v in (arriving, leaving) if v.min_dwell_s is not None]
    joint = arriving._replace(
        departure_s=leaving.departure_s,
        stops=arriving.stops or leaving.stops or leaving.departure_s > arriving.arrival_s,
        can_board=leaving.can_board,
        platform_id=arriving.platform_id or leaving.platform_id,
        min_dwell_s=max(dwells, default=None),
    )
    return replace(
        one,
        visits=(*one.visits[:-1], joint, *other.visits[1:]),
        trip_ids=one.trip_ids + other.trip_ids,
        last_block_id=other.last_block_id or other.block_id,
        last_line_id=other.last_line_id or other.line_id,
        attached_to=one.attached_to | other.attached_to,
        min_turn_s=other.min_turn_s,
    )
