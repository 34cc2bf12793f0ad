"""The [files] section of the settings."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveInt, field_validator

from models.settings.section import SettingsSection


class _Spelling(SettingsSection):
    encoding: str | None = None
    """Code page of text files that are not Unicode, such as `cp1250`. Default: a guess."""
    decimal_mark: Literal[".", ","] | None = None
    """Settles numbers such as `5.827` where the rest of the column does not."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Settles dates such as `03/04/2026` where the rest of the file does not."""

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError("Name an encoding such as cp1250 or latin-1") from None
        return encoding


class TableOptions(_Spelling):
    """How one table, or one of several ticket files, is read."""

    file: str | None = None
    """The file's name in the scenario folder, if it is not the table's. `*` matches anything."""
    sheet: str | PositiveInt | None = None
    """The sheet's name, or its number from 1. Default: the first that fits the table."""
    columns: dict[str, str | PositiveInt] = Field(default_factory=dict)
    """For each column of the table, its heading in the file or its position from 1."""
    rows: dict[str, str | int | list[str | int]] = Field(default_factory=dict)
    """Read only the rows with this value, or one of these, under each heading or position from 1.
    `"7..9"` is a range of numbers, times or ISO dates."""
    places: Literal["stations", "zones"] | None = None
    """What a ticket's id means where a station and a zone share it. Default: as the file shows."""
    origins: Literal["rows", "columns"] | None = None
    """Where a matrix has its origins. Default: as its labels say, else in the rows."""
    trips_per_ticket: NonNegativeFloat | None = None
    """Trips that one ticket of this file stands for. Default: 1."""
    products: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    """Trips per ticket for each value of the file's `product` column."""
    unit: Literal["seconds", "minutes"] | None = None
    """Of the delays in `delay_records`. Default: as their heading says, else seconds."""


class FileSettings(_Spelling):
    """How the scenario's files are read."""

    max_unmatched_share: float = Field(default=0.05, ge=0, le=1)
    """The run stops where a greater share of the trips or boardings belongs to unknown stations."""
    max_file_mb: float = Field(default=2000, gt=0)
    """Larger files are refused."""
    max_unpacked_mb: float = Field(default=4000, gt=0)
    """Zip files, workbooks and Parquet files that unpack to more are refused."""
    max_rows: int = Field(default=50_000_000, ge=1)
    """Files with more rows are refused, and so are sheets with more cells."""
    tables: dict[str, TableOptions] = Field(default_factory=dict)
    """Options by table, or by a ticket file's name without its suffix."""

    def options_for(self, *names: str) -> TableOptions:
        """The options under these names, a later name's winning, over the general ones."""
        chosen = self.model_dump(include=set(_Spelling.model_fields))
        for name in names:
            chosen |= self.tables.get(name, TableOptions()).model_dump(exclude_defaults=True)
        return TableOptions(**chosen)
