"""Put rides on tracks so that no two in conflict share one: list colouring of a small graph.

Method: a greedy colouring, and where that fails, backtracking in the order of DSATUR (Brélaz 1979).
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

Choices = Mapping[int, Sequence[int]]
"""By ride, the tracks that it may take, the preferred first."""
Conflicts = Mapping[int, Collection[int]]
"""By ride, the rides with which it cannot share a track."""

_MOST_DEAD_ENDS = 500


def separate(choices: Choices, conflicts: Conflicts) -> dict[int, int] | None:
    """A track for each ride such that no two in conflict share one, found by backtracking.

    The ride with the fewest free tracks is placed next. Returns None if there is no such choice, or
    if none is found within a fixed number of dead ends.
    """
    chosen: dict[int, int] = {}
    waiting = set(choices)
    trail: list[tuple[int, Iterator[int]]] = []

    def free(ride: int) -> list[int]:
        taken = {chosen.get(other) for other in conflicts[ride]}
        return [track for track in choices[ride] if track not in taken]

    dead_ends = 0
    while waiting:
        ride = min(waiting, key=lambda ride: (len(free(ride)), -len(conflicts[ride]), ride))
        options = iter(free(ride))
        while (track := next(options, None)) is None:
            dead_ends += 1
            if not trail or dead_ends > _MOST_DEAD_ENDS:
                return None
            ride, options = trail.pop()
            del chosen[ride]
            waiting.add(ride)
        chosen[ride] = track
        waiting.remove(ride)
        trail.append((ride, options))
    return chosen


def spread(choices: Choices, conflicts: Conflicts) -> dict[int, int]:
    """Greedily give each ride the track on which it has the fewest conflicts with those placed."""
    chosen: dict[int, int] = {}
    for ride in sorted(choices, key=lambda ride: (len(choices[ride]), -len(conflicts[ride]))):
        taken = [chosen.get(other) for other in conflicts[ride]]
        chosen[ride] = min(choices[ride], key=taken.count)
    return chosen


def clashes(chosen: Mapping[int, int], conflicts: Conflicts) -> int:
    """How many pairs of rides in conflict share a track."""
    return sum(chosen[a] == chosen[b] for a in chosen for b in conflicts[a] if a < b)
