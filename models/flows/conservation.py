"""The account of all trips, and the checks that none is lost on its way from ticket to train."""

from collections.abc import Iterator
from math import isclose

import numpy as np
import polars as pl

from models.flows.assignment import Assignment
from models.flows.walks import walked_pairs
from models.schema.demand import StationOd, TicketSale, UnmappedSale
from models.schema.flows import CallLoad, TransferLoad, TripAccount
from models.schema.railway import Walk
from models.schema.tables import Tables

_RELATIVE_TOLERANCE = 1e-9
_TOLERANCE = 1e-4


def trip_account(assignment: Assignment, tables: Tables) -> pl.DataFrame:
    """Rows of `trip_accounts`: how many trips have each outcome.

    Each number is counted on its own, and none as a remainder, so that `lost_trips` can fail.
    """
    pairs, od = assignment.pairs, tables[StationOd]
    trips = {
        "assigned": assignment.evaluation.assigned_trips,
        "unreachable": pairs.trips[np.isinf(pairs.route_cost)].sum(),
        "within one station": _trips(od.filter(origin_station_id=pl.col("destination_station_id"))),
        "unknown zone": _trips(tables[UnmappedSale]),
    }
    if not tables[Walk].is_empty():
        ids = pl.Series(assignment.network.stations.ids)
        walked = pl.DataFrame([ids[end] for end in walked_pairs(assignment.network)], StationOd.key)
        trips["on foot"] = _trips(od.join(walked, on=StationOd.key))
    account = pl.DataFrame({"outcome": list(trips), "trips": list(map(float, trips.values()))})
    return account.with_columns(share=(pl.col("trips") / pl.col("trips").sum()).fill_nan(None))


def lost_trips(tables: Tables) -> Iterator[str]:
    """A sentence for each of these sums that does not hold.

    trips sold = trips between stations + trips of unknown zones = the sum of `trip_accounts`,
    and assigned trips = boardings = alightings.
    """
    known = _trips(tables[StationOd]) + _trips(tables[UnmappedSale])
    if not tables[TicketSale].is_empty() and _differ(sold := _trips(tables[TicketSale]), known):
        yield f"{sold:,.2f} trips were sold, but {known:,.2f} were mapped or set aside."
    for (name,), account in tables[TripAccount].group_by("timetable", maintain_order=True):
        if _differ(counted := _trips(account), known):
            yield f"{name}: {counted:,.2f} of {known:,.2f} trips are accounted for."
        assigned = _trips(account.filter(outcome="assigned"))
        for end in "boardings", "alightings":
            if _differ(
                found := float(tables[CallLoad].filter(timetable=name)[end].sum()), assigned
            ):
                yield f"{name}: {assigned:,.2f} trips are assigned, but {end} are {found:,.2f}."


def unbalanced_events(tables: Tables) -> Iterator[str]:
    """A sentence for each event that more or fewer passengers leave than reach (Sels's flow law).

    ride = alightings + transfers off + dwell, and dwell + transfers on + boardings = next ride,
    where the transfers are those of `transfer_loads`.
    """
    calls = tables[CallLoad].sort("timetable", "train_id", "sequence")
    for end in "from", "to":
        changing = tables[TransferLoad].group_by(
            "timetable", train_id=f"{end}_train_id", sequence=f"{end}_sequence"
        )
        totals = changing.agg(pl.col("passengers").sum().alias(end))
        calls = calls.join(totals, on=CallLoad.key, how="left", maintain_order="left")
    ride, dwell = pl.col("ride_passengers"), pl.col("dwell_passengers")
    next_ride = ride.shift(-1, fill_value=0).over("timetable", "train_id")
    events = {
        "arrival": (ride, pl.col("alightings") + pl.col("from").fill_null(0) + dwell),
        "departure": (dwell + pl.col("to").fill_null(0) + pl.col("boardings"), next_ride),
    }
    tolerance = _TOLERANCE + _RELATIVE_TOLERANCE * ride.max()
    for event, (coming, going) in events.items():
        flows = calls.with_columns(coming=coming, going=going)
        off = (pl.col("coming") - pl.col("going")).abs() > tolerance
        for row in flows.filter(off).iter_rows(named=True):
            yield (
                f"{row['timetable']}: {row['coming']:,.2f} passengers reach the {event} of "
                f"{row['train_id']} at {row['station_id']}, but {row['going']:,.2f} leave it."
            )


def _trips(frame: pl.DataFrame) -> float:
    return float(frame["trips"].sum())


def _differ(one: float, other: float) -> bool:
    return not isclose(one, other, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_TOLERANCE)
