"""Platforms and routes for every call, and the timetable as it is after that."""

from models.network.network import Network
from models.platforming.checks.rules import broken_platform_rules
from models.platforming.reports.tables import PLAN_TABLES
from models.platforming.stage import plan_platforms
from models.schema.delays import IncidentRate
from models.schema.demand import StationOd
from models.schema.layouts import DatedCall, OpenLine, PlatformPin, Route, SupplementaryTrain
from models.schema.platforming import (
    PlatformAssignment,
    PlatformShift,
    StationCapacity,
    StationPlatform,
)
from models.schema.railway import OptimisedCall, PlannedCall, Platform
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.assets.stage import (
    CONTROL_TABLES,
    DELAY_SETTINGS,
    NETWORK_TABLES,
    OBJECTIVE_SETTINGS,
    RULE_SETTINGS,
    Check,
    Stage,
)

LAYOUT_TABLES = (Platform, OpenLine, Route, PlatformPin, DatedCall)
"""What platforming reads beside the network."""

platform_assignments = Stage(
    name="platform_assignments",
    description="A platform and routes for every call, and the timetable with the shifts for them.",
    reads=(
        *NETWORK_TABLES,
        *LAYOUT_TABLES,
        SupplementaryTrain,
        *CONTROL_TABLES,
        StationOd,
        IncidentRate,
        OptimisedCall,
    ),
    writes=(
        PlatformAssignment,
        PlannedCall,
        PlatformShift,
        StationPlatform,
        StationCapacity,
        *PLAN_TABLES,
    ),
    settings=(
        *OBJECTIVE_SETTINGS,
        "platforming",
        "keep_timetable",
        *RULE_SETTINGS,
        *DELAY_SETTINGS,
        "timetabling.freight_weight",
        "timetabling.train_set_price_s",
        "timetabling.reliability_tolerance_points",
        "timetabling.reliability_price_percent",
    ),
    compute=plan_platforms,
    is_solver=True,
)


def _platform_faults(tables: Tables, settings: Settings) -> list[str]:
    network = Network.from_tables(tables, settings.period_s)
    timetable = network.timetable_from(tables[PlannedCall])
    broken = broken_platform_rules(network, timetable, tables[PlatformAssignment], settings)
    return broken["message"].to_list()


platforms_keep_the_rules = Check(
    name="platforms_keep_the_rules",
    description="No platform or dependent route is used twice, trains fit, and pins are kept.",
    guards=PlatformAssignment,
    faults=_platform_faults,
)
