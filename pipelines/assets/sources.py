"""The sources of a scenario: groups of input tables that one party delivers together."""

from dataclasses import dataclass

from models.schema.inputs import input_tables
from models.schema.table import InputTable


@dataclass(frozen=True)
class InputSource:
    """An asset ahead of `inputs`, which shows by itself whether its files changed or are faulty."""

    name: str
    description: str

    def tables(self) -> tuple[type[InputTable], ...]:
        return tuple(table for table in input_tables().values() if source_of(table) is self)


DEMAND = InputSource(
    "demand_source", "Ticket sales and station counts, and the names that they use for stations."
)
INFRASTRUCTURE = InputSource(
    "infrastructure_source", "Stations, sections, platforms, routes and walks."
)
TIMETABLE = InputSource(
    "timetable_source", "Trains and their calls, and what the planner demands of them."
)
POSSESSIONS = InputSource("possessions_source", "Works, and the windows that they may take.")
DELAY_RECORDS = InputSource("delay_records_source", "How late trains have really run.")

SOURCES = (DEMAND, INFRASTRUCTURE, TIMETABLE, POSSESSIONS, DELAY_RECORDS)

_BY_SCHEMA_MODULE = {
    "demand": DEMAND,
    "aliases": DEMAND,
    "possessions": POSSESSIONS,
    "controls": TIMETABLE,
    "imports": TIMETABLE,
}


def source_of(table: type[InputTable]) -> InputSource:
    """By where the table is declared; or else the timetable if it names trains or lines."""
    if table.table_name().startswith("delay_"):
        return DELAY_RECORDS
    if source := _BY_SCHEMA_MODULE.get(table.__module__.rpartition(".")[2]):
        return source
    names = [column.name for column in table.columns()]
    names_trains = "line_id" in names or any(name.endswith("train_id") for name in names)
    return TIMETABLE if names_trains else INFRASTRUCTURE
