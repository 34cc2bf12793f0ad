"""Lower bounds on the objective, after section 5.3 of den Dulk's thesis (2024).

Each OD pair is bounded as if the timetable were made for it alone. `slices.py` has the proven
bounds and `combinations.py` a tighter estimate; `report.py` sets a timetable beside them.
"""
