"""The smooth model of realised minutes, against finite differences and the simulation."""

from dataclasses import replace

import numpy as np
import pytest

from models.flows.objective import objective_of
from models.flows.realised.estimator import Estimator
from models.flows.realised.fitting import Sample, fitted
from models.flows.realised.propagation import delay_prices, spread_mean_delays
from models.flows.simulation.figures import figures_of
from models.flows.simulation.runs import Simulator
from models.network.events import event_times
from models.network.network import Timetable
from models.settings import Settings
from models.solving.runtime import InProcessExecutor
from tests.railways import railway

RUNS = {
    "slow": "A 0, B 900-1020, C 1800",
    "fast": "A 420, B ~1260, C 2040",
    "back": "C 2400, B 3000-3060, A 3900",
    "branch": "B 1200, D 1800",
    "later": "B 2400, D 3000",
}
NETWORK = railway(
    RUNS,
    trains={"slow": {"turns_into": "back"}},
    trips={("A", "D"): 50, ("A", "C"): 30, ("C", "A"): 20},
)


def simulator_of(**settings):
    simulator = Simulator.of(objective_of(NETWORK.tables, Settings(**settings)))
    return replace(simulator, runs=1500, passengers_per_run=40)


def test_the_price_of_a_delay_is_what_a_little_more_of_it_costs():
    links, times = Estimator.of(simulator_of()).links, event_times(NETWORK.published)
    direct, spread = (
        np.random.default_rng(0).random((2, len(times))),
        spread_mean_delays(links, times),
    )
    price = delay_prices(links, spread, direct)
    for link in np.flatnonzero(links.along_run):
        head = links.head[link]
        slack = times[head] - times[links.tail[link]] - links.least_s[link]
        for size, scale in enumerate(links.scales):
            primary = links.primary.copy()
            primary[link, size] += 0.01
            more = spread_mean_delays(links._replace(primary=primary), times).delay - spread.delay
            expected = 0.01 * np.exp(-slack / scale) * price[size, head]
            assert (more * direct).sum() == pytest.approx(expected, rel=1e-3)


def test_who_misses_a_transfer_loses_the_time_to_the_next_train():
    simulator = simulator_of()
    guess = Estimator.of(simulator)
    estimator = guess.with_constants(guess.constants._replace(small_s=10.0))
    transfers = estimator.evaluate(NETWORK.published).transfers
    leaves = NETWORK.published.departure[simulator.objective.arc_to_call[transfers.arc]]
    losses = dict(zip(leaves.tolist(), transfers.loss_s[0] / transfers.passengers, strict=True))
    assert losses == {1200: pytest.approx(1200)}


@pytest.mark.parametrize("delays", [{}, {"minor_mean_s": 100, "major_per_train_hour": 0.03}])
def test_the_fitted_model_tells_what_a_buffer_saves_in_a_timetable_it_has_not_seen(delays):
    simulator = simulator_of(delays=delays)
    shift = 180 * (NETWORK.calls.train == NETWORK.train_numbers["branch"])
    timetables = NETWORK.published, Timetable(*(times + shift for times in NETWORK.published))
    simulations = [simulator.simulate(one, InProcessExecutor()) for one in timetables]
    guess = Estimator.of(simulator)
    estimator = fitted(guess, guess.constants, [Sample(timetables[0], simulations[0])])
    for timetable, simulation in zip(timetables, simulations, strict=True):
        estimate, figures = estimator.evaluate(timetable), figures_of(guess.objective, simulation)
        simulated = figures["minutes_per_passenger"].mean
        assert estimate.minutes_per_passenger == pytest.approx(simulated, abs=0.75)
        missed = figures["missed_transfer_share"].mean
        assert estimate.missed_share == pytest.approx(missed, rel=0.35)
