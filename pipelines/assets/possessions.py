"""The timetables adjusted for possessions."""

from models.possessions.checks.rules import broken_plan_rules
from models.possessions.stage import PLAN_TABLES, adjust_timetables
from models.schema.demand import StationOd
from models.schema.platforming import PlatformAssignment
from models.schema.possessions import (
    AdjustedCall,
    Possession,
    PossessionCandidate,
    PossessionPlan,
    PossessionWindow,
    ProposedWindow,
)
from models.schema.railway import PlannedCall
from pipelines.assets.platforming import LAYOUT_TABLES
from pipelines.assets.stage import NETWORK_TABLES, OBJECTIVE_SETTINGS, Check, Stage

adjusted_timetables = Stage(
    name="adjusted_timetables",
    description="For each plan of possessions the calls that still run, and what passengers lose.",
    reads=(
        *NETWORK_TABLES,
        *LAYOUT_TABLES,
        StationOd,
        PlannedCall,
        PlatformAssignment,
        Possession,
        PossessionWindow,
        PossessionCandidate,
    ),
    writes=(*PLAN_TABLES, PossessionPlan, ProposedWindow),
    settings=(*OBJECTIVE_SETTINGS, "possessions", "platforming", "seed"),
    compute=adjust_timetables,
    is_solver=True,
)

adjusted_timetables_keep_the_rules = Check(
    name="adjusted_timetables_keep_the_rules",
    description="No plan breaks a rule, uses a closed track, or is cut, turned or delayed wrongly.",
    guards=AdjustedCall,
    faults=broken_plan_rules,
)
