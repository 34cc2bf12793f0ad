"""Time windows for the works that have none yet.

Start at `proposal.propose_windows`. The optimisation model is in `choice`.
"""
