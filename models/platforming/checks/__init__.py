"""Checks that share only the occupation times with the solvers.

Start at `rules` for platform plans, and at `inputs` for the tables that the user gives.
"""
