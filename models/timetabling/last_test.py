"""Whether a new timetable may replace a valid published one."""

from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.flows.simulation.figures import Figure, Figures, figures_of
from models.flows.simulation.runs import Simulator
from models.network.network import Timetable
from models.solving.runtime import Executor
from models.timetabling.railway.model import RailwayModel
from models.timetabling.railway.realised import Guards

FITTING_STREAM, TEST_STREAM = 1, 2
"""Of random numbers. The reported simulation has stream 0, so nothing was chosen to suit it."""


def guarded_shares(figures: Figures) -> tuple[float, float]:
    """The shares of missed transfers and of late arrivals."""
    missed, late = _guarded_by_run(figures)
    return float(missed.mean()), float(late.mean())


def guards_over(published: tuple[float, float], simulator: Simulator) -> Guards:
    """The limits that the settings put on these shares of a timetable."""
    options = simulator.objective.settings.timetabling
    missed, late = (share + options.reliability_tolerance_points / 100 for share in published)
    return Guards(missed, late, options.reliability_price_percent)


def objection_under_delays(
    model: RailwayModel,
    simulator: Simulator,
    published: Timetable,
    new: Timetable,
    executor: Executor,
) -> str | None:
    """Why the new timetable fails on fresh random numbers; None if it is better beyond chance.

    Its gain must also pay for the train sets and freight time that it adds, at their prices, and
    for reliability that is lost beyond the tolerance and beyond chance.
    """
    fresh, objective = replace(simulator, stream=TEST_STREAM), model.objective
    simulations = [fresh.simulate(timetable, executor) for timetable in (published, new)]
    before, after = (figures_of(objective, simulation) for simulation in simulations)
    trips, minutes = simulations[0].formula.assigned_trips, before["minutes_per_passenger"]
    saved = minutes.by_run - after["minutes_per_passenger"].by_run
    dearer_s = model.operating_cost_s(new, trips) - model.operating_cost_s(published, trips)
    gain = Figure(100 * (saved - dearer_s / trips / 60) / minutes.mean, "%")
    found = f"gains {gain.mean:.2f}% ± {gain.margin:.2f} under simulated delays"
    if gain.mean <= gain.margin:
        return f"the best other timetable found {found}, which is no gain beyond chance"
    surcharge = guards_over((0, 0), simulator).surcharge(*_proven_rises(before, after))
    if gain.mean - 100 * surcharge <= gain.margin:
        return (
            f"the best other timetable found {found}, too little to pay for its missed transfers "
            "and late trains"
        )
    return None


def _proven_rises(before: Figures, after: Figures) -> list[float]:
    """Of the two guarded shares: the lower ends of their intervals."""
    pairs = zip(_guarded_by_run(before), _guarded_by_run(after), strict=True)
    rises = [Figure(new - old, "share") for old, new in pairs]
    return [rise.mean - rise.margin for rise in rises]


def _guarded_by_run(figures: Figures) -> tuple[Floats, Floats]:
    late, missed = 1 - figures["punctuality_6_minutes"].by_run, figures.get("missed_transfer_share")
    return missed.by_run if missed else np.zeros_like(late), late


def objection_by_formula(model: RailwayModel, published: Timetable, new: Timetable) -> str | None:
    """Why the new timetable is worse by the papers' objective; None if it is not."""

    def seconds(timetable: Timetable) -> float:
        evaluation = model.objective.evaluate(timetable)
        trips = evaluation.assigned_trips or 1.0
        return evaluation.total_seconds + model.operating_cost_s(timetable, trips)

    before, after = seconds(published), seconds(new)
    if after <= before or np.isclose(after, before, rtol=1e-9):
        return None
    return f"the best other timetable found is {after / before - 1:.2%} worse"
