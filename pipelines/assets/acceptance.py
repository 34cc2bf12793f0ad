"""The planner's acceptance sheet."""

from models.acceptance.stage import acceptance_sheet
from models.schema.acceptance import HabitCheck, HabitException, SectionOccupation, TrainShift
from models.schema.evaluation import SimulationResult
from models.schema.railway import PlannedCall
from pipelines.assets.stage import NETWORK_TABLES, Stage

acceptance = Stage(
    name="acceptance_sheet",
    description="The habits kept, the trains moved, their supplements, and how full each track is.",
    reads=(*NETWORK_TABLES, PlannedCall, SimulationResult),
    writes=(HabitCheck, HabitException, TrainShift, SectionOccupation),
    settings=("period_s", "profile", "habits", "acceptance"),
    compute=acceptance_sheet,
)
