"""Proposals for changing the published timetable."""

from models.proposals.stage import PROPOSAL_TABLES, propose_changes
from models.schema.delays import IncidentRate
from models.schema.demand import StationOd
from pipelines.assets.platforming import LAYOUT_TABLES
from pipelines.assets.stage import (
    CONTROL_TABLES,
    DELAY_SETTINGS,
    NETWORK_TABLES,
    OBJECTIVE_SETTINGS,
    RULE_SETTINGS,
    Stage,
)

proposals = Stage(
    name="proposals",
    description="The small changes to published times and lines that save most, where enabled.",
    reads=(*NETWORK_TABLES, *CONTROL_TABLES, *LAYOUT_TABLES, StationOd, IncidentRate),
    writes=PROPOSAL_TABLES,
    settings=(
        *OBJECTIVE_SETTINGS,
        *RULE_SETTINGS,
        *DELAY_SETTINGS,
        "proposals",
        "platforming",
        "min_transfer_s",
        "demand.days",
        "demand.days_per_year",
        "demand.period_share",
        "demand.period_share_of_day",
    ),
    compute=propose_changes,
    is_solver=True,
)
