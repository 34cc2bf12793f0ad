"""Writing files so that a crash leaves the old or the new, and knowing files by their content."""

import hashlib
import json
import os
import shutil
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload")
_DRAFTS = (*_UNFINISHED, ".tmp", ".swp", "~")


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid4().hex}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        flush_to_disk(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def discard(folder: Path) -> None:
    """Delete a folder. It is hidden first, so that nobody finds half of it."""
    hidden = folder.with_name(".discarded")
    shutil.rmtree(hidden, ignore_errors=True)
    if folder.exists():
        folder.rename(hidden)
        shutil.rmtree(hidden)


def plain_path(path: Path) -> Path:
    """The same place by a path without `%`, `?` or `#`, for libraries that take paths for URLs.

    Such a path leads through a link, which lasts as long as this process.
    """
    if not any(sign in str(path.parent) for sign in "%?#"):
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    return Path(_linked(path.parent).name) / "link" / path.name


@cache
def _linked(folder: Path) -> TemporaryDirectory[str]:
    holder = TemporaryDirectory(prefix="railtakt-")
    (Path(holder.name) / "link").symlink_to(folder, target_is_directory=True)
    return holder


def is_unfinished(path: Path) -> bool:
    """Whether a download or copy is still writing to it."""
    return path.name.endswith(_UNFINISHED)


def visible_entries(folder: Path) -> list[Path]:
    """A folder's entries, without hidden ones and the drafts of editors and downloads."""
    if not folder.is_dir():
        return []
    return sorted(
        path
        for path in folder.iterdir()
        if not path.name.startswith((".", "~$")) and not path.name.endswith(_DRAFTS)
    )


def fingerprint(value: object) -> str:
    """A short hash of bytes, or of anything that JSON can hold."""
    content = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:16]


def file_fingerprint(path: Path) -> str:
    """The start of the file's SHA-256. A process reads an untouched file only once."""
    stat = path.stat()
    return _hash_file(path, (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))


@lru_cache(maxsize=4096)
def _hash_file(path: Path, _state: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
