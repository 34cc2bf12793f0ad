"""A ruin-and-recreate search with simulated annealing.

A move picks a hold-up, puts the trains around it back on time, and lets the dispatcher resolve the
conflicts anew with noisy cost estimates. The search gives the MILP its incumbent. It also records
every constraint that it finds violated, and these are the ones that the MILP starts with.
"""

from random import Random

import numpy as np

from models.arrays import Bools
from models.possessions.problem.model import Adjustment
from models.possessions.solvers.conflicts import ConflictDetector, Violated
from models.possessions.solvers.dispatcher import Dispatcher, dispatched
from models.possessions.solvers.parameters import AdjustmentParameters
from models.solving.annealing import Cooling, Limit, tolerated_loss


class AdjustmentSearch:
    """`best` is always a valid plan."""

    def __init__(
        self, detector: ConflictDetector, seed: int, guide: Adjustment | None = None
    ) -> None:
        self.detector, self.problem, self.random = detector, detector.problem, Random(seed)
        calls, events = self.problem.network.calls, self.problem.events
        self._train, self._station = calls.train[events.call], calls.station[events.call]
        self._time = np.array(events.time_s)
        first = dispatched(detector, *(guide[:2] if guide else [self.problem.pieces.closed]))
        self.best, self.violated = first.solution, Violated(first.violated)

    def adopt(self, cancelled: frozenset[int], delays: dict[int, int]) -> Dispatcher:
        """Take a solution of the relaxation: record what it violates, and repair it."""
        guide = Dispatcher.on_time(self.detector, cancelled).expand(delays)
        suspects = self.detector.tight_events.union(
            np.flatnonzero(guide).tolist(), *(self.detector.tight_after_cut[p] for p in cancelled)
        )
        for event in sorted(suspects):
            conflicts = self.detector.conflicts_at(event, cancelled, guide)
            self.violated |= dict.fromkeys(conflict.constraint for conflict in conflicts)
        return self.dispatch(cancelled, guide)

    def dispatch(self, cancelled: frozenset[int], guide: list[int]) -> Dispatcher:
        """A plan made afresh in the guide's orders, so that every delay in it has its cause."""
        dispatcher = dispatched(self.detector, cancelled, guide)
        self.violated |= dispatcher.violated
        return dispatcher

    def improve(self, parameters: AdjustmentParameters, limit_s: float) -> None:
        """Anneal from the best plan, until the moves are made or the time is used."""
        current, hold_ups = self.best, self._hold_ups(self.best)
        limit = Limit(limit_s, round(parameters.moves_per_hold_up * len(hold_ups)))
        mean_cost = np.dot(current.delay, self.problem.delay_cost) / max(len(hold_ups), 1)
        cooling = Cooling(parameters.hot * mean_cost, parameters.cold * mean_cost)
        while hold_ups and (progress := limit.progress_of_either) < 1:
            limit.rounds_done += 1
            move = self._ruined(current, self.random.choice(hold_ups), parameters)
            loss = tolerated_loss(cooling.temperature(progress), self.random.random())
            accepted = move.resolve(give_up_at=current.cost + loss + 1e-6)
            self.violated |= move.violated
            if accepted and move.solution[:2] != current[:2]:
                current, hold_ups = move.solution, self._hold_ups(move.solution)
                self.best = min(self.best, current, key=lambda plan: plan.cost)

    def _hold_ups(self, plan: Adjustment) -> list[int]:
        """The events at which a delay grows, and both ends of each piece that is cut by choice."""
        delay = np.array(plan.delay)
        before = np.where(np.diff(self._train, prepend=-1) == 0, np.roll(delay, 1), 0)
        cuts = sorted(plan.cancelled - self.problem.pieces.closed)
        ends = [end(self.detector.events_of_piece[piece]) for piece in cuts for end in (min, max)]
        return np.flatnonzero(delay > before).tolist() + ends

    def _ruined(self, plan: Adjustment, event: int, parameters: AdjustmentParameters) -> Dispatcher:
        """The plan with a few changed trains restored: those at the event's place and time."""
        move = Dispatcher(self.detector, plan, self.random, self.random.choice(parameters.noises))
        period, events_of = self.problem.network.period_s, self.detector.events_of_piece
        cuts = sorted(plan.cancelled - self.problem.pieces.closed)
        cut = set[int]().union(*(events_of[piece] for piece in cuts))

        def changed(events: Bools) -> list[int]:
            return [one for one in np.flatnonzero(events).tolist() if plan.delay[one] or one in cut]

        near = changed(self._station == self._station[event])
        apart = np.abs((self._time[near] - self._time[event] + period // 2) % period - period // 2)
        by_distance = dict.fromkeys(self._train[near][np.argsort(apart, kind="stable")].tolist())
        trains = list(by_distance)[: self.random.randint(1, parameters.most_trains)]
        undone = changed(np.isin(self._train, trains, kind="sort"))
        move.toggle(piece for piece in cuts if not events_of[piece].isdisjoint(undone))
        move.set_delays(dict.fromkeys(undone, 0))
        return move
