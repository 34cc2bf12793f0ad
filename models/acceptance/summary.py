"""The acceptance sheet in a few sentences."""

import polars as pl

from models.schema.acceptance import HABIT_STATES, HabitCheck, SectionOccupation, TrainShift
from models.schema.railway import NetworkStation
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import counted

SUMMARY_TABLES = (HabitCheck, TrainShift, SectionOccupation, NetworkStation)


def sheet_summary(tables: Tables, settings: Settings) -> list[str]:
    """Nothing for results that have no sheet, as those of release 1.0."""
    if tables[HabitCheck].is_empty():
        return []
    return [
        *_habits(tables[HabitCheck]),
        _trains(tables[TrainShift], settings.acceptance.noticed_shift_s),
        _tracks(tables),
    ]


def supplement_share(changes: pl.DataFrame, column: str) -> float | None:
    """Of all trains together; None if one of them lacks it."""
    minimum = float(changes["minimum_run_s"].sum())
    if changes[column].has_nulls() or not minimum:
        return None
    return float(changes[column].sum()) / minimum


def _habits(checks: pl.DataFrame) -> list[str]:
    named = checks.with_columns(pl.col("habit").str.replace_all("_", " "))
    if (named["state"] == "switched off").all():
        return ["Habits: all switched off."]
    states = [
        f"{state}: {', '.join(habits)}"
        for state in HABIT_STATES
        if state != "given up" and (habits := named.filter(state=state)["habit"].to_list())
    ]
    lost = named.filter(state="given up").select("habit", "message").rows()
    return [f"Habits {'; '.join(states)}."] * bool(states) + [
        f"Habit not kept, {habit}. {message}" for habit, message in lost
    ]


def _trains(changes: pl.DataFrame, noticed_s: int) -> str:
    before = supplement_share(changes, "published_supplement_s")
    after = supplement_share(changes, "supplement_s")
    supplement = "" if after is None else f"Supplement: {after:.1%} of the minimum run times"
    supplement += "" if before is None else f" (published: {before:.1%})"
    supplement += "." * bool(supplement)
    if changes["largest_shift_s"].has_nulls():
        return supplement
    moved, far = (
        (changes["largest_shift_s"] > 0).sum(),
        (changes["shift_s"].abs() > noticed_s).sum(),
    )
    by_far = f", {far:,} by over {noticed_s / 60:g} minutes at the start" * bool(moved)
    return f"Trains moved: {moved:,} of {changes.height:,}{by_far}. {supplement}".strip()


def _tracks(tables: Tables) -> str:
    rows, share = tables[SectionOccupation], pl.col("occupation_share")
    over = dict(rows.group_by("timetable").agg((share > pl.col("limit_share")).sum()).rows())
    new = rows.filter(timetable="optimised")
    fullest = new.sort(share, descending=True, maintain_order=True).row(0, named=True)
    names = dict(
        tables[NetworkStation].select("station_id", pl.coalesce("name", "station_id")).rows()
    )
    before = f" (published: {over['published']:,})" if "published" in over else ""
    return (
        f"Over their occupation limit: {over['optimised']:,} of {counted(new.height, 'track')}"
        f"{before}. The fullest, between {names[fullest['from_station_id']]} and "
        f"{names[fullest['to_station_id']]}, is taken for {fullest['occupation_share']:.0%} of "
        "the period."
    )
