"""Infrastructure, trains and the rules that a timetable must keep."""
