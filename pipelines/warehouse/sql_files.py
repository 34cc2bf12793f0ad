"""The views, data checks and migrations in sql/."""

from importlib.resources import files
from pathlib import Path

from duckdb import DuckDBPyConnection

SQL_FOLDER = Path(str(files("pipelines.sql")))


def sql_files(kind: str) -> dict[str, str]:
    """The text of each file in sql/<kind>, by its name, in order."""
    paths = sorted((SQL_FOLDER / kind).glob("*.sql"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def create_views(connection: DuckDBPyConnection) -> None:
    """Each file of sql/views is the query of the view that it is named after."""
    for name, query in sql_files("views").items():
        connection.execute(f'CREATE OR REPLACE VIEW "{name}" AS\n{query}')


def description_of(query: str) -> str:
    """The comment with which a file opens."""
    comments = [line.removeprefix("-- ") for line in query.splitlines() if line.startswith("-- ")]
    return " ".join(comments)
