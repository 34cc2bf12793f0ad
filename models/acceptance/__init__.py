"""The planner's acceptance sheet: habits, trains moved, supplements and the use of the tracks.

Start with `stage.py`. The sheet reports on the final timetable, and changes nothing.
"""
