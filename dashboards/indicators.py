"""The KPIs as cards: how each is shown, and which way is better."""

from typing import Any, NamedTuple

import polars as pl

from dashboards.elements import Card, Tone
from dashboards.results import Results
from models.flows.days import DemandDays
from models.schema.evaluation import SimulationResult
from models.schema.platforming import PlatformOverview
from models.schema.possessions import PossessionPlan
from models.schema.reports import Violation
from models.wording import counted

_NO_VALUE = "n/a"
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
    "Over the whole demand.",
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
    compared = {
        each: each.card(results.kpi(each.kpi), results.kpi(each.kpi, "published"))
        for each in (MINUTES, HOURS_SAVED, MISSED_TRANSFERS, PUNCTUALITY, TRAIN_SETS)
    }
    compared[HOURS_SAVED] = hours_saved_card(
        results.kpi(HOURS_SAVED.kpi), DemandDays.of(results.settings.demand)
    )
    missed, simulated = compared[MISSED_TRANSFERS], results.table(SimulationResult)
    if missed.tone == "good" and simulated_rise_in_missed_transfers(simulated):
        compared[MISSED_TRANSFERS] = missed._replace(
            change=missed.change.replace("better", "in doubt"),
            explanation="By the formula. In the simulation they rise.",
            tone="warning",
        )
    broken = {name: results.table(Violation, timetable=name).height for name in results.timetables}
    rules = _BROKEN_RULES.card(broken["optimised"], broken.get("published"))
    return [*compared.values(), unplatformed_card(results), rules, _works_card(results)]


def hours_saved_card(hours: float | None, days: DemandDays) -> Card:
    """Per day and per year if the days are known, else over the whole demand."""
    if hours is None or not days.covered:
        return HOURS_SAVED.card(hours, None)
    daily, yearly = days.rates("", hours).values()
    explanation = f"A day. In a year of {days.in_a_year:g} such days: {yearly:,.0f}."
    return HOURS_SAVED._replace(explanation=explanation, digits=int(abs(daily) < 10)).card(
        daily, None
    )


def unplatformed_card(results: Results) -> Card:
    """A published plan that names no platform has not failed to find one, so that is no gain."""
    after, unnamed = (
        int(results.table(PlatformOverview, timetable=timetable)["unplatformed"].sum())
        for timetable in ("optimised", "published")
    )
    card = _UNPLATFORMED.card(after, 0 if "published" in results.timetables else None)
    return card._replace(change=f"published plan omits {unnamed:,}") if unnamed else card


def simulated_rise_in_missed_transfers(simulated: pl.DataFrame) -> tuple[float, float] | None:
    """The published and the optimised share, if the rise is more than chance."""
    rows = simulated.filter(kpi=MISSED_TRANSFERS.kpi).drop_nulls(["low", "high"])
    missed = {row["timetable"]: row for row in rows.iter_rows(named=True)}
    before, after = missed.get("published"), missed.get("optimised")
    if before and after and after["low"] > before["high"]:
        return before["value"], after["value"]
    return None


def heaviest_plan(results: Results) -> dict[str, Any] | None:
    return next(results.table(PossessionPlan).top_k(1, by="rank").iter_rows(named=True), None)


def _works_card(results: Results) -> Card:
    if (worst := heaviest_plan(results)) is None:
        return Card("Works", "None", "This scenario has no possessions.")
    plans = results.table(PossessionPlan)
    impact = worst["impact_minutes_per_passenger"]
    tone: Tone = "warning" if impact else "neutral"
    return Card(
        "Works",
        f"{worst['train_minutes_kept']:.1%}",
        f"Train minutes kept in the heaviest of {counted(plans.height, 'plan')}.",
        "" if impact is None else f"{impact:+.1f} min a passenger",
        tone,
    )
