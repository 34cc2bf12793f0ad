"""Each family of rows, on the MILP alone: no local search stands in for it."""

from models.platforming.solvers.choices import Choices
from models.platforming.solvers.costs import Costs
from models.platforming.solvers.packing import Packing, maximal_cliques
from tests.stations import around_s, one_throat, station_s

TOGETHER = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 610-670, F 1200"}


def solved(station):
    choices = Choices.of(station)
    packing = Packing(choices, Costs(station, choices.options), choices.independent_parts())
    placements, _ = packing.solve([options[-1] for options in choices.options], 60, 0)
    return [placement.platform_id for placement in placements]


def test_each_train_takes_exactly_one_option():
    tables = around_s({"A": TOGETHER["A"]}, published={"A": "2"})
    assert solved(station_s(tables)) == ["2"]


def test_two_trains_never_share_a_platform():
    tables = around_s(TOGETHER, published={"A": "1", "B": "1"})
    assert sorted(solved(station_s(tables))) == ["1", "2"]


def test_two_trains_never_hold_dependent_routes_together():
    assert solved(station_s(around_s(TOGETHER, routes=one_throat()))).count(None) == 1


def test_tied_trains_get_the_same_platform():
    runs = {"A1": "W 0, S 600-660, E 1200", "A2": "W 3600, S 4200-4260, E 4800"}
    tables = around_s(
        runs, published={"A1": "1", "A2": "2"}, trains={name: {"line_id": "A"} for name in runs}
    )
    window = {"window_h": (0, 1)}
    assert solved(station_s(tables, **window)) == ["1", "2"]
    assert None in solved(station_s(tables, **window, same_platform="always"))


def test_cliques_are_the_largest_overlaps_round_the_period():
    holds = [(0, 10, 0), (5, 20, 1), (10, 30, 2), (90, 103, 3)]
    cliques = set(maximal_cliques(holds, 100))
    assert {clique for clique in cliques if len(clique) > 1} == {
        frozenset({3, 0}),
        frozenset({0, 1}),
        frozenset({1, 2}),
    }
