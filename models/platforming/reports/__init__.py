"""Platform plans as result tables.

Start at `tables.plan_tables`. `summary` adds the KPIs, assumptions and solver runs.
"""
