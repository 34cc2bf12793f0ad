"""What a run would find in valid input tables."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import click

from models.review import review_inputs
from models.schema.inputs import input_tables
from models.schema.reports import Assumption, Violation
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import WARNING, counted

_SHOWN_PER_RULE = 5


def checked(inputs: Tables, settings: Settings) -> dict[str, Any]:
    """The rows read, the assumptions, and the rules that the published timetable breaks."""
    tables = review_inputs(inputs, settings)
    rows = {name: tables[table].height for name, table in input_tables().items()}
    return {
        "problems": [],
        "warnings": [
            message.removeprefix(WARNING)
            for message in tables[Assumption]["message"]
            if message.startswith(WARNING)
        ],
        "tables": {name: count for name, count in rows.items() if count},
        "assumptions": tables[Assumption].to_dicts(),
        "violations": tables[Violation].to_dicts(),
    }


def check_lines(report: dict[str, Any], name: str, in_full: bool = False) -> Iterator[str]:
    yield click.style("Rows read", bold=True)
    yield from (f"  {table:<24}{count:>10,}" for table, count in report["tables"].items())
    yield ""
    yield from _assumptions(
        [r for r in report["assumptions"] if not r["message"].startswith(WARNING)]
    )
    yield from _violations(report["violations"], None if in_full else _SHOWN_PER_RULE)
    for message in report["warnings"]:
        yield click.style(f"{WARNING}{message}\n", fg="yellow")
    if warnings := len(report["warnings"]):
        yield f"{name} can be planned, with {counted(warnings, 'warning')}."
    else:
        yield f"No problems: {name} can be planned."


def _assumptions(assumptions: list[dict[str, Any]]) -> Iterator[str]:
    for kind in dict.fromkeys(row["kind"] for row in assumptions):
        yield click.style(kind.capitalize(), bold=True)
        for row in assumptions:
            if row["kind"] == kind:
                count = f" ({row['rows']:,})" if row["rows"] else ""
                yield f"  {row['subject']}{count}: {row['message']}"
        yield ""


def _violations(violations: list[dict[str, Any]], most: int | None) -> Iterator[str]:
    if not violations:
        return
    yield click.style("Rules that the published timetable breaks", bold=True)
    for rule, count in Counter(row["rule"] for row in violations).items():
        yield f"  {rule} ({count:,})"
        for row in [row for row in violations if row["rule"] == rule][:most]:
            yield f"    {row['message']}"
        if most and count > most:
            yield f"    And {count - most:,} more, which --all lists."
    yield ""
