"""The KPIs as cards: how each is shown, and which way is better."""

from typing import NamedTuple

from dashboards.elements import Card, Tone
from dashboards.results import Results
from models.flows.days import DemandDays
from models.schema.evaluation import SimulationResult
from models.schema.platforming import PlatformOverview
from models.schema.possessions import PossessionPlan
from models.schema.railway import NetworkTrain
from models.schema.reports import Violation
from models.verdict import Verdict, estimates
from models.verdict.attention import heaviest_plan
from models.wording import counted, whole_train_sets

_NO_VALUE = "n/a"
_NEGLIGIBLE_SHARE = 0.0005
_NEW_AND_OLD = "optimised", "published"
_NO_HOURS = {
    "kept": ("0", "The published timetable is kept."),
    "unclear": ("Not proven", "Under delays, no gain beyond chance."),
    "not simulated": ("Unknown", "No delays were simulated."),
}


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

    def card(
        self,
        value: float | None,
        before: float | None,
        than: str = "published",
        is_certain: bool = True,
    ) -> Card:
        """A change that may be chance, or that delays have not tested, is not called better."""
        if value is None:
            return Card(self.title, _NO_VALUE, self.explanation)
        card = Card(self.title, self.text(value) + self.unit, self.explanation)
        if before is None:
            return card
        if self.text(value) == self.text(before):
            return card._replace(change=f"same as {than}")
        if not is_certain or (self.unit == "%" and abs(value - before) < _NEGLIGIBLE_SHARE):
            return card._replace(change=f"{than}: {self.text(before)}{self.unit}")
        better = (value < before) == self.lower_is_better
        change = f"{'▼' if value < before else '▲'} from {self.text(before)}{self.unit}"
        return card._replace(
            change=f"{change}: {'better' if better else 'worse'}", tone="good" if better else "bad"
        )


MINUTES = Indicator(
    "simulated_minutes_per_passenger",
    "Minutes per passenger",
    "Waiting, riding, changing and delays, as felt.",
    digits=2,
)
FORMULA_MINUTES = Indicator(
    "minutes_per_passenger",
    "Minutes by the formula",
    "Per passenger, with small everyday delays only.",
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
    "simulated_missed_transfer_share",
    "Missed transfers",
    "Changes that fail under delays.",
    "%",
    scale=100,
)
PUNCTUALITY = Indicator(
    "punctuality_6_minutes",
    "Punctuality",
    "Arrivals less than 6 minutes late.",
    "%",
    scale=100,
    lower_is_better=False,
)
TRAIN_SETS = Indicator(
    "train_sets", "Train sets", "Needed to run the timetable, turns included.", digits=0
)
TRIPS = Indicator("assigned_trips", "Trips", "Carried by the trains.", digits=0)
_UNPLATFORMED = Indicator(
    "unplatformed", "Unplatformed trains", "Calls that find no free platform.", digits=0
)
_BROKEN_RULES = Indicator(
    "violations", "Broken rules", "Headways, turns, platforms and routes.", digits=0
)


def overview_cards(results: Results) -> list[Card]:
    verdict, days = results.verdict, DemandDays.of(results.settings.demand)
    after, before = (results.kpi(FORMULA_MINUTES.kpi, name) for name in _NEW_AND_OLD)
    broken = {name: results.table(Violation, timetable=name).height for name in results.timetables}
    return [
        minutes_card(verdict, after, before),
        hours_saved_card(verdict, days),
        _simulated_card(results, MISSED_TRANSFERS),
        _simulated_card(results, PUNCTUALITY),
        _train_sets_card(results),
        unplatformed_card(results),
        _BROKEN_RULES.card(broken["optimised"], broken.get("published")),
        _works_card(results),
    ]


def minutes_card(
    verdict: Verdict, formula: float | None, formula_before: float | None, than: str = "published"
) -> Card:
    """The realised minutes; the formula's only where nothing was simulated."""
    if not verdict.minutes_per_passenger:
        return FORMULA_MINUTES.card(formula, formula_before, than, is_certain=False)
    after, before = map(verdict.minutes_per_passenger.get, _NEW_AND_OLD)
    return MINUTES.card(after, before, than, is_certain=verdict.outcome in ("better", "worse"))


def hours_saved_card(verdict: Verdict, days: DemandDays) -> Card:
    """Under delays. Per day and per year if the days are known, else over the whole demand."""
    if (hours := verdict.passenger_hours_saved) is None:
        value, why = _NO_HOURS.get(verdict.outcome, (_NO_VALUE, "There is nothing to compare."))
        return Card(HOURS_SAVED.title, value, why)
    if not days.covered:
        return HOURS_SAVED.card(hours, None)
    daily, yearly = days.rates("", hours).values()
    explanation = f"A day. In a year of {days.in_a_year:g} such days: {yearly:,.0f}."
    return HOURS_SAVED._replace(explanation=explanation, digits=int(abs(daily) < 10)).card(
        daily, None
    )


def _simulated_card(results: Results, indicator: Indicator) -> Card:
    found = estimates(results.table(SimulationResult), indicator.kpi.removeprefix("simulated_"))
    if (after := found.get("optimised")) is None:
        return indicator.card(None, None)
    if results.verdict.delays == "papers":
        explanation = "Under the papers' delays, which leave out incidents."
        indicator = indicator._replace(explanation=explanation, digits=2)
    if (before := found.get("published")) is None:
        return indicator.card(after.value, None)
    return indicator.card(after.value, before.value, is_certain=after.differs_from(before))


def _train_sets_card(results: Results) -> Card:
    after, before = (whole_train_sets(results.kpi(TRAIN_SETS.kpi, name)) for name in _NEW_AND_OLD)
    if after is None:
        return Card(
            TRAIN_SETS.title, "Unknown", "No train has turns_into to say what it does next."
        )
    card = TRAIN_SETS.card(after, before)
    if uncounted := results.table(NetworkTrain)["turns_into"].null_count():
        return card._replace(explanation=f"Without {counted(uncounted, 'train')} of unknown turn.")
    return card


def unplatformed_card(results: Results) -> Card:
    """A published plan that names no platform has not failed to find one, so that is no gain."""
    after, unnamed = (
        int(results.table(PlatformOverview, timetable=timetable)["unplatformed"].sum())
        for timetable in ("optimised", "published")
    )
    card = _UNPLATFORMED.card(after, 0 if "published" in results.timetables else None)
    return card._replace(change=f"published plan omits {unnamed:,}") if unnamed else card


def _works_card(results: Results) -> Card:
    plans = results.table(PossessionPlan)
    if (worst := heaviest_plan(plans)) is None:
        return Card("Works", "None", "This scenario has no possessions.")
    impact = worst["impact_minutes_per_passenger"]
    tone: Tone = "warning" if impact else "neutral"
    return Card(
        "Works",
        f"{worst['train_minutes_kept']:.1%}",
        f"Train minutes kept in the heaviest of {counted(plans.height, 'plan')}.",
        "" if impact is None else f"{impact:+.1f} min a passenger",
        tone,
    )
