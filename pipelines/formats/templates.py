"""Empty input files, to be filled in."""

from pathlib import Path

from models.validation import input_tables
from pipelines.formats.export import write_csv


def write_templates(folder: Path) -> list[Path]:
    """Write each input table as a CSV file with only its header. Existing files are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for name, table in input_tables().items():
        if not any(folder.glob(f"{name}.*")):
            written.append(folder / f"{name}.csv")
            write_csv(table.frame(), written[-1])
    return written
