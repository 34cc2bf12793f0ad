"""Where each figure comes from, and whether it can be trusted."""

from collections.abc import Iterator
from itertools import islice

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.charts.lineage import asset_graph
from dashboards.figures import account
from dashboards.page import show_page
from dashboards.results import Results
from dashboards.words import label, labels, moment, percent, whole
from models.schema.demand import UnmappedSale
from models.schema.flows import TripAccount
from models.schema.reports import SolverRun
from pipelines.results import AssetRecord, RunRecord, Workspace, run_history, scenario_status
from pipelines.results.freshness import asset_freshness, changed_files

_RUNS_LISTED = 20
_ROWS_SHOWN = 20


def assets(results: Results) -> None:
    workspace, run = Workspace.from_environment(), results.snapshot.run
    status = scenario_status(workspace, results.scenario)
    freshness = asset_freshness(workspace, status, run)
    elements.heading(
        "Dagster's asset graph",
        "Data flows from left to right. Point at an asset to read what it is.",
    )
    elements.chart(asset_graph(run.assets, freshness), "assets")
    if sources := [asset for asset in run.assets if asset.is_source]:
        elements.heading("Sources", "A change to one leaves the others fresh.")
        rows = pl.DataFrame(_source_row(asset, freshness[asset.name]) for asset in sources)
        elements.table(rows, "sources", _ROWS_SHOWN, widths={"Files": 560})
    elements.heading("Computed from them")
    computed = [asset for asset in run.assets if not asset.is_source]
    rows = pl.DataFrame(_asset_row(asset, freshness[asset.name]) for asset in computed)
    elements.table(rows, "assets", _ROWS_SHOWN, widths={"Reads": 560})
    left, right = st.columns([4, 3], gap="medium")
    with left:
        elements.heading("Checks", "Nothing is published unless all of them pass.")
        elements.table(pl.DataFrame(_check_rows(run.assets)), "checks", _ROWS_SHOWN)
    with right:
        elements.heading("Source files", "Known by their content, whatever their date.")
        files = pl.DataFrame(_file_rows(run, changed_files(workspace, run)))
        elements.table(files, "source-files", _ROWS_SHOWN)


def trips(results: Results) -> None:
    _, total, fates = account.trip_fates(results)
    lost = total - sum(fates.values())
    elements.heading(
        "Every trip, from ticket to train",
        "All are accounted for." if abs(lost) <= 1e-6 * total else f"{lost:,.0f} are unexplained.",
    )
    elements.chart(account.trip_account(results), "trip-account")
    rows = results.table(TripAccount).select(
        labels("timetable").alias("Timetable"),
        pl.col("outcome").replace(account.OUTCOMES).alias("What became of them"),
        whole("trips").alias("Trips"),
        percent("share").alias("Share (%)"),
    )
    elements.table(rows, "trip-account", rows=12)
    if not (unmapped := results.table(UnmappedSale)).is_empty():
        elements.heading("Sales that were left out", "No station lies in one of the two zones.")
        rows = unmapped.select(From="origin_zone_id", To="destination_zone_id", Trips="trips")
        elements.table(rows.sort("Trips", descending=True), "unmapped-sales")


def runs_and_solvers(results: Results) -> None:
    history = run_history(Workspace.from_environment(), results.scenario)
    elements.heading(
        "Runs", "The newest first. Dagster knows those that had work to do by the same id."
    )
    runs = [
        {
            "Started": moment(run.started_at),
            "Outcome": label(run.state),
            "Time (s)": run.finished_at and (run.finished_at - run.started_at).total_seconds(),
            "Assets computed": sum(not asset.reused for asset in run.assets),
            "Run": run.run_id,
            "Error": run.error,
        }
        for run in islice(history, _RUNS_LISTED)
    ]
    elements.table(pl.DataFrame(runs), "runs", rows=6)
    elements.heading("Solvers", "A feasible result keeps every rule, but a better one may exist.")
    solved = results.table(SolverRun).sort("seconds", descending=True)
    rows = solved.select(
        pl.col("problem").alias("Problem"),
        labels("status").alias("Status"),
        pl.col("objective").alias("Objective"),
        pl.col("bound").alias("Bound"),
        percent("gap").alias("Gap (%)"),
        pl.col("seconds").alias("Time (s)"),
    )
    elements.table(rows, "solvers")


def _source_row(asset: AssetRecord, freshness: str) -> dict[str, object]:
    return {
        "Source": label(asset.name.removesuffix("_source")),
        "Freshness": label(freshness),
        "Rows": sum(asset.rows.values()),
        "Last changed": moment(asset.computed_at) if asset.read else "",
        "Checks passed": _checks_passed(asset),
        "Files": ", ".join(name.rpartition("/")[2] for name in asset.read) or "None given",
    }


def _file_rows(run: RunRecord, changed: set[str]) -> Iterator[dict[str, str]]:
    marks = run.sources.files if run.sources else {}
    for name in sorted({*marks, *changed}, key=lambda name: (name not in changed, name)):
        since = "Same" if name not in changed else "Changed" if name in marks else "New"
        yield {"File": name, "Since then": since, "Fingerprint": marks.get(name, "")}


def _checks_passed(asset: AssetRecord) -> str:
    passed = sum(check.passed for check in asset.checks)
    return f"{passed} of {len(asset.checks)}" if asset.checks else ""


def _asset_row(asset: AssetRecord, freshness: str) -> dict[str, object]:
    return {
        "Asset": label(asset.name),
        "Freshness": label(freshness),
        "Rows": sum(asset.rows.values()),
        "Time (s)": asset.seconds,
        "Computed": moment(asset.computed_at),
        "Checks passed": _checks_passed(asset),
        "Reads": ", ".join(map(label, asset.upstream)) or "The source files",
    }


def _check_rows(assets: list[AssetRecord]) -> Iterator[dict[str, str]]:
    for asset in assets:
        for check in asset.checks:
            yield {
                "Result": "Passed" if check.passed else " ".join(check.faults),
                "Asset": label(asset.name),
                "Check": check.description,
            }


if __name__ == "__main__":
    show_page("Lineage and quality", assets=assets, trips=trips, runs_and_solvers=runs_and_solvers)
