"""A station's layout, the trains that it must platform, and the ways to place them.

Start at `occupations`, which defines the problem of one station, then read `placements`. `traffic`
makes these problems from a timetable.
"""
