import pytest

from dashboards.indicators import PUNCTUALITY, TRAIN_SETS, simulated_rise_in_missed_transfers
from models.schema.evaluation import SimulationResult


@pytest.mark.parametrize(("optimised", "warned"), [(0.006, True), (0.0031, False), (0.001, False)])
def test_a_clear_rise_of_simulated_missed_transfers_needs_attention(optimised, warned):
    simulated = SimulationResult.frame(
        {"timetable": name, "kpi": "missed_transfer_share", "unit": "share"}
        | {"value": value, "low": value - 1e-4, "high": value + 1e-4}
        for name, value in (("published", 0.003), ("optimised", optimised))
    )
    assert simulated_rise_in_missed_transfers(simulated) == ((0.003, 0.006) if warned else None)


def test_a_card_knows_which_way_is_better():
    assert (TRAIN_SETS.card(80, 82).tone, TRAIN_SETS.card(83, 82).tone) == ("good", "bad")
    assert (PUNCTUALITY.card(0.95, 0.9).tone, PUNCTUALITY.card(0.8, 0.9).tone) == ("good", "bad")
    assert TRAIN_SETS.card(82.01, 82).change == "same as published"
