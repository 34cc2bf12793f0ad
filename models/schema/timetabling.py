"""What the timetable optimiser starts from, and how its search went."""

from models.schema.table import Table, column


class StartingCall(Table, table=True):
    """One row per call of the timetable of the scenario named in `timetabling.start_from`."""

    __tablename__ = "starting_timetable"
    key = ("train_id", "sequence")

    train_id: str = column("The train.")
    sequence: int = column("The call's place in the run.")
    station_id: str = column("Where the train calls or passes.")
    arrival_s: int | None = column("Arrival; empty at the first call.")
    departure_s: int | None = column("Departure; empty at the last call.")


class SearchStep(Table, table=True):
    """One row per step of the reflow and retime loop. The parts are minutes per passenger."""

    __tablename__ = "search_history"
    key = ("step",)

    step: int = column("The step, from 0 for the start.")
    elapsed_s: float = column("Time since the optimiser began.")
    method: str = column(
        "`start`, `search`, `recombination`, `published`; in the profile `railway` also `refit`, "
        "`relinking` and `restoring`, and in `papers` `retiming`, `neighbourhood` and `milp`."
    )
    valid: bool = column("The step's timetable breaks no rule.")
    minutes_per_passenger: float = column(
        "The objective of the step's timetable: the formula, or the estimate of realised minutes."
    )
    best_minutes_per_passenger: float | None = column("That of the best valid timetable so far.")
    origin_wait_minutes: float = column("Weighted waiting at the origin.")
    ride_minutes: float = column("Planned rides.")
    dwell_minutes: float = column("Planned dwells.")
    transfer_minutes: float = column("Planned transfers.")
    transfer_penalty_minutes: float = column("The penalty for transfers.")
    missed_transfer_minutes: float = column("Expected loss by missed transfers.")
    late_arrival_minutes: float = column("Mean delay of the last arrival.")
    knock_on_minutes: float = column("Expected knock-on delay.")
