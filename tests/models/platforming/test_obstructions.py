"""The cuts that platforming gives to a model of times, against the platforming MILP."""

from random import Random

import pytest

from models.network.events import event_times
from models.network.network import Network
from models.platforming.solvers.obstructions import obstructions
from models.platforming.solvers.station import platform_station
from tests.stations import around_s, one_throat, station_s


def crowded(arrivals, dwell_s, routes):
    runs = {
        f"T{n}": f"{'VW'[n % 2]} {at}, S {at + 600}-{at + 600 + dwell_s}, E {at + 1200 + dwell_s}"
        for n, at in enumerate(arrivals)
    }
    tables = around_s(runs, routes=routes)
    return station_s(tables), event_times(Network.from_tables(tables, 3600).published)


@pytest.mark.parametrize(
    ("arrivals", "dwell_s", "routes"),
    [((0, 1200, 2400), 1200, None), ((0, 40, 150), 60, one_throat())],
)
def test_any_times_that_fit_make_one_of_the_shifts(arrivals, dwell_s, routes):
    station, before = crowded(arrivals, dwell_s, routes)
    found, random, fitting = obstructions(station), Random(0), 0
    assert found
    for _ in range(15):
        later, after = crowded([at + random.randrange(300) for at in arrivals], dwell_s, routes)
        fits, moved = not platform_station(later).unplatformed, after - before
        assert fits == (not obstructions(later))
        fitting += fits
        for one in found if fits else ():
            assert any(moved[b] - moved[a] >= seconds for a, b, seconds in one.shifts)
    assert fitting


def test_an_obstruction_names_only_the_trains_that_make_it():
    station, _ = crowded((0, 20, 900, 1800), 60, one_throat())
    (found,) = obstructions(station)
    assert found.calls == {1, 4}
    assert obstructions(station, ignored_calls={4}) == []
