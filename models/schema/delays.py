"""The incidents of the delay model."""

from models.schema.table import Table, column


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
