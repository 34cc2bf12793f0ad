"""The check that the optimised timetable keeps every rule, before platforming and after."""

from functools import partial

from models.network.controls import broken_controls
from models.network.network import Network
from models.network.rules import broken_rules
from models.network.violations import violation_frame
from models.schema.railway import OptimisedCall, PlannedCall
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.assets.stage import CONTROL_TABLES, NETWORK_TABLES, Check


def timetable_faults(calls: type[Table], tables: Tables, settings: Settings) -> list[str]:
    """A published timetable that is kept may break rules: that is reported, never refused."""
    network = Network.from_tables(tables, settings.period_s)
    timetable = network.timetable_from(tables[calls])
    if settings.keep_timetable:
        return []
    broken = [*broken_rules(network, timetable), *broken_controls(network, timetable, settings)]
    return violation_frame(network, timetable, broken, "optimised")["message"].to_list()


def _keeps_the_rules(calls: type[Table]) -> Check:
    return Check(
        name="timetable_keeps_the_rules",
        description="The timetable breaks no rule, and none of the planner's controls.",
        guards=calls,
        reads=(*NETWORK_TABLES, *CONTROL_TABLES),
        faults=partial(timetable_faults, calls),
    )


before_platforming = _keeps_the_rules(OptimisedCall)
after_platforming = _keeps_the_rules(PlannedCall)
