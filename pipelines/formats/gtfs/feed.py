"""The files of a feed, from a zip or a folder, as frames of text."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.settings.files import FileSettings
from models.wording import counted
from pipelines.formats.gtfs.text import text_columns
from pipelines.formats.limits import check_size, check_unpacked

ROW = "row"
"""The column that holds each row's line in its file."""
_MOST_PROBLEMS = 10
_CLOCK = r"^(\d{1,3}):([0-5]?\d)(?::([0-5]?\d))?$"
_UNZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)

_Files = dict[PurePosixPath, Callable[[], bytes]]


class Feed:
    """The files that lie beside stop_times.txt, however deep in the folder or zip."""

    def __init__(self, path: Path, limits: FileSettings, notes: Assumptions) -> None:
        self.path, self._limits, self._notes = path, limits, notes
        try:
            self._files = self._beside_stop_times(self._listing())
        except _UNZIP_ERRORS as error:
            raise self._damaged(error) from error

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def read(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        needed: bool = False,
    ) -> pl.DataFrame:
        """These columns of a file, trimmed, with `ROW`. Empty cells and absent columns are null."""
        if needed and name not in self:
            raise self.error(f"The feed has no {name}.", "GTFS requires it: ask the publisher.")
        columns = [*required, *optional]
        frame = self._parse(name, columns)
        absent = [column for column in columns if column not in frame.columns]
        if frame.width and (lacking := [column for column in absent if column in required]):
            cure = "GTFS requires it: add it, or ask the publisher."
            file = str(self.path / name)
            raise InputError(
                *(Problem("It is missing.", cure, column=c, file=file) for c in lacking)
            )
        frame = frame.with_row_index(ROW, 2).with_columns(
            pl.lit(None, pl.String).alias(column) for column in absent
        )
        trimmed = frame.select(ROW, pl.col(columns).str.strip_chars().replace("", None))
        return trimmed.filter(pl.any_horizontal(pl.col(columns).is_not_null()))

    def typed(self, name: str, frame: pl.DataFrame, **kinds: str) -> pl.DataFrame:
        """The frame with columns parsed as `time` (in seconds), `date`, `whole` or `number`."""
        parsed = frame.with_columns(_PARSERS[k][0](pl.col(c)).alias(c) for c, k in kinds.items())
        for column, kind in kinds.items():
            unread = frame.filter(frame[column].is_not_null() & parsed[column].is_null())
            self.refuse(name, unread, column, "{!r} cannot be read.", _PARSERS[kind][1])
        return parsed

    def require(self, name: str, frame: pl.DataFrame, columns: Iterable[str]) -> None:
        for column in columns:
            empty = frame.filter(pl.col(column).is_null())
            self.refuse(name, empty, column, "It is empty.", "GTFS requires a value here.")

    def refuse(self, name: str, rows: pl.DataFrame, column: str, message: str, cure: str) -> None:
        """Stop if there are such rows. `message` is formatted with the cell."""
        file, first = str(self.path / name), rows.sort(ROW).head(_MOST_PROBLEMS)
        problems = [
            Problem(message.format(cell), cure, column=column, file=file, row=row)
            for row, cell in first.select(ROW, column).rows()
        ]
        if more := rows.height - first.height:
            rest = counted(more, "more row is", "more rows are")
            problems.append(Problem(f"{rest} like these.", cure, file=file))
        if problems:
            raise InputError(*problems)

    def error(self, message: str, cure: str) -> InputError:
        return InputError(Problem(message, cure, file=str(self.path)))

    def _parse(self, name: str, columns: list[str]) -> pl.DataFrame:
        try:
            content = self._files[name]() if name in self else b""
        except _UNZIP_ERRORS as error:
            raise self._damaged(error) from error
        return text_columns(self.path / name, content, columns, self._limits, self._notes)

    def _listing(self) -> _Files:
        if not self.path.is_dir():
            check_size(self.path, self._limits)
            return self._unzipped(self.path)
        files = sorted(path for path in self.path.rglob("*") if path.is_file())
        size = sum(path.stat().st_size for path in files if path.suffix.lower() in (".txt", ".zip"))
        check_unpacked(self.path, size, self._limits)
        return {PurePosixPath(p.relative_to(self.path).as_posix()): p.read_bytes for p in files}

    def _unzipped(self, source: Path | BytesIO) -> _Files:
        with zipfile.ZipFile(source) as archive:
            members = archive.infolist()
        check_unpacked(self.path, sum(member.file_size for member in members), self._limits)
        return {
            PurePosixPath(member.filename.replace("\\", "/")): partial(_unzip, source, member)
            for member in members
        }

    def _beside_stop_times(
        self, files: _Files, *, nested: bool = False
    ) -> dict[str, Callable[[], bytes]]:
        files = {
            path: read
            for path, read in files.items()
            if "__MACOSX" not in path.parts and not path.name.startswith(".")
        }
        feeds = [path for path in files if path.name.lower() == "stop_times.txt"]
        zips = [path for path in files if path.suffix.lower() == ".zip"]
        if not feeds and len(zips) == 1 and not nested:
            return self._beside_stop_times(self._unzipped(BytesIO(files[zips[0]]())), nested=True)
        top = [path for path in feeds if len(path.parts) == min(len(p.parts) for p in feeds)]
        if len(top) > 1 or (not top and len(zips) > 1):
            names = ", ".join(str(path) for path in [p.parent for p in top] or zips)
            raise self.error(f"It holds several feeds: {names}.", "Import one of them.")
        if not top:
            raise self.error("It holds no stop_times.txt.", "Give a GTFS feed, zipped or unpacked.")
        return {p.name.lower(): read for p, read in files.items() if p.parent == top[0].parent}

    def _damaged(self, error: Exception) -> InputError:
        return self.error(f"It cannot be unzipped: {error}.", "Download it again, or unpack it.")


def _unzip(source: Path | BytesIO, member: zipfile.ZipInfo) -> bytes:
    with zipfile.ZipFile(source) as archive:
        return archive.read(member)


def _seconds(text: pl.Expr) -> pl.Expr:
    hours, minutes, seconds = (text.str.extract(_CLOCK, part).cast(pl.Int64) for part in (1, 2, 3))
    return hours * 3600 + minutes * 60 + seconds.fill_null(0)


_PARSERS: dict[str, tuple[Callable[[pl.Expr], pl.Expr], str]] = {
    "time": (_seconds, "Write a time as HH:MM:SS."),
    "date": (
        lambda text: text.str.replace_all("-", "").str.to_date("%Y%m%d", strict=False),
        "Write a date as YYYYMMDD.",
    ),
    "whole": (
        lambda text: text.str.replace(r"\.0+$", "").cast(pl.Int64, strict=False),
        "Write a whole number.",
    ),
    "number": (
        lambda text: text.cast(pl.Float64, strict=False).fill_nan(None),
        "Write a number with a decimal point.",
    ),
}
