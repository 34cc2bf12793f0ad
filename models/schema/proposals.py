"""Proposals: small changes to the published timetable, in the order in which to make them."""

from models.schema.table import Table, column

ROLES = ("changed", "shifted", "added", "withdrawn", "turn")


class Proposal(Table, table=True):
    """One row per proposal. Its figures are what it adds to all rows before it."""

    __tablename__ = "proposals"
    key = ("proposal_id",)

    proposal_id: str = column("Its name, for `railtakt accept`: P and its rank.")
    rank: int = column("Its place, from 1. The first K are valid together, for every K.")
    kind: str = column("The kind of change, as in the setting `proposals.kinds`.")
    action: str = column("What to do, in one sentence.")
    hours_saved: float = column(
        "Realised passenger hours over the whole demand, simulated on fresh random numbers. "
        "Standing counts extra where seats are known."
    )
    hours_saved_low: float = column("The lower end of its 95% interval, which is above 0.")
    hours_saved_high: float = column("The upper end.")
    hours_saved_per_day: float | None = column("The same a day, if `demand.days` is set.")
    hours_saved_per_year: float | None = column("And a year.")
    estimated_hours_saved: float = column("By the smooth delay model, which chose the proposal.")
    alone_hours_saved: float = column("That estimate with no other proposal made.")
    standing_hours_saved: float | None = column("Hours of standing, where seats are known.")
    gain_percent: float = column("`hours_saved` as a share of the published timetable's hours.")
    total_gain_percent: float = column("The gain of this row and all before it.")
    total_gain_low_percent: float = column("The lower end of its 95% interval.")
    total_gain_high_percent: float = column("The upper end.")
    winning_trips: float = column("Trips whose realised time falls by half a minute or more.")
    losing_trips: float = column("Trips whose realised time rises by as much.")
    winners: str = column("Who wins, in a sentence.")
    losers: str = column("Who loses, in a sentence.")
    train_minutes: float = column("Minutes that trains run more in each period; below 0: less.")
    train_km: float | None = column("Likewise kilometres, where the sections have lengths.")
    train_sets: float = column("Train sets needed more; below 0: fewer.")
    cost: str = column("What it costs to run, in a sentence.")


class ProposedTrain(Table, table=True):
    """One row per proposal and train that it touches, as if it were the only proposal."""

    __tablename__ = "proposed_trains"
    key = ("proposal_id", "train_id")

    proposal_id: str = column("The proposal.")
    train_id: str = column("The train.")
    role: str = column(
        "`shifted` only makes room. `turn` keeps its times, but its set works another train next. "
        "A train that another takes over is `withdrawn` too.",
        choices=ROLES,
    )
    like_train_id: str | None = column("The published train whose line and category it has.")
    stock_train_id: str | None = column("The one whose seats and length it has.")
    turns_into: str | None = column("The train that its train set works next.")
    min_turn_s: int | None = column("Least time for that turn.")


class ProposedCall(Table, table=True):
    """One row per call of each train in `proposed_trains` that still runs."""

    __tablename__ = "proposed_calls"
    key = ("proposal_id", "train_id", "sequence")

    proposal_id: str = column("The proposal.")
    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run, from 1.")
    station_id: str = column("Where the train calls or passes.")
    arrival_s: int | None = column("Arrival; empty at the first call.")
    departure_s: int | None = column("Departure; empty at the last call.")
    stops: bool = column("The train stops here.")
    min_ride_s: int | None = column("Least time of the ride that arrives here.")
    min_dwell_s: int = column("Least dwell.")
    track: int | None = column("The section's track on which the train arrives.")
    can_board: bool = column("Passengers may board, if it stops.")
    can_alight: bool = column("Passengers may alight, if it stops.")
    arrival_train_id: str | None = column("The published train whose arrival this was, if any.")
    arrival_sequence: int | None = column("That train's call.")
    departure_train_id: str | None = column("The published train whose departure this was.")
    departure_sequence: int | None = column("That train's call.")


class ProposalStation(Table, table=True):
    """One row per proposal and station whose passengers notice it. A trip counts half at each end.

    The hours are realised ones, by the smooth delay model, over the whole demand.
    """

    __tablename__ = "proposal_stations"
    key = ("proposal_id", "station_id")

    proposal_id: str = column("The proposal.")
    station_id: str = column("Where the trips start or end.")
    hours_won: float = column("By the trips that get faster.")
    hours_lost: float = column("By those that get slower.")
