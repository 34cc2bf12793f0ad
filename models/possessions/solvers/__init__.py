"""The solvers of an adjustment problem.

Start at `row_generation.solve`. It takes a first plan from the `dispatcher`, improves it by
`search`, and proves it with the `milp` of a growing `relaxation`.
"""
