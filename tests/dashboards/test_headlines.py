import pytest

from dashboards.headlines import more_missed_when_simulated
from models.schema.evaluation import SimulationResult


@pytest.mark.parametrize(("optimised", "warned"), [(0.006, True), (0.0031, False), (0.001, False)])
def test_a_clear_rise_of_simulated_missed_transfers_needs_attention(optimised, warned):
    simulated = SimulationResult.frame(
        {"timetable": name, "kpi": "missed_transfer_share", "unit": "share"}
        | {"value": value, "low": value - 1e-4, "high": value + 1e-4}
        for name, value in (("published", 0.003), ("optimised", optimised))
    )
    points = list(more_missed_when_simulated(simulated))
    assert ["rise from 0.30% to 0.60%" in point for point in points] == [True] * warned
