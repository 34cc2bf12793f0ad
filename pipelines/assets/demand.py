"""Trips between stations."""

from models.demand.station_od import derive_station_od
from models.schema.demand import StationCount, StationOd, TicketSale, UnmappedSale
from pipelines.assets.stage import NETWORK_TABLES, Stage

station_od = Stage(
    name="station_od",
    description="Trips between stations: sales spread over zones, or an estimate from the counts.",
    reads=(*NETWORK_TABLES, TicketSale, StationCount),
    writes=(StationOd, UnmappedSale),
    settings=(
        "period_s",
        "demand.sales",
        "demand.gravity_count_exponent",
        "demand.gravity_distance_exponent",
        "demand.gravity_min_distance_km",
        "demand.gravity_balance_exponent",
        "demand.gravity_within_zones",
    ),
    compute=derive_station_od,
)
