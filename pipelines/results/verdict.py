"""The verdict and the acceptance sheet of published results, in words."""

from models.acceptance.summary import SUMMARY_TABLES, sheet_summary
from models.verdict import VERDICT_TABLES, Verdict, verdict
from pipelines.results.snapshots import Snapshot


def verdict_of(snapshot: Snapshot) -> Verdict:
    return verdict(snapshot.tables(*VERDICT_TABLES), snapshot.settings)


def sheet_summary_of(snapshot: Snapshot) -> list[str]:
    return sheet_summary(snapshot.tables(*SUMMARY_TABLES), snapshot.settings)
