"""How much of the period the trains of a track take when they are pushed together.

Method: timetable compression, after UIC leaflet 406. The trains keep their order and their running
times. Each follows the one before as closely as the rules allow, until the first can run again.
Where the leaflet has blocking times, we have a headway at both ends of a section, and one train at
a time in opposite directions. Each section is compressed alone, so a longer stretch without a
place to overtake is at least as full as its fullest section.
"""

import numpy as np
import polars as pl

from models.arrays import Bools, Ints
from models.network.network import Network, Timetable
from models.schema.railway import NetworkTrain
from models.settings.acceptance import AcceptanceSettings


def section_occupations(
    network: Network, timetable: Timetable, limits: AcceptanceSettings
) -> pl.DataFrame:
    """The rows of `section_occupations`, but for the timetable."""
    calls, sections, ids = network.calls, network.sections, network.stations.ids
    categories = network.tables[NetworkTrain]["category"]
    is_suburban = np.array([name in limits.suburban_categories for name in categories])
    rows = []
    for (section, track), on_track in sorted(network.rides_by_track.items()):
        rides = np.array(on_track)
        rides = rides[np.argsort(timetable.departure[rides - 1] % network.period_s, kind="stable")]
        seconds = compressed_s(
            timetable.arrival[rides] - timetable.departure[rides - 1],
            calls.station[rides] == sections.to_station[section],
            int(sections.headway_s[section]),
        )
        suburban = is_suburban[calls.train[rides]].all()
        limit = limits.suburban_occupation_limit if suburban else limits.occupation_limit
        rows.append(
            {
                "from_station_id": ids[sections.from_station[section]],
                "to_station_id": ids[sections.to_station[section]],
                "track": track,
                "trains": len(rides),
                "compressed_s": seconds,
                "occupation_share": seconds / network.period_s,
                "limit_share": limit,
            }
        )
    return pl.DataFrame(rows)


def compressed_s(ride_s: Ints, is_forward: Bools, headway_s: int) -> int:
    """The longest chain of least gaps from a train to its own next run. Trains come in order."""
    following = headway_s + np.maximum(ride_s[:, None] - ride_s, 0)
    least_gap = np.where(is_forward[:, None] == is_forward, following, ride_s[:, None])
    count = len(ride_s)
    first = np.arange(count)[:, None]
    enters = np.zeros((count, count + 1), np.int64)  # by first train, and by place after it
    for place in range(1, count + 1):
        gaps = least_gap[(first + np.arange(place)) % count, (first + place) % count]
        enters[:, place] = (enters[:, :place] + gaps).max(axis=1)
    return int(enters[:, count].max())
