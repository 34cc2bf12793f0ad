import pytest

from models.network.controls import broken_controls
from models.network.network import Timetable
from models.schema.controls import EvenSpacing, GuaranteedTransfer, TimeWindow
from models.settings import Settings
from tests.railways import railway

RUNS = {"a": "A 0, B 600", "b": "B 900, C 1500"}


def rules(network, shift_of_b=0, settings=None):
    shift = (network.calls.train == 1) * shift_of_b
    timetable = Timetable(*(times + shift for times in network.published))
    return {fault.rule for fault in broken_controls(network, timetable, settings or Settings())}


def test_a_frozen_train_may_not_move():
    network = railway(RUNS, trains={"b": {"frozen": True}})
    assert (rules(network), rules(network, 6)) == (set(), {"frozen"})


def test_a_trains_own_cap_comes_before_the_setting():
    settings = Settings(timetabling={"max_shift_s": 60})
    assert rules(railway(RUNS), -60, settings) == set()
    assert rules(railway(RUNS), -66, settings) == {"max_shift"}
    assert rules(railway(RUNS, trains={"b": {"max_shift_s": 90}}), -66, settings) == set()


@pytest.mark.parametrize(
    ("window", "kept"),
    [
        ({"from_s": 1500, "until_s": 1560}, True),
        ({"from_s": 1501, "until_s": 1560}, False),
        ({"from_s": 3000, "until_s": 1500}, True),
        ({"from_s": 1400, "until_s": 1500, "closed": True}, False),
        ({"from_s": 1400, "until_s": 1499, "closed": True}, True),
        ({"from_s": 0, "until_s": 60, "event": "departure"}, True),
    ],
)
def test_time_windows_include_their_ends_and_wrap(window, kept):
    network = railway(RUNS, extra={TimeWindow: [{"station_id": "C"} | window]})
    assert rules(network) == (set() if kept else {"time_window"})


@pytest.mark.parametrize(
    ("only", "kept"), [({}, False), ({"train_id": "a"}, True), ({"event": "arrival"}, True)]
)
def test_a_time_window_may_be_for_one_train_or_one_kind_of_event(only, kept):
    window = {"station_id": "B", "from_s": 540, "until_s": 660} | only
    assert rules(railway(RUNS, extra={TimeWindow: [window]})) == (
        set() if kept else {"time_window"}
    )


@pytest.mark.parametrize(("shift", "kept"), [(-126, False), (-120, True), (60, True), (66, False)])
def test_a_guaranteed_transfer_lies_between_the_stations_minimum_and_its_maximum(shift, kept):
    transfer = {"station_id": "B", "from_train_id": "a", "to_train_id": "b", "max_transfer_s": 360}
    network = railway(RUNS, extra={GuaranteedTransfer: [transfer]})
    assert rules(network, shift) == (set() if kept else {"guaranteed_transfer"})


def test_a_guaranteed_transfer_may_have_a_minimum_of_its_own():
    transfer = {"station_id": "B", "from_train_id": "a", "to_train_id": "b", "max_transfer_s": 360}
    network = railway(RUNS, extra={GuaranteedTransfer: [transfer | {"min_transfer_s": 60}]})
    assert (rules(network, -240), rules(network, -246)) == (set(), {"guaranteed_transfer"})


def spaced(runs, tolerance_s=60):
    return railway(
        dict(zip("abcdefg", runs, strict=False)),
        trains={name: {"line_id": "L"} for name in "abcdefg"},
        extra={EvenSpacing: [{"line_id": "L", "tolerance_s": tolerance_s}]},
    )


def leaving_at(*times):
    return [f"A {time}, B {time + 600}" for time in times]


def test_even_spacing_has_its_tolerance():
    network = spaced(leaving_at(0, 1800))
    assert (rules(network, 60), rules(network, 66)) == (set(), {"even_spacing"})


def test_even_spacing_follows_the_published_order_and_closes_round_the_period():
    assert rules(spaced(leaving_at(0, 2400, 1200))) == set()
    assert rules(spaced(leaving_at(0, 1260, 2520))) == {"even_spacing"}


def test_even_spacing_holds_at_every_stop_but_at_no_pass():
    assert rules(spaced(["A 0, B 600, C 1200", "A 1800, B 2500, C 3000"])) == {"even_spacing"}
    assert rules(spaced(["A 0, B ~600, C 1200", "A 1800, B ~2500, C 3000"])) == set()


def test_an_even_gap_between_two_steps_of_the_resolution_may_be_either():
    network = spaced(leaving_at(0, 510, 1020, 1536, 2052, 2568, 3084), tolerance_s=0)
    assert (rules(network), rules(network, 12)) == (set(), {"even_spacing"})


def test_no_more_train_sets_than_published_and_allowed():
    network = railway(RUNS, trains={"a": {"turns_into": "b"}})
    assert rules(network, 360) == {"train_sets"}
    assert rules(network, 360, Settings(max_extra_train_sets=0.1)) == set()
