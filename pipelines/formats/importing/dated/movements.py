"""The trains on each hop, of which coupled ones are one movement."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from pipelines.formats.importing.portions import Stretch
from pipelines.formats.importing.runs import Hop, Run


class Movement(NamedTuple):
    departure_s: int
    arrival_s: int
    chosen: bool  # its train is one of the period's
    stops: bool  # at both ends
    train_id: str

    def shifted(self, seconds: int) -> "Movement":
        return self._replace(
            departure_s=self.departure_s + seconds, arrival_s=self.arrival_s + seconds
        )


def movements(
    chosen: list[Run], runs: list[Run], coupled: list[Stretch]
) -> dict[Hop, list[Movement]]:
    """The movements of the runs. One of coupled trains is chosen if either train is."""
    keys = {run.key for run in chosen}
    attached, carrying = set(), set()
    for portion, leader, first, last, ahead in coupled:
        attached |= {(portion.key, place) for place in range(first, last)}
        if portion.key in keys:
            carrying |= {(leader.key, place + ahead) for place in range(first, last)}
    found = defaultdict(list)
    for run in runs:
        key = run.key
        for place, (left, reached) in enumerate(pairwise(run.visits)):
            if (key, place) not in attached:
                is_chosen = key in keys or (key, place) in carrying
                stops = left.stops and reached.stops
                found[left.station_id, reached.station_id].append(
                    Movement(left.departure_s, reached.arrival_s, is_chosen, stops, run.train_id)
                )
    return dict(found)
