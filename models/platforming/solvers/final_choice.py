"""Whether the shifts for platforms may stand, judged against a valid published timetable.

The search has kept that timetable, or confirmed a better one. Shifts come later and must not undo
this. They are judged as the search's result was: under simulated delays in the profile `railway`,
and by the formula in `papers`.
"""

from dataclasses import replace
from typing import NamedTuple

from models.flows.objective import Objective
from models.flows.simulation.figures import figures_of, gains_between
from models.flows.simulation.runs import Simulator
from models.network.activities.event_network import EventNetwork
from models.network.network import Timetable
from models.platforming.problem.plan import unplatformed_calls
from models.platforming.problem.traffic import Traffic
from models.platforming.solvers.feedback import Platformed, platform_timetable
from models.solving.runtime import Runtime
from models.timetabling.last_test import TEST_STREAM, objection_by_formula, objection_under_delays
from models.timetabling.railway.formula import FormulaPricing
from models.timetabling.railway.model import model_of
from models.wording import counted

_ROUNDING_PERCENT = 1e-7


class Chosen(NamedTuple):
    """The final plan. If it is not the shifted one, a row of `assumptions` says why."""

    plan: Platformed
    reasons: tuple[dict[str, str], ...] = ()


def choose_final(
    traffic: Traffic, objective: Objective, first: Platformed, shifted: Platformed, runtime: Runtime
) -> Chosen:
    """The shifted plan if it passes, and otherwise the published times or those before the shifts.

    Where the published times can be platformed as well, the shifted ones must pass the last test
    again. Where they cannot, the shifts are a repair, and need only be no worse.
    """
    network, settings = objective.network, objective.settings
    if shifted is first or network.published is None or not shifted.evaluation.assigned_trips:
        return Chosen(shifted)
    events = EventNetwork.of(network, settings)
    if events.broken(network.published):
        return Chosen(shifted)
    published = platform_timetable(traffic, objective, network.published, runtime, first)
    runtime.progress(0.6, "Testing the shifted times")
    if unplatformed_calls(published.plans) <= unplatformed_calls(shifted.plans):
        if not (objection := _objection(objective, events, published, shifted, runtime)):
            return Chosen(shifted)
        message = (
            f"The published timetable is kept: once shifted to fit the platforms, {objection}."
        )
        return Chosen(
            published, ({"subject": "timetable", "kind": "left out", "message": message},)
        )
    loss = _certain_loss_percent(objective, published.timetable, shifted.timetable, runtime)
    if loss <= settings.platforming.max_shift_loss_percent + _ROUNDING_PERCENT:
        return Chosen(shifted)
    helped = counted(unplatformed_calls(first.plans) - unplatformed_calls(shifted.plans), "call")
    message = (
        f"Shifting trains would give {helped} a platform, but cost passengers {loss:.2g}% more "
        "time than the published timetable, so none is shifted. To accept such a loss, set "
        "`platforming.max_shift_loss_percent`."
    )
    return Chosen(first, ({"subject": "platform_shifts", "kind": "left out", "message": message},))


def _objection(
    objective: Objective, events: EventNetwork, old: Platformed, new: Platformed, runtime: Runtime
) -> str | None:
    model = model_of(objective, events, FormulaPricing(objective))
    if objective.settings.profile == "papers":
        return objection_by_formula(model, old.timetable, new.timetable)
    simulator = Simulator.of(objective).sized()
    return objection_under_delays(model, simulator, old.timetable, new.timetable, runtime.executor)


def _certain_loss_percent(
    objective: Objective, old: Timetable, new: Timetable, runtime: Runtime
) -> float:
    """Of minutes per passenger: by the formula, or the least that the simulated interval allows."""
    if objective.settings.profile == "papers":
        before, after = (objective.evaluate(times).minutes_per_passenger for times in (old, new))
        return 100 * (after / before - 1)
    fresh = replace(Simulator.of(objective).sized(), stream=TEST_STREAM)
    figures = (figures_of(objective, fresh.simulate(t, runtime.executor)) for t in (old, new))
    gain = gains_between(*figures)["gain_percent"]
    return -gain.mean - gain.margin
