"""The optimised timetable."""

from models.schema.delays import IncidentRate
from models.schema.demand import StationOd
from models.schema.railway import OptimisedCall
from models.schema.timetabling import SearchStep, StartingCall
from models.timetabling.optimise import optimise_timetable
from pipelines.assets.stage import (
    CONTROL_TABLES,
    DELAY_SETTINGS,
    NETWORK_TABLES,
    OBJECTIVE_SETTINGS,
    RULE_SETTINGS,
    Stage,
)

optimised_timetable = Stage(
    name="optimised_timetable",
    description="One row per call: the times found to cost passengers the least expected time.",
    reads=(
        *NETWORK_TABLES,
        StationOd,
        IncidentRate,
        *CONTROL_TABLES,
        StartingCall,
    ),
    writes=(OptimisedCall, SearchStep),
    settings=(
        *OBJECTIVE_SETTINGS,
        *RULE_SETTINGS,
        *DELAY_SETTINGS,
        "time_limit_s",
        "keep_timetable",
        "timetabling",
        "strategic.starts_optimiser",
    ),
    compute=optimise_timetable,
    is_solver=True,
)
