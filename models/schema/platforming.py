"""Platform plans, and what the checker finds in them."""

from models.schema.table import Table, column


class PlatformAssignment(Table, table=True):
    """One row per call: its platform and routes in the planned timetable."""

    __tablename__ = "platform_assignments"
    key = ("train_id", "sequence")

    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run.")
    station_id: str = column("The station.")
    platform_id: str | None = column("Its platform. Empty: not platformed.")
    published_platform_id: str | None = column("Its platform in the published plan.")
    occupation_id: int = column("Calls at a station with one number stand there as one train.")
    in_route_id: str | None = column("Its route to the platform. Empty without a layout.")
    out_route_id: str | None = column("Its route from the platform. Empty without a layout.")


class StationPlatform(Table, table=True):
    """One row per platform that trains may use, given or assumed."""

    __tablename__ = "station_platforms"
    key = ("station_id", "platform_id")

    station_id: str = column("The station.")
    platform_id: str = column("The platform track.")
    position: int = column("Its place across the station, from 1.")
    length_m: float | None = column("The longest train that fits.")
    assumed: bool = column("The station has no rows in `platforms`, so this one was assumed.")


class _PlanAtStation(Table):
    timetable: str = column(
        "The plan: `published` or `optimised`, which repeat every period, or `window published` "
        "or `window optimised`, whose times count from midnight."
    )
    station_id: str = column("The station.")


class PlatformOccupation(_PlanAtStation, table=True):
    """One row per stay of a train, or of trains that split, join or turn, on one platform."""

    __tablename__ = "platform_occupations"
    key = ("timetable", "station_id", "occupation_id")

    occupation_id: int = column("Its number in this plan of the station.")
    trains: str = column("Its trains, as a label: those that arrive > those that leave.")
    kind: str = column(
        "What happens. A train that is `shunted in` starts here, one `shunted out` ends here.",
        choices=(
            "stop",
            "pass",
            "turnaround",
            "shunted in",
            "shunted out",
            "split",
            "join",
            "split and join",
        ),
    )
    platform_id: str | None = column("Its platform. Empty: the fictive platform.")
    published_platform_id: str | None = column("Its platform in the published plan.")
    pinned: bool = column("The planner pinned it.")
    arrival_s: int = column("Its first arrival. In a periodic plan it lies in the first period.")
    departure_s: int = column("Its last departure. It may pass the end of the period.")
    begin_s: int = column("The platform is taken from here. It may be negative.")
    end_s: int = column("And until here, with the clearing and security time.")
    passengers: float | None = column("Passengers on board, in the unit of `station_od`.")
    reason: str | None = column("Why it is on the fictive platform, and which trains block it.")


class PlatformMovement(_PlanAtStation, table=True):
    """One row per movement of an occupation into or out of the station."""

    __tablename__ = "platform_movements"

    occupation_id: int = column("Its occupation.")
    train_id: str = column("The train.")
    direction: str = column("To the platform or from it.", choices=("in", "out"))
    neighbour_station_id: str | None = column("Where it comes from or goes. Empty: a siding.")
    platform_id: str | None = column("Its platform. Empty: the fictive platform.")
    open_line_id: str | None = column("Its line. Empty without a route.")
    route_id: str | None = column("Its route. Empty without a layout or a platform.")
    begin_s: int = column("The head enters the route. Without one, the arrival or departure.")
    end_s: int = column("The tail leaves the route. Without one, the same time.")


class PlatformReuse(_PlanAtStation, table=True):
    """One row per conflict on a platform, and per conflict or quick reuse of dependent routes."""

    __tablename__ = "platform_reuses"

    resource: str = column("What is used twice.", choices=("platform", "route"))
    level: str = column(
        "A conflict, or reuse within the first, second or third of `reuse_limits_s`.",
        choices=("conflict", "tight", "close", "safe"),
    )
    first_occupation_id: int = column("The earlier occupation.")
    second_occupation_id: int = column("The later one.")
    first_train_id: str = column("The earlier train.")
    second_train_id: str = column("The later one.")
    first_platform_id: str = column("The earlier train's platform.")
    second_platform_id: str = column("The later train's.")
    first_route_id: str | None = column("The earlier train's route.")
    second_route_id: str | None = column("The later train's.")
    freed_s: int = column("When the first frees it. The second takes it `gap_s` later.")
    gap_s: int = column("The time between them; negative where they overlap.")


class PlatformBlocker(_PlanAtStation, table=True):
    """One row per train that keeps an unplatformed occupation off a platform."""

    __tablename__ = "platform_blockers"

    occupation_id: int = column("The unplatformed occupation.")
    trains: str = column("Its trains.")
    platform_id: str = column("A platform that it fits and can reach.")
    blocking_occupation_id: int = column("The occupation in its way.")
    blocking_trains: str = column("That one's trains.")
    resource: str = column("What they would share.", choices=("platform", "route"))
    shortfall_s: int = column("How much further apart they would have to be.")


class PlatformOverview(_PlanAtStation, table=True):
    """One row per plan and station."""

    __tablename__ = "platform_overview"
    key = ("timetable", "station_id")

    layout: str = column(
        "With `none`, only platform conflicts are checked.", choices=("given", "guessed", "none")
    )
    platforms: int = column("Its platforms.")
    occupations: int = column("Its occupations.")
    unplatformed: int = column("Those on the fictive platform.")
    moved: int = column("Those on another platform than the published one.")
    platform_conflicts: int = column("Pairs on one platform together.")
    route_conflicts: int | None = column("Pairs on dependent routes within the security time.")
    tight_reuses: int | None = column("Other reuses of dependent routes within 1 minute.")
    close_reuses: int | None = column("Within 2 minutes.")
    safe_reuses: int | None = column("Within 3 minutes. `reuse_limits_s` sets the three limits.")
    robustness: int = column(
        "-(16 platform conflicts + 9 route conflicts + 4 tight reuses + close reuses); 0 is best."
    )
    platform_use: float = column("The share of the time for which its platforms are taken.")
    status: str | None = column("`optimal` or `feasible`. Empty for a published plan.")


class PlatformShift(Table, table=True):
    """One row per call whose times were shifted so that more trains could be platformed."""

    __tablename__ = "platform_shifts"
    key = ("train_id", "sequence")

    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run.")
    station_id: str = column("The station.")
    arrival_shift_s: int = column("Its arrival, less the one that the optimiser chose.")
    departure_shift_s: int = column("The same for its departure.")


class StationCapacity(Table, table=True):
    """One row per studied station, traffic and objective."""

    __tablename__ = "station_capacity"
    key = ("station_id", "traffic", "objective")

    station_id: str = column("The station.")
    traffic: str = column("The trains asked for.", choices=("current", "with supplementary"))
    objective: str = column(
        "The plan as given, or the weights that made it.",
        choices=("original", "conservative", "progressive"),
    )
    layout: str = column(
        "With `none`, only platforms limit the traffic.", choices=("given", "guessed", "none")
    )
    requested: int = column("Occupations asked for.")
    occupations: int = column("Those that got a platform.")
    supplementary: int = column("The supplementary ones among them.")
    occupations_gain: float | None = column("Their rise over the original plan, as a share.")
    max_occupations: int = column("How many of its shortest occupations would fill every platform.")
    movements: int = column("Movements to and from open lines that got a platform.")
    movements_gain: float | None = column("Their rise over the original plan, as a share.")
    platform_use: float = column("The share of the time for which the platforms are taken.")
    platform_use_gain: float = column("That share, less the original plan's.")
    conflicts: int = column("Platform and route conflicts; only an original plan has any.")
    status: str | None = column("`optimal` or `feasible`. Empty for the original plan.")
