"""The planner's acceptance sheet: habits, trains moved, supplements and the use of the tracks."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.elements import Card, Tone
from dashboards.figures import acceptance as figures
from dashboards.indicators import Indicator
from dashboards.results import Results
from dashboards.words import label, labels, minutes, percent
from models.acceptance.summary import supplement_share
from models.schema.acceptance import HabitCheck, HabitException, TrainShift
from models.wording import counted

_TONES: dict[str, Tone] = {"kept": "good", "given up": "bad", "not checked": "warning"}
_OVER_LIMIT = Indicator(
    "tracks_over_limit", "Tracks over their limit", "With the trains pushed together.", digits=0
)


def acceptance(results: Results) -> None:
    checks, shifts = results.need(HabitCheck, figures.NO_SHEET), results.table(TrainShift)
    now, before = (results.kpi(_OVER_LIMIT.kpi, name) for name in ("optimised", "published"))
    moved = _moved_card(shifts, results.settings.acceptance.noticed_shift_s)
    elements.cards(
        [_habits_card(checks), moved, _supplement_card(shifts), _OVER_LIMIT.card(now, before)]
    )
    _habits(results, checks)
    _trains(results, shifts)
    _tracks(results)


def _habits_card(checks: pl.DataFrame) -> Card:
    kept, lost = (checks.filter(state=state).height for state in ("kept", "given up"))
    if not kept + lost:
        return Card("Habits kept", "None", "None is switched on and applies.")
    explanation = "Of those that are switched on and apply."
    given_up = f"{lost} given up" * bool(lost)
    return Card("Habits kept", f"{kept} of {kept + lost}", explanation, given_up, "bad")


def _moved_card(shifts: pl.DataFrame, noticed_s: int) -> Card:
    if shifts["largest_shift_s"].has_nulls():
        return Card("Trains moved", "n/a", "A line plan has no times to move from.")
    moved = (shifts["largest_shift_s"] > 0).sum()
    far = counted(int((shifts["shift_s"].abs() > noticed_s).sum()), "starts", "start")
    explanation = f"{far} over {noticed_s / 60:g} minutes earlier or later."
    return Card("Trains moved", f"{moved:,} of {shifts.height:,}", explanation)


def _supplement_card(shifts: pl.DataFrame) -> Card:
    """Neither more nor less of it is better in itself."""
    old, new = (
        supplement_share(shifts, name) for name in ("published_supplement_s", "supplement_s")
    )
    value, before = (
        "n/a" if new is None else f"{new:.1%}",
        "" if old is None else f"published: {old:.1%}",
    )
    return Card("Supplement", value, "Beyond the minimum run times, in all.", before)


def _habits(results: Results, checks: pl.DataFrame) -> None:
    elements.heading(
        "Habits", "What the published timetable does throughout, the new one does too."
    )
    elements.notes(
        (label(state), _TONES.get(state, "neutral"), f"{label(habit)}. {message}")
        for habit, state, message in checks.select("habit", "state", "message").rows()
    )
    if not (exceptions := results.table(HabitException)).is_empty():
        rows = exceptions.sort("excess_s", descending=True).select(
            labels("habit").alias("Habit given up"),
            pl.col("train_id").alias("Train"),
            results.name().alias("Station"),
            pl.col("excess_s").alias("By (s)"),
            pl.col("message").alias("What happens"),
        )
        elements.table(rows, "habit-exceptions", rows=6, widths={"What happens": 620})


def _trains(results: Results, shifts: pl.DataFrame) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        elements.heading("Supplement by train", "What a run takes beyond its minimum.")
        elements.chart(figures.supplement_by_train(results), "supplement-by-train")
    if (shifts["largest_shift_s"] > 0).any():
        with right:
            elements.heading("Trains moved", "Those with no time changed are not drawn.")
            elements.chart(figures.trains_moved(results), "trains-moved")
    rows = shifts.sort("largest_shift_s", descending=True, maintain_order=True).select(
        pl.col("train_id").alias("Train"),
        pl.col("line_id").alias("Line"),
        minutes("shift_s").alias("Starts later (min)"),
        minutes("largest_shift_s").alias("Moves at most (min)"),
        minutes("longest_added_dwell_s").alias("Most added to a dwell (min)"),
        minutes("minimum_run_s").alias("Minimum run (min)"),
        percent("published_supplement_share").alias("Supplement, published (%)"),
        percent("supplement_share").alias("Supplement, new (%)"),
    )
    elements.table(rows, "train-shifts", rows=8)


def _tracks(results: Results) -> None:
    elements.heading(
        "How full the tracks are",
        "The share of the period that a track's trains take when pushed together, after UIC 406. "
        "The limits are settings under [acceptance].",
    )
    tracks, fullest = figures.named_tracks(results)
    published = tracks.filter(timetable="published").select("name", before="taken")
    rows = fullest.join(published, "name", how="left", maintain_order="left").select(
        pl.col("section").alias("Section"),
        pl.col("track").alias("Track"),
        pl.col("trains").alias("Trains"),
        pl.col("before").alias("Published (%)"),
        pl.col("taken").alias("New (%)"),
        percent("limit_share").round().cast(pl.Int64).alias("Limit (%)"),
    )
    left, right = st.columns(2, gap="medium")
    with left:
        elements.chart(figures.track_use(results), "section-occupations")
    with right:
        elements.table(rows, "section-occupations", rows=12)
