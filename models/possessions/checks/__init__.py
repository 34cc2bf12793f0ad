"""Checks that share no code with the solvers.

Start at `rules` for adjusted timetables, and at `inputs` for the tables that the user gives.
"""
