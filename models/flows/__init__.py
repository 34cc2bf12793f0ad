"""Passengers on a timetable: routes, loads, expected time and delays."""
