"""Passengers on a timetable: their routes, the loads of the trains, and their expected time.

Start with `objective.py`, which prices a timetable. It uses the graph of `legs.py` and `walks.py`,
the delay formulas of `delays.py` and the shortest paths of `routing.py`. `stages.py` turns an
assignment (`assignment.py`) into the published tables, with `loads.py`, `seats.py`, `days.py`
and `evaluation/`. `simulation/` checks the formulas with random delays.
"""
