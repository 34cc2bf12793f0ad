"""Strategic passenger-oriented timetabling (SPOT), after Polinder and den Dulk (2024).

It seeks the timetable with the least perceived travel time, assuming that no train is ever in
another's way. Start at `stage.py`. `spot.py` states the problem, and `search.py` picks the method.
"""
