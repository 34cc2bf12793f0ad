"""Alembic's scripts. Each revision runs the file of its name in sql/migrations."""
