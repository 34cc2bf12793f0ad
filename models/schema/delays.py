"""Measured delays, the incidents of the delay model, and how well the two agree."""

import datetime

from pydantic import NaiveDatetime

from models.schema.table import InputTable, Table, column


class DelayRecord(InputTable, table=True):
    """One row per measured arrival, with its delay or with its planned and actual time."""

    __tablename__ = "delay_records"

    arrival_delay_s: float | None = column(
        "How late it was; below 0 if early. Default: the actual less the planned time."
    )
    planned_arrival: NaiveDatetime | None = column("When it was due. A time of day will do.")
    actual_arrival: NaiveDatetime | None = column("When it came.")
    station_id: str | None = column("Where. A station that the scenario lacks is allowed.")
    category: str | None = column("The train's category, as in `trains`, or any other.")
    date: datetime.date | None = column("The day, to say what time the records cover.")
    cancelled: bool | None = column("The train did not come. Such rows are counted, not fitted.")


class IncidentRate(Table, table=True):
    """One row for the whole railway, and one per category or station with rates of its own."""

    __tablename__ = "incident_rates"
    key = ("level", "subject_id")

    level: str = column("What the row is about.", choices=("railway", "category", "station"))
    subject_id: str = column("The category or the station; `all` for the railway.")
    minor_per_train_hour: float = column("Minor incidents in an hour of running and standing.")
    minor_mean_s: float = column("Their mean length, which is the same in all rows.")
    major_per_train_hour: float = column("Major incidents in such an hour.")
    major_mean_s: float = column("Their mean length, which is the same in all rows.")
    records: int = column("The delay records that the row was fitted to; 0 where it is assumed.")


class Lateness(Table, table=True):
    """One row per fitted subject and number of minutes: the records against the fitted model."""

    __tablename__ = "lateness"
    key = ("level", "subject_id", "minutes")

    level: str = column("What the row is about.", choices=("railway", "category", "station"))
    subject_id: str = column("The category or the station; `all` for the railway.")
    minutes: int = column("Arrivals count as late from so many minutes.")
    records: int = column("The measured arrivals.")
    measured_share: float = column("The share of them that was late.")
    simulated_share: float = column("That share in the published timetable, in ordinary weather.")
