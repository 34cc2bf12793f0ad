"""The strategic timetable, and the lower bounds that show how much more is possible."""

from models.schema.table import Table, column


class StrategicCall(Table, table=True):
    """One row per call of a strategically planned train. These times ignore the infrastructure."""

    __tablename__ = "strategic_timetable"
    key = ("train_id", "sequence")

    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run.")
    station_id: str = column("Where the train calls or passes.")
    arrival_s: int | None = column("Arrival; empty at the first call.", clock=True)
    departure_s: int | None = column("Departure; empty at the last call.", clock=True)


class StrategicTransfer(Table, table=True):
    """One row per transfer that passengers take in the strategic timetable."""

    __tablename__ = "strategic_transfers"
    key = ("rank",)

    rank: int = column("1 for the transfer that matters most: the one with the most trips.")
    station_id: str = column("Where passengers change.")
    from_train_id: str = column("The feeder.")
    to_train_id: str = column("The connecting train.")
    trips: float = column("Trips that change here.")
    cumulative_share: float = column("Share of all changes made here or at a higher rank.")
    transfer_s: int = column("The planned time between arrival and departure.")
    min_transfer_s: int = column("The least time that the change takes.")


class _BoundColumns(Table):
    key = ("bound",)

    bound: str = column("The bound's name.")
    minutes_per_passenger: float = column("Its value.")
    gap: float = column("(The timetable's value - the bound) / the bound.")
    proven: bool = column("It holds for all routes. Otherwise it is an estimate.")
    description: str = column("What it assumes, in a sentence.")


class _PairBoundColumns(Table):
    key = ("origin_station_id", "destination_station_id")

    origin_station_id: str = column("Where the trips start.")
    destination_station_id: str = column("Where they end.")
    trips: float = column("Trips.")
    minutes: float = column("What a trip costs in the timetable, without knock-on delay.")
    shortest_route_minutes: float = column("The bound without waiting.")
    even_departures_minutes: float = column("The bound with equally good, evenly spread trains.")
    departure_slices_minutes: float = column("The bound with each departure's own best route.")
    arrival_slices_minutes: float | None = column("The bound with each arrival's own best route.")
    route_combinations_minutes: float | None = column(
        "The estimate from preselected routes that share no train. Strategic timetable only."
    )
    lower_bound_minutes: float = column("The best of the proven bounds.")


class _DistanceColumns(Table):
    key = ("from_minutes",)

    from_minutes: int = column("Trips of this row lie this far above their bound, or under 1 more.")
    od_pairs: int = column("OD pairs.")
    trips: float = column("Their trips.")
    share: float = column("Their share of all assigned trips.")


class LowerBound(_BoundColumns, table=True):
    """One row per lower bound on the objective, set beside the optimised timetable."""

    __tablename__ = "lower_bounds"


class PairBound(_PairBoundColumns, table=True):
    """One row per OD pair with a route: its cost in the optimised timetable, and its bounds."""

    __tablename__ = "od_bounds"


class BoundDistance(_DistanceColumns, table=True):
    """One row per minute of distance between the optimised timetable and the proven bound."""

    __tablename__ = "bound_histogram"


class StrategicLowerBound(_BoundColumns, table=True):
    """One row per lower bound on perceived travel time, set beside the strategic timetable."""

    __tablename__ = "strategic_lower_bounds"


class StrategicPairBound(_PairBoundColumns, table=True):
    """One row per OD pair with a route: its cost in the strategic timetable, and its bounds."""

    __tablename__ = "strategic_od_bounds"


class StrategicBoundDistance(_DistanceColumns, table=True):
    """One row per minute of distance between the strategic timetable and the proven bound."""

    __tablename__ = "strategic_bound_histogram"
