"""The verdict and the acceptance sheet of published results, in words."""

from models.acceptance.summary import SUMMARY_TABLES, sheet_summary
from models.flows.calibration.source import delay_source
from models.schema.delays import IncidentRate, Lateness
from models.settings import Settings
from models.verdict import VERDICT_TABLES, WEATHERS, Estimate, Side, Verdict, verdict
from pipelines.results.history import RunRecord
from pipelines.results.snapshots import Snapshot


def verdict_of(snapshot: Snapshot) -> Verdict:
    return verdict(snapshot.tables(*VERDICT_TABLES), snapshot.settings)


def side_of(snapshot: Snapshot, timetable: str) -> Side:
    """One of its timetables, to be compared with another."""
    label = f"{snapshot.scenario}:{timetable}"
    return Side(label, snapshot.tables(*VERDICT_TABLES), timetable, snapshot.settings)


def recorded_gains(run: RunRecord) -> dict[str, Estimate | None]:
    """The realised gain by weather, from a run's KPIs, which outlast its tables."""
    kpis = {kpi.kpi: kpi.value for kpi in run.kpis if kpi.timetable == "optimised"}

    def gain(name: str) -> Estimate | None:
        if (value := kpis.get(name)) is None:
            return None
        return Estimate(value, kpis.get(f"{name}_low"), kpis.get(f"{name}_high"))

    return {
        weather: gain(f"simulated_{prefix}gain_percent") for weather, prefix in WEATHERS.items()
    }


def recorded_delays(run: RunRecord) -> str:
    """The kind of its delays' source, from the record of a run that was simulated."""
    is_fitted = any(asset.rows.get(Lateness.table_name()) for asset in run.assets)
    settings = run.sources.as_settings() if run.sources else Settings()
    return "records" if is_fitted else delay_source(IncidentRate.frame(), settings).kind


def sheet_summary_of(snapshot: Snapshot) -> list[str]:
    return sheet_summary(snapshot.tables(*SUMMARY_TABLES), snapshot.settings)
