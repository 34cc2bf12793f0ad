"""Write a snapshot's results to a user's folder."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from models.possessions.problem.plans import known_plan
from models.problems import InputError, Problem
from models.schema import catalogue
from models.schema.inputs import input_tables
from models.schema.platforming import PlatformAssignment
from models.schema.possessions import AdjustedCall, PossessionPlan
from models.schema.railway import NetworkCall, PlannedCall
from pipelines.formats.export import export_tables
from pipelines.results.snapshots import Snapshot, nothing_published

_FIRST = ("kpis", "timetable", "platform_assignments", "adjusted_timetable", "assumptions")


def export_results(
    snapshot: Snapshot, folder: Path, format: str, names: Sequence[str] = ()
) -> list[Path]:
    """Write these tables, or else all results, as `csv`, `parquet` or `xlsx`."""
    results = [name for name in snapshot.names() if name not in input_tables()]
    names = names or [*(name for name in _FIRST if name in results), *results]
    tables = {name: snapshot.table(catalogue().get(name, name)) for name in dict.fromkeys(names)}
    return deliver(snapshot, folder, lambda draft: export_tables(tables, draft, format))


def export_timetable(
    snapshot: Snapshot, folder: Path, format: str, published: bool = False, plan: str | None = None
) -> list[Path]:
    """Write the optimised, published or a plan's timetable in another program's format."""
    # These bring the compiler with them, which the table formats need not wait for.
    from models.network.network import Network
    from pipelines.formats.gtfs.writer import write_gtfs
    from pipelines.formats.lintim import write_lintim
    from pipelines.formats.netzgrafik.writer import write_netzgrafik
    from pipelines.formats.railml.writer import write_railml

    write = {
        "gtfs": write_gtfs,
        "netzgrafik": write_netzgrafik,
        "lintim": write_lintim,
        "railml": write_railml,
    }[format]
    network = Network.from_tables(snapshot.tables(), snapshot.settings.period_s)
    if plan is not None:
        calls = _adjusted_calls(snapshot, plan)
    elif not published:
        call = list(PlannedCall.key)
        platforms = snapshot.table(PlatformAssignment).select(*call, "platform_id")
        calls = snapshot.table(PlannedCall).join(platforms, call, "left", maintain_order="left")
    elif network.published is not None:
        calls = snapshot.table(NetworkCall)
    else:
        raise nothing_published(snapshot)
    return deliver(snapshot, folder, lambda draft: write(network, calls, draft, snapshot.settings))


def _adjusted_calls(snapshot: Snapshot, plan: str) -> pl.DataFrame:
    known_plan(snapshot.tables(PossessionPlan), plan)
    calls = snapshot.table(AdjustedCall).filter(plan=plan).drop("plan")
    if calls.is_empty():
        raise InputError(Problem(f"No train runs under {plan!r}.", "Choose another plan."))
    return calls


def deliver(snapshot: Snapshot, folder: Path, write: Callable[[Path], list[Path]]) -> list[Path]:
    """Write beside the old files, and replace them only once all the new ones are complete."""
    if folder.resolve() in map(Path, snapshot.run.folders):
        message = "This folder holds the scenario's inputs, which an export could overwrite."
        raise InputError(Problem(message, "Choose another with --to.", file=str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        drafts = TemporaryDirectory(prefix=".export-", dir=folder)
    except OSError as error:
        message = f"Nothing can be written here: {error.strerror}."
        raise InputError(Problem(message, "Choose another --to.", file=str(folder))) from None
    with drafts:
        moves = {path: folder / path.relative_to(drafts.name) for path in write(Path(drafts.name))}
        for draft, final in moves.items():
            final.parent.mkdir(parents=True, exist_ok=True)
            draft.replace(final)
    return list(moves.values())
