"""Small workspaces as past releases left them. `make kept-warehouse` adds the present format's."""

import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from pipelines.warehouse.format import current_format
from tests.workspaces import planned, small_workspace

KEPT = Path(__file__).parent / "kept"


def keep_present_format():
    KEPT.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder:
        planned(small_workspace(Path(folder)))
        with tarfile.open(KEPT / f"format-{current_format()}.tar.xz", "w:xz") as archive:
            for part in "inputs", "warehouse", "published", "history":
                archive.add(Path(folder) / part, part)


if __name__ == "__main__":
    keep_present_format()
