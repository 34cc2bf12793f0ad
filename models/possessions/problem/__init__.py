"""What has to be decided for one plan of possessions, and under which constraints.

Start at `model`, which defines the problem, then read `building`, which makes one from a timetable.
"""
