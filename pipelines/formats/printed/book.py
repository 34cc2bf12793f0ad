"""What a timetable book holds: a table for each line and direction, a sheet for each station."""

from collections import defaultdict
from difflib import SequenceMatcher
from typing import NamedTuple

from pipelines.formats.printed.edition import Edition, Run, Stop
from pipelines.formats.printed.words import natural_order

_MOST_VIA = 4
_SHOWN_DWELL_S = 120


class Time(NamedTuple):
    """A cell of a line table. A train that passes without a stop has no time."""

    time_s: int | None
    shift_s: int = 0
    rule: str = ""  # `u` to take up passengers only, `s` to set them down only


class Row(NamedTuple):
    station: str
    event: str  # `arr` or `dep`
    times: list[Time | None]  # by train; None where it does not come


class LineTable(NamedTuple):
    line: str
    direction: str
    trains: list[str]
    rows: list[Row]


class Departure(NamedTuple):
    time_s: int  # within the period
    shift_s: int
    train_id: str
    line: str
    destination: str
    via: str
    platform_id: str
    line_code: str


class Book(NamedTuple):
    subtitle: str
    notes: list[str]
    set_against: str | None
    lines: dict[str, list[LineTable]]  # by line, in order
    stations: dict[str, list[Departure]]  # by name, in order


def timetable_book(edition: Edition) -> Book:
    by_line = defaultdict(list)
    for run in edition.runs:
        by_line[run.line].append(run)
    lines = {
        line: [_table(edition, *direction) for direction in _directions(by_line[line])]
        for line in sorted(by_line, key=natural_order)
    }
    notes = [
        f"{edition.repeats} Hours count from the start of the period.",
        "| passes without a stop; u takes up passengers only; s sets them down only.",
        f"Arrivals are shown where a train ends, or stands for {_SHOWN_DWELL_S // 60} minutes.",
    ]
    if edition.set_against:
        notes.append(f"On yellow: changed from {edition.set_against}.")
    if edition.has_assumed_platforms:
        notes.append("Where the inputs name no platforms, their numbers are assumed.")
    return Book(edition.subtitle, notes, edition.set_against, lines, _departures(edition))


def _directions(runs: list[Run]) -> list[tuple[list[str], list[Run]]]:
    """The runs that go the same way, with one order of stations that holds each of them."""
    directions: list[tuple[list[str], list[Run]]] = []
    for run in sorted(runs, key=lambda run: (-len(run.calls), run.train_id)):
        own = [call.station_id for call in run.calls]
        for stations, members in directions:
            if _in_common(stations, own) >= max(2, _in_common(stations, own[::-1])):
                stations[:] = _merged(stations, own)
                members.append(run)
                break
        else:
            directions.append((own, [run]))
    return directions


def _in_common(stations: list[str], own: list[str]) -> int:
    return sum(block.size for block in _matcher(stations, own).get_matching_blocks())


def _matcher(stations: list[str], own: list[str]) -> SequenceMatcher[str]:
    return SequenceMatcher(None, stations, own, autojunk=False)


def _merged(stations: list[str], own: list[str]) -> list[str]:
    return [
        station
        for kind, start, end, own_start, own_end in _matcher(stations, own).get_opcodes()
        for station in stations[start:end] + own[own_start:own_end] * (kind != "equal")
    ]


def _table(edition: Edition, stations: list[str], runs: list[Run]) -> LineTable:
    columns = _in_time_order([_column(run, stations) for run in runs], edition.period_s)
    rows = []
    for place, station in enumerate(stations):
        calls = [column.get(place) for _, column in columns]
        stopping = [call for call in calls if call and call.stops]
        if any(map(_shows_arrival, stopping)):
            rows.append(Row(edition.names[station], "arr", [_time(call, False) for call in calls]))
        if any(call.departure_s is not None for call in stopping):
            rows.append(Row(edition.names[station], "dep", [_time(call, True) for call in calls]))
    starts, ends = (
        " / ".join(dict.fromkeys(edition.names[run.calls[end].station_id] for run in runs))
        for end in (0, -1)
    )
    trains = [run.train_id + " (freight)" * run.freight for run, _ in columns]
    return LineTable(runs[0].line, f"{starts} → {ends}", trains, rows)


_Column = tuple[Run, dict[int, Stop]]


def _column(run: Run, stations: list[str]) -> _Column:
    """The run's calls by their place among the stations, of which its own are a subsequence."""
    calls, place = {}, -1
    for call in run.calls:
        place = stations.index(call.station_id, place + 1)
        calls[place] = call
    return run, calls


def _in_time_order(columns: list[_Column], period_s: int) -> list[_Column]:
    """A train that joins on the way stands where it would if it came from the table's top.

    It is then shown in the period in which it runs among the others.
    """
    (_, longest), keyed = columns[0], []
    for run, calls in columns:
        shared = min(calls.keys() & longest.keys(), default=None)
        lead = 0 if shared is None else _when(longest[shared]) - _when(longest[min(longest)])
        from_top = _when(calls[min(calls) if shared is None else shared]) - lead
        later = max(-(from_top // period_s), 0) * period_s
        moved = {place: _later(call, later) for place, call in calls.items()}
        keyed.append((from_top + later, run, moved))
    return [(run, calls) for _, run, calls in sorted(keyed, key=lambda entry: entry[0])]


def _when(call: Stop) -> int:
    return (call.arrival_s or 0) if call.departure_s is None else call.departure_s


def _later(call: Stop, by_s: int) -> Stop:
    arrival, departure = (t if t is None else t + by_s for t in (call.arrival_s, call.departure_s))
    return call._replace(arrival_s=arrival, departure_s=departure)


def _shows_arrival(call: Stop) -> bool:
    if call.arrival_s is None or call.departure_s is None:
        return call.departure_s is None
    return call.departure_s - call.arrival_s >= _SHOWN_DWELL_S


def _time(call: Stop | None, leaving: bool) -> Time | None:
    if call is None or not call.stops:
        return call and Time(None)
    time = call.departure_s if leaving else call.arrival_s
    is_on_the_way = call.arrival_s is not None and call.departure_s is not None
    rule = ("s" * (not call.can_board) + "u" * (not call.can_alight)) * is_on_the_way
    moved = call.departure_shift_s if leaving else call.arrival_shift_s
    return None if time is None else Time(time, moved, rule if len(rule) == 1 else "")


def _departures(edition: Edition) -> dict[str, list[Departure]]:
    """Of the trains that passengers may board. `via` names the busiest stops on the way."""
    if not edition.passenger_runs:
        return {}
    names, found = edition.names, defaultdict(list)
    rank = {station: place for place, station in enumerate(edition.busiest)}
    for run in edition.passenger_runs:
        stops = [call for call in run.calls if call.stops]
        for place, call in enumerate(stops):
            if call.departure_s is None or not call.can_board:
                continue
            onward = [later.station_id for later in stops[place + 1 : -1] if later.can_alight]
            main = sorted(onward, key=rank.__getitem__)[:_MOST_VIA]
            departure = Departure(
                call.departure_s % edition.period_s,
                call.departure_shift_s,
                run.train_id,
                run.line,
                names[run.calls[-1].station_id],
                ", ".join(names[station] for station in onward if station in main),
                call.platform_id or "",
                edition.kind(run),
            )
            found[call.station_id].append(departure)
    return {name: sorted(found[at]) for at, name in names.items() if at in found}
