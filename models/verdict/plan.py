"""The verdict on a scenario's result.

It rests on the realised gain: the minutes that simulated passengers save under delays. A plan is
called better only if the 95% interval of that gain lies above zero. The formula comes second, as
it knows only small everyday delays.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Literal

import polars as pl

from models.flows.calibration.source import UNFIT_SUBJECT, delay_source
from models.flows.days import DemandDays
from models.schema.delays import IncidentRate
from models.schema.evaluation import SimulationResult
from models.schema.reports import Assumption, Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.verdict.estimates import WEATHERS, Estimate, estimates, percent_figure
from models.wording import counted, duration

VERDICT_TABLES = (Measure, SimulationResult, Assumption, IncidentRate)
_IS_REASON_TO_KEEP = (pl.col("subject") == "timetable") & (pl.col("kind") == "left out")
IS_IN_VERDICT = _IS_REASON_TO_KEEP | (pl.col("subject") == UNFIT_SUBJECT)
"""The rows of `assumptions` that the verdict tells itself."""

Outcome = Literal["better", "worse", "unclear", "kept", "not simulated", "line plan", "no demand"]


@dataclass(frozen=True)
class Verdict:
    """The words, and the figures behind them. A figure that is not known is None or absent."""

    outcome: Outcome
    brief: str  # a few words, for a list of scenarios
    headline: str
    lines: tuple[str, ...]
    remarks: tuple[str, ...]  # those lines that say more than the figures below
    gain_percent: dict[str, Estimate]  # realised, by weather
    minutes_per_passenger: dict[str, float]  # realised in ordinary weather, by timetable
    punctuality_6_minutes: dict[str, float]
    missed_transfer_share: dict[str, float]
    passenger_hours_saved: float | None  # realised, over the whole demand
    formula_gain_percent: float | None
    repaired_rules: int
    delays: str  # `records`, `settings`, `belgian` or `papers`

    def __str__(self) -> str:
        return "\n".join([self.headline, *self.lines])

    def gain_texts(self) -> dict[str, str]:
        """For a row of a table: each weather's gain, and then the formula's. Empty if unknown."""
        texts = dict.fromkeys([*WEATHERS, "formula"], "")
        if self.outcome in ("kept", "line plan"):
            return texts
        if self.formula_gain_percent is not None:
            texts["formula"] = f"{percent_figure(self.formula_gain_percent)}%"
        return texts | {weather: gain.as_percent() for weather, gain in self.gain_percent.items()}

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def verdict(
    tables: Tables,
    settings: Settings,
    before: str = "the published timetable",
    after: str = "The new plan",
) -> Verdict:
    """From `VERDICT_TABLES`. `before` and `after` name their `published` and `optimised` rows."""
    case = _Case(tables, settings, before, after)
    lines, figures = tuple(case.lines()), case.figure_lines()
    return Verdict(
        outcome=case.outcome,
        brief=case.brief(),
        headline=case.headline(),
        lines=lines,
        remarks=tuple(line for line in lines if line not in figures),
        gain_percent=case.gains,
        minutes_per_passenger=case.minutes,
        punctuality_6_minutes=case.punctuality,
        missed_transfer_share=case.missed,
        passenger_hours_saved=case.hours_saved(),
        formula_gain_percent=case.formula_gain,
        repaired_rules=case.repaired,
        delays=case.source.kind,
    )


class _Case:
    """The facts of one scenario, and the sentences that follow from them."""

    def __init__(self, tables: Tables, settings: Settings, before: str, after: str) -> None:
        self.settings, self.before, self.after = settings, before, after
        self.source = delay_source(tables[IncidentRate], settings)
        measures, simulated = tables[Measure], tables[SimulationResult]
        self.formula = _by_timetable(measures, "minutes_per_passenger")
        self.trips = _by_timetable(measures, "assigned_trips").get("optimised", 0)
        self.moved = _by_timetable(measures, "trains_moved").get("optimised")
        self.broken = _by_timetable(measures, "broken_rules")
        self.repaired = int(self.broken.get("published", 0) * (not self.broken.get("optimised")))
        self.minutes = _by_timetable(simulated, "minutes_per_passenger")
        self.punctuality = _by_timetable(simulated, "punctuality_6_minutes")
        self.missed = _by_timetable(simulated, "missed_transfer_share")
        self.gains = {
            weather: gain
            for weather, prefix in WEATHERS.items()
            for gain in estimates(simulated, f"{prefix}gain_percent").values()
        }
        old, new = self.formula.get("published"), self.formula.get("optimised")
        self.formula_gain = 100 * (1 - new / old) if old and new else None
        reasons = tables[Assumption].filter(_IS_REASON_TO_KEEP)
        self.why_kept: list[str] = reasons["message"].to_list()
        self.unfit: list[str] = (
            tables[Assumption].filter(subject=UNFIT_SUBJECT)["message"].to_list()
        )
        self.outcome = self._outcome()
        # Platforming may shift trains of a timetable that the search has kept.
        self.differs = self.formula_gain is not None and (self.outcome != "kept" or self.moved)

    def _outcome(self) -> Outcome:
        if "optimised" not in self.formula:
            return "no demand"
        if "published" not in self.formula:
            return "line plan"
        if self.why_kept or self.moved == 0:
            return "kept"
        if "ordinary" not in self.gains:
            return "not simulated"
        by_sign: dict[int, Outcome] = {1: "better", 0: "unclear", -1: "worse"}
        return by_sign[self.gains["ordinary"].sign]

    def brief(self) -> str:
        rough = self.gains.get("rough")
        caveat = ", but not in rough weather" * bool(
            self.outcome == "better" and rough and rough.sign < 0
        )
        caveat += ", under delays that do not fit" * bool(self.unfit)
        return "repaired, " * bool(self.repaired) + self.outcome + caveat

    def headline(self) -> str:
        if self.outcome == "no demand":
            return "The plan has no passengers to be judged by."
        if self.outcome == "line plan":
            return "This is a line plan: there is no published timetable to set it against."
        if self.outcome == "kept" and self.moved:
            shifted = counted(self.moved, "train")
            return f"The published timetable is kept, but for {shifted} shifted to find a platform."
        if self.outcome == "kept":
            return "The published timetable is kept, so there is no gain to show."
        subject = self.after
        if self.repaired:
            subject += f" repairs {counted(self.repaired, 'broken rule')}, and"
        if self.outcome == "not simulated":
            return f"{subject} has not been tested under delays, so its gain is unknown."
        is_papers = self.source.kind == "papers"
        under = "the papers' delays" if is_papers else "delays"
        if self.outcome == "unclear":
            return f"{subject} shows no gain beyond chance under {under}."
        gain, rough = self.gains["ordinary"].value, self.gains.get("rough")
        amount = duration(abs(self.minutes["published"] - self.minutes["optimised"]))
        caveat = ", but loses in rough weather" * bool(gain > 0 and rough and rough.sign < 0)
        return (
            f"{subject} is {self.outcome} under {under}: it {'saves' if gain > 0 else 'costs'} the "
            f"average passenger {amount} ({percent_figure(abs(gain))}%){caveat}."
        ) + " Real delays were not simulated." * is_papers

    def lines(self) -> Iterator[str]:
        yield from self.unfit
        for message in self.why_kept:
            reason = message.removeprefix("The published timetable is kept, as ")
            yield reason[0].upper() + reason[1:]
        if self.outcome == "kept" and not self.why_kept:
            yield "The search found none that is better."
        if self.outcome == "no demand":
            if self.repaired:
                yield f"It repairs {counted(self.repaired, 'broken rule')}."
            yield "Add ticket sales or station counts to see what it means for passengers."
        elif not self.differs:
            yield self._level()
        elif self.gains:
            yield self._gains()
        if reliability := self._reliability():
            yield reliability
        if self.differs:
            yield self._savings()
            yield from self._why_replaced()
        if still := self.broken.get("optimised"):
            yield f"It breaks {counted(still, 'rule')}."
        if self.punctuality:
            yield self.source.sentence
        elif self.settings.simulation.runs == 0:
            yield "No delays were simulated: set runs above 0 under [simulation]."

    def figure_lines(self) -> list[str]:
        return [self._reliability(), *([self._gains(), self._savings()] if self.gains else [])]

    def _level(self) -> str:
        formula = f"{self.formula['optimised']:.1f}"
        if "optimised" not in self.minutes:
            return f"The average trip takes {formula} minutes by the formula."
        realised = f"{self.minutes['optimised']:.1f}"
        return f"The average trip takes {realised} minutes under delays ({formula} by the formula)."

    def _gains(self) -> str:
        told = (
            gain.as_percent() + f" in {weather} weather" * (len(self.gains) > 1)
            for weather, gain in self.gains.items()
        )
        is_single = self.gains["ordinary"].low is None
        interval = "of a single run, with no interval" if is_single else "with its 95% interval"
        name = "Simulated gain" if self.source.kind == "papers" else "Realised gain"
        return f"{name}, {interval}: {', '.join(told)}."

    def _reliability(self) -> str:
        figures = {"Arrivals within 6 minutes": self.punctuality, "Missed transfers": self.missed}
        digits, sentences = 2 if self.source.kind == "papers" else 1, []
        for name, shares in figures.items():
            old, new = (shares.get(timetable) for timetable in ("published", "optimised"))
            if old is not None and new is not None and (self.differs or self.repaired):
                sentences.append(f"{name}: {old:.{digits}%} before, {new:.{digits}%} after.")
            elif new is not None:
                sentences.append(f"{name}: {new:.{digits}%}.")
        return " ".join(sentences)

    def _savings(self) -> str:
        gain, hours = self.formula_gain or 0, self.hours_saved()
        formula = (
            "The formula, which knows only small everyday delays, gives a "
            f"{'loss' if gain < 0 else 'gain'} of {percent_figure(abs(gain))}%."
        )
        if not hours:
            return formula
        total = DemandDays.of(self.settings.demand).text(abs(hours))
        return f"In all it {'saves' if hours > 0 else 'costs'} {total}. {formula}"

    def _why_replaced(self) -> Iterator[str]:
        if self.repaired:
            yield f"As {self.before} breaks rules, its figures are only a yardstick."
        elif (
            self.outcome in ("worse", "unclear")
            and self.settings.habits.symmetry_minute is not None
        ):
            yield "You asked for symmetry, which comes before any gain."

    def hours_saved(self) -> float | None:
        """Only a gain or a loss beyond chance is multiplied up."""
        if self.outcome not in ("better", "worse"):
            return None
        return (self.minutes["published"] - self.minutes["optimised"]) * self.trips / 60


def _by_timetable(rows: pl.DataFrame, kpi: str) -> dict[str, float]:
    own = rows.filter(pl.col("timetable").is_in(["published", "optimised"]), kpi=kpi)
    return dict(own.select("timetable", "value").drop_nulls().rows())
