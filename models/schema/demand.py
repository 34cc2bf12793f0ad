"""Ticket sales and counts, and the trips between stations that follow from them."""

from models.schema.railway import names_station, names_train
from models.schema.table import InputTable, Table, column


class TicketSale(InputTable, table=True):
    """One row per pair of zones. A square matrix is read too."""

    __tablename__ = "ticket_sales"
    key = ("origin_zone_id", "destination_zone_id")

    origin_zone_id: str = column("The zone, or the station without a zone, where trips start.")
    destination_zone_id: str = column("Where they end.")
    trips: float = column("Trips sold.", minimum=0)


class StationCount(InputTable, table=True):
    """One row per counted station."""

    __tablename__ = "station_counts"
    key = ("station_id",)
    references = (names_station(),)

    station_id: str = column("The station.")
    boardings: float = column("Passengers counted boarding.", minimum=0)
    alightings: float | None = column("And alighting. Default: the boardings.", minimum=0)


class TrainCount(InputTable, table=True):
    """One row per ride on which passengers were counted. The counts only check the loads."""

    __tablename__ = "train_counts"
    key = ("train_id", "station_id", "sequence")
    references = (names_train(), names_station())

    train_id: str = column("The train.")
    station_id: str = column("The station that it has just left.")
    sequence: int | None = column("That call, if the train leaves the station more than once.")
    passengers: float = column("On board of one run in the planned period, on average.", minimum=0)


class StationOd(Table, table=True):
    """One row per pair of stations with trips."""

    __tablename__ = "station_od"
    key = ("origin_station_id", "destination_station_id")

    origin_station_id: str = column("Where the trips start.")
    destination_station_id: str = column("Where they end.")
    trips: float = column("Trips, over the time that the demand covers.")


class UnmappedSale(Table, table=True):
    """One row per pair of zones whose sales were left out, as no station lies in one of them."""

    __tablename__ = "unmapped_sales"
    key = ("origin_zone_id", "destination_zone_id")

    origin_zone_id: str = column("The zone where the trips start.")
    destination_zone_id: str = column("Where they end.")
    trips: float = column("Trips sold.")
