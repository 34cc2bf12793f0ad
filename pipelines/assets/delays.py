"""The delay model's incidents."""

from models.flows.calibration.stage import calibrate_delays
from models.schema.delays import DelayRecord, IncidentRate, Lateness
from pipelines.assets.stage import NETWORK_TABLES, Stage

delay_calibration = Stage(
    name="delay_calibration",
    description="How often incidents happen and how long they last, fitted to any delay records.",
    reads=(*NETWORK_TABLES, DelayRecord),
    writes=(IncidentRate, Lateness),
    settings=(
        "period_s",
        "profile",
        "delays",
        "delay_share",
        "delay_share_by_category",
        "simulation.periods",
    ),
    compute=calibrate_delays,
)
