"""Trains that collide only because the period repeats.

Where a service does not repeat exactly, a train at the period's end can fall on one from its start
that it never meets on the day. That is no fault of the railway, and a plan should get no credit for
mending it. If the two are the same service, one is the other's repetition and is left out.
Otherwise one is moved, whole, by the least time that parts them. Only an express that catches up
with a slower train wherever it is put gets a further track.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from models.network.assumptions import Assumptions
from models.network.section_tracks import HEADWAY_S, SHORT_HEADWAY_S
from models.schema.railway import Section
from models.settings import Settings
from models.wording import listing
from pipelines.formats.importing.dated.capacity import OCCUPANCY
from pipelines.formats.importing.dated.movements import Movement, movements
from pipelines.formats.importing.infrastructure import merged_sections
from pipelines.formats.importing.portions import Stretch, in_one_period
from pipelines.formats.importing.runs import Hop, Run
from pipelines.formats.importing.turns import Turn

FURTHEST_MOVE_S = 1800
_OPT_OUT = "--exact-times takes all trains as they are."


def without_repetitions(
    chosen: list[Run], day: list[Run], period_s: int, notes: Assumptions
) -> list[Run]:
    """Without the trains that another's repetition stands for: at their stops and their times."""
    leaving: dict[Hop, list[tuple[Run, int]]] = defaultdict(list)
    for run in chosen:
        for place, hop in enumerate(pairwise(run.stations)):
            leaving[hop].append((run, place))
    dated = movements(chosen, day, [])
    repeats: dict[str, str] = {}
    for run in sorted(chosen, key=lambda run: (len(run.visits), -run.start_s)):
        hop = run.stations[0], run.stations[1]
        # The nearest is the train itself.
        gaps_s = sorted(abs(other.departure_s - run.start_s) for other in dated[hop])[1:]
        gap_s = min(gaps_s, default=0)
        near_s = max(min(HEADWAY_S, gap_s / 2), min(SHORT_HEADWAY_S, OCCUPANCY * gap_s))
        for other, place in leaving[hop]:
            is_kept = other is not run and other.train_id not in repeats
            if is_kept and _stands_for(other, place, run, near_s, period_s):
                repeats.setdefault(run.train_id, other.train_id)
    message = (
        "When the period repeats, another train makes these trains' stops at almost their times: "
        f"{listing(f'{one} (as {other})' for one, other in sorted(repeats.items()))}. {_OPT_OUT}"
    )
    notes.note("repetitions", len(repeats), message, "left out")
    return [run for run in chosen if run.train_id not in repeats]


def _stands_for(other: Run, place: int, run: Run, near_s: float, period_s: int) -> bool:
    """Whether `other`, from its visit `place` on, does all that the run does."""
    visits = other.visits[place : place + len(run.visits)]
    if other.stations[place : place + len(run.visits)] != run.stations:
        return False
    offsets_s = visits[0].departure_s - run.start_s, visits[-1].arrival_s - run.end_s
    return (
        (other.category, other.freight) == (run.category, run.freight)
        and all(its.stops or not own.stops for its, own in zip(visits, run.visits, strict=True))
        and max(min(s % period_s, -s % period_s) for s in offsets_s) < near_s
    )


class _Track(NamedTuple):
    """What keeps two trains apart on a section."""

    headway_s: int = SHORT_HEADWAY_S
    wished_s: int = HEADWAY_S  # the headway that inference gives, where the trains allow it
    single: bool = False
    fixed: bool = False  # inference adds no track


class _Clash(NamedTuple):
    hop: Hop
    own: Movement  # as published
    other: Movement  # as published
    opposed: bool


class _Traffic:
    """One period's movements, and how far each train has been moved."""

    def __init__(
        self, periodic: dict[Hop, list[Movement]], sections: pl.DataFrame, period_s: int
    ) -> None:
        self.moves_s: dict[str, int] = defaultdict(int)
        self.tracks: dict[Hop, _Track] = defaultdict(_Track)
        self._periodic, self._period_s = periodic, period_s
        self._rides: dict[str, list[tuple[Hop, Movement]]] = defaultdict(list)
        for hop, rides in periodic.items():
            for ride in rides:
                self._rides[ride.train_id].append((hop, ride))
        for one, other, tracks, headway_s in sections[*Section.key, "tracks", "headway_s"].rows():
            self.tracks[one, other] = self.tracks[other, one] = _Track(
                headway_s or SHORT_HEADWAY_S, headway_s or HEADWAY_S, tracks == 1, tracks in (1, 2)
            )

    def clashes(self, train_id: str, move_s: int, wished: bool = False) -> Iterator[_Clash]:
        """With the train moved so, the rides that it comes too near, in any period."""
        period_s = self._period_s
        for hop, own in self._rides[train_id]:
            track = self.tracks[hop]
            if wished:
                track = track._replace(headway_s=track.wished_s)
            ride = own.shifted(move_s)
            for other, opposed in _on_track(self._periodic, hop, track):
                if other.train_id == train_id:
                    continue
                apart_s = other.departure_s + self.moves_s[other.train_id] - ride.departure_s
                after = other.shifted(ride.departure_s + apart_s % period_s - other.departure_s)
                if any(
                    _collide(ride, o, opposed, track) for o in (after, after.shifted(-period_s))
                ):
                    yield _Clash(hop, own, other, opposed)


def _on_track(
    rides: dict[Hop, list[Movement]], hop: Hop, track: _Track
) -> Iterator[tuple[Movement, bool]]:
    """The movements that share a hop's track, and whether they come the other way."""
    yield from ((ride, False) for ride in rides.get(hop, []))
    yield from ((ride, True) for ride in rides.get((hop[1], hop[0]), []) if track.single)


def _collide(one: Movement, other: Movement, opposed: bool, track: _Track) -> bool:
    if opposed:
        return one.departure_s < other.arrival_s and other.departure_s < one.arrival_s
    gaps_s = other.departure_s - one.departure_s, other.arrival_s - one.arrival_s
    return min(gaps_s) < track.headway_s and max(gaps_s) > -track.headway_s


def moved_apart(
    chosen: list[Run],
    day: list[Run],
    coupled: list[Stretch],
    given: pl.DataFrame,
    narrow: pl.DataFrame,
    turns: dict[str, Turn],
    pinned: Collection[str],
    settings: Settings,
    notes: Assumptions,
) -> tuple[dict[str, int], pl.DataFrame]:
    """By train, the seconds to move it, and the rows of `narrow` whose two tracks then suffice.

    Coupled and `pinned` trains stay, and `turns` hold.
    """
    sections = merged_sections([given, narrow])
    period_s, runs = settings.period_s, {run.train_id: run for run in chosen}
    together = in_one_period(coupled, chosen, period_s)
    traffic = _Traffic(movements(chosen, chosen, together), sections, period_s)
    dated, moves_s = movements(chosen, day, coupled), traffic.moves_s
    staying = {*pinned, *(run.train_id for stretch in together for run in stretch[:2])}

    def is_false(clash: _Clash) -> bool:
        track = traffic.tracks[clash.hop]
        if not track.fixed:
            return False
        hops = clash.hop, (clash.hop[1], clash.hop[0]) if clash.opposed else clash.hop
        # On the day, a ride that meets no other collides with itself alone.
        return any(
            sum(_collide(ride, *rival, track) for rival in _on_track(dated, hop, track)) <= 1
            for hop, ride in zip(hops, (clash.own, clash.other), strict=True)
        )

    def turns_hold(train_id: str, move_s: int) -> bool:
        tried_s = moves_s | {train_id: move_s}
        return all(
            least_s
            <= (runs[following].start_s - runs[one].end_s) % period_s
            + tried_s[following]
            - tried_s[one]
            < period_s
            for one, (following, least_s) in turns.items()
            if train_id in (one, following)
        )

    def best_move(train_id: str) -> tuple[int, bool, int, int, str] | None:
        """The false clashes left, whether a headway shortens, and the move; no clash is new."""
        now = set(traffic.clashes(train_id, moves_s[train_id]))
        if train_id in staying or not (false := set(filter(is_false, now))):
            return None
        close = set(traffic.clashes(train_id, moves_s[train_id], wished=True)) - false
        step_s = 60 if runs[train_id].start_s % 60 == 0 else 2 * settings.resolution_s
        found = []
        for distance_s in range(0, min(FURTHEST_MOVE_S, period_s // 2) + 1, step_s):
            for move_s in distance_s, -distance_s:
                left = set(traffic.clashes(train_id, move_s))
                if left <= now and left & false < false and turns_hold(train_id, move_s):
                    shortens = not close >= set(traffic.clashes(train_id, move_s, wished=True))
                    found.append((len(left & false), shortens, distance_s, move_s, train_id))
                    if found[-1][:2] == (0, False):
                        return found[-1]
        return min(found, default=None)

    def false_clashes() -> list[_Clash]:
        return [c for t in runs for c in traffic.clashes(t, moves_s[t]) if is_false(c)]

    # Each move ends a clash and starts none, and may make room for another.
    before = None
    while (clashes := false_clashes()) and moves_s != before:
        before = dict(moves_s)
        for pair in sorted(set(map(_pair, clashes))):
            still = pair in map(_pair, traffic.clashes(pair[0], moves_s[pair[0]]))
            if still and (move := min(filter(None, map(best_move, pair)), default=None)):
                moves_s[move[-1]] = move[-2]
    moved = {train_id: move_s for train_id, move_s in sorted(moves_s.items()) if move_s}
    counted = given.drop_nulls("tracks").select(Section.key).rows()
    caught_up = {frozenset(c.hop) for c in clashes if not (c.own.stops and c.other.stops)}
    widened = caught_up - set(map(frozenset, counted))
    _report(moved, widened, clashes, notes)
    stays = [frozenset(ends) not in widened for ends in narrow.select(Section.key).rows()]
    return moved, narrow.filter(pl.Series(stays, dtype=pl.Boolean))


def _pair(clash: _Clash) -> tuple[str, str]:
    train_ids = clash.own.train_id, clash.other.train_id
    return min(train_ids), max(train_ids)


def _report(
    moved: dict[str, int], widened: set[frozenset[str]], clashes: list[_Clash], notes: Assumptions
) -> None:
    parted, left = (
        sorted({" and ".join(_pair(c)) for c in clashes if (frozenset(c.hop) in widened) == wide})
        for wide in (True, False)
    )
    told = listing((f"{train_id} by {move_s:+} s" for train_id, move_s in moved.items()), 30)
    message = (
        "These trains would collide with one that they never meet on the day, as the period "
        f"repeats. They were moved, and no track was added: {told}. {_OPT_OUT}"
    )
    notes.note("moved trains", len(moved), message)
    message = (
        "As the period repeats, an express catches up with a slower train wherever it is "
        "moved, though the two never meet on the day. A track that may not exist was added for "
        f"{listing(parted)}."
    )
    notes.note("tracks for an express", len(widened), message)
    message = (
        f"These trains collide only because the period repeats, and no move parts them: "
        f"{listing(left)}. No track was added, so the published timetable "
        "breaks a rule there that the railway does not."
    )
    notes.note("end of the period", len(left), message)
