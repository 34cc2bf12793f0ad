"""A change in the making, and the finished candidate."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from models.proposals.runs import Calls, Changes, Run
from models.proposals.today import Today


@dataclass(frozen=True, eq=False)
class Candidate:
    """`kind` is one of the settings', or else half of a move: `add_train` or `withdraw`."""

    kind: str
    subject: Hashable  # candidates of one kind and subject differ only in their times
    action: str  # a clause that says what to do, but for any shifts in time
    changes: Changes
    about: frozenset[str]  # the trains that it is about; others only make room or turn
    gain_s: float = 0.0  # passenger seconds saved, by the last method that priced it

    def fingerprint(self) -> Hashable:
        runs = self.changes.items()
        return frozenset((t, run and (run.calls.tobytes(), run.turns_into)) for t, run in runs)


Variants = Iterator[Candidate]
"""Timings of one change, the likeliest first. If the first few lose, the rest are never made."""


class Draft:
    """The published runs with some of them replaced."""

    def __init__(self, today: Today) -> None:
        self.today = today
        self._changes: dict[str, Run | None] = {}
        self._about: set[str] = set()

    def __getitem__(self, train: str) -> Run:
        run = self._changes.get(train, self.today.runs.get(train))
        assert run is not None
        return run

    def put(self, train: str, run: Run | None) -> None:
        self._changes[train] = run
        self._about.add(train)

    def put_calls(self, train: str, calls: Calls) -> None:
        self.put(train, replace(self[train], calls=calls))

    def hand_over_turn(self, train: str, successor: str | None) -> None:
        """Let the train set that works this train today work the successor instead."""
        changed = (t for t, run in self._changes.items() if run and run.turns_into == train)
        published = self.today.turns_from.get(train)
        before = next(changed, None if published in self._changes else published)
        if before is not None:
            self._changes[before] = replace(self[before], turns_into=successor)

    def candidate(self, kind: str, subject: Hashable, action: str = "") -> Candidate:
        return Candidate(kind, subject, action, dict(self._changes), frozenset(self._about))


def rounded_up(seconds: int, step_s: int) -> int:
    return int(-(-seconds // step_s) * step_s)
