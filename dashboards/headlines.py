"""The overview's sentences: what a manager reads first."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

import polars as pl

from dashboards.elements import Notice, Pointer
from dashboards.indicators import (
    HOURS_SAVED,
    MINUTES,
    TRIPS,
    heaviest_plan,
    simulated_rise_in_missed_transfers,
)
from dashboards.results import Results
from dashboards.words import listed
from models.schema.evaluation import SimulationResult, StationChange
from models.schema.flows import TripAccount
from models.schema.platforming import PlatformOverview
from models.schema.reports import Violation
from models.wording import counted, duration

_NOTICED_SHARE = 0.005


def verdict(results: Results) -> Notice:
    """Is the new plan better, and for whom?"""
    after, before = results.kpi(MINUTES.kpi), results.kpi(MINUTES.kpi, "published")
    if after is None:
        cure = "Add ticket sales or station counts to see what it means for passengers."
        return Notice("neutral", "The plan has no passengers to be judged by.", [cure])
    if before is None or results.settings.keep_timetable:
        reason = "There is no published timetable to set it against."
        if before is not None:
            reason = "The published timetable was kept, so there is no gain to show."
        return Notice("neutral", f"The average trip takes {after:.1f} minutes.", [reason])
    gain = before - after
    if abs(gain) < 1 / 120:
        return Notice("neutral", "The new plan is as good for passengers as the published one.")
    headline = (
        f"The new plan is {'better' if gain > 0 else 'worse'}: it "
        f"{'saves' if gain > 0 else 'costs'} the average passenger {duration(abs(gain))} "
        f"({abs(gain) / before:.1%})."
    )
    return Notice("good" if gain > 0 else "bad", headline, list(_for_whom(results)))


def _for_whom(results: Results) -> Iterator[str]:
    winning, losing = results.kpi("winning_trips_share"), results.kpi("losing_trips_share")
    if winning is not None and losing is not None:
        shares = f"{winning:.0%} of trips get noticeably shorter and {losing:.0%} longer."
        simulated = results.kpi("simulated_gain_percent")
        yield shares + (
            f" In the delay simulation the gain is {simulated:.1f}%." if simulated else ""
        )
    changes = results.table(StationChange).sort("change_hours").with_columns(name=results.name())
    winners = changes.filter(pl.col("change_hours") < 0)["name"].head(3).to_list()
    losers = changes.filter(pl.col("change_hours") > 0)["name"].reverse().head(2).to_list()
    sentences = [f"Most is won at {listed(winners)}."] if winners else []
    sentences.append(f"Most is lost at {listed(losers)}." if losers else "No station loses.")
    yield " ".join(sentences)


def attention(results: Results) -> Notice:
    pointers = [
        Pointer(text, f"{page}?{urlencode({'scenario': results.scenario} | selections)}")
        for text, page, selections in _points_of_attention(results)
    ]
    if pointers:
        return Notice("warning", "Needs attention", pointers=pointers)
    return Notice("neutral", "Nothing needs attention", ["Every rule is kept, every train placed."])


def _points_of_attention(results: Results) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Each sentence, with the page and selections that tell more."""
    if broken := results.table(Violation, timetable="optimised").height:
        yield f"The plan breaks {counted(broken, 'rule')}.", "timetable", {"show": "optimised"}
    overview = results.table(PlatformOverview, timetable="optimised")
    if not (full := overview.filter(pl.col("unplatformed") > 0)).is_empty():
        worst = results.station_names[full.sort("unplatformed")["station_id"][-1]]
        calls = counted(int(full["unplatformed"].sum()), "call")
        yield f"No platform was found for {calls}, most at {worst}.", "platforms", {}
    for doubt in _doubts_of_the_simulation(results):
        yield doubt, "timetable", {"view": "punctuality"}
    if crowded := results.kpi("overloaded_rides"):
        text = f"Passengers outnumber the seats on {counted(crowded, 'ride')}."
        yield text, "passengers", {"view": "seats"}
    if plan := heaviest_plan(results):
        yield _harm(plan, results.kpi(TRIPS.kpi)), "possessions", {"plan": plan["plan"]}
    lost = results.table(TripAccount, timetable="optimised").filter(
        pl.col("outcome").is_in(["unreachable", "unknown zone"])
    )
    if (share := lost["share"].sum()) >= _NOTICED_SHARE:
        text = f"{share:.1%} of trips have no route or no known station."
        yield text, "lineage", {"view": "trips"}


def _doubts_of_the_simulation(results: Results) -> Iterator[str]:
    simulated = results.table(SimulationResult)
    gains = simulated.filter(timetable="optimised", kpi="gain_percent")
    if (results.kpi(HOURS_SAVED.kpi) or 0) > 0 and (gains["low"] <= 0).any():
        yield "The delay simulation does not confirm the gain."
    if rise := simulated_rise_in_missed_transfers(simulated):
        yield f"In the delay simulation missed transfers rise from {rise[0]:.2%} to {rise[1]:.2%}."


def _harm(plan: dict[str, Any], trips: float | None) -> str:
    harm = f"cut {1 - plan['train_minutes_kept']:.1%} of train minutes"
    if (impact := plan["impact_minutes_per_passenger"]) is not None:
        harm = f"cost the average passenger {duration(impact)}"
    if trips and (stranded := plan["stranded_trips"]):
        harm += f" and strand {counted(stranded, 'trip')} ({stranded / trips:.1%})"
    return f"The heaviest works ({plan['plan']}) {harm}."
