"""GTFS Schedule feeds, read and written."""
