"""Dagster: the assets as it sees them, its instance, the sensor and the schedule."""
