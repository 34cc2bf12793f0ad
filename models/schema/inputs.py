"""Which of the tables users supply."""

from models.schema import catalogue
from models.schema.railway import Call, Station, Train
from models.schema.table import InputTable

REQUIRED_TABLES: tuple[type[InputTable], ...] = (Station, Train, Call)


def input_tables() -> dict[str, type[InputTable]]:
    """The tables that users supply, by name, the required ones first."""
    found = [table for _, table in sorted(catalogue().items()) if issubclass(table, InputTable)]
    return {table.table_name(): table for table in (*REQUIRED_TABLES, *found)}
