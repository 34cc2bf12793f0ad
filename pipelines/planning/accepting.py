"""Writing the scenario that results from accepting proposals."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import tomli_w

from models.problems import InputError, Problem
from models.proposals.accepted import Accepted, accepted_scenario
from models.proposals.reports.sentences import cost
from models.schema.demand import StationCount, TicketSale
from models.schema.possessions import Possession
from models.wording import counted
from pipelines.formats.export import write_csv
from pipelines.results.proposals import proposals_of
from pipelines.results.snapshots import Snapshot
from pipelines.workspace.scenarios import SCENARIO_FILE

_WRITTEN_IF_EMPTY = (TicketSale, StationCount, Possession)
_LEFT_OUT: dict[str, Any] = {
    "files": {"tables", "encoding", "date_order"},
    "from_last": True,
    "keep_timetable": True,
    "timetabling": {"start_from"},
    "proposals": {"enabled"},
}
"""Settings about the old files, the old trains, or the runs that have been made."""


class Acceptance(NamedTuple):
    proposals: list[str]
    folder: Path
    train_minutes: float
    train_sets: float
    warnings: list[str]


def accept_proposals(
    snapshot: Snapshot, folder: Path, ids: Sequence[str] = (), top: int | None = None
) -> Acceptance:
    """Accept those named, such as `P3` or `3`, or else the first `top`."""
    known, warnings = proposals_of(snapshot)["proposal_id"].to_list(), []
    if not known:
        cure = "`railtakt proposals` says why."
        raise InputError(Problem(f"{snapshot.scenario} has no proposals.", cure))
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        cure = "Choose a new folder with --to, so that nothing is overwritten."
        raise InputError(Problem("This folder is not empty.", cure, file=str(folder)))
    named = (f"P{name}" if name.isdecimal() else name.upper() for name in ids)
    chosen = list(dict.fromkeys(named)) or known[:top]
    if top and top > len(known):
        warnings.append(f"The list has only {counted(len(known), 'proposal')}.")
    accepted = accepted_scenario(snapshot.tables(), snapshot.settings, chosen)
    if not accepted.is_within_budget:
        over = "Without the proposals that pay for it, this choice is over the budget."
        warnings.append(f"{over} {cost(accepted.added, None)}")
    try:
        write_accepted(accepted, folder.resolve())
    except OSError as error:
        message = f"Nothing can be written here: {error.strerror}."
        raise InputError(Problem(message, "Choose another --to.", file=str(folder))) from None
    train_s, train_sets = accepted.added
    return Acceptance(chosen, folder, train_s / 60, round(train_sets, 9), warnings)


def write_accepted(accepted: Accepted, folder: Path) -> None:
    """The folder appears all at once, so that the sensor never plans half of it."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    settings = accepted.settings.model_dump(
        exclude=_LEFT_OUT, exclude_defaults=True, exclude_none=True
    )
    settings["files"] = settings.get("files", {}) | {"decimal_mark": "."}
    with TemporaryDirectory(dir=folder.parent, prefix=".") as hidden:
        draft = Path(hidden) / folder.name
        draft.mkdir()
        for table in accepted.tables:
            if len(rows := accepted.tables[table]) or table in _WRITTEN_IF_EMPTY:
                write_csv(rows, draft / f"{table.table_name()}.csv")
        text = tomli_w.dumps({key: value for key, value in settings.items() if value != {}})
        (draft / SCENARIO_FILE).write_text(text, encoding="utf-8")
        if folder.exists():  # it may be the current one, and so must stay
            for file in draft.iterdir():
                file.rename(folder / file.name)
        else:
            draft.rename(folder)
