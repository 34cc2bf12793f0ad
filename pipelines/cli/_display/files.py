"""What `--to` does for the commands that store nothing."""

from pathlib import Path

import click

from models.schema.tables import Tables
from models.wording import counted
from pipelines.formats.export import export_tables


def write_results(results: Tables, folder: Path | None) -> None:
    """Write them as CSV, if a folder is given, and say so."""
    if folder:
        paths = export_tables({t.table_name(): results[t] for t in results}, folder, "csv")
        click.echo(f"Wrote {counted(len(paths), 'table')} to {folder}", err=True)
