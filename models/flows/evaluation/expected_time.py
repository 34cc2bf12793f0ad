"""Each part of the objective, split into its minimum on the routes taken and the excess."""

from typing import Any

import polars as pl

from models.flows.assignment import Assignment


def expected_times(assignment: Assignment) -> pl.DataFrame:
    """Rows of `expected_times`."""
    objective, evaluation, pairs = assignment.objective, assignment.evaluation, assignment.pairs
    calls, total = assignment.network.calls, evaluation.total_seconds
    least: dict[str, Any] = {
        "origin_wait": objective.settings.wait_weight * (pairs.trips @ pairs.least_wait_s),
        "ride": evaluation.ride_load @ calls.min_ride_s,
        "dwell": evaluation.dwell_load @ calls.min_dwell_s,
        "transfer": assignment.transfer_loads @ objective.min_transfer_s
        + evaluation.loads.leg @ objective.legs.walk_s,
        "transfer_penalty": evaluation.seconds["transfer_penalty"],
    }
    rows = pl.DataFrame(
        {
            "part": part,
            "minimum_minutes": evaluation.per_passenger(float(least.get(part, 0))) / 60,
            "supplement_minutes": evaluation.per_passenger(seconds - float(least.get(part, 0)))
            / 60,
            "minutes": evaluation.per_passenger(seconds) / 60,
            "passenger_hours": seconds / 3600,
            "share": seconds / total if total else 0.0,
        }
        for part, seconds in evaluation.seconds.items()
    )
    return rows.with_columns(pl.col("supplement_minutes").round(9) + 0.0)  # + 0.0 turns -0 into 0
