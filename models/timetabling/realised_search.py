"""The search for the timetable with the fewest realised minutes per passenger.

Method: the search anneals a smooth model of the delays (models/flows/realised), in phases. Before
each, the published and the best timetable are simulated, and the model's constants are fitted to
them. So no constant is set for a network by hand, and the model stays true where the search goes.
At the end, each train whose change does not pay goes back to its published times.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.flows.realised.estimator import Estimator
from models.flows.realised.fitting import Sample, fitted
from models.flows.simulation.figures import figures_of
from models.flows.simulation.runs import Simulator
from models.network.activities.event_network import EventNetwork
from models.network.events import event_count
from models.network.network import Timetable
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.last_test import FITTING_STREAM, guarded_shares, guards_over
from models.timetabling.railway.formula import FormulaPricing
from models.timetabling.railway.model import RailwayModel, model_of
from models.timetabling.railway.realised import Guards, RealisedPricing
from models.timetabling.search.chain import Candidate
from models.timetabling.search.incidence import costs_at
from models.timetabling.search.loop import Listener, TimetableSearch
from models.timetabling.search.parameters import SearchParameters


class Phase(NamedTuple):
    share: float  # of the time for searching
    search: SearchParameters


@dataclass(frozen=True)
class RealisedParameters:
    phases: tuple[Phase, ...] = (
        Phase(0.15, SearchParameters()),
        Phase(0.65, SearchParameters()),
        Phase(0.2, SearchParameters(least_reheat=0.02, most_reheat=0.02)),
    )
    runs: int = 400  # of each simulation, at most; `simulation.runs` can lower them
    least_runs: int = 40
    events_for_all_runs: int = 8000  # a larger network shows as much in fewer runs
    passengers_per_pair: int = 20  # of stations with trips, in each run, at most
    closing_simulations: float = 3.0  # the time kept for the last test and for restoring trains
    restoring_odds: float = 3.0  # a train is tried whose change seems to gain under so many prices


class RealisedSearch:
    """After `run`, `model` and `search` are those of the last phase."""

    def __init__(
        self,
        objective: Objective,
        events: EventNetwork,
        runtime: Runtime,
        listener: Listener,
        parameters: RealisedParameters | None = None,
    ) -> None:
        self._objective, self._events, self._runtime = objective, events, runtime
        self._listener, self._parameters = listener, parameters or RealisedParameters()
        self.simulator = _sized(Simulator.of(objective), self._parameters)
        self._estimator = Estimator.of(self.simulator)
        self._guess, self._guards = self._estimator.constants, Guards()
        self._published: Sample | None = None
        self._simulation_s = 0.0

    def run(self, start: Ints | None, limit: Limit) -> Candidate:
        if (published := self._objective.network.published) is not None:
            self._published = self._sample(published, limit)
            self._refit(self._published)
        phases, memory = self._parameters.phases, None
        shares_left, is_stuck = sum(phase.share for phase in phases), False
        for number, (share, parameters) in enumerate(phases):
            if is_stuck:  # a habit may be in the way of a valid timetable
                self.model, parameters = self._model_without_habits(), SearchParameters()
            else:
                pricing = RealisedPricing(self._estimator, self._guards)
                self.model = model_of(self._objective, self._events, pricing, memory, start)
            self.search = self._new_search(start, number, parameters)
            left = limit.left - self._closing(limit) * (not is_stuck)
            best = self.search.run(limit, limit.used + share / shares_left * left)
            start, shares_left = best.times, shares_left - share
            memory, is_stuck = memory if is_stuck else best.memory, best.faults > 0
            if self._runtime.stop.is_set() or (limit.left <= self._closing(limit) and not is_stuck):
                break
            if not is_stuck and number + 1 < len(phases):
                self._refit(self._sample(self.model.timetable(start), limit))
        self._restore_unpaid_changes(limit)
        return self.search.best

    def _closing(self, limit: Limit) -> float:
        """How much of the limit to keep for the end. A short limit is overrun instead."""
        seconds = self._parameters.closing_simulations * self._simulation_s
        return 0.0 if limit.rounds else min(seconds, limit.seconds / 3)

    def _model_without_habits(self) -> RailwayModel:
        objective = self._objective
        return model_of(objective, replace(self._events, habits={}), FormulaPricing(objective))

    def _new_search(
        self, start: Ints | None, phase: int, parameters: SearchParameters
    ) -> TimetableSearch:
        settings = self._objective.settings
        return TimetableSearch(
            self.model,
            start,
            seed=settings.seed * len(self._parameters.phases) + phase,
            chains=settings.timetabling.chains,
            runtime=self._runtime,
            listener=self._listener,
            parameters=parameters,
        )

    def _sample(self, timetable: Timetable, limit: Limit) -> Sample:
        self._runtime.progress(limit.progress, "Fitting the delay model")
        began = limit.elapsed
        simulation = self.simulator.simulate(timetable, self._runtime.executor)
        self._simulation_s = limit.elapsed - began
        return Sample(timetable, simulation)

    def _refit(self, latest: Sample) -> None:
        """The guards are moved by what the model still gets wrong about the latest timetable."""
        published = self._published
        samples = [latest] if published is None or published is latest else [published, latest]
        self._estimator = fitted(self._estimator, self._guess, samples)
        if published is not None:
            estimate = self._estimator.evaluate(latest.timetable)
            before, now = (
                np.array(guarded_shares(figures_of(self._objective, sample.simulation)))
                for sample in (published, latest)
            )
            missed, late = before - now + (estimate.missed_share, estimate.late_share)
            self._guards = guards_over((missed, late), self.simulator)

    def _restore_unpaid_changes(self, limit: Limit) -> None:
        """The surrogate costs name the likely trains, and the true value decides."""
        model, search, period = self.model, self.search, self.model.runs.period
        if not model.change.price:
            return
        times, random = search.best.times, np.random.default_rng(0)
        activities = model.evaluate(times, search.best.memory, random).activities
        now = costs_at(activities, times, period).sum()
        gains = {}
        for train in np.flatnonzero(model.change.moved(times)).tolist():
            restored = model.change.restored(times, train)
            if not model.breaks_a_rule(restored, random):
                gains[train] = costs_at(activities, restored, period).sum() - now
        end = limit.seconds - self._closing(limit) * 2 / self._parameters.closing_simulations
        for train in sorted(gains, key=gains.__getitem__):
            is_late = not limit.rounds and limit.elapsed > max(end, 1.0)
            if is_late or gains[train] > self._parameters.restoring_odds * model.change.price:
                break
            search.offer("restoring", model.change.restored(search.best.times, train))


def _sized(simulator: Simulator, parameters: RealisedParameters) -> Simulator:
    """As many runs as a fit needs, in one batch for each chain."""
    objective, settings = simulator.objective, simulator.objective.settings
    wanted = min(simulator.runs or parameters.runs, parameters.runs)
    size = max(event_count(objective.network) / parameters.events_for_all_runs, 1)
    runs = max(round(wanted / size), parameters.least_runs)
    most = parameters.passengers_per_pair * np.count_nonzero(objective.trips)
    return replace(
        simulator,
        runs=runs,
        passengers_per_run=int(min(simulator.passengers_per_run * size, most)),
        stream=FITTING_STREAM,
        batch_runs=-(-runs // settings.timetabling.chains),
    )
