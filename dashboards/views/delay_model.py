"""Where the delays come from, and how the simulated ones compare with the measured."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.charts.curves import measured_against_simulated
from dashboards.choices import select
from dashboards.results import Results
from dashboards.words import label, labels, percent
from models.flows.calibration.notes import TOLERANCES
from models.flows.calibration.source import DELAY_LABELS, UNFIT_SUBJECT
from models.schema.delays import IncidentRate, Lateness
from models.schema.reports import Assumption

_OLDER = "These results are older than the delay model. Plan the scenario again."
_HOW_TO = (
    "To fit the delays to your own railway, put a file delay_records.csv beside the other tables. "
    "It needs one column, arrival_delay_s, or else planned_arrival and actual_arrival."
)
_SUBJECT = pl.concat_str("level", "subject_id", separator=":")


def delay_model(results: Results) -> None:
    rates, lateness = results.need(IncidentRate, _OLDER), results.table(Lateness)
    notes = results.table(Assumption).filter(pl.col("subject").str.contains(r"^delays\b|delay_rec"))
    is_source = pl.col("subject").is_in(["delays", UNFIT_SUBJECT])
    source = [text.replace("`", "") for text in notes.filter(is_source)["message"]]
    kind = results.verdict.delays
    tone: elements.Tone = "neutral" if kind in ("records", "settings") else "warning"
    elements.notice(tone, DELAY_LABELS[kind], *source, *[_HOW_TO] * (kind == "belgian"))
    if not lateness.is_empty():
        _measured_against_simulated(results, lateness)
    elements.heading(
        "Incidents", "In ordinary weather, per hour that a train runs. Calm weather has none."
    )
    rows = rates.select(
        _name(results).alias("For"),
        pl.col("records").replace(0, None).alias("Records"),
        pl.col("minor_per_train_hour").alias("Minor, per hour"),
        pl.col("minor_mean_s").alias("Minor, mean (s)"),
        pl.col("major_per_train_hour").alias("Major, per hour"),
        pl.col("major_mean_s").alias("Major, mean (s)"),
    )
    elements.table(rows, "incident-rates", rows=8)
    if others := notes.filter(~is_source).select("kind", "message").rows():
        elements.heading("What became of the records")
        elements.notes((label(kind), "neutral", text.replace("`", "")) for kind, text in others)


def _measured_against_simulated(results: Results, lateness: pl.DataFrame) -> None:
    named = lateness.with_columns(key=_SUBJECT, name=_name(results))
    left, right = st.columns([4, 5], gap="medium")
    with left:
        held = " and ".join(f"{100 * off:g} points at {at}" for at, off in TOLERANCES.items())
        elements.heading(
            "Measured against simulated",
            f"The published timetable. In all it should match to {held} minutes.",
        )
        key = select("Arrivals of", "subject", dict(named.select("key", "name").rows()))
        elements.chart(measured_against_simulated(named.filter(key=key)), "lateness")
    figures = (
        percent(f"{side}_share").filter(minutes=minutes).first().alias(f"{minutes} min, {side}")
        for minutes in TOLERANCES
        for side in ("measured", "simulated")
    )
    rows = named.group_by(Of="name", maintain_order=True).agg(figures)
    with right:
        elements.heading("Late arrivals", "In %, for the railway and all that has records enough.")
        elements.table(rows, "lateness", rows=11)


def _name(results: Results) -> pl.Expr:
    subject = pl.when(level="station").then(results.name("subject_id")).otherwise("subject_id")
    own = pl.concat_str(labels("level"), subject, separator=" ")
    return pl.when(level="railway").then(pl.lit("The whole railway")).otherwise(own)
