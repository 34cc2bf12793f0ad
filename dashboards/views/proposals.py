"""The few changes worth making: their list, what they gain together, and each by itself."""

import shlex

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import choose, select, toolbar
from dashboards.elements import Card
from dashboards.figures import proposals as figures
from dashboards.page import show_page
from dashboards.results import NoResultError, Results
from dashboards.words import label, labels
from models.flows.days import DemandDays
from pipelines.results.proposals import caveats

_FIRST = 10


def ranked_list(results: Results) -> None:
    rows = figures.ranked(results)
    _totals(results, rows)
    elements.heading("Gain against the number of changes", "Realised time, with its 95% interval.")
    elements.chart(figures.proposal_gains(results), "proposal-gains")
    elements.heading(
        "In the order in which to make them",
        "The first K are valid together, for every K. Each row shows what it adds. Click one.",
    )
    days = DemandDays.of(results.settings.demand).covered
    table = rows.select(
        pl.col("proposal_id").alias("Id"),
        labels("kind").alias("Kind"),
        (pl.col("hours_saved") / (days or 1)).alias(f"Hours {'a day' if days else 'in all'}"),
        pl.col("total_gain_percent").alias("Gain so far (%)"),
        pl.col("train_minutes").alias("Train min"),
        pl.col("train_sets").alias("Train sets"),
        pl.col("action").alias("What to do"),
    )

    def open_chosen() -> None:
        for row, _ in st.session_state["table-proposals"].selection.cells:
            choose(view="one_proposal", proposal=rows["proposal_id"][row])

    clicks = {"on_select": open_chosen, "selection_mode": "single-cell"}
    elements.table(table, "proposals", rows=15, widths={"What to do": 1500}, **clicks)
    _accept(results, f"--top {min(_FIRST, rows.height)}")
    for caveat in caveats(results.snapshot):
        elements.remark(caveat)


def one_proposal(results: Results) -> None:
    rows = figures.ranked(results)
    with toolbar():
        names = {
            name: f"{name}: {label(kind)}" for name, kind in rows["proposal_id", "kind"].rows()
        }
        proposal = select("Proposal", "proposal", names)
        trains = {train: train for train in figures.trains_of(results, proposal)}
        train = select("Along the run of", f"train-of-{proposal}", trains)
    row = rows.filter(proposal_id=proposal).row(0, named=True)
    saving = DemandDays.of(results.settings.demand).saving(row["hours_saved"])
    elements.notice("good", row["action"], saving, row["winners"], row["losers"], row["cost"])
    elements.heading("Before and after")
    elements.chart(figures.proposal_diagram(results, proposal, train), "proposal-diagram")
    elements.heading("Winners and losers", "A trip counts half at each of its ends.")
    try:
        elements.chart(figures.proposal_map(results, proposal), "proposal-map")
    except NoResultError as nobody:
        elements.remark(str(nobody))
    _accept(results, proposal)


def _totals(results: Results, rows: pl.DataFrame) -> None:
    days, cards = DemandDays.of(results.settings.demand), []
    for count in dict.fromkeys([1, min(_FIRST, rows.height), rows.height]):
        first = rows.head(count)
        title = (
            "The first"
            if count == 1
            else f"{'All' if count == rows.height else 'The first'} {count}"
        )
        saving = days.saving(float(first["hours_saved"].sum()))
        cards.append(Card(title, f"{first['total_gain_percent'][-1]:.2f}%", saving))
    minutes, sets = (round(float(rows[name].sum()), 2) for name in ("train_minutes", "train_sets"))
    explanation = f"In each period, for all of them. Train sets: {sets:+zg}."
    elements.cards([*cards, Card("Train minutes", f"{minutes:+z,.0f}", explanation)])


def _accept(results: Results, choice: str) -> None:
    scenario = shlex.quote(results.scenario)
    st.code(f"railtakt accept --scenario {scenario} {choice} --to inputs/accepted", language=None)


if __name__ == "__main__":
    show_page("Proposals", ranked_list=ranked_list, one_proposal=one_proposal)
