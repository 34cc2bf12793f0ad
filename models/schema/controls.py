"""The planner's own rules for the timetable."""

from models.schema.railway import names_station, names_train
from models.schema.table import InputTable, column


class TimeWindow(InputTable, table=True):
    """One row per part of the period in which events at a station must, or must not, lie."""

    __tablename__ = "time_windows"
    references = (names_station(), names_train())

    station_id: str = column("The station, border point or bridge.")
    train_id: str | None = column("The train. Default: every train there.")
    event: str | None = column("Default: both.", choices=("arrival", "departure"))
    from_s: int = column("Start of the window, included.", clock=True)
    until_s: int = column("Its end, included. It may wrap round the period.", clock=True)
    closed: bool | None = column(
        "True keeps events out of the window, as at an open bridge. Default: they lie inside it."
    )


class GuaranteedTransfer(InputTable, table=True):
    """One row per transfer whose time is bounded."""

    __tablename__ = "guaranteed_transfers"
    key = ("station_id", "from_train_id", "to_train_id")
    references = (names_station(), names_train("from_train_id"), names_train("to_train_id"))

    station_id: str = column("Where passengers change.")
    from_train_id: str = column("The feeder.")
    to_train_id: str = column("The connecting train.")
    min_transfer_s: int | None = column(
        "Least time. Default: the station's.", minimum=0, clock=True
    )
    max_transfer_s: int = column("Longest time.", minimum=0, clock=True)


class EvenSpacing(InputTable, table=True):
    """One row per line whose trains with the same calls must be evenly spaced at every stop."""

    __tablename__ = "even_spacing"
    key = ("line_id",)

    line_id: str = column("The line.")
    tolerance_s: int | None = column(
        "How far a gap may differ from an even one. Default: 0.", minimum=0, clock=True
    )


class Coupling(InputTable, table=True):
    """One row per stretch on which a train runs attached to another, as one movement."""

    __tablename__ = "couplings"
    key = ("train_id", "from_station_id")
    references = (
        names_train(),
        names_train("leading_train_id"),
        names_station("from_station_id"),
        names_station("to_station_id"),
    )

    train_id: str = column("The attached portion.")
    leading_train_id: str = column("The train that it is attached to.")
    from_station_id: str = column("Where they are joined, or start together.")
    to_station_id: str = column("Where they are split, or end together.")
