"""What an adjusted timetable does to the passengers of the base timetable."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Evaluation, Objective
from models.flows.routing import route
from models.network.network import Network, Timetable


class Impact(NamedTuple):
    extra_minutes: float
    extra_transfers: float
    stranded_trips: float
    impact_minutes: float
    impact_minutes_per_passenger: float


def impact_of(base: Objective, before: Evaluation, network: Network, times: Timetable) -> Impact:
    """Reroute everyone who could travel before.

    Extra minutes and transfers compare the same trips: those that can still be made. The impact
    covers all trips. It charges a stranded one the penalty and no detour more than that, so
    stranding a passenger never lowers it.
    """
    settings, cost_before = base.settings, before.loads.pair_cost
    pairs = np.flatnonzero((base.trips > 0) & np.isfinite(cost_before))
    after = Objective(network, _only(base.trips, pairs), settings).evaluate(times)
    extra_s = after.loads.pair_cost.take(pairs) - cost_before.take(pairs)
    travels, people = np.isfinite(extra_s), base.trips.take(pairs)
    extra_transfers = after.transfers - before.transfers
    del after  # its matrix of all pairs is large
    if not travels.all():
        stranded = route(before.priced.graph, _only(base.trips, pairs[~travels]))
        extra_transfers += float(stranded.arc @ base.legs.is_transfer)
    charged = float(people @ np.minimum(extra_s, settings.possessions.stranded_penalty_s)) / 60
    return Impact(
        extra_minutes=float(people[travels] @ extra_s[travels]) / 60,
        extra_transfers=extra_transfers,
        stranded_trips=float(people[~travels].sum()),
        impact_minutes=charged,
        impact_minutes_per_passenger=charged / float(people.sum()),
    )


def _only(trips: Floats, pairs: Ints) -> Floats:
    """The trips of these flat places in the matrix. It is copied only if there are others."""
    if len(pairs) == np.count_nonzero(trips):
        return trips
    chosen = np.zeros(trips.shape)
    chosen.put(pairs, trips.take(pairs))
    return chosen
