"""Each request's options, and the graph of the requests whose options may clash."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx

from models.platforming.problem.clashes import own_encounters
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.placements import Placement, fictive, placements_of


@dataclass(frozen=True)
class Choices:
    """Lists by request. A stand's placements are options of both its halves."""

    station: StationProblem
    options: list[list[Placement]]  # the fictive platform comes last
    rivals: list[list[int]]  # requests that may clash with it
    nearby: list[list[int]]  # and those that may reuse its routes quickly

    @classmethod
    def of(cls, station: StationProblem) -> "Choices":
        options: list[list[Placement]] = [[] for _ in station.requests]
        for occupation in *station.stands, *station.requests:
            usable = [
                placement
                for placement in placements_of(station, occupation)
                if all(own.spare_s >= 0 for own in own_encounters(station, placement))
            ]
            for part in occupation.parts:
                options[part] += usable
        for request, found in zip(station.requests, options, strict=True):
            found.append(fictive(request))
        spans = [span_of(found) for found in options]
        if not station.layout.routes:
            rivals = within(spans, 0, station.period_s)
            return cls(station, options, rivals, rivals)
        security, reuse = station.settings.security_s, station.settings.reuse_limits_s[1] + 1
        rivals = within(spans, security, station.period_s)
        return cls(station, options, rivals, within(spans, max(security, reuse), station.period_s))

    def independent_parts(self) -> list[list[int]]:
        """Sets of requests whose platforms and routes do not concern any other set."""
        graph = nx.from_dict_of_lists(dict(enumerate(self.rivals)))
        for together in (
            *self.station.same_platform_groups,
            *(stand.parts for stand in self.station.stands),
        ):
            nx.add_path(graph, together)
        return [sorted(part) for part in nx.connected_components(graph)]


def span_of(options: list[Placement]) -> tuple[int, int]:
    """From the earliest to the latest second at which any option holds anything."""
    begins, ends = zip(*(option.span for option in options), strict=True)
    return min(begins), max(ends)


def within(spans: list[tuple[int, int]], margin_s: int, period_s: int) -> list[list[int]]:
    """For each span the others that come closer than the margin, round the period too."""
    starts = sorted(
        (begin % period_s + lap, number)
        for number, (begin, _) in enumerate(spans)
        for lap in (0, period_s)
    )
    found = defaultdict(set)
    for number, (begin, end) in enumerate(spans):
        start = begin % period_s
        first = bisect_left(starts, (start,))
        for _, other in starts[first : bisect_left(starts, (start + end - begin + margin_s,))]:
            found[number].add(other)
            found[other].add(number)
    return [sorted(found[number] - {number}) for number in range(len(spans))]
