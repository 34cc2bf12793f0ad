"""The XML documents in what a user names: files, folders, zips and gzipped files."""

import gzip
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from models.problems import InputError, Problem
from models.settings.files import FileSettings
from pipelines.formats.limits import check_size, check_unpacked

_CHUNK = 1 << 18
_SUFFIXES = (".xml", ".railml", ".railmlx", ".osm", ".gz", ".zip")
_ZIP, _GZIP = b"PK", b"\x1f\x8b"
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_DEEPEST_ZIP = 2


class Document(NamedTuple):
    """An XML file. Its chunks can be read once, and only until the next document is asked for."""

    path: Path  # as the user knows it; a member of a zip lies below the zip
    chunks: Iterator[bytes]


def documents(paths: Sequence[Path], limits: FileSettings) -> Iterator[Document]:
    """Every document in turn. All sizes that are declared are checked before the first is read."""
    files = {file.resolve(): file for path in paths for file in _files(path)}
    for file in files.values():
        with _readable(file):
            check_size(file, limits)
    for file in files.values():
        with _readable(file), file.open("rb") as stream:
            yield from _Unpacker(file, limits).documents(file, stream, 0)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(p for p in path.rglob("*") if p.is_file() and _is_wanted(p.relative_to(path)))
    if not found:
        raise _no_xml(path)
    return found


def _is_wanted(name: PurePosixPath | Path) -> bool:
    hidden = "__MACOSX" in name.parts or name.name.startswith(".")
    return name.suffix.lower() in _SUFFIXES and not hidden


class _Unpacker:
    """Counts what one file unpacks to, because a gzipped file or an inner zip does not say."""

    def __init__(self, file: Path, limits: FileSettings) -> None:
        self._file, self._limits = file, limits
        self._declared = self._read = 0

    def documents(self, path: Path, stream: IO[bytes], depth: int) -> Iterator[Document]:
        start = stream.read(2)
        stream.seek(0)
        if start == _GZIP:
            yield Document(path, self._chunks(path, gzip.GzipFile(fileobj=stream)))
        elif start != _ZIP:
            yield Document(path, self._chunks(path, stream))
        elif depth == 0:
            yield from self._members(path, stream, depth + 1)
        elif depth < _DEEPEST_ZIP:
            # Seeking within a packed stream unpacks it anew each time.
            with TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                yield from self._members(path, copy, depth + 1)
        else:
            message = f"It lies within {depth} other zips, over the nesting limit."
            raise InputError(Problem(message, "Unpack the outer ones.", file=str(path)))

    def _members(self, path: Path, stream: IO[bytes], depth: int) -> Iterator[Document]:
        with zipfile.ZipFile(stream) as archive:
            named = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist()}
            members = {name: member for name, member in named.items() if _is_wanted(name)}
            if not members:
                raise _no_xml(path)
            self._declared += sum(member.file_size for member in members.values())
            check_unpacked(self._file, self._declared, self._limits)
            for name, member in sorted(members.items(), key=lambda pair: pair[0]):
                with archive.open(member) as inner:
                    yield from self.documents(path / str(name).lstrip("/"), inner, depth)

    def _chunks(self, path: Path, stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
        with _readable(path):
            for chunk in iter(partial(stream.read, _CHUNK), b""):
                self._read += len(chunk)
                check_unpacked(self._file, self._read, self._limits)
                yield chunk


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except _UNREADABLE as error:
        message, cure = f"It cannot be read: {error}.", "Download it again, or unpack it."
        raise InputError(Problem(message, cure, file=str(path))) from error


def _no_xml(path: Path) -> InputError:
    cure = "Give the XML files, or the zip or folder that holds them."
    return InputError(Problem("It holds no XML file.", cure, file=str(path)))
