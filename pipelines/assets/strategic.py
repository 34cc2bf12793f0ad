"""The strategic timetable, and the lower bounds beside the optimised one."""

from models.schema.demand import StationOd
from models.schema.railway import PlannedCall
from models.schema.strategic import (
    BoundDistance,
    LowerBound,
    PairBound,
    StrategicBoundDistance,
    StrategicCall,
    StrategicLowerBound,
    StrategicPairBound,
    StrategicTransfer,
)
from models.timetabling.bounds.stage import bound_timetable
from models.timetabling.strategic.stage import plan_strategically
from pipelines.assets.stage import NETWORK_TABLES, OBJECTIVE_SETTINGS, Stage

strategic_timetable = Stage(
    name="strategic_timetable",
    description="The best times for passengers whatever the infrastructure, where enabled.",
    reads=(*NETWORK_TABLES, StationOd),
    writes=(
        StrategicCall,
        StrategicTransfer,
        StrategicLowerBound,
        StrategicPairBound,
        StrategicBoundDistance,
    ),
    settings=(
        "strategic",
        "period_s",
        "resolution_s",
        "time_limit_s",
        "seed",
        "timetabling.iterations",
        "timetabling.chains",
    ),
    compute=plan_strategically,
    is_solver=True,
)

lower_bounds = Stage(
    name="lower_bounds",
    description="What no timetable for these trains can beat, in total and by OD pair.",
    reads=(*NETWORK_TABLES, StationOd, PlannedCall),
    writes=(LowerBound, PairBound, BoundDistance),
    settings=OBJECTIVE_SETTINGS,
    compute=bound_timetable,
)
