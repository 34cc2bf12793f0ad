"""Possessions, and the timetables adjusted for them."""

from pydantic import NaiveDatetime

from models.schema.railway import names_station
from models.schema.table import InputTable, Reference, Table, column


class Possession(InputTable, table=True):
    """One row per place that a possession closes. A possession may have several rows."""

    __tablename__ = "possessions"
    references = (names_station(), names_station("to_station_id"))

    possession_id: str = column("The possession.")
    station_id: str = column("The station, or one end of the line.")
    plan: str | None = column(
        "Rows of one plan are in force together. Default: those whose times overlap."
    )
    to_station_id: str | None = column(
        "The other end of the line, which may be several sections away. Empty: in the station."
    )
    closed_tracks: int | None = column("Tracks closed. Default: all.", minimum=1)
    platform_id: str | None = column("The one platform track closed, in place of a count.")
    starts: NaiveDatetime | None = column("When the closure begins. Default: before all others.")
    ends: NaiveDatetime | None = column("When it is lifted. Default: after all others.")


class PossessionWindow(InputTable, table=True):
    """One row per window, such as a weekend, for the possessions that have no plan or times."""

    __tablename__ = "possession_windows"
    key = ("window_id",)

    window_id: str = column("The window. It names the plan that is made for it.")
    starts: NaiveDatetime | None = column("When it begins.")
    ends: NaiveDatetime | None = column("When it ends.")
    demand_factor: float | None = column(
        "Its passengers, relative to those of the other windows. Default: 1.", minimum=0
    )
    max_possessions: int | None = column("The most possessions in it. Default: any.", minimum=0)


class PossessionCandidate(InputTable, table=True):
    """One row per window that a possession may take. A possession without rows may take any."""

    __tablename__ = "possession_candidates"
    key = ("possession_id", "window_id")
    references = (
        Reference(("possession_id",), "possessions", ("possession_id",)),
        Reference(("window_id",), "possession_windows", ("window_id",)),
    )

    possession_id: str = column("The possession.")
    window_id: str = column("A window in which its work can be done.")


class ProposedWindow(Table, table=True):
    """One row per possession that was given a window."""

    __tablename__ = "proposed_windows"
    key = ("possession_id",)

    possession_id: str = column("The possession.")
    window_id: str = column("The window proposed for it.")


class PossessionPlan(Table, table=True):
    """One row per set of possessions in force together, with its effect on passengers."""

    __tablename__ = "possession_plans"
    key = ("plan",)

    plan: str = column("The plan.")
    possession_ids: str = column("Its possessions, separated by commas.")
    starts: NaiveDatetime | None = column("From when all of them are in force.")
    ends: NaiveDatetime | None = column("Until when.")
    rank: int = column("1 for the least `impact_minutes`; without demand, the most trains kept.")
    train_minutes_kept: float = column("The share of all minimum ride time that still runs.")
    cancelled_trains: int = column("Trains that do not run at all.")
    shortened_trains: int = column("Trains that run in part.")
    delayed_trains: int = column("Trains that run later somewhere.")
    extra_minutes: float | None = column("Summed over the trips that can still be made.")
    extra_transfers: float | None = column("Summed over the same trips.")
    stranded_trips: float | None = column("Trips that can no longer be made.")
    impact_minutes: float | None = column(
        "The extra minutes, with `stranded_penalty_s` for each stranded trip and at most that for "
        "any other."
    )
    impact_minutes_per_passenger: float | None = column(
        "The impact over all trips of the base timetable, stranded ones included."
    )


class Closure(Table, table=True):
    """One row per plan, possession and the section or station that it closes."""

    __tablename__ = "closures"

    plan: str = column("The plan.")
    possession_id: str = column("The possession.")
    station_id: str = column("The station, or one end of the section.")
    to_station_id: str | None = column("The other end of the section. Empty: in the station.")
    platform_id: str | None = column("The platform track, where one was named.")
    assumed_platforms: str | None = column(
        "Where the station's tracks are closed by count: the platforms taken to be those."
    )
    closed_tracks: int = column("Tracks that this row closes.")
    open_tracks: int = column("Tracks that the whole plan leaves open there.")


class AdjustedCall(Table, table=True):
    """One row per plan and call that still runs, on the clock of the base timetable."""

    __tablename__ = "adjusted_timetable"
    key = ("plan", "train_id", "sequence")

    plan: str = column("The plan.")
    train_id: str = column("The train.")
    sequence: int = column("The call's place in the whole run.")
    station_id: str = column("Where the train calls or passes.")
    arrival_s: int | None = column("Arrival; empty where a run begins.")
    departure_s: int | None = column("Departure; empty where a run ends.")
    track: int | None = column("The section's track on which the train arrives.")
    stops: bool = column("The train stops here, as it does wherever it is turned short.")
    platform_id: str | None = column("Its platform. Empty: not platformed.")
    arrival_delay_s: int | None = column("How much later it arrives than in the base timetable.")
    departure_delay_s: int | None = column("How much later it leaves.")


class TrainChange(Table, table=True):
    """One row per plan, changed stretch of a train's run, and possession that causes it."""

    __tablename__ = "train_changes"

    plan: str = column("The plan.")
    train_id: str = column("The train.")
    change: str = column(
        "What happens on the stretch.", choices=("cancelled", "cut", "delayed", "other track")
    )
    from_station_id: str = column("Where the stretch begins.")
    to_station_id: str = column("Where it ends.")
    delay_s: int | None = column("The largest delay on it.")
    possession_id: str | None = column("The cause. Empty: a rule that the base timetable breaks.")
    message: str = column("The change and its cause in a sentence.")


class Turnaround(Table, table=True):
    """One row per plan and train set that turns otherwise than in the base timetable."""

    __tablename__ = "turnarounds"

    plan: str = column("The plan.")
    station_id: str = column("Where it turns.")
    train_id: str | None = column("The train that ends. Empty: a set comes from the sidings.")
    sequence: int | None = column("Its call here.")
    to_train_id: str | None = column("The train that starts. Empty: the set goes to the sidings.")
    to_sequence: int | None = column("Its call here.")
    turn_s: int | None = column("From arrival to departure.")
    shunted: bool = column("The set waits in the sidings and not on a station track.")


class ReplacementBus(Table, table=True):
    """One row per plan and call of a bus over a gap. Its times are estimated."""

    __tablename__ = "replacement_buses"
    key = ("plan", "bus_id", "sequence")

    plan: str = column("The plan.")
    bus_id: str = column("The bus.")
    train_id: str = column("The train that it replaces.")
    sequence: int = column("The call of that train.")
    station_id: str = column("Where the bus stops.")
    arrival_s: int | None = column("Arrival; empty at the first stop.")
    departure_s: int | None = column("Departure; empty at the last stop.")
