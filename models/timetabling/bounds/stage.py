"""The stage that sets proven lower bounds beside the optimised timetable."""

from models.flows.objective import objective_of
from models.schema.railway import PlannedCall
from models.schema.reports import Assumption, Measure
from models.schema.strategic import BoundDistance, LowerBound, PairBound
from models.schema.tables import Tables
from models.settings import Settings
from models.timetabling.bounds.report import report_bounds


def bound_timetable(tables: Tables, settings: Settings) -> Tables:
    """How much more any timetable for these trains could gain, in total and by OD pair."""
    objective = objective_of(tables, settings)
    evaluation = objective.evaluate(objective.network.timetable_from(tables[PlannedCall]))
    if not evaluation.assigned_trips:
        message = "No trip has a route, so there is no lower bound."
        return Tables(
            {Assumption: [{"subject": "lower_bounds", "kind": "missing", "message": message}]}
        )
    report = report_bounds(objective, evaluation, "optimised")
    return Tables(dict(zip((LowerBound, PairBound, BoundDistance, Measure), report, strict=True)))
