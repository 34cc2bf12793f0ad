"""A solution as rows of `adjusted_timetable`, `turnarounds` and `closures`, without the plan."""

from collections.abc import Iterator, Set

import numpy as np
import polars as pl

from models.network.network import Network, Timetable
from models.possessions.problem.closures import ClosedPlace, open_by_place
from models.possessions.problem.model import Adjustment, AdjustmentProblem, Pool
from models.possessions.problem.turnarounds import (
    first_come_first_served,
    loose_ends,
    standing_pairs,
)
from models.schema.possessions import Closure, Turnaround
from models.schema.railway import NetworkCall


def call_frame(problem: AdjustmentProblem, solution: Adjustment) -> pl.DataFrame:
    network, runs = problem.network, problem.runs(solution.cancelled)
    base, times = problem.timetable([0] * len(solution.delay)), problem.timetable(solution.delay)
    arrives, leaves = pl.Series(runs), pl.Series(np.roll(runs, -1))
    calls = network.tables[NetworkCall].select(
        "train_id",
        "sequence",
        "station_id",
        arrival_s=pl.when(arrives).then(pl.Series(times.arrival)),
        departure_s=pl.when(leaves).then(pl.Series(times.departure)),
        track=pl.when(arrives).then(pl.Series(network.calls.track)),
        stops=pl.Series(network.calls.stops) | (arrives != leaves),
        arrival_delay_s=pl.when(arrives).then(pl.Series(times.arrival - base.arrival)),
        departure_delay_s=pl.when(leaves).then(pl.Series(times.departure - base.departure)),
    )
    return calls.filter(arrives | leaves)


def closure_frame(network: Network, closed: list[ClosedPlace]) -> pl.DataFrame:
    ids, left = network.stations.ids, open_by_place(network, closed)
    return Closure.frame(
        {
            "possession_id": closure.possession_id,
            "station_id": ids[closure.station],
            "to_station_id": None if closure.to_station is None else ids[closure.to_station],
            "platform_id": closure.platform_id,
            "closed_tracks": closure.tracks,
            "open_tracks": left[closure.place],
        }
        for closure in closed
    )


def turnaround_frame(problem: AdjustmentProblem, solution: Adjustment) -> pl.DataFrame:
    network, times, rows = problem.network, problem.timetable(solution.delay), []
    keys = network.tables[NetworkCall].select("train_id", "sequence").rows()
    columns = (
        "station_id",
        "train_id",
        "sequence",
        "to_train_id",
        "to_sequence",
        "turn_s",
        "shunted",
    )
    for pool in problem.pools:
        for arriving, leaving, *turn in _moves(problem, pool, solution.cancelled, times):
            ends = [(None, None) if call is None else keys[call] for call in (arriving, leaving)]
            row = network.stations.ids[pool.station], *ends[0], *ends[1], *turn
            rows.append(dict(zip(columns, row, strict=True)))
    return Turnaround.frame(rows)


def _moves(
    problem: AdjustmentProblem, pool: Pool, cancelled: Set[int], times: Timetable
) -> Iterator[tuple[int | None, int | None, int | None, bool]]:
    """Each set's arrival call, departure call and turn time, and whether it is shunted.

    The solver has paired the sets that stand. The shunted ones are paired on the adjusted times.
    """
    arrivals, departures = loose_ends(pool, cancelled)
    for turn_s, arriving, leaving in standing_pairs(problem, pool, cancelled):
        later = times.departure[leaving] - problem.paired_on.departure[leaving]
        lost = times.arrival[arriving] - problem.paired_on.arrival[arriving]
        yield arriving, leaving, turn_s + int(later - lost), False
        arrivals.remove(arriving)
        departures.remove(leaving)
    least_s = 2 * problem.settings.shunt_s
    shunted = first_come_first_served(problem.network, times, arrivals, departures, least_s=least_s)
    for turn_s, arriving, leaving in shunted:
        yield arriving, leaving, turn_s, True
        arrivals.remove(arriving)
        departures.remove(leaving)
    yield from ((arriving, None, None, True) for arriving in arrivals)
    yield from ((None, leaving, None, True) for leaving in departures)
