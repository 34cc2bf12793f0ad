"""What all solvers share.

`annealing.py` has the limit, the cooling and the acceptance rule of every annealer. `highs.py`
solves a Pyomo model, whose rows `constraints.py` names. `runtime.py` says where work runs and when
it must stop, and `outcome.py` how a solve ended.
"""
