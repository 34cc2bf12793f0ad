"""Format 1."""

from alembic import op

from pipelines.warehouse.sql_files import sql_files

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.get_bind().exec_driver_sql(sql_files("migrations")["0001_initial"])
