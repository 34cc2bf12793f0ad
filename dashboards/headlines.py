"""The overview's figures and sentences: what a manager reads first."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from dashboards.elements import Card, Notice, Tone
from dashboards.results import Results
from dashboards.words import duration, listed
from models.schema.evaluation import SimulationResult, StationChange
from models.schema.flows import TripAccount
from models.schema.platforming import PlatformOverview
from models.schema.possessions import PossessionPlan
from models.schema.reports import Violation
from models.wording import counted

_NO_VALUE = "n/a"
_NOTICED_SHARE = 0.005
_NEGLIGIBLE_SHARE = 0.0005


class Indicator(NamedTuple):
    """A KPI as it is shown: times `scale`, in `unit`, to `digits` decimals."""

    kpi: str
    title: str
    explanation: str
    unit: str = ""
    digits: int = 1
    scale: float = 1
    lower_is_better: bool = True

    def text(self, value: float, sign: str = "") -> str:
        return f"{value * self.scale:{sign},.{self.digits}f}"

    def card(self, value: float | None, before: float | None, than: str = "published") -> Card:
        if value is None:
            return Card(self.title, _NO_VALUE, self.explanation)
        card = Card(self.title, self.text(value) + self.unit, self.explanation)
        if before is None:
            return card
        if self.text(value) == self.text(before):
            return card._replace(change=f"same as {than}")
        if self.unit == "%" and abs(value - before) < _NEGLIGIBLE_SHARE:
            return card._replace(change=f"{than}: {self.text(before)}%")
        better = (value < before) == self.lower_is_better
        change = f"{'▼' if value < before else '▲'} from {self.text(before)}{self.unit}"
        return card._replace(
            change=f"{change}: {'better' if better else 'worse'}", tone="good" if better else "bad"
        )


MINUTES = Indicator(
    "minutes_per_passenger",
    "Minutes per passenger",
    "Waiting, riding, changing and delays, as felt.",
    digits=2,
)
HOURS_SAVED = Indicator(
    "passenger_hours_saved",
    "Passenger hours saved",
    "On all trips, against the published plan.",
    digits=0,
    lower_is_better=False,
)
MISSED_TRANSFERS = Indicator(
    "missed_transfer_share",
    "Missed transfers",
    "Lost to everyday delays, by the formula.",
    "%",
    digits=2,
    scale=100,
)
PUNCTUALITY = Indicator(
    "punctuality_3_minutes",
    "Punctuality",
    "Simulated arrivals less than 3 minutes late.",
    "%",
    digits=2,
    scale=100,
    lower_is_better=False,
)
TRAIN_SETS = Indicator("train_sets", "Train sets", "Needed to run the timetable, turns included.")
TRIPS = Indicator("assigned_trips", "Trips", "Carried by the trains.", digits=0)
_UNPLATFORMED = Indicator(
    "unplatformed", "Unplatformed trains", "Calls that find no free platform.", digits=0
)
_BROKEN_RULES = Indicator(
    "violations", "Broken rules", "Headways, turns, platforms and routes.", digits=0
)


def overview_cards(results: Results) -> list[Card]:
    compared = (
        each.card(results.kpi(each.kpi), results.kpi(each.kpi, "published"))
        for each in (MINUTES, HOURS_SAVED, MISSED_TRANSFERS, PUNCTUALITY, TRAIN_SETS)
    )
    broken = {name: results.table(Violation, timetable=name).height for name in results.timetables}
    rules = _BROKEN_RULES.card(broken["optimised"], broken.get("published"))
    return [*compared, unplatformed_card(results), rules, _works_card(results)]


def unplatformed_card(results: Results) -> Card:
    """A published plan that names no platform has not failed to find one, so that is no gain."""
    after, unnamed = (
        int(results.table(PlatformOverview, timetable=timetable)["unplatformed"].sum())
        for timetable in ("optimised", "published")
    )
    card = _UNPLATFORMED.card(after, 0 if "published" in results.timetables else None)
    return card._replace(change=f"published: {unnamed:,} not named") if unnamed else card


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


def attention(results: Results) -> Notice:
    if points := [f"• {point}" for point in _points_of_attention(results)]:
        return Notice("warning", "Needs attention", points)
    return Notice("neutral", "Nothing needs attention", ["Every rule is kept, every train placed."])


def _for_whom(results: Results) -> Iterator[str]:
    winning, losing = results.kpi("winning_trips_share"), results.kpi("losing_trips_share")
    if winning is not None and losing is not None:
        yield f"{winning:.0%} of trips get noticeably shorter and {losing:.0%} longer."
    changes = results.table(StationChange).sort("change_hours").with_columns(name=results.name())
    winners = changes.filter(pl.col("change_hours") < 0)["name"].head(3).to_list()
    losers = changes.filter(pl.col("change_hours") > 0)["name"].reverse().head(2).to_list()
    sentences = [f"Most is won at {listed(winners)}."] if winners else []
    sentences.append(f"Most is lost at {listed(losers)}." if losers else "No station loses.")
    yield " ".join(sentences)


def _points_of_attention(results: Results) -> Iterator[str]:
    if broken := results.table(Violation, timetable="optimised").height:
        yield f"The plan breaks {counted(broken, 'rule')}: see Timetable."
    overview = results.table(PlatformOverview, timetable="optimised")
    if not (full := overview.filter(pl.col("unplatformed") > 0)).is_empty():
        worst = results.station_names[full.sort("unplatformed")["station_id"][-1]]
        calls = counted(int(full["unplatformed"].sum()), "call")
        yield f"No platform was found for {calls}, most at {worst}: see Platforms."
    simulated = results.table(SimulationResult, timetable="optimised", kpi="gain_percent")
    gain = results.kpi(HOURS_SAVED.kpi) or 0
    if gain > 0 and (simulated["low"] <= 0).any():
        yield "The delay simulation does not confirm the gain: see Timetable."
    yield from more_missed_when_simulated(results.table(SimulationResult))
    if crowded := results.kpi("overloaded_rides"):
        yield f"Passengers outnumber the seats on {counted(crowded, 'ride')}: see Passengers."
    if plans := results.table(PossessionPlan).sort("rank").to_dicts():
        yield _worst_works(plans[-1])
    lost = results.table(TripAccount, timetable="optimised").filter(
        pl.col("outcome").is_in(["unreachable", "unknown zone"])
    )
    if (share := lost["share"].sum()) >= _NOTICED_SHARE:
        yield f"{share:.1%} of trips have no route or no known station: see Lineage and quality."


def more_missed_when_simulated(simulated: pl.DataFrame) -> Iterator[str]:
    """The formula and the simulation can disagree, and the card shows only the formula."""
    rows = simulated.filter(kpi=MISSED_TRANSFERS.kpi).drop_nulls(["low", "high"])
    missed = {row["timetable"]: row for row in rows.iter_rows(named=True)}
    before, after = missed.get("published"), missed.get("optimised")
    if before and after and after["low"] > before["high"]:
        yield (
            f"In the delay simulation missed transfers rise from {before['value']:.2%} to "
            f"{after['value']:.2%}: see Timetable."
        )


def _worst_works(plan: dict) -> str:
    harm = f"cut {1 - plan['train_minutes_kept']:.1%} of train minutes"
    if (impact := plan["impact_minutes_per_passenger"]) is not None:
        harm = f"cost the average passenger {duration(impact)}"
    if stranded := plan["stranded_trips"]:
        harm += f" and strand {counted(stranded, 'trip')}"
    return f"The heaviest works ({plan['plan']}) {harm}: see Possessions."


def _works_card(results: Results) -> Card:
    plans = results.table(PossessionPlan)
    if plans.is_empty():
        return Card("Works", "None", "This scenario has no possessions.")
    worst = plans.sort("rank").row(-1, named=True)
    impact = worst["impact_minutes_per_passenger"]
    tone: Tone = "warning" if impact else "neutral"
    return Card(
        "Works",
        f"{worst['train_minutes_kept']:.1%}",
        f"Train minutes kept in the heaviest of {counted(plans.height, 'plan')}.",
        "" if impact is None else f"{impact:+.1f} min a passenger",
        tone,
    )
