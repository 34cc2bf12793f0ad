"""Where the passengers of a timetable are. Numbers cover the same time as the demand does."""

from models.schema.table import SharedTable, column


class OfTimetable(SharedTable):
    """A table to which the evaluation of each timetable adds its rows."""

    timetable: str = column("`published`, `optimised`, or `line plan` for the untimed trains.")


class TripAccount(OfTimetable, table=True):
    """One row per timetable and fate of a trip. Together they hold every trip."""

    __tablename__ = "trip_accounts"
    key = ("timetable", "outcome")

    outcome: str = column(
        "What became of the trips. Those `on foot` are between linked stations with no direct "
        "train; only a scenario with `walks` has that row.",
        choices=("assigned", "unreachable", "within one station", "unknown zone", "on foot"),
    )
    trips: float = column("How many.")
    share: float | None = column("Their share of all trips.")


class CallLoad(OfTimetable, table=True):
    """One row per timetable and call: the ride that arrives there, and the dwell."""

    __tablename__ = "call_loads"
    key = ("timetable", "train_id", "sequence")

    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run.")
    from_station_id: str | None = column("Where the ride starts; empty at the first call.")
    station_id: str = column("The station of the call.")
    ride_passengers: float = column("On board on the ride that arrives here.")
    alightings: float = column("Who leave their last train here.")
    transfers_off: float = column("Who leave for another train.")
    dwell_passengers: float = column("Who stay on board.")
    transfers_on: float = column("Who come from another train.")
    boardings: float = column("Who board their first train here.")
    ride_s: int | None = column("Planned time of the ride.")
    ride_supplement_s: int | None = column("What it has beyond its minimum.")
    dwell_s: int | None = column("Planned dwell.")
    dwell_supplement_s: int | None = column("What it has beyond its minimum.")
    mean_delay_s: float | None = column("Expected delay of the arrival, without knock-on.")
    seats: int | None = column("The train's seats, where given.")
    load_factor: float | None = column("`passengers_per_train` over the seats.")
    passengers_per_train: float | None = column(
        "On board of one run in the planned period; empty unless the settings give the period's "
        "share of the trips. Coupled portions share their passengers by their seats."
    )
    standing_places: int | None = column("The train's standing places, where given.")
    standing_passengers: float | None = column("Those of one run who find no seat on the ride.")
    standing_minutes: float | None = column("Their minutes standing, on the ride and the dwell.")
    counted_passengers: float | None = column(
        "The ride's row of `train_counts`. The optimised timetable has none."
    )


class SectionLoad(OfTimetable, table=True):
    """One row per timetable and direction in which a section is ridden."""

    __tablename__ = "section_loads"
    key = ("timetable", "from_station_id", "to_station_id")

    from_station_id: str = column("Where the rides start.")
    to_station_id: str = column("Where they end.")
    trains: int = column("Rides in a period.")
    passengers: float = column("On all of them.")
    seats: int | None = column("Seats in a period, of the trains whose seats are given.")
    load_factor: float | None = column("Passengers of those trains in one period, over the seats.")
    passengers_per_train: float | None = column("The mean on board of one run.")
    max_load_factor: float | None = column("Passengers over seats on the fullest train.")
    standing_minutes: float | None = column("Passenger minutes spent standing in one period.")


class TransferLoad(OfTimetable, table=True):
    """One row per timetable and transfer that passengers take."""

    __tablename__ = "transfer_loads"
    key = ("timetable", "from_train_id", "from_sequence", "to_train_id", "to_sequence")

    station_id: str = column("Where they leave the feeder.")
    from_train_id: str = column("The feeder.")
    from_sequence: int = column("Its call.")
    to_train_id: str = column("The connecting train.")
    to_sequence: int = column("Its call.")
    passengers: float = column("How many change.")
    transfer_s: int = column("Planned time from arrival to departure.")
    supplement_s: int = column("What it has beyond the minimum transfer time.")
    miss_chance: float = column("The chance of missing it.")
    to_station_id: str | None = column("Where they board: another station after a walk.")


class StationLoad(OfTimetable, table=True):
    """One row per timetable and station with calls. Means are weighted by passengers."""

    __tablename__ = "station_loads"
    key = ("timetable", "station_id")

    station_id: str = column("The station.")
    boardings: float = column("Passengers who board their first train here.")
    alightings: float = column("Passengers who leave their last train here.")
    ride_passengers: float = column("Passengers on the rides that arrive here.")
    ride_minutes: float | None = column("Mean time of those rides.")
    dwell_passengers: float = column("Who stay on board of a train that stops or passes.")
    dwell_minutes: float | None = column("Their mean dwell.")
    transfer_passengers: float = column("Who change trains.")
    transfer_minutes: float | None = column("Their mean planned transfer time.")
    missed_transfers: float = column("How many of them are expected to miss their train.")


class OdTime(OfTimetable, table=True):
    """One row per timetable and pair of different stations with trips."""

    __tablename__ = "od_times"
    key = ("timetable", "origin_station_id", "destination_station_id")

    origin_station_id: str = column("Where the trips start.")
    destination_station_id: str = column("Where they end.")
    trips: float = column("How many.")
    minutes: float | None = column("The pair's `minutes_per_passenger`; empty if unreachable.")
    journey_minutes: float | None = column("The same without origin wait and transfer penalty.")
    transfers: float | None = column("Transfers per passenger.")
