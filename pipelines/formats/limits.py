"""Refuse oversized files before they are read."""

import zipfile
from pathlib import Path

from models.problems import InputError, Problem
from models.settings.files import FileSettings

_MEGABYTE = 1_000_000


def check_size(path: Path, limits: FileSettings) -> None:
    """Refuse a file that is too large as it is or, if it is zipped, once unpacked."""
    size_mb = path.stat().st_size / _MEGABYTE
    _check(path, f"The file holds {size_mb:,.1f} MB", size_mb, "max_file_mb", limits)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_unpacked(path, sum(member.file_size for member in archive.infolist()), limits)


def check_unpacked(path: Path, size: int, limits: FileSettings) -> None:
    """Refuse a file that unpacks to too many bytes."""
    size_mb = size / _MEGABYTE
    _check(path, f"The file unpacks to {size_mb:,.1f} MB", size_mb, "max_unpacked_mb", limits)


def check_rows(path: Path, count: int, limits: FileSettings, unit: str = "rows") -> None:
    """Refuse a file with too many rows, or a sheet with too many cells."""
    _check(path, f"The file has {count:,} {unit}", count, "max_rows", limits)


def _check(path: Path, finding: str, amount: float, setting: str, limits: FileSettings) -> None:
    if amount > (limit := getattr(limits, setting)):
        cure = f"Give a smaller file, or raise files.{setting} in scenario.toml."
        raise InputError(Problem(f"{finding}, over the limit of {limit:,}.", cure, file=str(path)))
