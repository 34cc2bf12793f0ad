"""Whom a plan helps, and what needs attention, in the sentences that a manager reads."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import polars as pl

from models.schema.acceptance import HabitCheck, SectionOccupation
from models.schema.evaluation import SimulationResult, StationChange
from models.schema.flows import TripAccount
from models.schema.platforming import PlatformOverview
from models.schema.possessions import PossessionPlan
from models.schema.railway import NetworkStation
from models.schema.reports import Assumption, Measure, Violation
from models.schema.tables import Tables
from models.verdict.estimates import estimates
from models.wording import WARNING, counted, duration, listed, with_its_file

ATTENTION_TABLES = (
    *(Measure, SimulationResult, Assumption, Violation, PlatformOverview, PossessionPlan),
    *(TripAccount, HabitCheck, SectionOccupation, StationChange, NetworkStation),
)

_NOTICED_SHARE = 0.005  # of the trips
_NOTICED_CHANGE = 0.003  # of punctuality, or of the share of transfers missed

Topic = Literal[
    "inputs", "rules", "platforms", "punctuality", "delays", "acceptance", "seats", "works", "trips"
]


class Concern(NamedTuple):
    text: str
    topic: Topic


def for_whom(tables: Tables) -> list[str]:
    """Nothing where no trip changes. Only the formula knows every journey, so it is by that."""
    winning, losing = _kpi(tables, "winning_trips_share"), _kpi(tables, "losing_trips_share")
    changes = tables[StationChange].sort("change_hours").with_columns(name=_station_name(tables))
    winners = changes.filter(pl.col("change_hours") < 0)["name"].head(3).to_list()
    losers = changes.filter(pl.col("change_hours") > 0)["name"].reverse().head(2).to_list()
    if winning is None or losing is None or not (winners or losers):
        return []
    return [
        f"By the formula, {winning:.0%} of trips get noticeably shorter and {losing:.0%} longer.",
        *([f"Most is won at {listed(winners)}."] if winners else []),
        f"Most is lost at {listed(losers)}." if losers else "No station loses.",
    ]


def concerns(tables: Tables) -> list[Concern]:
    """From `ATTENTION_TABLES`, the gravest first."""
    kinds = _inputs, _operation, _under_delays, _acceptance, _passengers
    return [concern for kind in kinds for concern in kind(tables)]


def heaviest_plan(plans: pl.DataFrame) -> dict[str, Any] | None:
    """The row of `possession_plans` that costs passengers most."""
    return next(plans.top_k(1, by="rank").iter_rows(named=True), None)


def _inputs(tables: Tables) -> Iterator[Concern]:
    """The first sentence of each warning. Its cure stands among the assumptions."""
    for subject, message in tables[Assumption].select("subject", "message").rows():
        if message.startswith(WARNING):
            fault = message.removeprefix(WARNING).partition(". ")[0].removesuffix(".")
            topic: Topic = "delays" if "delay" in subject else "inputs"
            yield Concern(with_its_file(subject, f"{fault}."), topic)


def _operation(tables: Tables) -> Iterator[Concern]:
    if broken := tables[Violation].filter(timetable="optimised").height:
        yield Concern(f"The plan breaks {counted(broken, 'rule')}.", "rules")
    full = tables[PlatformOverview].filter(pl.col("unplatformed") > 0, timetable="optimised")
    if not full.is_empty():
        worst = full.sort("unplatformed").select(_station_name(tables))[-1].item()
        calls = counted(int(full["unplatformed"].sum()), "call")
        yield Concern(f"No platform was found for {calls}, most at {worst}.", "platforms")


def _under_delays(tables: Tables) -> Iterator[Concern]:
    simulated = tables[SimulationResult]
    gain = estimates(simulated, "gain_percent").get("optimised")
    if gain and gain.sign <= 0 and (_kpi(tables, "passenger_hours_saved") or 0) > 0:
        yield Concern("The delay simulation does not confirm the formula's gain.", "punctuality")
    changes = {
        "punctuality_6_minutes": ("Punctuality falls", -1),
        "missed_transfer_share": ("Missed transfers rise", 1),
    }
    for kpi, (words, worse) in changes.items():
        shares = estimates(simulated, kpi)
        old, new = shares.get("published"), shares.get("optimised")
        if not (old and new and new.differs_from(old)):
            continue
        # The papers' delays make so few miss a train that a rise is better judged by its ratio.
        if worse * (new.value - old.value) > min(_NOTICED_CHANGE, old.value / 10):
            yield Concern(f"{words} from {old.value:.2%} to {new.value:.2%}.", "punctuality")
    if not tables[Assumption].filter(subject="delays.fit").is_empty():
        yield Concern("The delay model does not match the delay records.", "delays")


def _acceptance(tables: Tables) -> Iterator[Concern]:
    if lost := tables[HabitCheck].filter(state="given up")["habit"].to_list():
        habits = listed([habit.replace("_", " ") for habit in lost])
        yield Concern(f"Habits given up in places: {habits}.", "acceptance")
    over = tables[SectionOccupation].filter(pl.col("occupation_share") > pl.col("limit_share"))
    if now := over.filter(timetable="optimised").height:
        has_published = "published" in tables[SectionOccupation]["timetable"]
        before = f" (published: {over.height - now:,})" * has_published
        tracks = counted(now, "track is", "tracks are")
        yield Concern(f"{tracks} fuller than the occupation limit{before}.", "acceptance")


def _passengers(tables: Tables) -> Iterator[Concern]:
    if crowded := _kpi(tables, "overloaded_rides"):
        yield Concern(f"Passengers outnumber the seats on {counted(crowded, 'ride')}.", "seats")
    if plan := heaviest_plan(tables[PossessionPlan]):
        yield Concern(_harm(plan, _kpi(tables, "assigned_trips")), "works")
    is_lost = pl.col("outcome").is_in(["unreachable", "unknown zone"])
    share = tables[TripAccount].filter(is_lost, timetable="optimised")["share"].sum()
    if share >= _NOTICED_SHARE:
        yield Concern(f"{share:.1%} of trips have no route or no known station.", "trips")


def _harm(plan: dict[str, Any], trips: float | None) -> str:
    harm = f"cut {1 - plan['train_minutes_kept']:.1%} of train minutes"
    if (impact := plan["impact_minutes_per_passenger"]) is not None:
        harm = f"cost the average passenger {duration(impact)}"
    if trips and (stranded := plan["stranded_trips"]):
        harm += f" and strand {counted(stranded, 'trip')} ({stranded / trips:.1%})"
    return f"The heaviest works ({plan['plan']}) {harm}."


def _kpi(tables: Tables, kpi: str) -> float | None:
    return next(iter(tables[Measure].filter(timetable="optimised", kpi=kpi)["value"]), None)


def _station_name(tables: Tables) -> pl.Expr:
    names = tables[NetworkStation].select("station_id", "name").drop_nulls().rows()
    return pl.col("station_id").replace(dict(names))
