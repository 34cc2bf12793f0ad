"""The KPIs of an assignment, which become rows of `measures`."""

import numpy as np
import polars as pl

from models.flows.assignment import Assignment
from models.flows.seats import crowding_of
from models.network.rules import train_sets

Figures = dict[str, tuple[float | None, str]]
"""Value and unit by name."""


def figure_frame(figures: Figures) -> pl.DataFrame:
    rows = [(kpi, value, unit) for kpi, (value, unit) in figures.items()]
    schema = {"kpi": pl.String, "value": pl.Float64, "unit": pl.String}
    return pl.DataFrame(rows, schema=schema, orient="row")


def flow_figures(assignment: Assignment, account: pl.DataFrame) -> Figures:
    """The figures that need no clock times, so that a line plan has them too."""
    evaluation = assignment.evaluation
    unassigned = account.filter(pl.col("outcome") != "assigned")["trips"].sum()
    figures = _if_travelled(
        assignment,
        {
            "journey_minutes": (evaluation.journey_minutes, "minutes"),
            "transfers_per_passenger": (
                evaluation.per_passenger(evaluation.transfers),
                "transfers",
            ),
        },
    )
    figures["assigned_trips"] = evaluation.assigned_trips, "trips"
    figures["unassigned_trips"] = float(unassigned), "trips"
    return figures


def seat_figures(assignment: Assignment, calls: pl.DataFrame) -> Figures:
    """How full the trains with seats are, given the rows of `call_loads`."""
    if not calls["seats"].count():
        return {}
    crowding = crowding_of(assignment.objective, assignment.timetable, assignment.evaluation)
    if crowding is None:
        return {
            "max_load_factor": (None, "passengers per seat"),
            "overloaded_rides": (None, "rides"),
        }
    figures: Figures = {
        "max_load_factor": (np.nanmax(calls["load_factor"].to_numpy()), "passengers per seat"),
        "overloaded_rides": (float((crowding.standing > 0).sum()), "rides"),
        "standing_minutes": (crowding.standing_minutes, "minutes a period"),
        "standing_minutes_per_passenger": (crowding.standing_minutes_per_passenger, "minutes"),
    }
    if calls["standing_places"].count():
        figures["overfilled_trains"] = len(crowding.overfilled_trains(assignment.network)), "trains"
    return figures


def count_figures(calls: pl.DataFrame) -> Figures:
    """How the loads of `call_loads` fit the counts: in sum, and ride by ride."""
    load, count = (
        calls.select("passengers_per_train", "counted_passengers").drop_nulls().to_numpy().T
    )
    if not count.sum():
        return {}
    return {
        "counted_rides": (len(count), "rides"),
        "count_ratio": (load.sum() / count.sum(), "share"),
        "count_error_share": (np.abs(load - count).sum() / count.sum(), "share"),
    }


def timetable_figures(assignment: Assignment, action_pairs: pl.DataFrame, broken: int) -> Figures:
    """The figures that need clock times."""
    network, timetable, evaluation = assignment.network, assignment.timetable, assignment.evaluation
    seconds, trains = evaluation.seconds, network.trains
    missed = seconds["missed_transfer"] / network.period_s
    running = timetable.arrival[trains.last_call] - timetable.departure[trains.first_call]
    by_pairs = action_pairs["minimum_minutes"] + action_pairs["weighted_supplement_minutes"]
    of_passengers: Figures = {
        "minutes_per_passenger": (evaluation.minutes_per_passenger, "minutes"),
        "passenger_hours": (evaluation.total_seconds / 3600, "hours"),
        "origin_wait_minutes": (evaluation.per_passenger(seconds["origin_wait"]) / 60, "minutes"),
        "knock_on_minutes": (evaluation.per_passenger(seconds["knock_on"]) / 60, "minutes"),
        "missed_transfers": (missed, "transfers"),
        "missed_transfer_share": (missed / evaluation.transfers if missed else 0.0, "share"),
        "action_pair_minutes": (float(by_pairs.sum()), "minutes"),
    }
    return _if_travelled(assignment, of_passengers) | {
        "train_sets": (train_sets(network, timetable), "train sets"),
        "train_hours": (running.sum() / 3600, "hours"),
        "broken_rules": (float(broken), "violations"),
    }


def _if_travelled(assignment: Assignment, figures: Figures) -> Figures:
    """The figures, or empty values if nobody travels: a mean over no passengers is not 0."""
    if assignment.evaluation.assigned_trips:
        return figures
    return {kpi: (None, unit) for kpi, (_, unit) in figures.items()}
