"""Is the new plan better, for whom, and what needs attention?"""

import streamlit as st

from dashboards import elements
from dashboards.figures.timetable import where_the_time_goes
from dashboards.headlines import attention, plan_notice
from dashboards.indicators import overview_cards
from dashboards.page import show_page
from dashboards.results import Results
from dashboards.views.changes import chart_extremes
from dashboards.words import label
from models.schema.evaluation import ExpectedTime, StationChange
from models.schema.reports import Assumption
from models.wording import with_its_file

_LEAST_TRUSTED_FIRST: dict[str, elements.Tone] = {
    "made up": "warning",
    "missing": "warning",
    "left out": "warning",
    "estimated": "neutral",
    "assumed": "neutral",
}


def overview(results: Results) -> None:
    elements.summary(plan_notice(results), attention(results))
    elements.cards(overview_cards(results))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _where_the_time_goes(results)
    if (changes := results.table(StationChange))["change_hours"].abs().sum():
        with right:
            elements.heading("Who wins and who loses", "By the formula, at the trips' stations.")
            chart_extremes(changes, results.name(), "winners-and-losers", count=8)
    _assumptions(results)


def _where_the_time_goes(results: Results) -> None:
    if results.table(ExpectedTime).is_empty():
        return
    source = "under delays" if results.verdict.minutes_per_passenger else "by the formula"
    elements.heading("Where the time goes", f"The average trip {source}, part by part.")
    elements.chart(where_the_time_goes(results), "where-the-time-goes")


def _assumptions(results: Results) -> None:
    assumptions = results.table(Assumption)
    explanation = "The figures above are as sound as these."
    if assumptions.is_empty():
        explanation = "Nothing: every value comes from the inputs."
    elements.heading("What is assumed or estimated", explanation)
    elements.notes(
        (label(kind), tone, with_its_file(subject, message).replace("`", ""))
        for kind, tone in _LEAST_TRUSTED_FIRST.items()
        for subject, message in assumptions.filter(kind=kind).select("subject", "message").rows()
    )


if __name__ == "__main__":
    show_page("Overview", overview=overview)
