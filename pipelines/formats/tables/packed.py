"""A table that was zipped or gzipped, as publishers ship large ones."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from models.settings.files import FileSettings
from models.wording import listing
from pipelines.formats.limits import check_unpacked
from pipelines.formats.tables.source import Source
from pipelines.formats.tables.workbook import WORKBOOK_SUFFIXES

PLAIN_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)
PACKED_SUFFIXES = (".zip", ".gz")
_GZIP, _ZIP = b"\x1f\x8b", b"PK"
_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml"}
_CHUNK_BYTES = 2**20


def file_stem(path: Path) -> str:
    """`sales` for sales.csv, and for sales.csv.zip too."""
    inner = Path(path.stem)
    is_double = path.suffix.lower() in PACKED_SUFFIXES and inner.suffix.lower() in PLAIN_SUFFIXES
    return inner.stem if is_double else path.stem


@contextmanager
def unpacked(source: Source, limits: FileSettings) -> Iterator[Path]:
    """A file with the source's table: its own, or a passing copy of the one packed in it."""
    try:
        packed = _open_packed(source)
    except (NotImplementedError, RuntimeError) as error:
        raise source.refusal(f"It cannot be unzipped: {error}.", "Unpack it first.") from None
    if packed is None:
        yield source.path
        return
    with packed, TemporaryDirectory() as folder:
        path = Path(folder) / source.path.name
        try:
            with path.open("wb") as copy:
                while chunk := packed.read(_CHUNK_BYTES):
                    copy.write(chunk)
                    check_unpacked(source.path, copy.tell(), limits)
        except (EOFError, zlib.error) as error:
            raise source.refusal(f"It cannot be unpacked: {error}.", "Fetch it again.") from None
        yield path


def _open_packed(source: Source) -> IO[bytes] | BufferedIOBase | None:
    with source.path.open("rb") as file:
        signature = file.read(2)
    if signature == _GZIP:
        return gzip.open(source.path)
    if signature != _ZIP or not zipfile.is_zipfile(source.path):
        return None
    with zipfile.ZipFile(source.path) as archive:
        if not _OF_A_WORKBOOK.isdisjoint(archive.namelist()):
            return None
        return archive.open(_member(source, archive.namelist()))


def _member(source: Source, names: list[str]) -> str:
    """The one table of a zip. Beside a table, a text file is taken for its description."""
    files = [n for n in names if not n.endswith("/") and not PurePosixPath(n).name.startswith(".")]
    tables = [name for name in files if name.lower().endswith(PLAIN_SUFFIXES)] or files
    tables = [name for name in tables if not name.lower().endswith(".txt")] or tables
    if len(tables) != 1:
        message = f"The zip holds {listing(tables) or 'no file'}, and not one table."
        raise source.refusal(message, "Unpack it, and give the file that you mean.")
    if others := [name for name in files if name != tables[0]]:
        source.note("zip", "left out", f"Read {tables[0]} of the zip, and not {listing(others)}.")
    return tables[0]
