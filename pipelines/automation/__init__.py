"""Dagster: the assets as it sees them, its instance, sensor and schedule, backfills and removal."""
