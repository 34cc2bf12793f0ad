"""Rules, controls and habits of changed runs, by the checkers that judge every timetable.

A published timetable may break rules. A proposal need not mend those, but may not make them worse.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from models.network.controls import broken_controls
from models.network.habits import broken_habits
from models.network.network import Network, Timetable
from models.network.rules import BrokenRule, broken_rules
from models.network.violations import violation_frame
from models.proposals.checks.service import ServiceFloor, broken_turns
from models.proposals.runs import Changes
from models.proposals.today import Today, mirrors_of


class RuleCheck:
    def __init__(self, today: Today) -> None:
        self._today, self.floor = today, ServiceFloor(today)
        self._tolerated: dict[Hashable, list[int]] = defaultdict(list)
        network, timetable = today.network, today.timetable
        for broken in broken_rules(network, timetable) + self._broken_wishes(network, timetable):
            self._tolerated[_key(network, broken)].append(broken.shortfall_s or 0)

    def faults(self, changes: Changes) -> list[str]:
        """Sentences for the first kind of fault that the changes add; none if they are valid."""
        if faults := broken_turns(self._today, changes) or self.floor.faults(changes):
            return faults
        changed = self._today.measured_from_today(changes)
        network, timetable = changed.network, changed.timetable
        for check in broken_rules, self._broken_wishes:
            if added := self._added(network, check(network, timetable)):
                return violation_frame(network, timetable, added, "proposed")["message"].to_list()
        mirrored = mirrors_of(network, self._today.settings)
        lone = (t for t in self._today.mirrors if t in network.train_numbers and t not in mirrored)
        return [f"{train} no longer has an opposite train to mirror." for train in lone]

    def _broken_wishes(self, network: Network, timetable: Timetable) -> list[BrokenRule]:
        """Train sets have a budget of their own. A new stop counts towards a slow train."""
        settings, calls, published = self._today.settings, network.calls, self._today.network.calls
        controls = [
            b for b in broken_controls(network, timetable, settings) if b.rule != "train_sets"
        ]
        if calls is not published:
            none = 0 * calls.min_ride_s
            network = replace(network, calls=calls._replace(min_ride_s=none, min_dwell_s=none))
        return controls + broken_habits(network, timetable, settings)

    def _added(self, network: Network, found: list[BrokenRule]) -> list[BrokenRule]:
        left, added = {key: sorted(old) for key, old in self._tolerated.items()}, []
        for broken in sorted(found, key=lambda broken: -(broken.shortfall_s or 0)):
            old = left.get(_key(network, broken))
            if not old or old.pop() < (broken.shortfall_s or 0):
                added.append(broken)
        return added


def _key(network: Network, broken: BrokenRule) -> Hashable:
    calls = [call for call in (broken.call, broken.other_call) if call is not None]
    trains = frozenset(network.trains.ids[network.calls.train[call]] for call in calls)
    return broken.rule, int(network.calls.station[broken.call]), trains
