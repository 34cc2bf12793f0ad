"""When trains hold station tracks (rule 5), whichever of their pieces run."""

from collections.abc import Iterator

from models.network.network import CLEARING_S, TERMINAL_S, Network
from models.possessions.problem.events import planned_turns, stands_through_turn
from models.possessions.problem.model import Condition, DelayEvents, Pieces, TrackHold
from models.settings.possessions import PossessionSettings


def shunts_short_turns(network: Network, station: int, settings: PossessionSettings) -> bool:
    if settings.turnarounds == "mixed":
        return bool(network.stations.can_shunt[station])
    return settings.turnarounds == "max_fcfs"


def short_turn_hold_s(network: Network, station: int, settings: PossessionSettings) -> int:
    """How long a run that is cut holds a track after its end, or before its start."""
    return settings.shunt_s if shunts_short_turns(network, station, settings) else TERMINAL_S


def call_occupations(
    network: Network, events: DelayEvents, pieces: Pieces, settings: PossessionSettings
) -> Iterator[TrackHold]:
    """Each call as a through call, as the end of a run and as the start of one."""
    calls = network.calls
    cut_in: tuple[int, ...]
    cut_out: tuple[int, ...]
    piece = [*pieces.of_ride, -1]
    attached = [*(calls.attached_to >= 0).tolist(), False]
    for call, station in enumerate(calls.station.tolist()):
        arrival, departure = events.arrival[call], events.departure[call]
        arrives, leaves = events.time_s[arrival], events.time_s[departure]
        piece_in, piece_out = piece[call], piece[call + 1]
        if min(piece_in, piece_out) < 0:
            hold, cut_in, cut_out = TERMINAL_S, (), ()
        else:
            if not (attached[call] and attached[call + 1]):
                when = pieces.when(call, call + 1)
                yield TrackHold(station, arrival, arrives, departure, leaves + CLEARING_S, when)
            if piece_in == piece_out:
                continue
            hold = short_turn_hold_s(network, station, settings)
            cut_in, cut_out = (piece_in,), (piece_out,)
        if piece_in >= 0 and not attached[call]:
            when = Condition((piece_in,), cut_out)
            yield TrackHold(station, arrival, arrives, arrival, arrives + hold, when)
        if piece_out >= 0 and not attached[call + 1]:
            when = Condition((piece_out,), cut_in)
            yield TrackHold(station, departure, leaves - hold, departure, leaves + CLEARING_S, when)


def turn_occupations(network: Network, events: DelayEvents, pieces: Pieces) -> Iterator[TrackHold]:
    """A train set that cannot be shunted holds its track throughout its planned turn."""
    for last, first, _, offset in planned_turns(network, events):
        if stands_through_turn(network, last, first):
            yield standing(network, events, last, first, offset, pieces.when(last, first + 1))


def standing(
    network: Network,
    events: DelayEvents,
    arrival_call: int,
    departure_call: int,
    offset_s: int,
    when: Condition,
    hold_s: int = TERMINAL_S,
) -> TrackHold:
    """The time between what the end of one run holds and what the start of the next does."""
    arrival, departure = events.arrival[arrival_call], events.departure[departure_call]
    begin_s, end_s = events.time_s[arrival] + hold_s, events.time_s[departure] - offset_s - hold_s
    station = int(network.calls.station[arrival_call])
    return TrackHold(station, arrival, begin_s, departure, end_s, when)
