"""What Dagster's UI shows of an asset: its tables' columns, its rows, files and KPIs."""

from math import isfinite
from typing import Any

import dagster as dg

from pipelines.planning.assets import Asset
from pipelines.results.history import AssetRecord, CheckRecord, Kpi


def declared_metadata(asset: Asset) -> dict[str, Any]:
    """Dagster gives an asset one list of columns, so each is named as `table.column`."""
    columns = [
        dg.TableColumn(
            f"{table.table_name()}.{column.name}",
            str(column.dtype.base_type()).lower(),
            column.description,
            dg.TableColumnConstraints(nullable=not column.required),
        )
        for table in asset.tables
        for column in table.columns()
    ]
    if not columns:
        return {}
    grains = [f"- `{t.table_name()}`: {' '.join((t.__doc__ or '').split())}" for t in asset.tables]
    return {
        "dagster/column_schema": dg.TableSchema(columns),
        "tables": dg.MetadataValue.md("\n".join(grains)),
    }


def materialised_metadata(record: AssetRecord) -> dict[str, Any]:
    statuses = ", ".join(f"{count} {status}" for status, count in record.solver_status.items())
    return {
        "dagster/partition_row_count": sum(record.rows.values()),
        **(_source_metadata(record) if record.is_source else {}),
        "rows": record.rows,
        "solver_status": statuses or "no solver",
        "seconds": float(record.seconds),
        "reused": record.reused,
        "computed_by": dg.MetadataValue.dagster_run(record.run_id),
        "read": record.read,
        "settings": record.settings,
    }


def _source_metadata(record: AssetRecord) -> dict[str, Any]:
    return {
        "files": ", ".join(record.read) or "none",
        "freshness": "fresh, unchanged" if record.reused else "fresh, read by this run",
        "last_changed": dg.MetadataValue.timestamp(record.computed_at),
    }


def kpi_metadata(kpis: list[Kpi]) -> dict[str, float]:
    """The optimised timetable's figures. Dagster plots each number over the partitions."""
    return {
        kpi.kpi: kpi.value
        for kpi in kpis
        if kpi.timetable == "optimised" and kpi.value is not None and isfinite(kpi.value)
    }


def check_result(check: CheckRecord) -> dg.AssetCheckResult:
    faults = dg.MetadataValue.json(check.faults)
    return dg.AssetCheckResult(
        check_name=check.name, passed=check.passed, metadata={"faults": faults}
    )
