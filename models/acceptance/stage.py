"""The stage that draws up the acceptance sheet of the final timetable."""

import polars as pl

from models.acceptance.compression import section_occupations
from models.acceptance.habits import bound_checks, change_check, habit_exceptions
from models.acceptance.trains import train_shifts
from models.network.network import Network
from models.schema.acceptance import (
    HABITS,
    HabitCheck,
    HabitException,
    SectionOccupation,
    TrainShift,
)
from models.schema.evaluation import SimulationResult
from models.schema.railway import PlannedCall
from models.schema.reports import Measure
from models.schema.tables import Tables
from models.settings import Settings


def acceptance_sheet(tables: Tables, settings: Settings) -> Tables:
    network, habits = Network.from_tables(tables, settings.period_s), settings.habits_kept
    planned = network.timetable_from(tables[PlannedCall])
    changes = train_shifts(network, planned)
    exceptions = habit_exceptions(network, planned, settings)
    checks = bound_checks(network, exceptions, habits)
    checks.append(change_check(changes, tables[SimulationResult], habits))
    checks.sort(key=lambda row: HABITS.index(row["habit"]))
    occupations = pl.concat(
        section_occupations(network, timetable, settings.acceptance).with_columns(
            timetable=pl.lit(name)
        )
        for name, timetable in {"published": network.published, "optimised": planned}.items()
        if timetable is not None
    )
    sheet = Tables(
        {
            HabitCheck: checks,
            HabitException: exceptions,
            TrainShift: changes,
            SectionOccupation: occupations,
        }
    )
    return sheet | Tables({Measure: _measures(sheet)})


def _measures(sheet: Tables) -> list[dict[str, object]]:
    rows: list[tuple[object, ...]] = [
        (
            "optimised",
            "habits_given_up",
            sheet[HabitCheck].filter(state="given up").height,
            "habits",
        )
    ]
    if not (shifts := sheet[TrainShift]["largest_shift_s"]).has_nulls():
        rows.append(("optimised", "trains_moved", (shifts > 0).sum(), "trains"))
    for (name,), own in sheet[SectionOccupation].group_by("timetable", maintain_order=True):
        share = own["occupation_share"]
        rows.append((name, "max_occupation_share", share.max(), "share"))
        rows.append((name, "tracks_over_limit", (share > own["limit_share"]).sum(), "tracks"))
    return [dict(zip(Measure.frame_schema(), row, strict=True)) for row in rows]
