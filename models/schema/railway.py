"""Stations, sections, trains and calls: as users give them, and with every default filled in."""

from models.schema.table import InputTable, Reference, Table, column


def names_station(name: str = "station_id") -> Reference:
    return Reference((name,), "stations", ("station_id",))


def names_train(name: str = "train_id") -> Reference:
    return Reference((name,), "trains", ("train_id",))


class _StationColumns(Table):
    key = ("station_id",)

    station_id: str = column("The station or timing point.")
    name: str | None = column("Its name. Default: the id.")
    latitude: float | None = column("Degrees north.", minimum=-90, maximum=90)
    longitude: float | None = column("Degrees east.", minimum=-180, maximum=180)
    zone_id: str | None = column("Its fare zone. Default: a zone of its own, named by its id.")
    tracks: int | None = column(
        "Trains that it holds at once. Default: the most of its platforms, the tracks of a "
        "section at it, and the trains that the published timetable has there at once.",
        minimum=1,
    )
    can_overtake: bool | None = column(
        "Trains may overtake here. Default: four or more tracks, or the published timetable does."
    )
    can_turn: bool | None = column(
        "A train may be turned short here. Default: a train starts or ends here, or three or "
        "more tracks."
    )
    can_shunt: bool | None = column(
        "A turning train may wait off the station's tracks. Default: a train starts or ends here, "
        "or five or more tracks."
    )
    min_transfer_s: int | None = column("Time to change trains. Default: the setting.", minimum=0)


class _SectionColumns(Table):
    key = ("from_station_id", "to_station_id")

    from_station_id: str = column("One end.")
    to_station_id: str = column("The other end.")
    length_km: float | None = column("Its length. Default: as the crow flies.", minimum=0)
    tracks: int | None = column(
        "Its tracks. Default: one a direction, more where the published timetable needs them.",
        minimum=1,
    )
    headway_s: int | None = column(
        "Least time between two trains on one track. Default: 180, or 120 where the published "
        "timetable needs it.",
        minimum=0,
    )
    delay_share: float | None = column(
        "Measured mean delay of a ride here, as a share of its minimum time. Default: the setting.",
        minimum=0,
    )
    tracks_source: str | None = column("The map on which `tracks` was counted, if any.")


class _TrainColumns(Table):
    key = ("train_id",)

    train_id: str = column("The train.")
    line_id: str | None = column("Its line. Default: a line of its own.")
    category: str | None = column("Its kind, such as IC or L.")
    turns_into: str | None = column("The train that its train set works next.")
    min_turn_s: int | None = column("Least time for that turn. Default: 240.", minimum=0)
    length_m: float | None = column("Its length.", minimum=0)
    seats: int | None = column("Its seats.", minimum=1)
    standing_places: int | None = column("How many more may stand. Default: none.", minimum=0)
    freight: bool | None = column("It carries no passengers. Default: false.")
    frozen: bool | None = column("The optimiser keeps its published times. Default: false.")
    max_shift_s: int | None = column(
        "How far any of its times may move from the published ones. Default: the setting.",
        minimum=0,
    )


class _CallKey(Table):
    key = ("train_id", "sequence")

    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run; it rises along the run.")
    station_id: str = column("Where the train calls or passes.")
    arrival_s: int | None = column("Arrival; empty at the first call.", clock=True)
    departure_s: int | None = column("Departure; empty at the last call.", clock=True)


class _CallColumns(_CallKey):
    stops: bool | None = column("The train stops here. Default: true.")
    min_ride_s: int | None = column(
        "Least time of the ride that arrives here. Default: the published ride / "
        "(1 + `ride_supplement`).",
        minimum=0,
        clock=True,
    )
    min_dwell_s: int | None = column(
        "Least dwell. Default: the published dwell, but at most 60 (120 at stations of six or "
        "more tracks, 300 where the train reverses).",
        minimum=0,
        clock=True,
    )
    track: int | None = column(
        "The section's track on which the train arrives, from 1. Default: one a direction.",
        minimum=1,
    )
    platform_id: str | None = column("The published platform.")
    can_board: bool | None = column("Passengers may board at this stop. Default: true.")
    can_alight: bool | None = column("Passengers may alight at this stop. Default: true.")


class Station(_StationColumns, InputTable, table=True):
    """One row per station or timing point."""

    __tablename__ = "stations"


class Section(_SectionColumns, InputTable, table=True):
    """One row per line between two neighbouring stations, for both directions."""

    __tablename__ = "sections"
    references = (names_station("from_station_id"), names_station("to_station_id"))


class Train(_TrainColumns, InputTable, table=True):
    """One row per train that runs once every period."""

    __tablename__ = "trains"
    references = (names_train("turns_into"),)


class Call(_CallColumns, InputTable, table=True):
    """One row per stop or pass of a train. Times are the published plan, and may all be empty."""

    __tablename__ = "calls"
    references = (names_train(), names_station())


class Platform(InputTable, table=True):
    """One row per platform track of a station."""

    __tablename__ = "platforms"
    key = ("station_id", "platform_id")
    references = (names_station(),)

    station_id: str = column("The station.")
    platform_id: str = column("The platform track.")
    length_m: float | None = column("The longest train that fits.", minimum=0)


class Walk(InputTable, table=True):
    """One row per walk between two stations. It serves both ways, unless the way back has a row."""

    __tablename__ = "walks"
    key = ("from_station_id", "to_station_id")
    references = (names_station("from_station_id"), names_station("to_station_id"))

    from_station_id: str = column("Where the walk starts.")
    to_station_id: str = column("The other station, where it ends.")
    walk_s: int | None = column(
        "The whole time from platform to platform; no `min_transfer_s` is added. Default: the "
        "longer `min_transfer_s` of the two stations, plus the straight line between them at "
        "1 m/s where both have coordinates.",
        minimum=0,
        clock=True,
    )


class NetworkStation(_StationColumns, table=True):
    """One row per station, with the defaults filled in."""

    __tablename__ = "network_stations"


class NetworkSection(_SectionColumns, table=True):
    """One row per section, given or ridden, with the defaults filled in."""

    __tablename__ = "network_sections"


class NetworkTrain(_TrainColumns, table=True):
    """One row per train, with the defaults filled in."""

    __tablename__ = "network_trains"


class NetworkCall(_CallColumns, table=True):
    """One row per call, with its published times and the defaults filled in."""

    __tablename__ = "network_calls"


class OptimisedCall(_CallKey, table=True):
    """One row per call: its times as the optimiser left them, before platforming."""

    __tablename__ = "optimised_timetable"


class PlannedCall(_CallKey, table=True):
    """One row per call: its final times, with any shifts that platforming needed."""

    __tablename__ = "timetable"
