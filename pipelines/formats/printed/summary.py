"""The plan on one page, for a manager to forward, with the verdict that every interface gives."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from models.acceptance.summary import SUMMARY_TABLES, sheet_summary
from models.schema.reports import Assumption, Measure
from models.verdict import VERDICT_TABLES, Estimate, Verdict, verdict
from models.verdict.attention import ATTENTION_TABLES, concerns, for_whom
from models.wording import counted, whole_train_sets
from pipelines.formats.printed.edition import EDITION_TABLES, Edition
from pipelines.formats.printed.pages import page
from pipelines.formats.printed.words import shortened

PAGE_TABLES = (*EDITION_TABLES, *VERDICT_TABLES, *SUMMARY_TABLES, *ATTENTION_TABLES)

_LEAST_TRUSTED_FIRST = ("made up", "estimated", "missing", "left out", "assumed")
_MOST_ASSUMPTIONS, _LONGEST_SENTENCE, _STATIONS_NAMED = 5, 260, 3


class _Bar(NamedTuple):
    """A gain on a scale from 0 to 100 that holds every interval, and zero."""

    weather: str
    gain: Estimate
    zero: float
    value: float
    low: float
    high: float


def summary_html(edition: Edition, planned: datetime | None = None) -> str:
    """The edition's tables must hold `PAGE_TABLES`."""
    judged = verdict(edition.tables, edition.settings)
    assumptions = [
        (kind, shortened(message.replace("`", ""), _LONGEST_SENTENCE))
        for kind in _LEAST_TRUSTED_FIRST
        for message in edition.tables[Assumption].filter(kind=kind)["message"]
        if not any(message in line for line in judged.lines)
    ]
    is_changed = judged.outcome in ("better", "worse", "unclear", "not simulated")
    return page(
        "summary.html",
        edition=edition,
        planned=planned and f"{planned.astimezone():%d %B %Y}",
        size=_size(edition),
        verdict=judged,
        bars=_bars(judged.gain_percent) if is_changed else [],
        figures=list(_figures(edition, judged)),
        for_whom=for_whom(edition.tables),
        attention=[concern.text for concern in concerns(edition.tables)],
        sheet=[
            shortened(line, _LONGEST_SENTENCE)
            for line in sheet_summary(edition.tables, edition.settings)
        ],
        assumptions=assumptions[:_MOST_ASSUMPTIONS],
        more_assumptions=len(assumptions[_MOST_ASSUMPTIONS:]),
    )


def _size(edition: Edition) -> str:
    trains = counted(len(edition.runs), "train")
    return f"{trains} every {edition.period_s / 60:g} minutes"


def _bars(gains: dict[str, Estimate]) -> list[_Bar]:
    figures = {
        weather: [
            0,
            *(gain.value if at is None else at for at in (gain.value, gain.low, gain.high)),
        ]
        for weather, gain in gains.items()
    }
    every = [0, *(figure for own in figures.values() for figure in own)]
    least, reach = min(every), (max(every) - min(every)) or 1
    return [
        _Bar(weather, gains[weather], *(100 * (figure - least) / reach for figure in own))
        for weather, own in figures.items()
    ]


def _figures(edition: Edition, judged: Verdict) -> Iterator[tuple[str, str, str]]:
    """Each figure's name, and its published and new value."""
    measures = edition.tables[Measure].drop_nulls("value")

    def measured(kpi: str) -> dict[str, float]:
        return dict(measures.filter(kpi=kpi).select("timetable", "value").rows())

    sets = {name: whole_train_sets(value) for name, value in measured("train_sets").items()}
    rows: dict[str, tuple[Mapping[str, float], str]] = {
        "Minutes per passenger under delays, as felt": (judged.minutes_per_passenger, ".2f"),
        "Arrivals within 6 minutes": (judged.punctuality_6_minutes, ".1%"),
        "Missed transfers": (judged.missed_transfer_share, ".1%"),
        "Train sets": ({name: count for name, count in sets.items() if count}, ",.0f"),
        "Train hours in a period": (measured("train_hours"), ",.1f"),
        "Broken rules": (measured("broken_rules"), ",.0f"),
    }
    for name, (values, shape) in rows.items():
        if "optimised" in values:
            old = values.get("published")
            yield (
                name,
                "" if old is None else format(old, shape),
                format(values["optimised"], shape),
            )
