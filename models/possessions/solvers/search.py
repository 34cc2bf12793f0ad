"""A local search that finds the model its start, and the rules that are worth writing down."""

import time
from random import Random

import numpy as np

from models.possessions.problem.model import Adjustment
from models.possessions.solvers.conflicts import ConflictDetector
from models.possessions.solvers.dispatcher import Dispatcher, Met

_MOST_TRAINS = 5  # put back on time in one move
_NOISES = 0.0, 0.4, 1.0
_TEMPERATURE = 0.1  # at the start, as a share of the mean cost of a hold-up


class AdjustmentSearch:
    """Puts a few neighbouring trains back on time, mends what that breaks, and anneals."""

    def __init__(self, rules: ConflictDetector, seed: int, guide: Adjustment | None = None) -> None:
        self.rules, self.problem, self.random = rules, rules.problem, Random(seed)
        self.met: Met = {}
        calls, events = self.problem.network.calls, self.problem.events
        self._train, self._station = calls.train[events.call], calls.station[events.call]
        self._time = np.array(events.time_s)
        self.best = self._follow(
            *(guide[:2] if guide else (self.problem.pieces.closed, None))
        ).solution

    def adopt(self, cancelled: frozenset[int], delays: dict[int, int]) -> None:
        """Expand the model's solution to all events, note the rules it breaks, and mend it."""
        dispatcher = Dispatcher.on_time(self.rules, cancelled, self.random)
        guide = dispatcher.expand(delays)
        for event in range(len(guide)):
            conflicts = self.rules.conflicts_at(event, cancelled, guide)
            self.met |= dict.fromkeys(conflict.rule for conflict in conflicts)
        self._offer(self._follow(cancelled, guide).solution)

    def _follow(self, cancelled: frozenset[int], guide: list[int] | None) -> Dispatcher:
        """The earliest valid timetable with these cuts that keeps the guide's orders if it can."""
        dispatcher = Dispatcher.on_time(self.rules, cancelled, self.random)
        dispatcher.mend(guide)
        self.met |= dispatcher.met
        return dispatcher

    def _offer(self, solution: Adjustment) -> None:
        self.best = min(self.best, solution, key=lambda found: found.cost)

    def improve(self, moves_per_hold_up: float, limit_s: float) -> None:
        """Search until the moves are made, or all of the time is used."""
        began = time.perf_counter()
        current, hold_ups = self.best, self._hold_ups(self.best)
        moves = round(moves_per_hold_up * len(hold_ups))
        heat = _TEMPERATURE * np.dot(current.delay, self.problem.delay_cost) / max(len(hold_ups), 1)
        for move in range(moves):
            if (spent_s := time.perf_counter() - began) >= limit_s or not hold_ups:
                break
            done = max(move / moves, spent_s / limit_s)
            dispatcher = self._undo_near(current, self.random.choice(hold_ups))
            allowed = heat * (1 - done) * self.random.expovariate(1)
            mended = dispatcher.mend(give_up_at=current.cost + allowed + 1e-6)
            self.met |= dispatcher.met
            if mended and dispatcher.solution[:2] != current[:2]:
                current, hold_ups = dispatcher.solution, self._hold_ups(dispatcher.solution)
                self._offer(current)
        self._offer(self.replay().solution)

    def replay(self) -> Dispatcher:
        """The best solution made anew, without needless delays and with a log of the others."""
        return self._follow(self.best.cancelled, self.best.delay)

    def _hold_ups(self, solution: Adjustment) -> list[int]:
        """The events at which a delay grows, and one of each piece that is cut by choice."""
        delay = np.array(solution.delay)
        before = np.where(np.diff(self._train, prepend=-1) == 0, np.roll(delay, 1), 0)
        cuts = sorted(solution.cancelled - self.problem.pieces.closed)
        ends = [end(self.rules.events_of_piece[piece]) for piece in cuts for end in (min, max)]
        return np.flatnonzero(delay > before).tolist() + ends

    def _undo_near(self, solution: Adjustment, event: int) -> Dispatcher:
        dispatcher = Dispatcher(self.rules, solution, self.random, self.random.choice(_NOISES))
        period, delay = self.problem.network.period_s, np.array(solution.delay)
        cuts = sorted(solution.cancelled - self.problem.pieces.closed)
        changed = delay > 0
        for piece in cuts:
            changed[list(self.rules.events_of_piece[piece])] = True
        near = np.flatnonzero(changed & (self._station == self._station[event]))
        apart = np.abs((self._time[near] - self._time[event] + period // 2) % period - period // 2)
        by_distance = dict.fromkeys(self._train[near[np.argsort(apart, kind="stable")]].tolist())
        trains = list(by_distance)[: self.random.randint(1, _MOST_TRAINS)]
        undone = np.flatnonzero(changed & np.isin(self._train, trains)).tolist()
        dispatcher.switch(p for p in cuts if not self.rules.events_of_piece[p].isdisjoint(undone))
        dispatcher.set_delays(dict.fromkeys(undone, 0))
        return dispatcher
