"""What a proposal may not do, and what standing costs."""

from dataclasses import replace

import pytest

from models.network.rules import broken_rules
from models.problems import InputError
from models.proposals.candidates import times
from models.proposals.checks.platforms import PlatformCheck
from models.proposals.checks.rules import RuleCheck
from models.proposals.runs import joined, shifted
from models.schema.controls import GuaranteedTransfer, TimeWindow
from models.schema.layouts import PlatformPin
from tests.models.proposals.cases import Case, today_of

STOPPERS = {
    f"L{n}": f"A {t}, X {t + 600}-{t + 660}, B {t + 1260}" for n, t in enumerate((0, 420, 1500))
}
TWO = {"IC": "A 0, B 600-660, C 1260", "L": "D 600, B 1200-1260, E 1860"}


def moved(today, train, seconds):
    return {train: replace(today.runs[train], calls=shifted(today.runs[train].calls, seconds))}


@pytest.mark.parametrize(
    ("options", "may_pass"),
    [
        ({}, 1),
        ({"min_service_share": 0}, 2),
        ({"min_service_share": 0, "min_trains_each_way": 0}, 3),
    ],
)
def test_a_station_keeps_its_floor_of_service(options, may_pass):
    today, changes, valid = today_of(STOPPERS, options=options), {}, 0
    for variants in times.dropped_stops(today):
        changes |= next(variants).changes
        valid += not RuleCheck(today).floor.faults(changes)
    assert valid == may_pass


def test_no_pair_loses_its_last_route_even_if_nobody_travels_there_and_no_floor_is_set():
    options = {"kinds": ["drop_stop"], "min_service_share": 0, "min_trains_each_way": 0}
    assert len(Case(STOPPERS, {("A", "B"): 100}, **options).rows) == 2


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"trains": {"L": {"max_shift_s": 120}}}, "moved further"),
        ({"settings": {"timetabling": {"max_shift_s": 60}}}, "moved further"),
        ({"extra": {TimeWindow: [{"station_id": "E", "from_s": 1800, "until_s": 1920}]}}, "window"),
        (
            {
                "extra": {
                    GuaranteedTransfer: [
                        {
                            "station_id": "B",
                            "from_train_id": "IC",
                            "to_train_id": "L",
                            "max_transfer_s": 720,
                        }
                    ]
                }
            },
            "guaranteed",
        ),
    ],
)
def test_the_planners_controls_count_from_todays_times(overrides, words):
    today = today_of(TWO, **overrides)
    assert not RuleCheck(today).faults(moved(today, "L", 60))
    assert words in RuleCheck(today).faults(moved(today, "L", 180))[0]


def test_habits_count_from_todays_times():
    today = today_of(TWO)
    assert "whole minute" in RuleCheck(today).faults(moved(today, "L", 30))[0]
    calls = today.runs["L"].calls
    standing = joined(calls[:2], shifted(calls[2:], 240))
    standing["departure"][1] += 240
    assert (
        "stands too much longer"
        in RuleCheck(today).faults({"L": replace(today.runs["L"], calls=standing)})[0]
    )


def test_a_published_conflict_may_stay_but_not_grow():
    today = today_of({"IC": "A 0, B 600", "L": "A 120, B 720", "R": "C 0, D 600"})
    assert not RuleCheck(today).faults(moved(today, "R", 60))
    assert "headway" in RuleCheck(today).faults(moved(today, "L", -60))[0]


def test_trains_pinned_to_one_platform_may_not_meet_though_the_station_has_tracks_enough():
    pins = [{"train_id": train, "station_id": "B", "platform_id": "1"} for train in TWO]
    today = today_of(TWO, extra={PlatformPin: pins})
    for shift, faults in (-300, []), (-600, ["A train finds no platform at B."]):
        changes = moved(today, "L", shift)
        assert not RuleCheck(today).faults(changes)
        assert PlatformCheck(today).faults(today.changed(changes), changes) == faults


def test_three_trains_that_overlap_in_a_ring_need_three_platforms_though_two_tracks_hold_them():
    runs = {
        f"T{n}": f"A{n} {t - 600}, B {t}-{t + 1080}, C{n} {t + 1680}"
        for n, t in enumerate((600, 1680, 2760))
    }
    today = today_of(runs, stations={"B": {"tracks": 2}})
    assert not PlatformCheck(today).faults(today.changed({}), today.runs)
    calls = joined(today.runs["T2"].calls[:2], shifted(today.runs["T2"].calls[2:], 420))
    calls["departure"][1] += 420
    changes = {"T2": replace(today.runs["T2"], calls=calls)}
    assert not broken_rules(today.changed(changes).network, today.changed(changes).timetable)
    assert PlatformCheck(today).faults(today.changed(changes), changes)


def with_a_stop_at_x(standing_places, **options):
    """The stop draws 50 of the 100 trips to X into the IC, which then carries 110."""
    runs = {"IC": "A 0, X ~600, B 1200", "L": "A 1800, X 2400"}
    stock = {"IC": {"seats": 80, "standing_places": standing_places}, "L": {"seats": 200}}
    options |= {"kinds": ["add_stop"], "extra_train_minutes": 2}
    settings = {"demand": {"period_share": 1}}
    return Case(
        runs,
        {("A", "X"): 100, ("A", "B"): 60},
        railway={"trains": stock},
        settings=settings,
        **options,
    ).rows


def test_no_proposal_overfills_a_train():
    assert not with_a_stop_at_x(10)


def test_standing_costs_its_weight():
    (free,), (dear,) = (with_a_stop_at_x(50, standing_weight=weight) for weight in (0, 1))
    assert dear["standing_hours_saved"] == pytest.approx(-30 * 660 / 3600, rel=0.15)
    extra = dear["hours_saved"] - free["hours_saved"]
    assert extra == pytest.approx(dear["standing_hours_saved"], rel=0.15)


def test_accepting_refuses_proposals_that_do_not_go_together():
    case = Case(STOPPERS, {("A", "B"): 100}, kinds=["drop_stop"], min_service_share=0)
    assert len(case.rows) == 2
    case.settings = case.settings.model_copy(
        update={"proposals": case.settings.proposals.model_copy(update={"min_service_share": 0.5})}
    )
    with pytest.raises(InputError, match=r"P1, P2 do not go together\. X falls below its floor"):
        case.accepted(1, 2)
    with pytest.raises(InputError, match="There is no proposal 'P9'"):
        case.accepted(9)
