"""Empty input files, to be filled in."""

from pathlib import Path

from models.schema.imports import ImportNote
from models.schema.inputs import input_tables
from models.schema.layouts import LayoutNote, TrackShape
from pipelines.formats.export import write_csv

_WRITTEN_BY_IMPORTS = ImportNote, LayoutNote, TrackShape


def write_templates(folder: Path) -> list[Path]:
    """Write the header of each table that users fill in as a CSV file. Existing files are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for name, table in input_tables().items():
        if table not in _WRITTEN_BY_IMPORTS and not any(folder.glob(f"{name}.*")):
            written.append(folder / f"{name}.csv")
            write_csv(table.frame(), written[-1])
    return written
