"""Adjusts several plans on one base timetable, and reroutes the passengers under each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from models.flows.objective import Objective, trip_matrix
from models.network.network import Network
from models.platforming.problem.layout import station_platforms
from models.possessions.adjustment import Adjuster
from models.possessions.problem.adjusted_network import AdjustedNetwork
from models.possessions.problem.plans import Plan
from models.possessions.problem.weights import passenger_weights, train_weights
from models.possessions.reports.buses import with_buses
from models.possessions.reports.impact import Impact, impact_of
from models.possessions.solvers.parameters import AdjustmentParameters
from models.schema.demand import StationOd
from models.schema.possessions import AdjustedCall, ReplacementBus, Turnaround
from models.schema.railway import PlannedCall, Platform
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime


@dataclass(frozen=True)
class Assessment:
    plan: Plan
    tables: Tables
    train_minutes_kept: float
    impact: Impact | None  # None without passengers

    @property
    def harm(self) -> float:
        """What plans are ranked by: the impact or, without passengers, the share of trains lost."""
        return self.impact.impact_minutes if self.impact else 1 - self.train_minutes_kept


class Study:
    def __init__(self, tables: Tables, settings: Settings, runtime: Runtime) -> None:
        self.settings, self.runtime = settings, runtime
        light = Tables({table: tables[table] for table in tables if table is not StationOd})
        network = Network.from_tables(light, settings.period_s)
        # Assumed platforms must not change with the trains that are left.
        platforms = Tables({Platform: Platform.selected_from(station_platforms(network))})
        self.network = replace(network, tables=network.tables | platforms)
        self.base = network.timetable_from(tables[PlannedCall])
        self.objective = Objective(network, trip_matrix(network, tables[StationOd]), settings)
        self.flows = self.objective.evaluate(self.base)
        weights = train_weights(network)
        if settings.possessions.weights == "passengers" and self.flows.assigned_trips:
            weights = passenger_weights(network, self.flows, settings.possessions)
        self._adjuster = Adjuster(self.network, self.base, weights, settings)

    def assess(self, plans: Sequence[Plan]) -> list[Assessment]:
        return self._assess(self._adjuster, plans)

    def estimate(self, plans: Sequence[Plan]) -> list[Assessment]:
        """Like `assess`, in a share of the time limit and without platforms."""
        options = self.settings.possessions
        hurried = options.model_copy(
            update={"time_limit_s": options.time_limit_s * AdjustmentParameters.estimate_share}
        )
        settings = self.settings.model_copy(update={"possessions": hurried})
        return self._assess(replace(self._adjuster, settings=settings, platforms=False), plans)

    def _assess(self, adjuster: Adjuster, plans: Sequence[Plan]) -> list[Assessment]:
        adjusted = self.runtime.executor.map(adjuster, plans)
        return [self._judge(plan, tables) for plan, tables in zip(plans, adjusted, strict=True)]

    def _judge(self, plan: Plan, tables: Tables) -> Assessment:
        left = AdjustedNetwork.of(self.network, tables[AdjustedCall], tables[Turnaround])
        all_s = self.network.calls.min_ride_s.sum()
        kept = left.network.calls.min_ride_s.sum() / all_s if all_s else 1
        impact = None
        if self.flows.assigned_trips:
            served = with_buses(left, tables[ReplacementBus])
            impact = impact_of(self.objective, self.flows, *served)
        return Assessment(plan, tables, float(kept), impact)
