"""Fitting the delay model to measured delays.

Start with `stage.py`. `records.py` sums the records up, `trials.py` simulates the published
timetable under trial rates, `fit.py` finds the rates, and `source.py` says where they come from.
"""
