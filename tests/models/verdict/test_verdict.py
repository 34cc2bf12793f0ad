"""The words that follow from the figures."""

from math import hypot

import pytest

from models.schema.acceptance import HabitCheck
from models.schema.delays import IncidentRate
from models.schema.evaluation import SimulationResult
from models.schema.reports import Assumption, Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.verdict import Side, compared_verdict, verdict
from models.verdict.attention import concerns
from models.wording import warning

KEPT = {
    "subject": "timetable",
    "kind": "left out",
    "message": "The published timetable is kept, as none was better.",
}


def simulated(timetable, kpi, value, margin, formula=None):
    row = {"timetable": timetable, "kpi": kpi, "value": value, "unit": "", "formula_value": formula}
    return row | {"low": value - margin, "high": value + margin}


def result(
    gain=1.0, rough=0.5, punctuality=0.92, missed=0.08, broken=0, trips=6000, late=1.0, before=50
):
    """A plan of 50 realised minutes before, to which the formula gives a gain of 5%."""
    measures = [
        ("published", "minutes_per_passenger", 40),
        ("optimised", "minutes_per_passenger", 38),
        ("optimised", "assigned_trips", trips),
        ("published", "broken_rules", broken),
        ("optimised", "passenger_hours_saved", 200),
    ]
    rows = [
        simulated("published", "minutes_per_passenger", before, 0.3, 40),
        simulated("published", "train_delay_minutes", late, 0.1),
        simulated("optimised", "minutes_per_passenger", before - gain / 2, 0.4, 38),
        simulated("optimised", "gain_percent", gain, 0.1),
        simulated("optimised", "calm_gain_percent", 4, 0.1),
        simulated("optimised", "rough_gain_percent", rough, 0.1),
        simulated("published", "punctuality_6_minutes", 0.92, 0.001),
        simulated("optimised", "punctuality_6_minutes", punctuality, 0.001),
        simulated("published", "missed_transfer_share", 0.08, 0.001),
        simulated("optimised", "missed_transfer_share", missed, 0.001),
    ]
    measures = [{"timetable": t, "kpi": k, "value": v, "unit": ""} for t, k, v in measures]
    return Tables({Measure: measures, SimulationResult: rows})


def test_the_realised_gain_comes_first_in_each_weather_and_the_formulas_second():
    found = verdict(result(), Settings())
    assert found.headline.endswith("it saves the average passenger 30 seconds (1.00%).")
    assert found.lines[0] == (
        "Realised gain, with its 95% interval: 4.00% (3.90 to 4.10) in calm weather, "
        "1.00% (0.90 to 1.10) in ordinary weather, 0.50% (0.40 to 0.60) in rough weather."
    )
    assert found.passenger_hours_saved == pytest.approx(6000 * 0.5 / 60)
    assert "gives a gain of 5.00%" in found.lines[2]


@pytest.mark.parametrize(
    ("figures", "outcome", "words"),
    [
        ({"gain": 0.05}, "unclear", "no gain beyond chance"),
        ({"gain": -2.2}, "worse", "costs the average passenger 1.1 minutes (2.20%)"),
        ({"rough": -0.4}, "better", "but loses in rough weather"),
        ({"gain": -1, "broken": 3}, "worse", "repairs 3 broken rules, and is worse"),
    ],
)
def test_the_formulas_gain_never_makes_a_plan_better(figures, outcome, words):
    found = verdict(result(**figures), Settings())
    assert found.outcome == outcome
    assert words in found.headline
    assert (found.passenger_hours_saved is None) == (outcome == "unclear")


def test_a_kept_timetable_says_so_and_why_and_shows_no_gain():
    found = verdict(result(gain=0) | Tables({Assumption: [KEPT]}), Settings())
    assert found.headline.startswith("The published timetable is kept")
    assert found.lines[0] == "None was better."
    assert not any(found.gain_texts().values())


def test_a_plan_that_was_not_simulated_is_not_called_better():
    found = verdict(Tables({Measure: result()[Measure]}), Settings(simulation={"runs": 0}))
    assert "its gain is unknown" in found.headline
    assert "set runs above 0" in found.lines[-1]


@pytest.mark.parametrize(
    ("settings", "records", "words"),
    [
        ({}, 0, "Belgian figures"),
        (
            {"delays": {"major_mean_s": 900}},
            0,
            "Belgian figures of 2025, but for your major_mean_s",
        ),
        ({}, 800, "fitted to your 800 measured arrivals"),
        ({"profile": "papers"}, 0, "Real delays were not simulated"),
    ],
)
def test_the_verdict_says_whose_delays_they_are(settings, records, words):
    rates = {"level": "railway", "subject_id": "all", "records": records}
    text = str(verdict(result() | Tables({IncidentRate: [rates]}), Settings(**settings)))
    assert words in text
    assert ("Belgian" in text) == ("Belgian" in words)


@pytest.mark.parametrize(
    ("figures", "texts"),
    [
        ({}, []),
        ({"punctuality": 0.918, "missed": 0.0825}, []),
        ({"punctuality": 0.95, "missed": 0.05}, []),
        ({"punctuality": 0.85}, ["Punctuality falls from 92.00% to 85.00%."]),
        ({"missed": 0.14}, ["Missed transfers rise from 8.00% to 14.00%."]),
        ({"gain": 0}, ["The delay simulation does not confirm the formula's gain."]),
    ],
)
def test_a_clear_loss_under_delays_needs_attention(figures, texts):
    assert [concern.text for concern in concerns(result(**figures))] == texts


def test_a_habit_given_up_needs_attention():
    check = {"habit": "no_long_stands", "state": "given up"}
    found = concerns(result() | Tables({HabitCheck: [check]}))
    assert found == [("Habits given up in places: no long stands.", "acceptance")]


def test_a_warning_about_an_input_needs_attention_with_its_file():
    note = {"subject": "x.csv (delay_records): unit", "kind": "estimated"}
    note["message"] = warning("Hardly any train is late. Set the unit.")
    (found,) = concerns(result() | Tables({Assumption: [note]}))
    assert found == ("Hardly any train is late. (x.csv)", "delays")


def compared(before, after, minutes, profile="railway"):
    totals = {"before_minutes": minutes[0], "after_minutes": minutes[1]}
    return compared_verdict(
        Side("A", *before, Settings()),
        Side("B", *after, Settings(profile=profile)),
        totals | {"compared_trips": 6000, "gain_percent": 5},
    )


def test_timetables_simulated_against_each_other_keep_their_narrow_interval_either_way():
    old, new = (result(), "published"), (result(), "optimised")
    assert compared(old, new, (40, 38)).gain_texts()["ordinary"] == "1.00% (0.90 to 1.10)"
    assert compared(new, old, (38, 40)).gain_texts()["ordinary"] == "-1.01% (-1.11 to -0.91)"


def test_two_scenarios_are_compared_on_the_same_trips_with_both_errors():
    found = compared((result(0), "optimised"), (result(4, trips=9, late=2), "optimised"), (28, 28))
    assert found.minutes_per_passenger == {"published": 40, "optimised": 38}
    assert found.gain_percent["ordinary"].margin == pytest.approx(hypot(40 / 50, 40 / 48))
    assert found.headline.startswith("Against A, B is better under delays")
    assert "Their demand differs" in found.lines[-1]


def test_a_change_in_demand_alone_shows_no_gain():
    found = compared((result(), "published"), (result(trips=9, before=45), "published"), (40, 40))
    assert (found.outcome, found.gain_percent["ordinary"].value) == ("unclear", 0)


def test_realised_minutes_of_different_profiles_are_not_compared():
    found = compared((result(), "optimised"), (result(9), "optimised"), (38, 38), "papers")
    assert (found.outcome, found.gain_percent) == ("not simulated", {})
    assert "different profiles" in found.lines[-1]
