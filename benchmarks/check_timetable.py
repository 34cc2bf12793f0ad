"""Check a timetable for a PESPlib or TimPassLib instance, and print its objective.

    python benchmarks/check_timetable.py INSTANCE TIMETABLE

INSTANCE is a PESPlib file or a TimPassLib folder, and TIMETABLE has a line `event; time` for each
event. The exit status is 1 if a bound is broken. This file uses the standard library alone and no
code of railtakt, so that it can vouch for railtakt's results.
"""

import argparse
import heapq
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple


class Verdict(NamedTuple):
    objective: float
    broken: list[str]  # the ids of the activities that last too long


def check(instance: Path, timetable: Path) -> Verdict:
    times = {event: int(time) for event, time in _rows(timetable)}
    return (_check_timpasslib if instance.is_dir() else _check_pesplib)(instance, times)


def _check_pesplib(instance: Path, times: dict[str, int]) -> Verdict:
    """The objective is the weighted slack. A first line of counts ends with the period."""
    rows, period = _rows(instance), 60
    if len(rows[0]) == 1:
        period = int(rows.pop(0)[0].split()[-1])
    total, broken = 0.0, []
    for activity, tail, head, lower, upper, weight in rows:
        slack = (times[head] - times[tail] - int(lower)) % period
        total += float(weight) * slack
        if int(lower) + slack > int(upper):
            broken.append(activity)
    return Verdict(total, broken)


def _check_timpasslib(folder: Path, times: dict[str, int]) -> Verdict:
    """The objective is the customers' time on shortest paths, with a penalty for each change."""
    config = {row[0]: row[1] for row in _rows(folder / "Config.csv")}
    period, penalty = int(config["period_length"]), float(config["ean_change_penalty"])
    arcs, broken = defaultdict(list), []
    for activity, kind, tail, head, lower, upper, *_ in _rows(folder / "Activities.csv"):
        duration = int(lower) + (times[head] - times[tail] - int(lower)) % period
        if duration > int(upper):
            broken.append(activity)
        if kind in ("drive", "wait", "change"):
            arcs[tail].append((head, duration + penalty * (kind == "change")))
    events = defaultdict(list)
    for event, kind, stop, *_ in _rows(folder / "Events.csv"):
        events[kind, stop].append(event)
    total, reached = 0.0, {}
    for origin, destination, customers in _rows(folder / "OD.csv"):
        if origin != destination and float(customers):
            if origin not in reached:
                reached[origin] = _dijkstra(arcs, events["departure", origin])
            ends = (
                reached[origin].get(end, float("inf")) for end in events["arrival", destination]
            )
            total += float(customers) * min(ends)
    return Verdict(total, broken)


def _dijkstra(arcs: dict[str, list[tuple[str, float]]], starts: list[str]) -> dict[str, float]:
    settled: dict[str, float] = {}
    queue = sorted((0.0, start) for start in starts)
    while queue:
        distance, event = heapq.heappop(queue)
        if event not in settled:
            settled[event] = distance
            for head, length in arcs[event]:
                heapq.heappush(queue, (distance + length, head))
    return settled


def _rows(path: Path) -> list[list[str]]:
    lines = (line.partition("#")[0] for line in path.read_text(encoding="utf-8").splitlines())
    return [[cell.strip(' "\t') for cell in line.split(";")] for line in lines if line.strip()]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("instance", type=Path)
    parser.add_argument("timetable", type=Path)
    arguments = parser.parse_args()
    try:
        objective, broken = check(arguments.instance, arguments.timetable)
    except KeyError as missing:
        sys.exit(f"No value is given for {missing}.")
    print(f"Objective: {objective:.15g}\nBroken activities: {len(broken)}", *broken[:10])
    sys.exit(bool(broken))


if __name__ == "__main__":
    main()
