"""Other names for stations, so that a publisher's file can be used unchanged."""

from models.schema.table import InputTable, column


class StationAlias(InputTable, table=True):
    """One row per code or name that another file uses for a station or zone."""

    __tablename__ = "station_aliases"
    key = ("alias",)

    alias: str = column("The code or name in the other file.")
    station_id: str = column("The station or zone that it means. It need not be in this scenario.")
