"""Timetables adjusted for maintenance possessions."""
