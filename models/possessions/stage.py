"""The stage: an adjusted timetable for every plan, ranked by what it does to passengers."""

from typing import Any

import polars as pl

from models.flows.evaluation.figures import Figures, figure_frame
from models.network.assumptions import Assumptions
from models.possessions.problem.plans import plans_of
from models.possessions.study import Assessment, Study
from models.possessions.windows.proposal import propose_windows
from models.schema.possessions import (
    AdjustedCall,
    Closure,
    Possession,
    PossessionPlan,
    ReplacementBus,
    TrainChange,
    Turnaround,
)
from models.schema.reports import Assumption, Measure, SolverRun
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime

PLAN_TABLES = AdjustedCall, Closure, TrainChange, Turnaround, ReplacementBus
"""The tables to which each plan adds its rows."""

_IMPACT_UNITS = {
    "extra_minutes": "minutes",
    "extra_transfers": "transfers",
    "stranded_trips": "trips",
    "impact_minutes": "minutes",
    "impact_minutes_per_passenger": "minutes",
}


def adjust_timetables(tables: Tables, settings: Settings, runtime: Runtime) -> Tables:
    if tables[Possession].is_empty():
        return Tables()
    study = Study(tables, settings, runtime)
    proposed_plans, proposal = propose_windows(study, tables)
    plans = plans_of(tables) + proposed_plans
    runtime.progress(0, f"Adjusting the timetable for {', '.join(plan.name for plan in plans)}")
    assessed = study.assess(plans)
    results = Tables(
        {
            table: pl.concat(one.tables[table] for one in assessed)
            for table in (*PLAN_TABLES, SolverRun)
        }
    )
    ranked = sorted(assessed, key=lambda one: (one.harm, -one.train_minutes_kept))
    summary: dict[type[Table], Any] = {
        PossessionPlan: [_plan_row(one) | {"rank": rank} for rank, one in enumerate(ranked, 1)],
        Measure: pl.concat(
            figure_frame(_figures(one)).with_columns(timetable=pl.lit(f"plan {one.plan.name}"))
            for one in assessed
        ),
        Assumption: _assumptions(study, results),
    }
    return results | proposal | Tables(summary)


def _plan_row(one: Assessment) -> dict[str, Any]:
    starts, ends = one.plan.times
    row = {"plan": one.plan.name, "possession_ids": ", ".join(one.plan.possession_ids)}
    figures = {name: value for name, (value, _) in _figures(one).items()}
    return row | {"starts": starts, "ends": ends} | figures


def _figures(one: Assessment) -> Figures:
    calls, changes, turns = (one.tables[table] for table in (AdjustedCall, TrainChange, Turnaround))
    trains = {
        "cancelled_trains": "cancelled",
        "shortened_trains": "cut",
        "delayed_trains": "delayed",
    }
    impact = one.impact._asdict() if one.impact else {}
    return {
        "train_minutes_kept": (one.train_minutes_kept, "share"),
        **{
            name: (changes.filter(change=change)["train_id"].n_unique(), "trains")
            for name, change in trains.items()
        },
        "arrival_delay_s": (float(calls.filter("stops")["arrival_delay_s"].sum()), "s"),
        "unpaired_short_turns": (turns["turn_s"].null_count(), "train sets"),
        "unplatformed_calls": (calls["platform_id"].null_count(), "calls"),
        **{name: (impact.get(name), unit) for name, unit in _IMPACT_UNITS.items()},
    }


def _assumptions(study: Study, results: Tables) -> pl.DataFrame:
    notes, closures = Assumptions(), results[Closure]
    notes.note(
        "possessions.passengers",
        closures["plan"].n_unique() * (not study.flows.assigned_trips),
        "Without demand, possessions weigh all trains alike and their effect on passengers is "
        "unknown. Plans are ranked by the train minutes that they keep.",
        "missing",
    )
    notes.note(
        "possessions.platform_id",
        closures["assumed_platforms"].count(),
        "Station tracks that are closed by count are taken to be the least used platforms.",
    )
    unplatformed = results[AdjustedCall]["platform_id"].null_count()
    notes.note(
        "adjusted_timetable.platform_id",
        unplatformed,
        f"No platform or route is free for {unplatformed} of the calls under possessions, though "
        "their stations have tracks enough by count. Trains that stand long may have to change "
        "platforms from one period to the next.",
        "left out",
    )
    notes.note(
        "replacement_buses",
        results[ReplacementBus].select("plan", "bus_id").n_unique(),
        f"Replacement buses take {study.settings.possessions.bus_time_factor:g} times as long as "
        "the trains, and have room for everyone.",
        "estimated",
    )
    return notes.frame()
