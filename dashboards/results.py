"""One scenario's published results, read once and shared by all visitors."""

from functools import cached_property

import networkx as nx
import polars as pl

from models.network.infrastructure import railway_graph, station_positions
from models.network.network import Network
from models.schema.controls import Coupling
from models.schema.flows import OdTime, StationLoad
from models.schema.railway import (
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    PlannedCall,
    Walk,
)
from models.schema.table import Table
from models.schema.tables import Tables
from models.verdict import Verdict
from pipelines.formats.printed.edition import station_names
from pipelines.results import Snapshot
from pipelines.results.verdict import verdict_of

CALL = list(PlannedCall.key)
NO_DEMAND = (
    "This scenario has no trips that its trains can carry. Add ticket_sales.csv or "
    "station_counts.csv to its inputs, and plan it again."
)


class NoResultError(Exception):
    """A view has nothing to show. The message says why, and what to do about it."""


class Results:
    """The tables of a snapshot, and what every page derives from them."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.scenario = snapshot.scenario
        self.settings = snapshot.settings
        self._frames: dict[type[Table], pl.DataFrame] = {}

    def table(self, table: type[Table], **equal: object) -> pl.DataFrame:
        """The rows whose columns have these values."""
        if table not in self._frames:
            self._frames[table] = self.snapshot.table(table)
        return self._frames[table].filter(**equal) if equal else self._frames[table]

    def tables(self, *wanted: type[Table]) -> Tables:
        return Tables({table: self.table(table) for table in wanted})

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(self.snapshot)

    def need(self, table: type[Table], otherwise: str, **equal: object) -> pl.DataFrame:
        """The same, for a view that cannot do without them."""
        if (rows := self.table(table, **equal)).is_empty():
            raise NoResultError(otherwise)
        return rows

    def kpi(self, name: str, timetable: str = "optimised") -> float | None:
        found = (k for k in self.snapshot.run.kpis if (k.kpi, k.timetable) == (name, timetable))
        return next((kpi.value for kpi in found), None)

    @cached_property
    def station_names(self) -> dict[str, str]:
        return station_names(self.table(NetworkStation))

    def name(self, column: str = "station_id") -> pl.Expr:
        return pl.col(column).replace(self.station_names)

    def way(self, start: str, end: str, sign: str = "→") -> pl.Expr:
        """`From → to` for two columns of stations; the first alone where the second is empty."""
        names = self.name(start), self.name(end)
        return pl.concat_str(names, separator=f" {sign} ", ignore_nulls=True)

    @cached_property
    def graph(self) -> nx.Graph:
        return railway_graph(self.table(NetworkStation), self.table(NetworkSection))

    @cached_property
    def stations(self) -> pl.DataFrame:
        """Names and positions, the most important first: by passengers, or else by trains."""
        passengers = self.table(StationLoad, timetable="optimised").select(
            "station_id", passengers=pl.sum_horizontal("boardings", "transfer_passengers")
        )
        stops = self.table(NetworkCall).group_by("station_id").agg(pl.col("stops").sum())
        return (
            station_positions(self.graph)
            .with_columns(name=self.name())
            .join(passengers, on="station_id", how="left")
            .join(stops, on="station_id", how="left")
            .fill_null(0)
            .sort("passengers", "stops", "name", descending=True)
        )

    @cached_property
    def main_journey(self) -> tuple[str, str]:
        """A busy and long journey to open views with; without demand, a train's two ends."""
        pairs = self.table(OdTime, timetable="optimised").drop_nulls("minutes")
        if pairs.is_empty():
            calls = self.table(NetworkCall).sort(CALL)
            longest = calls.filter(train_id=calls["train_id"].mode().min())["station_id"]
            return longest[0], longest.filter(longest != longest[0])[-1]
        main = pairs.top_k(1, by=pl.col("trips") * pl.col("journey_minutes") ** 2)
        return main.select("origin_station_id", "destination_station_id").row(0)

    def ends(self, start: str | None, end: str | None) -> tuple[str, str]:
        """Two different stations. The main journey stands in for those not given."""
        start, end = start or self.main_journey[0], end or self.main_journey[1]
        if start == end:
            raise NoResultError("Choose two different stations.")
        return start, end

    @cached_property
    def network(self) -> Network:
        wanted = NetworkStation, NetworkSection, NetworkTrain, NetworkCall, Coupling, Walk
        return Network.from_tables(self.snapshot.tables(*wanted), self.settings.period_s)

    @cached_property
    def timetables(self) -> list[str]:
        """A line plan has no published times."""
        return ["optimised"] if self.network.published is None else ["published", "optimised"]

    def calls(self, timetable: str) -> pl.DataFrame:
        """The calls with the times of that timetable, and each train's line."""
        calls = self.table(NetworkCall)
        if timetable == "optimised":
            calls = calls.update(self.table(PlannedCall), on=CALL)
        lines = self.table(NetworkTrain).select("train_id", "line_id")
        return calls.join(lines, on="train_id").sort(CALL)
