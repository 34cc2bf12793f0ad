"""Checking and describing a result."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

import polars as pl

from models.schema.reports import SolverRun
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings import Settings
from pipelines.assets.graph import checks_on
from pipelines.results.history import CheckRecord
from pipelines.workspace.files import fingerprint

_FAULTS_KEPT = 20


class CheckError(Exception):
    """A blocking check has failed, so the result is neither stored nor published."""

    def __init__(self, asset: str, checks: list[CheckRecord]) -> None:
        faults = [f"{check.name}: {fault}" for check in checks for fault in check.faults]
        super().__init__("\n".join([f"The result of {asset} fails its checks.", *faults]))
        self.asset, self.checks = asset, checks


def checked(name: str, description: str, faults: Iterable[str]) -> CheckRecord:
    return CheckRecord(name=name, description=description, faults=[*islice(faults, _FAULTS_KEPT)])


def require_passed(asset: str, checks: list[CheckRecord]) -> list[CheckRecord]:
    if not all(check.passed for check in checks):
        raise CheckError(asset, checks)
    return checks


def run_checks(
    asset: str, written: Iterable[type[Table]], tables: Tables, settings: Settings
) -> list[CheckRecord]:
    """Run the checks that guard the written tables. Raises `CheckError` if one fails."""
    outcomes = [
        checked(check.name, check.description, check.faults(tables, settings))
        for check in checks_on(written)
    ]
    return require_passed(asset, outcomes)


def frame_fingerprint(frame: pl.DataFrame) -> str:
    """A hash of the rows, whatever their order."""
    return fingerprint(frame.hash_rows(seed=0).sort().to_numpy().tobytes())


def solver_status(result: Tables) -> dict[str, int]:
    return dict(Counter(result[SolverRun]["status"]))
