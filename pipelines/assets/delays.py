"""The delay model's incidents."""

from models.flows.simulation.delay_model import assumed_rates
from models.schema.delays import IncidentRate
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.assets.stage import Stage


def _assume(settings: Settings) -> Tables:
    return Tables({IncidentRate: [assumed_rates(settings)]})


delay_calibration = Stage(
    name="delay_calibration",
    description="How often incidents happen and how long they last.",
    reads=(),
    writes=(IncidentRate,),
    settings=("profile", "delays"),
    compute=_assume,
)
