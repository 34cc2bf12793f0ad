"""A railway as a model for the timetable search. Start with `model.py`.

`rules.py`, `separation.py` and `habits.py` restate the event-activity network for the search.
`formula.py` and `realised.py` price it, by the papers' objective or by realised minutes.
"""
