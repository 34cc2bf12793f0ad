"""The strategic timetable, and the lower bounds beside the optimised one."""

from models.schema.demand import StationOd
from models.schema.railway import PlannedCall
from models.schema.strategic import BoundDistance, LowerBound, PairBound
from models.timetabling.bounds.stage import bound_timetable
from pipelines.assets.stage import NETWORK_TABLES, OBJECTIVE_SETTINGS, Stage

lower_bounds = Stage(
    name="lower_bounds",
    description="What no timetable for these trains can beat, in total and by OD pair.",
    reads=(*NETWORK_TABLES, StationOd, PlannedCall),
    writes=(LowerBound, PairBound, BoundDistance),
    settings=OBJECTIVE_SETTINGS,
    compute=bound_timetable,
)
