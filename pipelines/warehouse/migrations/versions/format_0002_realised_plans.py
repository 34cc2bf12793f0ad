"""Format 2."""

from alembic import op

from pipelines.warehouse.sql_files import sql_files

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.get_bind().exec_driver_sql(sql_files("migrations")["0002_realised_plans"])
