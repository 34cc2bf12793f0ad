"""The stage that turns ticket sales, or else station counts, into trips between stations."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from models.demand.gravity import ASSUMED_SPEED_KM_H, balance, first_guess, rail_distances_km
from models.demand.mapper import both_ways, map_to_stations, unmapped_sales, zone_members
from models.network.network import Network, positions
from models.problems import nearest_names
from models.schema.demand import StationCount, StationOd, TicketSale, UnmappedSale
from models.schema.railway import NetworkSection, NetworkStation
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import counted

_NAMED_ZONES = 5
_COUNT_TOLERANCE = 1e-3


def derive_station_od(tables: Tables, settings: Settings) -> Tables:
    """`station_od`, the sales that could not be mapped, and what was assumed."""
    if not tables[TicketSale].is_empty():
        return _from_sales(tables, settings)
    if not tables[StationCount].is_empty():
        return _from_counts(tables, settings)
    message = "There are neither ticket sales nor station counts, so no passengers are routed."
    missing = _note("station_od", "missing", None, message)
    return Tables({StationOd: [], UnmappedSale: [], Assumption: [missing]})


def _from_sales(tables: Tables, settings: Settings) -> Tables:
    sales = tables[TicketSale]
    members = zone_members(tables[NetworkStation], tables[StationCount])
    unmapped = unmapped_sales(sales, members)
    directed = both_ways(sales) if settings.demand.sales == "symmetric" else sales
    sold = members.filter(pl.col("zone_id").is_in(_zones_of(sales).implode()))
    return Tables(
        {
            StationOd: map_to_stations(directed, members),
            UnmappedSale: unmapped,
            Assumption: [*_zone_notes(sold, tables), *_unknown_zone_notes(unmapped, members)],
        }
    )


def _zones_of(sales: pl.DataFrame) -> pl.Series:
    return pl.concat([sales["origin_zone_id"], sales["destination_zone_id"]]).unique().sort()


def _zone_notes(members: pl.DataFrame, tables: Tables) -> Iterator[dict[str, Any]]:
    counted = pl.col("station_id").is_in(tables[StationCount]["station_id"].implode())
    shared = members.filter(pl.len().over("zone_id") > 1)
    with_counts = shared.filter(counted.any().over("zone_id"))
    if zones := with_counts["zone_id"].n_unique():
        message = "Trips of a zone with several stations are spread in proportion to their counts."
        yield _note("station_od.zones", "estimated", zones, message)
    if zones := shared["zone_id"].n_unique() - zones:
        message = "In a zone without station counts, the stations share its trips equally."
        yield _note("station_od.uncounted_zones", "assumed", zones, message)
    if stations := with_counts.filter(~counted).height:
        message = "A station without a count gets none of the trips of a zone that has counts."
        yield _note("station_od.uncounted_stations", "assumed", stations, message)


def _unknown_zone_notes(unmapped: pl.DataFrame, members: pl.DataFrame) -> Iterator[dict[str, Any]]:
    if unmapped.is_empty():
        return
    known = set(members["zone_id"])
    unknown = [zone for zone in _zones_of(unmapped) if zone not in known]
    named = [
        f"'{zone}'" + "".join(f" (is it '{near}'?)" for near in nearest_names(zone, known, 1))
        for zone in unknown[:_NAMED_ZONES]
    ]
    more = f" and {len(unknown) - len(named)} more" if len(unknown) > len(named) else ""
    trips = counted(float(unmapped["trips"].sum()), "trip names", "trips name")
    message = (
        f"{trips} a zone that no station has: "
        f"{', '.join(named)}{more}. The table unmapped_sales lists them."
    )
    yield _note("ticket_sales.unknown_zones", "left out", len(unmapped), message)


def _from_counts(tables: Tables, settings: Settings) -> Tables:
    network = Network.from_tables(tables, settings.period_s)
    calls, counted = network.calls, tables[StationCount].sort("station_id")
    counts = counted.select(pl.mean_horizontal("boardings", "alightings")).to_series().to_numpy()
    numbers = positions(counted["station_id"], network.stations.ids)
    used = np.isin(numbers, calls.station[calls.boards | calls.alights]) & (counts > 0)
    distance = rail_distances_km(network, numbers[used])
    if not settings.demand.gravity_within_zones:
        zone = tables[NetworkStation]["zone_id"].rank("dense").to_numpy()[numbers[used]]
        distance[np.equal.outer(zone, zone)] = np.inf
    guess = first_guess(counts[used], distance, settings.demand)
    trips = balance(guess, counts[used], settings.demand.gravity_balance_exponent)
    origin, destination = np.nonzero(trips)
    ids = counted["station_id"].filter(used)
    pairs = {
        "origin_station_id": ids.gather(origin),
        "destination_station_id": ids.gather(destination),
        "trips": trips[origin, destination],
    }
    missed = counts.copy()
    missed[used] -= trips.sum(axis=1)
    unmet = np.abs(missed[np.abs(missed) > _COUNT_TOLERANCE * counts])
    notes = _gravity_notes(tables, len(origin), unmet)
    return Tables({StationOd: pairs, UnmappedSale: [], Assumption: notes})


def _gravity_notes(tables: Tables, pairs: int, unmet: np.ndarray) -> Iterator[dict[str, Any]]:
    message = "There are no ticket sales: trips are a gravity estimate from the station counts."
    yield _note("station_od", "estimated", pairs, message)
    if sections := tables[NetworkSection]["length_km"].null_count():
        message = f"A section without a length is taken to be ridden at {ASSUMED_SPEED_KM_H} km/h."
        yield _note("station_od.distances", "assumed", sections, message)
    if len(unmet):
        message = (
            f"The estimate misses some counts, by {unmet.sum():,.0f} trips in all: no train stops "
            "there, or no symmetric trips to the other counted stations can add up to them."
        )
        yield _note("station_counts.unmet", "left out", len(unmet), message)


def _note(subject: str, kind: str, rows: int | None, message: str) -> dict[str, Any]:
    return {"subject": subject, "kind": kind, "rows": rows, "message": message}
