"""Periodic timetable optimisation."""
