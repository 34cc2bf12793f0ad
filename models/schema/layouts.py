"""What platforming may be told: station layouts, pins, dated traffic and supplementary trains."""

import datetime

from models.schema.railway import names_station, names_train
from models.schema.table import InputTable, column


class OpenLine(InputTable, table=True):
    """One row per track by which trains enter or leave a station that has a layout."""

    __tablename__ = "open_lines"
    key = ("station_id", "open_line_id")
    references = (names_station(), names_station("neighbour_station_id"))

    station_id: str = column("The station.")
    open_line_id: str = column("The line's name at this station.")
    neighbour_station_id: str | None = column(
        "The next station along it. Empty: a siding, to and from which trains are shunted."
    )
    track: int | None = column(
        "The track of the section to that station. Default: every track.", minimum=1
    )


class Route(InputTable, table=True):
    """One row per path between an open line and a platform. A pair of them may have several."""

    __tablename__ = "routes"
    key = ("station_id", "route_id")
    references = (names_station(),)

    station_id: str = column("The station.")
    route_id: str = column("The route.")
    open_line_id: str = column("Its line, from `open_lines`.")
    platform_id: str = column("Its platform, from `platforms`.")
    direction: str | None = column(
        "`in` leads to the platform, `out` away from it. Default: both.",
        choices=("in", "out", "both"),
    )
    length_m: float | None = column("Its length. Default: the setting.", minimum=0)
    speed_kmh: float | None = column("Its speed limit. Default: the setting.", minimum=1)
    components: str | None = column(
        "Its switches, signals and track sections, parted by spaces, commas or semicolons. Routes "
        "that share one are dependent. Default: it depends only on itself."
    )
    guessed: bool | None = column(
        "`railtakt layout suggest` made it up, and results say so. Default: false."
    )
    source: str | None = column("The map that it was derived from, such as `OpenStreetMap`.")


class TrackShape(InputTable, table=True):
    """One row per thing in a station's track diagram. `railtakt layout import` writes them."""

    __tablename__ = "track_shapes"
    key = ("station_id", "kind", "name")
    references = (names_station(),)

    station_id: str = column("The station.")
    kind: str = column("What it is.", choices=("track", "platform", "line", "route", "component"))
    name: str = column("Its id in `platforms`, `open_lines` or `routes`, or the component's name.")
    points: str = column("Metres along and across the station, as in `-120 4.5, 80 9`.")


class LayoutNote(InputTable, table=True):
    """One row per credit or caveat of `railtakt layout import`. Runs report them."""

    __tablename__ = "layout_notes"
    references = (names_station(),)

    station_id: str | None = column("The station. Empty: it concerns the sections.")
    subject: str = column("What it concerns, such as `routes.direction`.")
    kind: str = column("How far to trust it.", choices=("assumed", "estimated", "left out"))
    rows: int | None = column("How many rows it concerns.", minimum=0)
    message: str = column("What was done, in a sentence.")


class PlatformPin(InputTable, table=True):
    """One row per train that the planner holds to one platform of a station."""

    __tablename__ = "platform_pins"
    key = ("train_id", "station_id")
    references = (names_train(), names_station())

    train_id: str = column("The train.")
    station_id: str = column("The station.")
    platform_id: str = column("The only platform that it may use there.")


class DatedCall(InputTable, table=True):
    """One row per stop or pass of a train on one date: the traffic of a dated window."""

    __tablename__ = "dated_calls"
    key = ("date", "train_id", "sequence")
    references = (names_station(),)

    date: datetime.date = column("The day of service.")
    train_id: str = column("The train. It need not stand in `trains`.")
    sequence: int = column("The call's place in the run; it rises along the run.")
    station_id: str = column("Where the train calls or passes.")
    arrival_s: int | None = column("Arrival since midnight; empty at the first call.", clock=True)
    departure_s: int | None = column("Departure; empty at the last call.", clock=True)
    stops: bool | None = column("The train stops here. Default: true.")
    track: int | None = column(
        "The section's track on which the train arrives. Default: any that `calls` use in that "
        "direction.",
        minimum=1,
    )
    platform_id: str | None = column("The published platform.")
    line_id: str | None = column("The train's line. Default: a line of its own.")
    length_m: float | None = column("The train's length. Default: the setting.", minimum=0)
    turns_into: str | None = column("At a last call: the train that its train set works next.")
    attached_to: str | None = column("The train to which it is coupled on the ride to here.")


class SupplementaryTrain(InputTable, table=True):
    """One row per train that a capacity study tries to add at a station."""

    __tablename__ = "supplementary_trains"
    key = ("station_id", "train_id")
    references = (names_station(), names_station("from_station_id"), names_station("to_station_id"))

    station_id: str = column("The station that is studied.")
    train_id: str = column("The new train.")
    from_station_id: str | None = column("The neighbour that it comes from. Empty: it starts here.")
    to_station_id: str | None = column("The neighbour that it goes to. Empty: it ends here.")
    arrival_s: int = column("Its arrival, or its departure where it starts here.", clock=True)
    dwell_s: int | None = column("Its dwell; 0 is a pass. Default: 60.", minimum=0, clock=True)
    platform_id: str | None = column("Its preferred platform.")
    length_m: float | None = column("Its length. Default: the setting.", minimum=0)
