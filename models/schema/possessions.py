"""Possessions, and the timetables adjusted for them."""

from models.schema.railway import names_station
from models.schema.table import InputTable, column


class Possession(InputTable, table=True):
    """One row per place that a possession closes."""

    __tablename__ = "possessions"
    references = (names_station(), names_station("to_station_id"))

    possession_id: str = column("The possession.")
    station_id: str = column("The station, or one end of the line.")
    plan: str | None = column("Rows of one plan are in force together.")
    to_station_id: str | None = column("The other end of the line. Empty: in the station.")
    closed_tracks: int | None = column("Tracks closed. Default: all.", minimum=1)
