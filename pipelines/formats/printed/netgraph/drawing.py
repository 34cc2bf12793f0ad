"""The netgraph as SVG."""

import textwrap
from collections.abc import Iterator
from itertools import cycle
from math import ceil, dist
from xml.etree.ElementTree import Element

from models.network.infrastructure import railway_graph, station_positions
from models.schema.railway import NetworkSection, NetworkStation
from pipelines.formats.printed import svg
from pipelines.formats.printed.edition import Edition
from pipelines.formats.printed.netgraph import views
from pipelines.formats.printed.netgraph.content import (
    WALK,
    Link,
    Strokes,
    link,
    main_stations,
    strokes,
)
from pipelines.formats.printed.netgraph.geometry import Point, lay_out
from pipelines.formats.printed.netgraph.lettering import Minute, minutes_at
from pipelines.formats.printed.netgraph.placement import place
from pipelines.formats.printed.netgraph.routing import order_lines, route_links
from pipelines.formats.printed.svg import Drawing, add, text_width
from pipelines.formats.printed.words import MIXED_CHANGES, minute, shortened

_COLOURS = (svg.BLUE, svg.GREEN, svg.PURPLE, svg.ORANGE, svg.INK, svg.SKY)
_MINUTE_SIZE, _CHANGE_SIZE, _CODE_SIZE, _NAME_SIZE, _NAME_LETTERS = 11, 9, 10, 14, 14
_DEPARTURE_INDENT, _KEY_WIDTH, _KEY_HEIGHT = 10, 340, 16
_HOVER = ".line:hover path{stroke-width:4.5px}.lines:has(.line:hover) .line:not(:hover){opacity:.3}"


def netgraph(
    edition: Edition, around: str | None = None, steps: int = 2, region: str | None = None
) -> Drawing:
    """The whole network, or what lies `steps` links `around` a station, or the `region` of one.

    A region is named by any of its main stations. Stations go by id or name.
    """
    main, title = main_stations(edition), "Netgraph"
    if around is not None:
        centre = edition.station(around)
        shown = views.surroundings(strokes(edition, main := main | {centre}), centre, steps)
        title += f" around {edition.names[centre]}"
    elif region is not None:
        name, shown = views.region_of(edition, region)
        title += f": region of {edition.names[name]}" * (shown != main)
    else:
        shown = main
    drawn = {ends: lines for ends, lines in strokes(edition, main).items() if shown & set(ends)}
    return _Sheet(edition, drawn, shown).drawing(title)


class _Sheet:
    """`complete` holds the stations of which every line is drawn."""

    def __init__(self, edition: Edition, drawn: Strokes, complete: set[str]) -> None:
        self.edition, self.strokes, self.complete = edition, drawn, complete
        self.codes = edition.line_codes | {WALK: "walk"}
        self.colours = _colours(edition) | {WALK: svg.QUIET}
        self.minutes = {
            (ends, line, station): [
                minutes_at(stroke, station, leaving, edition.period_s) for leaving in (False, True)
            ]
            for ends, lines in drawn.items()
            for line, stroke in lines.items()
            for station in ends
        }
        graph = railway_graph(edition.tables[NetworkStation], edition.tables[NetworkSection])
        points = {station: (x, y) for station, x, y, _ in station_positions(graph).rows()}
        counts = {ends: len(lines) for ends, lines in drawn.items()}
        cells = place(drawn, points)
        self.routes = route_links(drawn, cells)
        self.orders = order_lines(drawn, self.routes)
        self.names = {at: _wrapped(edition.names[at]) for at in cells}
        sizes = {
            station: (max(text_width(row, _NAME_SIZE) for row in rows) + 26, 16.0 * len(rows) + 18)
            for station, rows in self.names.items()
        }
        lettering = {
            (ends, station): self._minutes_length(ends, station) + self._code_length(ends, station)
            for ends in drawn
            for station in ends
        }
        self.geometry = lay_out(self.routes, counts, sizes, lettering)

    def drawing(self, title: str) -> Drawing:
        body = Element("g")
        add(body, "style", _HOVER)
        for station, (low, high) in self.geometry.boxes.items():
            look = {"fill": svg.WASH, "stroke": svg.INK}
            if station not in self.complete:
                look = {"fill": "white", "stroke": svg.QUIET, "stroke_dasharray": "4 3"}
            width, height = high[0] - low[0], high[1] - low[1]
            add(body, "rect", x=low[0], y=low[1], width=width, height=height, rx=5, **look)
        layer = add(body, "g", class_="lines")
        lines = [line for line in self.codes if any(line in own for own in self.strokes.values())]
        for line in lines:
            self._draw_line(add(layer, "g", class_="line", fill=self.colours[line]), line)
        for station in self.names:
            self._draw_name(add(body, "g", class_="station", pointer_events="none"), station)
        size = self._draw_key(body, [line for line in lines if self.codes[line] != line and line])
        return svg.framed(title, self.edition.subtitle, body, size, self._notes())

    def _course(self, ends: Link, line: str, start: str) -> list[Point]:
        course = self.geometry.courses[ends][self.orders[ends].index(line)]
        return course if start == ends[0] else course[::-1]

    def _minutes_length(self, ends: Link, station: str) -> float:
        written = (self.minutes[ends, line, station] for line in self.strokes[ends])
        return 6 + max(
            max(_length(arrivals), _DEPARTURE_INDENT + _length(departures))
            for arrivals, departures in written
        )

    def _code_length(self, ends: Link, station: str) -> float:
        """A link to the next cell has its codes once, any other at both ends."""
        if len(self.routes[ends]) == 3 and station != ends[0]:
            return 0
        return max(text_width(self.codes[line], _CODE_SIZE) for line in self.strokes[ends]) + 14

    def _draw_line(self, group: Element, line: str) -> None:
        look = {"fill": "none", "stroke": self.colours[line], "stroke_linejoin": "round"}
        for ends in (ends for ends, lines in self.strokes.items() if line in lines):
            stroke = add(group, "g", class_="stroke")
            add(stroke, "title", self._explanation(ends, line))
            path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in self._course(ends, line, ends[0]))
            dashes = "2 4" if line == WALK else "none"
            add(stroke, "path", d=path, stroke_width=1.8, stroke_dasharray=dashes, **look)
            for station in ends:
                self._draw_end(stroke, ends, line, station)
                for after in sorted(self.strokes[ends][line].onward.get(station, ())):
                    if (onward := link(station, after)) in self.strokes and ends < onward:
                        ports = (self._course(own, line, station) for own in (ends, onward))
                        add(group, "path", d=_through(*ports), stroke_opacity=0.55, **look)

    def _draw_end(self, parent: Element, ends: Link, line: str, station: str) -> None:
        """Trains keep to the right, so that a departure is written on the right of the stroke."""
        (x, y), corner = self._course(ends, line, station)[:2]
        is_upright = corner[0] == x
        outwards = 1 if (corner[1] < y if is_upright else corner[0] > x) else -1
        turn = " rotate(-90)" * is_upright
        end = add(parent, "g", transform=f"translate({x:.1f} {y:.1f}){turn}")
        for leaving, minutes in enumerate(self.minutes[ends, line, station]):
            near, length = 4 + _DEPARTURE_INDENT * leaving, _length(minutes)
            left = near if outwards > 0 else -near - length
            _write_minutes(end, minutes, left, 10.5 if leaving == (outwards > 0) else -3, leaving)
        if not (room := self._code_length(ends, station)):
            return
        middle = outwards * (self._minutes_length(ends, station) + room / 2)
        width = text_width(self.codes[line], _CODE_SIZE) + 6
        add(end, "rect", x=middle - width / 2, y=-7, width=width, height=14, rx=4)
        look = {"font_size": _CODE_SIZE, "text_anchor": "middle", "fill": "white"}
        add(end, "text", self.codes[line], x=middle, y=3.5, **look)

    def _explanation(self, ends: Link, line: str) -> str:
        names, period = self.edition.names, self.edition.period_s
        rides = sorted(
            self.strokes[ends][line].rides,
            key=lambda ride: (ride.start.station_id, (ride.start.departure_s or 0) % period),
        )
        told = (
            f"{train}: {names[start.station_id]} {minute(start.departure_s or 0, period)} → "
            f"{names[end.station_id]} {minute(end.arrival_s or 0, period)}"
            for train, start, end in rides
        )
        return "\n".join([line or "On foot", *told])

    def _draw_name(self, group: Element, station: str) -> None:
        (low, high), rows = self.geometry.boxes[station], self.names[station]
        x, top = (low[0] + high[0]) / 2, (low[1] + high[1]) / 2 - 8 * len(rows)
        width = max(text_width(row, _NAME_SIZE) for row in rows) + 6
        ground, ink = (svg.WASH, svg.INK) if station in self.complete else ("white", svg.QUIET)
        add(group, "rect", x=x - width / 2, y=top, width=width, height=16 * len(rows), fill=ground)
        look = {"font_size": _NAME_SIZE, "font_weight": "bold", "text_anchor": "middle"}
        for number, row in enumerate(rows):
            add(group, "text", row, x=x, y=top + 16 * number + 13, fill=ink, **look)

    def _draw_key(self, body: Element, lines: list[str]) -> Point:
        """What the codes stand for, beneath the graph. Returns the size of both together."""
        width, height = self.geometry.size
        columns = max(2, int(width // _KEY_WIDTH))
        rows = ceil(len(lines) / columns)
        for number, line in enumerate(lines):
            x, y = number // rows * _KEY_WIDTH, height + 26 + number % rows * _KEY_HEIGHT
            look = {"y": y, "font_size": 11}
            add(body, "text", self.codes[line], x=x, fill=self.colours[line], **look)
            add(body, "text", shortened(line, 44), x=x + 72, **look)
        if not lines:
            return width, height
        return max(width, columns * _KEY_WIDTH), height + 14 + rows * _KEY_HEIGHT

    def _notes(self) -> Iterator[str]:
        written = [m for both in self.minutes.values() for minutes in both for m in minutes]
        remarks = {
            "Italics: passes without a stop.": any(m.passes for m in written),
            "07 /15: at 07, then every 15 minutes.": any("/" in m.text for m in written),
            "Seconds follow a \N{PRIME}.": any("\N{PRIME}" in m.text + m.change for m in written),
            "A dashed box has more lines than are drawn.": set(self.names) - self.complete,
            "A number after a dot only tells lines apart.": any(
                "·" in self.codes[line] for _, line, _ in self.minutes
            ),
            "Freight trains are left out.": any(run.freight for run in self.edition.runs),
        }
        yield " ".join(
            [
                "The arrival stands next to a station; the departure, in bold, across the stroke.",
                self.edition.repeats,
                *(remark for remark, applies in remarks.items() if applies),
            ]
        )
        if (against := self.edition.set_against) and any(m.change for m in written):
            mixed = f" {MIXED_CHANGES}: the line's other trains moved differently."
            mixed *= any(m.change == MIXED_CHANGES for m in written)
            yield f"On yellow: changed from {against}, with the minutes later or earlier.{mixed}"
        elif against:
            yield f"No time shown differs from {against}."


def _colours(edition: Edition) -> dict[str, str]:
    """By line where there are few or all are of one category, else by category."""
    kinds = {run.line: run.category for run in edition.passenger_runs}
    if len(kinds) <= len(_COLOURS) or len(set(kinds.values())) == 1:
        kinds = {line: line for line in kinds}
    colours = dict(zip(sorted(set(kinds.values())), cycle(_COLOURS)))
    return {line: colours[kind] for line, kind in kinds.items()}


def _wrapped(name: str) -> list[str]:
    return textwrap.wrap(shortened(name, 48), _NAME_LETTERS, break_long_words=False) or [name]


def _width(written: Minute) -> float:
    return text_width(written.text, _MINUTE_SIZE) + text_width(written.change, _CHANGE_SIZE)


def _length(minutes: list[Minute]) -> float:
    return sum(_width(written) + 4 for written in minutes)


def _write_minutes(parent: Element, minutes: list[Minute], x: float, y: float, bold: int) -> None:
    for written in minutes:
        if written.change:
            width = _width(written) + 2
            add(parent, "rect", x=x - 1, y=y - 9.2, width=width, height=10.6, fill=svg.MARKER)
        look = {"font_weight": "bold"} if bold else {}
        look |= {"font_style": "italic"} if written.passes else {}
        kind = "departure" if bold else "arrival"
        text = add(
            parent, "text", written.text, class_=kind, x=x, y=y, font_size=_MINUTE_SIZE, **look
        )
        if written.change:
            add(text, "tspan", written.change, font_size=_CHANGE_SIZE, fill=svg.VERMILION)
        x += _width(written) + 4


def _through(one: list[Point], other: list[Point]) -> str:
    """A curve through a box, between the starts of two courses."""
    pull = min(dist(one[0], other[0]) / 2, 60)
    handles = [
        [a + (a - b) * pull / dist(*course[:2]) for a, b in zip(*course[:2], strict=True)]
        for course in (one, other)
    ]
    start, *rest = (f"{x:.1f} {y:.1f}" for x, y in (one[0], *handles, other[0]))
    return f"M{start}C{' '.join(rest)}"
