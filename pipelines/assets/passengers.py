"""Passengers on the published and the optimised timetable: flows, comparison and simulation."""

from models.flows.conservation import lost_trips, unbalanced_events
from models.flows.simulation.stage import simulate_timetables
from models.flows.stages import compare_with_published, optimised_flows, published_flows
from models.schema.controls import EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.delays import IncidentRate
from models.schema.demand import StationOd, TicketSale, TrainCount, UnmappedSale
from models.schema.evaluation import (
    ActionPairCost,
    CorridorTime,
    ExpectedTime,
    Histogram,
    PairChange,
    Punctuality,
    SimulatedTransfer,
    SimulationResult,
    StationChange,
)
from models.schema.flows import (
    CallLoad,
    OdTime,
    SectionLoad,
    StationLoad,
    TransferLoad,
    TripAccount,
)
from models.schema.railway import PlannedCall
from pipelines.assets.stage import DELAY_SETTINGS, NETWORK_TABLES, OBJECTIVE_SETTINGS, Check, Stage

_FLOW_READS = (
    *NETWORK_TABLES,
    StationOd,
    UnmappedSale,
    TimeWindow,
    GuaranteedTransfer,
    EvenSpacing,
)
_FLOW_WRITES = (
    *(TripAccount, CallLoad, SectionLoad, TransferLoad, StationLoad, OdTime),
    *(ExpectedTime, ActionPairCost, Histogram, CorridorTime),
)
_FLOW_SETTINGS = (
    *OBJECTIVE_SETTINGS,
    "passengers",
    "demand.days",
    "demand.period_share",
    "demand.period_share_of_day",
    "resolution_s",
    "max_extra_train_sets",
    "timetabling.max_shift_s",
)

published = Stage(
    name="published_flows",
    description="Loads, expected time and broken rules of the published timetable or line plan.",
    reads=(*_FLOW_READS, TrainCount),
    writes=_FLOW_WRITES,
    settings=_FLOW_SETTINGS,
    compute=published_flows,
)

optimised = Stage(
    name="optimised_flows",
    description="Loads, expected time and broken rules of the final timetable.",
    reads=(*_FLOW_READS, PlannedCall),
    writes=_FLOW_WRITES,
    settings=_FLOW_SETTINGS,
    compute=optimised_flows,
)

comparison = Stage(
    name="comparison",
    description="The pairs and stations that win and lose against the published timetable.",
    reads=(OdTime,),
    writes=(PairChange, StationChange),
    settings=("passengers.compared_pairs", "demand.days", "demand.days_per_year"),
    compute=compare_with_published,
)

simulation = Stage(
    name="simulation",
    description="Punctuality and realised journey times of both timetables under random delays.",
    reads=(*NETWORK_TABLES, StationOd, IncidentRate, PlannedCall),
    writes=(Punctuality, SimulationResult, SimulatedTransfer),
    settings=(*OBJECTIVE_SETTINGS, *DELAY_SETTINGS),
    compute=simulate_timetables,
)

trips_are_conserved = Check(
    name="trips_are_conserved",
    description="Every trip sold is on a train, or is accounted for with the reason why not.",
    guards=TripAccount,
    reads=(TicketSale,),
    faults=lambda tables, _settings: lost_trips(tables),
)

flow_is_conserved = Check(
    name="flow_is_conserved",
    description="As many passengers leave every arrival and departure as reach it.",
    guards=CallLoad,
    faults=lambda tables, _settings: unbalanced_events(tables),
)
