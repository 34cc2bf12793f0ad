"""Networks so large that passengers keep their routes through several rounds."""

import numpy as np
import pytest

from models.flows.objective import Objective, trip_matrix
from models.network.activities.event_network import EventNetwork
from models.network.events import event_times
from models.network.rules import broken_rules
from models.schema.demand import StationOd
from models.schema.railway import OptimisedCall
from models.schema.timetabling import SearchStep
from models.settings import Settings
from models.solving.annealing import Limit
from models.solving.compiling import working_clock
from models.solving.runtime import Runtime
from models.timetabling.optimise import optimise_timetable
from models.timetabling.railway import model
from models.timetabling.railway.costs import CostParameters
from models.timetabling.railway.formula import FormulaPricing
from models.timetabling.realised_search import RealisedSearch
from tests.random_railways import random_railway

NETWORK = random_railway(3, trains=6)
EVENTS = EventNetwork.of(NETWORK, Settings(profile="papers"))
OBJECTIVE = Objective(NETWORK, trip_matrix(NETWORK, NETWORK.tables[StationOd]), Settings())


@pytest.fixture(autouse=True)
def every_network_is_large(monkeypatch):
    monkeypatch.setattr(model, "PARAMETERS", CostParameters(large_routing=0))


def test_an_estimate_is_exact_where_the_passengers_were_routed():
    large, random = (
        model.model_of(OBJECTIVE, EVENTS, FormulaPricing(OBJECTIVE)),
        np.random.default_rng(0),
    )
    times = np.append(event_times(NETWORK.published), 0)
    surrogate = large.evaluate(times, None, random)
    assert large.estimate(times, surrogate.memory, random).value == pytest.approx(surrogate.value)


@pytest.mark.parametrize("limit", [{"time_limit_s": 1}, {"timetabling": {"iterations": 60}}])
def test_the_search_reports_true_values_though_its_rounds_estimate(limit):
    result = optimise_timetable(NETWORK.tables, Settings(profile="papers", **limit), Runtime())
    timetable = NETWORK.timetable_from(result[OptimisedCall])
    minutes = OBJECTIVE.evaluate(timetable).minutes_per_passenger
    assert broken_rules(NETWORK, timetable) == []
    assert minutes < OBJECTIVE.evaluate(NETWORK.published).minutes_per_passenger
    assert result[SearchStep]["best_minutes_per_passenger"][-1] == pytest.approx(minutes)


def test_passengers_are_routed_once_a_stretch_and_not_once_a_round(monkeypatch):
    routings, reflow = [], model.reflow
    monkeypatch.setattr(model, "reflow", lambda *given: routings.append(1) or reflow(*given))
    settings = Settings(profile="papers", timetabling={"iterations": 60, "chains": 1})
    optimise_timetable(NETWORK.tables, settings, Runtime())
    assert 3 <= len(routings) <= 15


def test_the_search_anneals_even_if_setting_up_has_used_the_limit():
    events, spent = EventNetwork.of(NETWORK, Settings()), Limit(6, began=working_clock() - 6)
    search = RealisedSearch(OBJECTIVE, events, Runtime(), lambda *_: None)
    search.run(np.append(event_times(NETWORK.published), 0), spent)
    assert spent.rounds_done > 10
