"""The timetabling MILP, for passengers who keep their routes.

Method: the periodic event scheduling model of Sels (2016 thesis, chapter 2), with event times and
integer laps as variables and convex piecewise-linear costs. It reads its constraints from the
event-activity network in `models/network/activities/`, and derives none itself.

Start at `solve.py` for its three uses, and at `model.py` for the list of its constraints and costs.
"""
