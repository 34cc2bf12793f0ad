"""The station clock: arrivals and departures round the period, and the main connections between.

A connection is an arc from its arrival clockwise to its departure, so a long wait is a long arc.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import cos, sin, sqrt, tau
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from scipy.optimize import isotonic_regression

from models.flows.calibration.source import delay_source
from models.schema.delays import IncidentRate
from models.wording import counted
from pipelines.formats.printed import svg
from pipelines.formats.printed.connections import Connection, Connections, connections
from pipelines.formats.printed.edition import Edition, Run
from pipelines.formats.printed.svg import Drawing, add, text_width
from pipelines.formats.printed.words import (
    MIXED_CHANGES,
    gaps,
    interval,
    minute,
    shift,
    shortened,
    span,
)

MAIN_CONNECTIONS = 10
_MISSED_BANDS = {0.05: svg.BLUE, 0.15: svg.ORANGE, np.inf: svg.RED}
_RADIUS, _LABEL_GAP, _ROW, _SIZE, _ARC_PITCH = 215.0, 46, 14, 11.5, 14
_NAME_LETTERS, _TABLE_ROW, _TABLE_WIDTH = 24, 20, 960
_LONGEST_ID, _MOST_NAMED = 8, 6
_DIAL_STEPS_S = (60, 120, 300, 600, 900, 1800, 3600, 7200, 14400)


class _Event(NamedTuple):
    time_s: int  # within the period
    leaves: bool
    text: str
    change: str

    @property
    def colour(self) -> str:
        return svg.INK if self.leaves else svg.GREEN


def station_clock(edition: Edition, station: str | None = None) -> Drawing:
    """Of a station given by id or name, or else of the one where most passengers change."""
    station = edition.main_interchange if station is None else edition.station(station)
    events = sorted(_events(edition, station))
    found = connections(edition, station, MAIN_CONNECTIONS)
    body, named = Element("g"), [event for event in events if event.text]
    halves = [[e for e in named if (2 * e.time_s >= edition.period_s) == left] for left in (0, 1)]
    rows = [_rows(half, edition.period_s) for half in halves]
    top = min(-_RADIUS, *rows[0], *rows[1]) - _ROW
    bottom = max(_RADIUS + _ROW, *rows[0], *rows[1]) + _ROW
    longest = max((text_width(e.text + e.change, _SIZE) for e in events), default=0)
    width = max(2 * (_RADIUS + _LABEL_GAP + longest + 12), _TABLE_WIDTH)
    face = add(body, "g", transform=f"translate({width / 2:.0f} {-top:.0f})")
    _draw_dial(face, edition.period_s)
    for event in events:
        _draw_arrow(face, event, edition.period_s)
    for side, half, heights in zip((1, -1), halves, rows, strict=True):
        for event, y in zip(half, heights, strict=True):
            _draw_label(face, event, side, y, edition.period_s)
    for rank, connection in enumerate(found.main):
        _draw_arc(face, connection, rank, found.main[0].passengers, edition.period_s)
    table = add(
        body, "g", transform=f"translate({(width - _TABLE_WIDTH) / 2:.0f} {bottom - top:.0f})"
    )
    height = bottom - top + _draw_table(table, edition, found.main)
    title = f"Station clock: {edition.names[station]}"
    return svg.framed(
        title, edition.subtitle, body, (width, height), _notes(edition, events, found)
    )


def _events(edition: Edition, station: str) -> Iterator[_Event]:
    """Of a very frequent service only the first train has a text, which gives the interval."""
    services = defaultdict(list)
    for run in edition.passenger_runs:
        for call in (call for call in run.calls if call.station_id == station and call.stops):
            for leaves, time, moved in (
                (False, call.arrival_s, call.arrival_shift_s),
                (True, call.departure_s, call.departure_shift_s),
            ):
                if time is not None:
                    text = _told(edition, run, time, leaves)
                    event = _Event(time % edition.period_s, leaves, text, shift(moved))
                    services[run.service, leaves].append(event)
    for first, *others in map(sorted, services.values()):
        if len(others) < _MOST_NAMED:
            yield from (first, *others)
            continue
        every = interval(gaps((event.time_s for event in (first, *others)), edition.period_s))
        mixed = MIXED_CHANGES * any(event.change != first.change for event in others)
        yield first._replace(text=f"{first.text}, every {every}", change=first.change + mixed)
        yield from (event._replace(text="", change="") for event in others)


def _told(edition: Edition, run: Run, time_s: int, leaves: bool) -> str:
    """Such as `07 S4 2057 to Aalst`."""
    end = shortened(edition.names[run.calls[-leaves].station_id], _NAME_LETTERS)
    train = edition.kind(run)
    if len(run.train_id) <= _LONGEST_ID:  # a feed's long ids tell a reader nothing
        train = run.train_id if run.train_id.startswith(train) else f"{train} {run.train_id}"
    return f"{minute(time_s, edition.period_s)} {train} {'to' if leaves else 'from'} {end}"


def _at(time_s: float, period_s: int, radius: float) -> tuple[float, float]:
    return radius * sin(tau * time_s / period_s), -radius * cos(tau * time_s / period_s)


def _rows(events: list[_Event], period_s: int) -> list[float]:
    """The heights of one half's labels: a row apart, and as near to their minutes as can be."""
    if not events:
        return []
    downwards = 1 if 2 * events[0].time_s < period_s else -1
    wishes = np.array(
        [downwards * _at(e.time_s, period_s, _RADIUS + _LABEL_GAP)[1] for e in events]
    )
    stacked = _ROW * np.arange(len(events))
    return list(downwards * (isotonic_regression(wishes - stacked).x + stacked))


def _draw_dial(face: Element, period_s: int) -> None:
    add(face, "circle", r=_RADIUS - 13, fill="none", stroke=svg.WASH, stroke_width=26)
    step = next((step for step in _DIAL_STEPS_S if period_s <= 12 * step), period_s)
    for time in range(0, period_s, step):
        (x, y), (far_x, far_y) = (_at(time, period_s, r) for r in (_RADIUS - 13, _RADIUS - 26))
        add(face, "line", x2=far_x, y2=far_y, stroke=svg.WASH)
        look = {"font_size": 12, "text_anchor": "middle", "fill": svg.QUIET}
        add(face, "text", minute(time, period_s), x=x, y=y + 4, **look)


def _draw_arrow(face: Element, event: _Event, period_s: int) -> None:
    turn = f"rotate({360 * event.time_s / period_s:.2f}) translate(0 {-_RADIUS})"
    arrow = "M-3.5 -7H3.5L0 -15Z" if event.leaves else "M-3.5 -7H3.5L0 1Z"
    add(face, "path", class_="event", d=arrow, transform=turn, fill=event.colour)


def _draw_label(face: Element, event: _Event, side: int, y: float, period_s: int) -> None:
    colour, outer = event.colour, _RADIUS + _LABEL_GAP
    x = side * outer * sqrt(max(1 - (y / (2 * outer)) ** 2, 0.5))
    start, bend = (_at(event.time_s, period_s, _RADIUS + out) for out in (0, 11))
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in (start, bend, (x - 4 * side, y)))
    add(face, "polyline", points=points, fill="none", stroke=colour, stroke_opacity=0.3)
    look = {"class_": "departure", "font_weight": "bold"} if event.leaves else {"class_": "arrival"}
    look |= {"text_anchor": "start" if side > 0 else "end", "fill": colour}
    text = add(face, "text", event.text, x=x, y=y + 4, font_size=_SIZE, **look)
    if event.change:
        add(text, "tspan", f" {event.change}", fill=svg.VERMILION)


def _colour(connection: Connection) -> str:
    return next(tint for limit, tint in _MISSED_BANDS.items() if connection.missed_share < limit)


def _draw_arc(face: Element, connection: Connection, rank: int, most: float, period_s: int) -> None:
    radius, begins = _RADIUS - 38 - rank * _ARC_PITCH, connection.arrival.arrival_s or 0
    wait = min(connection.transfer_s, period_s * 0.99)
    colour, group = _colour(connection), add(face, "g", class_="connection")
    start, end = (_at(time, period_s, radius) for time in (begins, begins + wait))
    arc = f"M{start[0]:.1f} {start[1]:.1f}A{radius} {radius} 0 {int(2 * wait > period_s)} 1 "
    width = 3 + 7 * connection.passengers / (most or 1)
    add(
        group,
        "path",
        d=f"{arc}{end[0]:.1f} {end[1]:.1f}",
        fill="none",
        stroke=colour,
        stroke_width=width,
    )
    for time, (x, y) in (begins, start), (begins + wait, end):
        rim_x, rim_y = _at(time, period_s, _RADIUS - 26)
        add(group, "line", x1=x, y1=y, x2=rim_x, y2=rim_y, stroke=colour, stroke_opacity=0.3)
    _draw_number(group, rank, colour, *_at(begins - 7 / radius / tau * period_s, period_s, radius))


def _draw_number(parent: Element, rank: int, colour: str, x: float, y: float) -> None:
    add(parent, "circle", cx=x, cy=y, r=7, fill=colour)
    look = {"font_size": 9.5, "text_anchor": "middle", "font_weight": "bold", "fill": "white"}
    add(parent, "text", str(rank + 1), x=x, y=y + 3.4, **look)


def _draw_table(table: Element, edition: Edition, main: list[Connection]) -> float:
    """Returns its height."""
    if not main:
        return 0
    heads = ["Arrives", "Leaves", "Minutes", "Passengers", "Missed"]
    rows = [heads + ["Before"] * (edition.set_against is not None)]
    for each in main:
        walk = each.departure.station_id != each.arrival.station_id
        like = f", and {each.transfers - 1} more" * (each.transfers > 1)
        before = each.missed_before
        cells = [
            _told(edition, each.feeder, each.arrival.arrival_s or 0, False),
            _told(edition, each.onward, each.departure.departure_s or 0, True)
            + " (walk)" * walk
            + like,
            span(each.transfer_s),
            f"{each.passengers:,.0f}",
            f"{each.missed_share:.1%}",
            "not taken" if before is None else f"{before:.1%}",
        ]
        rows.append(cells[: len(rows[0])])
    for number, cells in enumerate(rows):
        row, y = add(table, "g", class_="row", font_size=12.5), (number + 1) * _TABLE_ROW
        add(row, "line", x2=_TABLE_WIDTH, y1=y + 6, y2=y + 6, stroke=svg.WASH)
        if number:
            _draw_number(row, number - 1, _colour(main[number - 1]), 8, y - 4)
        for column, (cell, x) in enumerate(zip(cells, (24, 330, 710, 800, 875, 958), strict=False)):
            look = {"text_anchor": "end"} if column > 1 else {}
            if not number:
                look["fill"] = svg.QUIET
            elif heads[column:] == ["Missed"]:
                look |= {"fill": _colour(main[number - 1]), "font_weight": "bold"}
            add(row, "text", cell, x=x, y=y, **look)
    return (len(rows) + 0.5) * _TABLE_ROW


def _notes(edition: Edition, events: list[_Event], found: Connections) -> Iterator[str]:
    marks = f" +2: that many minutes later than in {edition.set_against}."
    marks *= any(event.change for event in events)
    yield f"Arrivals are green, departures bold. {edition.repeats}{marks}"
    if edition.plan is not None:
        yield "Connections are not worked out for works plans."
    elif not found.main:
        yield "No passenger of this scenario's demand changes trains here."
    else:
        low, high, _ = _MISSED_BANDS
        yield (
            f"The arcs are the busiest {len(found.main)} of {counted(found.total, 'connection')}, "
            f"with {found.share:.0%} of those who change here. Blue: missed under {low:.0%} of the "
            f"time; amber: under {high:.0%}; red: more often. Passengers are over the whole "
            f"{'estimated ' * edition.demand_is_estimated}demand."
        )
        if any(each.transfers > 1 for each in found.main):
            yield (
                "All changes between two frequent services count as one, drawn by its busiest. "
                "To miss it costs only the wait for the next train."
            )
        if edition.set_against:
            yield f"Before: how often the same connection is missed in {edition.set_against}."
        if found.are_simulated:
            source = delay_source(edition.tables[IncidentRate], edition.settings)
            yield f"Missed: in the simulation, in ordinary weather. {source.sentence}"
        else:
            yield "Missed: by the formula, which knows only small everyday delays."
