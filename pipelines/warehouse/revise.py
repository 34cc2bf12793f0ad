"""Drafts the next migration from the declarations: `make migration NAME=add_depots`."""

import sys
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

from alembic import command
from alembic.autogenerate import produce_migrations
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.operations.ops import ModifyTableOps
from sqlalchemy import Connection

from pipelines.warehouse.format import SCRIPTS, alembic_config, connected, current_format
from pipelines.warehouse.ledger import declared_metadata
from pipelines.warehouse.sql_files import SQL_FOLDER

_REVISION = '''"""Format {number}."""

from alembic import op

from pipelines.warehouse.sql_files import sql_files

revision = "{number:04}"
down_revision = {previous}


def upgrade() -> None:
    op.get_bind().exec_driver_sql(sql_files("migrations")["{name}"])
'''


def missing_statements(connection: Connection) -> str:
    """The SQL that would turn this database into what is declared."""
    changes = produce_migrations(MigrationContext.configure(connection), declared_metadata())
    script = StringIO()
    options = {"as_sql": True, "output_buffer": script}
    printer = Operations(MigrationContext.configure(dialect=connection.dialect, opts=options))
    for change in changes.upgrade_ops.ops if changes.upgrade_ops else []:
        for operation in change.ops if isinstance(change, ModifyTableOps) else [change]:
            printer.invoke(operation)
    return "\n".join(line.rstrip() for line in script.getvalue().strip().splitlines())


def unmigrated_changes() -> str:
    """What the declarations hold and the migrations lack."""
    with TemporaryDirectory() as folder, connected(Path(folder) / "new.duckdb") as connection:
        command.upgrade(alembic_config(connection), "head")
        return missing_statements(connection)


def write_revision(title: str, statements: str) -> Path:
    previous = current_format()
    name = f"{previous + 1:04}_{title}"
    file = SQL_FOLDER / "migrations" / f"{name}.sql"
    file.write_text(statements + "\n")
    before = f'"{previous:04}"' if previous else None
    script = _REVISION.format(number=previous + 1, previous=before, name=name)
    (SCRIPTS / "versions" / f"format_{name}.py").write_text(script)
    return file


def main(title: str = "change") -> None:
    if not (statements := unmigrated_changes()):
        sys.exit("The migrations match the declarations already.")
    file = write_revision(title, statements)
    print(f"Wrote {file}. Read it: a rename appears as a drop and an add.")


if __name__ == "__main__":
    main(*sys.argv[1:])
