"""Excess journey time (Sels 2016): the wait that the gaps between direct trains cause.

It is the mean wait of a passenger who comes at a random time, plus the mean time by which one who
is due at a random time arrives too early. Only direct trains that no other overtakes count.
"""

import numpy as np
import polars as pl

from models.arrays import Ints
from models.flows.assignment import Assignment
from models.schema.evaluation import CorridorTime
from models.schema.railway import NetworkStation


def mean_wait(times: Ints, period: int) -> float:
    """The mean wait for one of these times: Σ h² / 2T over their gaps h (Sels's equation 39)."""
    phases = np.sort(times % period)
    gaps = np.diff(phases, append=phases[0] + period)
    return float(gaps @ gaps) / (2 * period)


def corridor_times(assignment: Assignment) -> pl.DataFrame:
    """Rows of `corridor_times`, the busiest first, but those within one zone last."""
    ids, period = assignment.network.stations.ids, assignment.network.period_s
    rows = []
    for origin, destination, trips, *times in _busiest_direct(assignment).iter_rows():
        departure, arrival = _not_overtaken(np.array(times[0]), np.array(times[1]), period)
        leaving, arriving = mean_wait(departure, period) / 60, mean_wait(arrival, period) / 60
        rows.append(
            {
                "origin_station_id": ids[origin],
                "destination_station_id": ids[destination],
                "trips": trips,
                "trains": len(departure),
                "journey_minutes": float((arrival - departure).mean()) / 60,
                "departure_wait_minutes": leaving,
                "arrival_wait_minutes": arriving,
                "excess_minutes": leaving + arriving,
                "least_excess_minutes": period / len(departure) / 60,
            }
        )
    return CorridorTime.frame(rows).drop("timetable")


def _busiest_direct(assignment: Assignment) -> pl.DataFrame:
    """The busiest pairs with direct trains: their trips, and the times of those trains."""
    calls, timetable = assignment.network.calls, assignment.timetable
    stops = pl.DataFrame({"train": calls.train, "station": calls.station} | timetable._asdict())
    stops = stops.with_row_index("call")
    direct = (
        stops.filter(calls.boards)
        .join(stops.filter(calls.alights), on="train", suffix="_end")
        .filter(pl.col("call") < pl.col("call_end"))
        .group_by(origin="station", destination="station_end")
        .agg("departure", "arrival_end")
    )
    origin, destination = direct["origin"].to_numpy(), direct["destination"].to_numpy()
    trips = assignment.objective.trips[origin, destination]
    zone = assignment.network.tables[NetworkStation]["zone_id"]
    return (
        direct.insert_column(2, pl.Series("trips", trips))
        .sort(pl.lit(zone[origin] == zone[destination]), -pl.col("trips"), "origin", "destination")
        .filter(pl.col("trips") > 0)
        .head(assignment.objective.settings.passengers.corridors)
    )


def _not_overtaken(departure: Ints, arrival: Ints, period: int) -> tuple[Ints, Ints]:
    """The trains that are not dominated: no other leaves as late or later, and arrives earlier."""
    later = (departure[None, :] - departure[:, None]) % period
    duration = arrival - departure
    kept = (later + duration[None, :] >= duration[:, None]).all(axis=1)
    return departure[kept], arrival[kept]
