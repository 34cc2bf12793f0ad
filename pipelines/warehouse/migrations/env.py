"""Alembic's entry point. The caller hands over an open connection."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
