"""What became of each habit. The findings are those of the checker, `models/network/habits.py`."""

from typing import Any, NamedTuple

import polars as pl

from models.network import patterns
from models.network.habits import broken_habits
from models.network.network import Network, Timetable
from models.network.violations import violation_frame
from models.schema.acceptance import HabitException
from models.settings import Settings
from models.settings.habits import Habits
from models.wording import counted, listing

_HABIT_OF_RULE = {
    "whole_minutes": "whole_minutes",
    "long_stand": "no_long_stands",
    "slow_train": "no_slow_trains",
    "even_interval": "even_intervals",
    "symmetry": "symmetry",
}
_SWITCHED_OFF = "Switch it on under [habits]."
_TRAINS_NAMED = 4


class _Scope(NamedTuple):
    """What a habit that is switched on is about. With no cases it does not apply."""

    cases: int
    noun: str
    kept: str
    why_none: str
    plural: str | None = None


def habit_exceptions(network: Network, timetable: Timetable, settings: Settings) -> pl.DataFrame:
    broken = broken_habits(network, timetable, settings)
    found = violation_frame(network, timetable, broken, "optimised")
    return HabitException.selected_from(
        found.with_columns(habit=pl.col("rule").replace(_HABIT_OF_RULE), excess_s="shortfall_s")
    )


def bound_checks(
    network: Network, exceptions: pl.DataFrame, habits: Habits
) -> list[dict[str, Any]]:
    """The rows of `habit_checks` for the habits that bound times."""
    rows = []
    for habit, scope in _scopes(network, habits).items():
        own = exceptions.filter(habit=habit)
        if habit == "even_intervals":  # one pair, at however many stops
            own = own.unique(["train_id", "other_train_id"], maintain_order=True)
        if scope is None:
            rows.append(_row(habit, "switched off", _SWITCHED_OFF))
        elif not scope.cases:
            rows.append(_row(habit, "not applicable", scope.why_none))
        elif own.is_empty():
            message = f"{counted(scope.cases, scope.noun, scope.plural)}: {scope.kept}."
            rows.append(_row(habit, "kept", message, scope.cases))
        else:
            trains = listing(own["train_id"].unique(maintain_order=True), _TRAINS_NAMED)
            cases = counted(scope.cases, scope.noun, scope.plural)
            message = f"Given up for {own.height:,} of {cases}: {trains}."
            rows.append(_row(habit, "given up", message, scope.cases, own.height))
    return rows


def _scopes(network: Network, habits: Habits) -> dict[str, _Scope | None]:
    calls = network.calls
    scopes: dict[str, _Scope | None] = dict.fromkeys(_HABIT_OF_RULE.values())
    than = "its minimum" if network.published is None else "today"
    if habits.whole_minutes:
        count = len(patterns.public_departures(network)) * patterns.leaves_on_whole_minutes(network)
        why_none = "The published timetable has departures between whole minutes."
        scopes["whole_minutes"] = _Scope(count, "departure", "all on whole minutes", why_none)
    if (added := habits.max_added_dwell_s) is not None:
        count = int((calls.stops & ~calls.is_first & ~calls.is_last).sum())
        kept = f"none over {added} s longer than {than}"
        scopes["no_long_stands"] = _Scope(count, "dwell", kept, "No train stops on its way.")
    if (added := habits.max_added_run_s) is not None:
        limit = f"{added} s and {100 * habits.max_added_run_share:g}%"
        kept = f"none over {limit} slower than {than}"
        scopes["no_slow_trains"] = _Scope(len(network.trains.ids), "train", kept, "No train runs.")
    if (tolerance := habits.interval_tolerance_s) is not None:
        pairs = {interval[:2] for interval in patterns.even_intervals(network, tolerance)}
        kept = f"all even to within {tolerance} s"
        why_none = "No trains with the same route and stops are evenly spaced today."
        scopes["even_intervals"] = _Scope(len(pairs), "interval", kept, why_none)
    if (axis := habits.symmetry_axis_s) is not None:
        out, back = patterns.mirrored_calls(network, axis)
        count = int((~calls.is_last[out]).sum() + (~calls.is_last[back]).sum())
        kept = f"all mirrored about minute {axis / 60:g}, to within {habits.symmetry_tolerance_s} s"
        why_none = "No two trains make the same stops in opposite directions."
        scopes["symmetry"] = _Scope(count, "departure", kept, why_none)
    return scopes


def change_check(changes: pl.DataFrame, simulated: pl.DataFrame, habits: Habits) -> dict[str, Any]:
    """Whether all moves together gain their price, by the rows of `simulation_results`.

    The price is per trip of an average train, so per passenger it is the share of trains moved
    times `change_price_s`.
    """
    habit, shifts = "change_must_pay", changes["largest_shift_s"]
    if shifts.has_nulls():
        return _row(habit, "not applicable", "A line plan has no times to keep.")
    trains, moved = len(shifts), int((shifts > 0).sum())
    told = f"Moved: {moved:,} of {counted(trains, 'train')}."
    if habits.change_price_s is None:
        return _row(habit, "switched off", f"{told} {_SWITCHED_OFF}")
    if not moved:
        return _row(habit, "kept", told, trains)
    minutes = dict(
        simulated.filter(kpi="minutes_per_passenger").select("timetable", "value").rows()
    )
    if not minutes:
        message = f"{told} Without simulated passengers, what that gains is unknown."
        return _row(habit, "not checked", message, trains)
    gain_s = 60 * (minutes["published"] - minutes["optimised"])
    price_s = habits.change_price_s * moved / trains
    message = (
        f"{told} That {'gains' if gain_s >= 0 else 'loses'} {abs(gain_s):.1f} s a "
        f"passenger, for a price of {price_s:.1f} s."
    )
    if gain_s > price_s:
        return _row(habit, "kept", message, trains)
    return _row(habit, "given up", message, trains, moved)


def _row(habit: str, state: str, message: str, cases: int = 0, given_up: int = 0) -> dict[str, Any]:
    counts = {"cases": cases, "exceptions": given_up}
    return {"habit": habit, "state": state, "message": message} | counts
