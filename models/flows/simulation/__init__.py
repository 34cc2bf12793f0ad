"""Trains and passengers under random delays.

`delay_model.py` says how delays arise, and `precedences.py` who waits for whom. `trains.py` and
`passengers.py` simulate one day, `runs.py` many, and `figures.py` sums them up.
"""
