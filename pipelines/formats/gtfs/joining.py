"""Join the trips over which a feed has split one train."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import polars as pl

from pipelines.formats.gtfs.stops import IN_SEAT, NOT_IN_SEAT
from pipelines.formats.importing.runs import Run, Visit

LONGEST_HALT_S = 7200
"""A train of one number may stand this long between two of its trips, as at a border."""
LONGEST_BLOCK_HALT_S = 300
"""Where nothing but a block joins two trips, a longer halt is a turn."""


def joined_trains(trips: dict[str, Run], transfers: pl.DataFrame) -> list[Run]:
    """The runs by trip id, with each train that goes on as another trip made one."""
    chains = {trip_id: [trip_id] for trip_id in trips}
    for one, other in _continuations(trips, transfers):
        before, after = chains[one], chains[other]
        ends_meet = before[-1] == one and after[0] == other and before is not after
        if ends_meet and not _goes_round([trips[t] for t in before], trips[other]):
            before += after
            chains |= dict.fromkeys(after, before)
    return [
        reduce(_joined, (trips[piece] for piece in chain))
        for trip_id, chain in chains.items()
        if chain[0] == trip_id
    ]


def _continuations(trips: dict[str, Run], transfers: pl.DataFrame) -> Iterator[tuple[str, str]]:
    """Pairs of trips that may be one train, the surest first."""
    in_seat, barred = (
        set(transfers.filter(transfer_type=kind)["from_trip_id", "to_trip_id"].rows())
        for kind in (IN_SEAT, NOT_IN_SEAT)
    )
    starting = defaultdict(list)
    for trip_id, run in trips.items():
        starting[run.visits[0].station_id, _identity(run)].append(trip_id)
    pairs = {pair for pair in in_seat if trips.keys() >= set(pair)}
    for trip_id, run in trips.items():
        if any(identity := _identity(run)):
            pairs |= {(trip_id, other) for other in starting[run.visits[-1].station_id, identity]}
    ranked = []
    for pair in pairs - barred:
        one, other = (trips[trip_id] for trip_id in pair)
        longest_s = LONGEST_HALT_S if one.number or pair in in_seat else LONGEST_BLOCK_HALT_S
        halt_s = other.start_s - one.end_s
        if 0 <= halt_s <= longest_s and one.visits[-1].station_id == other.visits[0].station_id:
            ranked.append(
                (pair not in in_seat, one.block_id != other.block_id, one.end_s, halt_s, pair)
            )
    return (pair for *_, pair in sorted(ranked))


def _identity(run: Run) -> tuple[str | None, str | None]:
    return (run.number, None) if run.number else (None, run.block_id)


def _goes_round(pieces: list[Run], following: Run) -> bool:
    """Whether the next trip is the way back, or the next lap of a ring: a turn and no sequel."""
    ridden = {frozenset(hop) for piece in pieces for hop in pairwise(piece.stations)}
    again = [frozenset(hop) in ridden for hop in pairwise(following.stations)]
    home = following.stations[-1] == pieces[0].stations[0]
    if following.number and following.number == pieces[-1].number:
        return home and all(again)
    return any(again) or (home and pieces[-1].stations[-1] != pieces[0].stations[0])


def _joined(one: Run, other: Run) -> Run:
    """Feeds bar boarding at the end of a trip and alighting at its start, so each gives half."""
    arriving, leaving = one.visits[-1], other.visits[0]
    joint = Visit(
        station_id=arriving.station_id,
        arrival_s=arriving.arrival_s,
        departure_s=leaving.departure_s,
        stops=arriving.can_alight or leaving.can_board or leaving.departure_s > arriving.arrival_s,
        can_board=leaving.can_board,
        can_alight=arriving.can_alight,
        platform_id=arriving.platform_id or leaving.platform_id,
    )
    return replace(one, visits=(*one.visits[:-1], joint, *other.visits[1:]))
