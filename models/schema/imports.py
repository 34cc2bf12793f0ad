"""What an import assumed, which stays with the tables that it wrote."""

from models.schema.table import InputTable, column


class ImportNote(InputTable, table=True):
    """One row per kind of value that `railtakt import` assumed or left out. Runs report them."""

    __tablename__ = "import_notes"
    key = ("subject",)

    subject: str = column("What it concerns, such as `sections.tracks`.")
    kind: str = column("How far to trust it.", choices=("assumed", "estimated", "left out"))
    rows: int | None = column("How many rows it concerns.", minimum=0)
    message: str = column("What was done, in a sentence.")
