"""Empty input files, to be filled in."""

from pathlib import Path

from models.schema.imports import ImportNote
from models.schema.inputs import input_tables
from pipelines.formats.export import write_csv


def write_templates(folder: Path) -> list[Path]:
    """Write the header of each table that users fill in as a CSV file. Existing files are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for name, table in input_tables().items():
        if table is not ImportNote and not any(folder.glob(f"{name}.*")):
            written.append(folder / f"{name}.csv")
            write_csv(table.frame(), written[-1])
    return written
