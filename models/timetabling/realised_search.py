"""The search for the timetable with the fewest realised minutes per passenger.

Method: the search anneals a smooth model of the delays (models/flows/realised), twice. Then it
tries changes one train at a time (search/relinking.py), and at the end each train whose change does
not pay goes back to its published times. Before each step, the published and the best timetable are
simulated and the model's constants are fitted to them. So no constant is set for a network by hand,
and the model stays true where the search goes.

To stay near the last plan, it does not anneal: it mends that plan, and then tries single changes.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.flows.realised.estimator import Estimator
from models.flows.realised.fitting import Sample, fitted
from models.flows.simulation.figures import Figures, figures_of, gains_between
from models.flows.simulation.runs import Simulator
from models.network.activities.event_network import EventNetwork
from models.network.network import Timetable
from models.schema.timetabling import StartingCall
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.last_test import FITTING_STREAM, guarded_shares, guards_over
from models.timetabling.railway.change import is_replanning
from models.timetabling.railway.formula import FormulaPricing
from models.timetabling.railway.model import Memory, model_of
from models.timetabling.railway.realised import Guards, RealisedPricing
from models.timetabling.search.chain import Candidate
from models.timetabling.search.loop import Listener, TimetableSearch
from models.timetabling.search.model import EstimatingModel
from models.timetabling.search.parameters import GENTLE, SearchParameters
from models.timetabling.search.relinking import Guide


@dataclass(frozen=True)
class RealisedParameters:
    # Shares of the time that is left when each step begins
    first_annealing: float = 0.13
    second_annealing: float = 0.25
    only_annealing: float = 0.75  # in place of both, where a refit is too slow for the limit
    least_if_large: float = 0.35  # of the whole limit, even where setting up has used that
    most_for_a_refit: float = 0.2
    further_annealing: float = 0.5  # where the start is no valid timetable
    relinking: float = 0.94  # the rest is for restoring trains
    without_habits: tuple[float, ...] = (0.25, 1.0)  # of a whole limit, when it looks at the result
    mending: float = 0.75  # of a whole limit at most; then the last plan is annealed after all
    mending_epoch_s: float = 0.3
    of_valid_start: SearchParameters = GENTLE
    runs: int = 400  # of each simulation, at most; `simulation.runs` can lower them
    least_runs: int = 40
    # The search aims below the guard by this share of the missed transfers,
    missed_margin: float = 0.035
    gain_for_margin: float = 0.5  # as long as that is priced at no more than this share of its gain
    closing_simulations: float = 2.0  # the time kept for the last test
    restoring_odds: float = 5.0  # a train is tried whose change seems to gain under so many prices


class RealisedSearch:
    """After `run`, `model` and `search` are those of the last step."""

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
        self.simulator = _fitting_simulator(objective, self._parameters)
        self._estimator = Estimator.of(self.simulator)
        self._guess, self._guards = self._estimator.constants, Guards()
        self._published: Sample | None = None
        self._simulation_s = self._refit_s = 0.0
        self._seeds = np.random.default_rng(objective.settings.seed)

    def run(self, start: Ints | None, limit: Limit) -> Candidate:
        parameters, began = self._parameters, limit.elapsed
        if (published := self._objective.network.published) is not None:
            self._published = self._sample(published, limit)
            self._refit(self._published)
        self._begin(start, None)
        self._refit_s = limit.elapsed - began
        if is_replanning(self._objective.network, self._objective.settings) and self._mend(limit):
            self._finish(limit)
            return self.search.best
        # An earlier result is worth mending gently, where a new control breaks it.
        has_earlier = not self._objective.network.tables[StartingCall].is_empty()
        is_sound = has_earlier or not self.search.best.faults
        is_new = start is None or not is_sound
        if self._is_worth_a_refit(limit) or published is None:
            self._anneal(parameters.first_annealing, limit, is_new)
            is_new = is_new or self.search.best.faults > 0
            if self._go_on(limit):
                self._anneal(parameters.second_annealing, limit, is_new)
        elif self._is_large:
            self._anneal(1.0, limit, is_new, at_least=parameters.least_if_large * limit.total)
        else:
            self._anneal(parameters.only_annealing, limit, is_new)
        if self.search.best.faults and not self._anneal_without_habits(limit):
            return self.search.best
        if is_new and self._go_on(limit):
            self._anneal(parameters.further_annealing, limit, False)
        if self._go_on(limit):
            self._finish(limit)
        return self.search.best

    @property
    def _is_large(self) -> bool:
        return isinstance(self.model, EstimatingModel)

    def _is_worth_a_refit(self, limit: Limit) -> bool:
        left = limit.left - self._closing(limit)
        return bool(limit.rounds) or self._refit_s < self._parameters.most_for_a_refit * left

    def _go_on(self, limit: Limit) -> bool:
        """Whether there is time for another step. If that pays, the model is first fitted anew."""
        best, has_habits = self.search.best, self.model.events is self._events
        least = self._simulation_s * (self._is_large and not limit.rounds)
        is_over = limit.left <= self._closing(limit) + least and not best.faults
        if self._runtime.stop.is_set() or is_over:
            return False
        if refits := not best.faults and self._is_worth_a_refit(limit):
            self._refit(self._sample(self.model.timetable(best.times), limit))
        if refits or not has_habits:
            self._begin(best.times, best.memory if has_habits else None)
        return True

    def _mend(self, limit: Limit) -> bool:
        """Make the last plan valid by descent, which moves only the trains that are in the way.

        Setting up may have used a short limit, so this has one of its own.
        """
        parameters, own = self._parameters, Limit(limit.seconds, limit.rounds)
        self.search.tune(
            replace(parameters.of_valid_start, epoch_seconds=parameters.mending_epoch_s)
        )
        self.search.mend(own, parameters.mending * own.total)
        return not self.search.best.faults

    def _anneal(self, share: float, limit: Limit, is_new: bool, at_least: float = 0) -> None:
        self.search.tune(SearchParameters() if is_new else self._parameters.of_valid_start)
        self.search.run(limit, max(self._after(share, limit), limit.used + at_least))
        self._turn_back()

    def _turn_back(self) -> None:
        """Moving all trains alike gains nothing, so annealing drifts. No planner wants that."""
        model, times = self.model, self.search.best.times
        if drift := model.changes[-1].drift_s(times, model.instance.run_step):
            self.search.replace_best(np.append((times[:-1] - drift) % model.runs.period, 0))

    def _anneal_without_habits(self, limit: Limit) -> bool:
        """A habit may be in the way of a valid timetable. Returns whether one is found.

        No input may fail for the time that the habits have taken, so this has a limit of its own.
        """
        objective, events = self._objective, replace(self._events, habits={})
        self.model = model_of(objective, events, FormulaPricing(objective))
        self._new_search(self.search.best.times)
        own = Limit(limit.seconds, limit.rounds)
        for share in self._parameters.without_habits:
            if self.search.best.faults and not self._runtime.stop.is_set():
                self.search.run(own, share * own.total)
        return not self.search.best.faults

    def _finish(self, limit: Limit) -> None:
        """A large network has no time for a true evaluation of each change."""
        parameters, change = self._parameters, self.model.changes[-1]
        if self._is_large:
            self._anneal(1.0, limit, False)
            return
        self.search.relink(limit, self._after(parameters.relinking, limit))
        self._turn_back()
        if change.price:
            former = change.restored(self.search.best.times)
            margin = parameters.restoring_odds * change.price
            self.search.relink(limit, self._after(1.0, limit), Guide(former, margin))

    def _after(self, share: float, limit: Limit) -> float:
        return limit.used + share * (limit.left - self._closing(limit))

    def _closing(self, limit: Limit) -> float:
        """How much of the limit to keep for the end. A short limit is overrun instead."""
        seconds = self._parameters.closing_simulations * self._simulation_s
        return 0.0 if limit.rounds else min(seconds, limit.seconds / 3)

    def _begin(self, start: Ints | None, memory: Memory | None) -> None:
        pricing = RealisedPricing(self._estimator, self._guards)
        self.model = model_of(self._objective, self._events, pricing, memory, start)
        self._new_search(start)

    def _new_search(self, start: Ints | None) -> None:
        self.search = TimetableSearch(
            self.model,
            start,
            seed=int(self._seeds.integers(2**62)),
            chains=self._objective.settings.timetabling.chains,
            runtime=self._runtime,
            listener=self._listener,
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
                figures_of(self._objective, one.simulation) for one in (published, latest)
            )
            errors = np.subtract((estimate.missed_share, estimate.late_share), guarded_shares(now))
            missed, late = guarded_shares(before) + errors
            self._guards = guards_over((missed - self._margin(before, now), late), self.simulator)

    def _margin(self, before: Figures, now: Figures) -> float:
        """Missed transfers are hard to predict, so part of the gain buys room under the guard."""
        parameters, options = self._parameters, self._objective.settings.timetabling
        gain = gains_between(before, now).get("gain_percent")
        if gain is None or gain.mean <= 0 or not options.reliability_price_percent:
            return 0.0
        affordable = (
            parameters.gain_for_margin * gain.mean / options.reliability_price_percent / 100
        )
        return min(parameters.missed_margin * guarded_shares(before)[0], affordable)


def _fitting_simulator(objective: Objective, parameters: RealisedParameters) -> Simulator:
    simulator = Simulator.of(objective).sized(parameters.runs)
    runs = min(simulator.runs or parameters.runs, parameters.runs)
    runs = max(runs, parameters.least_runs)
    return replace(simulator, runs=runs, stream=FITTING_STREAM)
