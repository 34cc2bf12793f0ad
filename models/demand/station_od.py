"""The stage that turns ticket sales, or else station counts, into trips between stations."""

import numpy as np
import polars as pl

from models.demand.gravity import ASSUMED_SPEED_KM_H, balance, first_guess, rail_distances_km
from models.demand.mapper import both_ways, map_to_stations, unmapped_sales, zone_members
from models.network.assumptions import Assumptions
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
    """Return `station_od`, the sales of unknown zones, and a note of each assumption made."""
    if not tables[TicketSale].is_empty():
        return _from_sales(tables, settings)
    if not tables[StationCount].is_empty():
        return _from_counts(tables, settings)
    message = "There are neither ticket sales nor station counts, so no passengers are routed."
    missing = {"subject": "station_od", "kind": "missing", "message": message}
    return Tables({StationOd: [], UnmappedSale: [], Assumption: [missing]})


def _from_sales(tables: Tables, settings: Settings) -> Tables:
    sales = tables[TicketSale]
    members = zone_members(tables[NetworkStation], tables[StationCount])
    unmapped = unmapped_sales(sales, members)
    directed = both_ways(sales) if settings.demand.sales == "symmetric" else sales
    sold = members.filter(pl.col("zone_id").is_in(_zones_of(sales).implode()))
    notes = Assumptions()
    _zone_notes(sold, tables, notes)
    _unknown_zone_notes(unmapped, members, notes)
    trips = map_to_stations(directed, members)
    return Tables({StationOd: trips, UnmappedSale: unmapped, Assumption: notes.frame()})


def _zones_of(sales: pl.DataFrame) -> pl.Series:
    return pl.concat([sales["origin_zone_id"], sales["destination_zone_id"]]).unique().sort()


def _zone_notes(members: pl.DataFrame, tables: Tables, notes: Assumptions) -> None:
    counted = pl.col("station_id").is_in(tables[StationCount]["station_id"].implode())
    shared = members.filter(pl.len().over("zone_id") > 1)
    with_counts = shared.filter(counted.any().over("zone_id"))
    if zones := with_counts["zone_id"].n_unique():
        message = "Trips of a zone with several stations are spread in proportion to their counts."
        notes.note("station_od.zones", zones, message, "estimated")
    if zones := shared["zone_id"].n_unique() - zones:
        message = "In a zone without station counts, the stations share its trips equally."
        notes.note("station_od.uncounted_zones", zones, message)
    if stations := with_counts.filter(~counted).height:
        message = "A station without a count gets none of the trips of a zone that has counts."
        notes.note("station_od.uncounted_stations", stations, message)


def _unknown_zone_notes(unmapped: pl.DataFrame, members: pl.DataFrame, notes: Assumptions) -> None:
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
    notes.note("ticket_sales.unknown_zones", len(unmapped), message, "left out")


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
    notes = Assumptions()
    _gravity_notes(tables, len(origin), unmet, notes)
    return Tables({StationOd: pairs, UnmappedSale: [], Assumption: notes.frame()})


def _gravity_notes(tables: Tables, pairs: int, unmet: np.ndarray, notes: Assumptions) -> None:
    message = "There are no ticket sales: trips are a gravity estimate from the station counts."
    notes.note("station_od", pairs, message, "estimated")
    if sections := tables[NetworkSection]["length_km"].null_count():
        message = f"A section without a length is taken to be ridden at {ASSUMED_SPEED_KM_H} km/h."
        notes.note("station_od.distances", sections, message)
    if len(unmet):
        message = (
            f"The estimate misses some counts, by {unmet.sum():,.0f} trips in all: no train stops "
            "there, or no symmetric trips to the other counted stations can add up to them."
        )
        notes.note("station_counts.unmet", len(unmet), message, "left out")
