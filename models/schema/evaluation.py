"""How good a timetable is for its passengers: by formula, by comparison and by simulation."""

from models.schema.flows import OfTimetable
from models.schema.table import Table, column


class ExpectedTime(OfTimetable, table=True):
    """One row per timetable and part of the objective. The parts add up to it."""

    __tablename__ = "expected_times"
    key = ("timetable", "part")

    part: str = column(
        "`origin_wait`, `ride`, `dwell`, `transfer`, `transfer_penalty`, `missed_transfer`, "
        "`late_arrival` or `knock_on`. `transfer` includes all walks between stations."
    )
    minimum_minutes: float = column(
        "Per passenger, what these routes take at least: minimum times, the penalty, and the wait "
        "for evenly spaced departures."
    )
    supplement_minutes: float = column("Per passenger, the rest: supplements and delays.")
    minutes: float = column("Both together.")
    passenger_hours: float = column("The same for all passengers.")
    share: float = column("Its share of the objective.")


class ActionPairCost(OfTimetable, table=True):
    """One row per timetable and kind of flow in Sels's own evaluation, per assigned passenger."""

    __tablename__ = "action_pair_costs"
    key = ("timetable", "flow")

    flow: str = column(
        "The passengers concerned.",
        choices=("departing", "through", "transfer", "arriving", "knock_on"),
    )
    minimum_minutes: float = column("Minimum times of the pairs of actions.")
    supplement_minutes: float = column("Expected cost of supplements and delays, unweighted.")
    weighted_supplement_minutes: float = column("The same with the annoyance weights.")


class Histogram(OfTimetable, table=True):
    """One row per timetable, subject and bin that is not empty."""

    __tablename__ = "histograms"
    key = ("timetable", "subject", "from_s")

    subject: str = column(
        "`transfer` times, the `headway` to the train ahead on entering a section, or the size of "
        "a `ride violation`, `dwell violation` or `headway violation`."
    )
    from_s: int = column("Start of the bin, included.")
    until_s: int = column("Its end, not included.")
    cases: int = column("Possible transfers, rides or violations in the bin.")
    passengers: float = column("The passengers on them.")


class CorridorTime(OfTimetable, table=True):
    """One row per timetable and busy pair of stations with direct trains."""

    __tablename__ = "corridor_times"
    key = ("timetable", "origin_station_id", "destination_station_id")

    origin_station_id: str = column("Where the corridor starts.")
    destination_station_id: str = column("Where it ends.")
    trips: float = column("Trips between the two.")
    trains: int = column("Direct trains in a period that no other one overtakes.")
    journey_minutes: float = column("Their mean planned time.")
    departure_wait_minutes: float = column("Mean wait for one, for who comes at a random time.")
    arrival_wait_minutes: float = column("Mean time too early, for who is due at a random time.")
    excess_minutes: float = column("Excess journey time: both waits together.")
    least_excess_minutes: float = column("What it would be with these trains evenly spaced.")


class _Change(Table):
    trips: float = column("Trips that both timetables serve.")
    before_minutes: float = column("Their minutes per passenger in the published timetable.")
    after_minutes: float = column("And in the optimised one.")
    change_minutes: float = column("After less before: winners are below 0.")
    change_hours: float = column("The change for all these trips together.")
    change_hours_per_day: float | None = column("The same per day, if `demand.days` is given.")
    change_hours_per_year: float | None = column("And per year of `demand.days_per_year`.")


class _PairKey(Table):
    origin_station_id: str = column("Where the trips start.")
    destination_station_id: str = column("Where they end.")


class _StationKey(Table):
    station_id: str = column("Where the trips start or end. A trip counts half at each end.")


class PairChange(_Change, _PairKey, table=True):
    """One row for each of the pairs of stations that win or lose most by the optimisation."""

    __tablename__ = "pair_changes"
    key = ("origin_station_id", "destination_station_id")


class StationChange(_Change, _StationKey, table=True):
    """One row per station with trips: what its passengers win or lose by the optimisation."""

    __tablename__ = "station_changes"
    key = ("station_id",)


class Punctuality(OfTimetable, table=True):
    """One row per timetable and station or line, over the simulated arrivals at stops."""

    __tablename__ = "punctuality"
    key = ("timetable", "level", "subject_id")

    level: str = column("What the row is about.", choices=("station", "line"))
    subject_id: str = column("The station or the line.")
    arrivals: int = column("Arrivals in a period.")
    mean_delay_s: float = column("Their mean delay.")
    within_3_minutes: float = column("The share less than 3 minutes late.")
    within_6_minutes: float = column("The share less than 6 minutes late.")


class SimulationResult(OfTimetable, table=True):
    """One row per timetable and simulated figure, with its 95% confidence interval."""

    __tablename__ = "simulation_results"
    key = ("timetable", "kpi")

    kpi: str = column(
        "The figure, in ordinary weather unless it begins with `calm_` or `rough_`. Gains over "
        "the published timetable are rows of `optimised`."
    )
    value: float = column("Its mean over the runs.")
    low: float | None = column("Lower end of the interval; empty after a single run.")
    high: float | None = column("Upper end.")
    formula_value: float | None = column("What the objective's formula gives for it.")
    unit: str = column("Its unit.")


class SimulatedTransfer(OfTimetable, table=True):
    """One row per timetable and transfer that passengers take, in ordinary weather."""

    __tablename__ = "simulated_transfers"
    key = ("timetable", "from_train_id", "from_sequence", "to_train_id", "to_sequence")

    station_id: str = column("Where they leave the feeder.")
    from_train_id: str = column("The feeder.")
    from_sequence: int = column("Its call.")
    to_train_id: str = column("The connecting train.")
    to_sequence: int = column("Its call.")
    passengers: float = column("How many change.")
    missed_share: float = column("How often the feeder is too late for the connection.")
