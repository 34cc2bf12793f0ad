"""The acceptance sheet: what a planner checks before signing a timetable."""

from models.schema.flows import OfTimetable
from models.schema.table import Table, column

HABITS = (
    "whole_minutes",
    "no_long_stands",
    "no_slow_trains",
    "even_intervals",
    "change_must_pay",
    "symmetry",
)
HABIT_STATES = ("kept", "given up", "not applicable", "switched off", "not checked")


class HabitCheck(Table, table=True):
    """One row per habit: whether the final timetable keeps it."""

    __tablename__ = "habit_checks"
    key = ("habit",)

    habit: str = column("The habit.", choices=HABITS)
    state: str = column("What became of it.", choices=HABIT_STATES)
    cases: int = column("The departures, stops, trains or pairs of trains that it is about.")
    exceptions: int = column("Those for which it was given up.")
    message: str = column("The finding in a sentence.")


class HabitException(Table, table=True):
    """One row per place where the final timetable gives up a habit."""

    __tablename__ = "habit_exceptions"

    habit: str = column("The habit.", choices=HABITS)
    train_id: str = column("The train.")
    other_train_id: str | None = column("The train that it should follow or mirror.")
    station_id: str = column("Where.")
    excess_s: int = column("By how much the limit is passed.")
    message: str = column("The exception in a sentence.")


class TrainShift(Table, table=True):
    """One row per train: how it moved, and its supplement. Without published times, only that."""

    __tablename__ = "train_shifts"
    key = ("train_id",)

    train_id: str = column("The train.")
    line_id: str | None = column("Its line.")
    shift_s: int | None = column("How much later it starts, within half a period either way.")
    largest_shift_s: int | None = column("The most that any of its times moved. 0: it keeps them.")
    longest_added_dwell_s: int | None = column("The most that one of its dwells grew.")
    minimum_run_s: int = column("Its minimum rides and dwells together.")
    published_supplement_s: int | None = column("What the published run takes beyond that.")
    supplement_s: int = column("What the new run takes beyond it.")
    published_supplement_share: float | None = column("As a share of the minimum run.")
    supplement_share: float | None = column("The same for the new run.")


class SectionOccupation(OfTimetable, table=True):
    """One row per timetable and used track of a section: its trains pushed together."""

    __tablename__ = "section_occupations"
    key = ("timetable", "from_station_id", "to_station_id", "track")

    from_station_id: str = column("One end of the section.")
    to_station_id: str = column("The other.")
    track: int = column("The track.")
    trains: int = column("Trains on it in a period. Coupled ones count once.")
    compressed_s: int = column("The shortest period in which they could run, in the same order.")
    occupation_share: float = column("That, as a share of the period.")
    limit_share: float = column("The limit from the settings under `[acceptance]`.")
