"""Realised minutes per passenger as a smooth function of the timetable, fitted to the simulation.

The simulation is too slow and too noisy to guide a search. Start with `estimator.py`. It adds up
the delays of `propagation.py` and the losses of `misses.py`; `fitting.py` finds its constants.
"""
