"""The most tracks that the dated timetable gives evidence for.

Inference adds tracks until one period's trains, repeated, break no rule. That overshoots in two
ways. A metro runs closer than any usual headway on two tracks. And trains that never meet on the
day can collide where the period wraps round. So a section keeps two tracks, at a shorter headway
if need be, unless dated trains overtake on it or run side by side.
"""

from collections.abc import Iterable
from itertools import pairwise

import polars as pl

from models.network.assumptions import Assumptions
from models.network.section_tracks import SHORT_HEADWAY_S
from models.schema.railway import Section
from models.settings import Settings
from pipelines.formats.importing.dated.movements import Movement, movements
from pipelines.formats.importing.dated.periodicity import repeating_share
from pipelines.formats.importing.portions import Stretch, in_one_period
from pipelines.formats.importing.runs import Hop, Run

SIDE_BY_SIDE_S = 60
"""Trains this close are on different tracks, unless they are a metro's with rounded times."""
METRO_GAP_S = 210
"""A section with trains this often on average, which all stop at both ends, is a metro's."""
REGULAR_SHARE = 0.9
"""Where this share of the trains repeats, the period is what the railway runs. It is the plan to
improve on, and is kept valid even at the price of a track."""
OCCUPANCY = 0.75
"""The share of the period that headways may fill: a timetable leaves buffers between trains."""


def two_track_sections(
    chosen: list[Run],
    day: list[Run],
    coupled: list[Stretch],
    given: pl.DataFrame,
    settings: Settings,
    notes: Assumptions,
) -> pl.DataFrame:
    """Rows for the sections that would get further tracks without evidence, and have none given."""
    period_s, rides = settings.period_s, movements(chosen, day, coupled)
    periodic = movements(chosen, chosen, in_one_period(coupled, chosen, period_s))
    wide = given.filter(pl.col("tracks") > 2).select(Section.key).rows()
    is_regular = repeating_share(chosen, day, period_s) >= REGULAR_SHARE
    headways_s: dict[Hop, int | None] = {}
    widened = 0
    for hop in sorted(
        {(min(hop), max(hop)) for hop in periodic} - {(min(h), max(h)) for h in wide}
    ):
        ways = [sorted(rides.get(way, [])) for way in (hop, hop[::-1])]
        own = [periodic.get(way, []) for way in (hop, hop[::-1])]
        repeated_s = min(_least_gap_s(_repeated(way, period_s)) for way in own)
        mean_gap_s = period_s / max(map(len, own))
        is_metro = mean_gap_s <= METRO_GAP_S and all(ride.stops for way in own for ride in way)
        if repeated_s >= SHORT_HEADWAY_S and not is_metro:
            continue
        dated_s = min(_least_gap_s(way, near_chosen=True) for way in ways)
        if is_metro:
            suffice = dated_s > 0
        else:
            suffice = dated_s > SIDE_BY_SIDE_S and min(map(_least_gap_s, ways)) > 0
            if suffice and is_regular and dated_s >= SHORT_HEADWAY_S:
                suffice, widened = False, widened + 1
        if suffice:
            headway_s = int(min(dated_s, OCCUPANCY * mean_gap_s))
            headway_s = headway_s - headway_s % settings.resolution_s or headway_s
            # Inference chooses between the usual headways, once the trains are moved apart.
            headways_s[hop] = headway_s if is_metro or headway_s < SHORT_HEADWAY_S else None
    _report(list(filter(None, headways_s.values())), notes)
    message = (
        "A train that does not run every period meets another here only where the period repeats. "
        "So that the published timetable stays valid, a track was added that may not exist."
    )
    notes.note("tracks for the period's end", widened, message)
    return Section.frame(
        [
            dict(zip(Section.key, hop, strict=True), tracks=2, headway_s=headway_s)
            for hop, headway_s in headways_s.items()
        ]
    )


def _repeated(rides: Iterable[Movement], period_s: int) -> list[Movement]:
    """The rides as two periods hold them."""
    return sorted(
        ride.shifted(start_s - ride.departure_s)
        for ride in rides
        for start_s in (ride.departure_s % period_s, ride.departure_s % period_s + period_s)
    )


def _least_gap_s(rides: list[Movement], near_chosen: bool = False) -> float:
    """The least time between successive rides, at either end. Negative where one overtakes."""
    gaps = (
        min(later.departure_s - ride.departure_s, later.arrival_s - ride.arrival_s)
        for ride, later in pairwise(rides)
        if ride.chosen or later.chosen or not near_chosen
    )
    return min(gaps, default=float("inf"))


def _report(short: list[int], notes: Assumptions) -> None:
    if short:
        span = " to ".join(map(str, sorted({min(short), max(short)})))
        message = (
            f"Where trains follow closely and never overtake, two tracks have a headway of {span} s"
            f": at most the published gap, and {OCCUPANCY:.0%} of the mean one. --headway sets it."
        )
        notes.note("short headways", len(short), message)
