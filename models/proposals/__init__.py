"""Proposals: the few changes to the published times and lines that are most worth making.

Start with `stage.py`. A change is a set of new runs (`runs.py`). `candidates/` makes them,
`room.py` shifts other trains out of their way, `pricing/` values them, `checks/` says which are
valid, `selection.py` chooses and orders them, and `reports/` words and stores them.
"""
