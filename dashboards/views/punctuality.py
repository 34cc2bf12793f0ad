"""What the delay simulation found."""

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import switch, switch_timetable, toolbar
from dashboards.figures.timetable import LIMITS, NOT_SIMULATED, punctuality_map
from dashboards.results import Results
from dashboards.words import labels, percent
from models.flows.calibration.source import delay_source
from models.schema.delays import IncidentRate
from models.schema.evaluation import Punctuality, SimulationResult
from models.verdict import WEATHERS

_WEATHER = f"^({'|'.join(filter(None, WEATHERS.values()))})"


def punctuality(results: Results) -> None:
    simulated = results.need(Punctuality, NOT_SIMULATED)
    source = delay_source(results.table(IncidentRate), results.settings).sentence.replace("`", "")
    elements.remark(f"Simulated, in ordinary weather. {source}")
    left, right = st.columns([5, 3], gap="medium")
    with right:
        with toolbar():
            timetable = switch_timetable(results)
            limit = switch("On time is", "limit", LIMITS)
            level = switch("List", "level", ["station", "line"])
        name = results.name("subject_id") if level == "station" else pl.col("subject_id")
        rows = simulated.filter(timetable=timetable, level=level).sort(limit)
        worst_first = rows.select(
            name.alias(level.capitalize()),
            percent(limit).alias("On time (%)"),
            pl.col("mean_delay_s").alias("Mean delay (s)"),
        )
        elements.table(worst_first, "punctuality", rows=15)
    with left:
        elements.chart(punctuality_map(results, timetable, limit), "punctuality")
    _second_opinion(results)


def _second_opinion(results: Results) -> None:
    elements.heading(
        "The simulation against the formula",
        "Means over the simulated runs, with 95% confidence intervals.",
    )
    scale = pl.when(unit="share").then(100).otherwise(1)
    figures = {
        "value": "Simulated",
        "low": "At least",
        "high": "At most",
        "formula_value": "By the formula",
    }
    rows = results.table(SimulationResult)
    if rows["kpi"].str.contains(_WEATHER).any():
        weather = switch("Weather", "weather", WEATHERS, "ordinary")
        own = pl.col("kpi").str.extract(_WEATHER).fill_null("") == WEATHERS[weather]
        rows = rows.filter(own).with_columns(pl.col("kpi").str.replace(_WEATHER, ""))
    rows = rows.sort("kpi", "timetable", descending=[False, True]).select(
        labels("kpi").str.replace(" share| percent", "").alias("Figure"),
        labels("timetable").alias("Timetable"),
        pl.col("unit").replace("share", "%").alias("Unit"),
        *((pl.col(figure) * scale).alias(title) for figure, title in figures.items()),
    )
    elements.table(rows, "simulation", rows=14)
