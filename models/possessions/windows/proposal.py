"""Windows for the works that have none, and the plans that follow."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from models.possessions.problem.plans import (
    Plan,
    allowed_windows,
    fixed_in_time,
    in_force,
    rows_of,
    unused_name,
)
from models.possessions.study import Study
from models.possessions.windows.choice import Window, Works, best_windows
from models.schema.possessions import Possession, PossessionWindow, ProposedWindow
from models.schema.railway import NetworkCall
from models.schema.reports import Assumption, SolverRun
from models.schema.tables import Tables

_NOT_ALL_TRIED = (
    "The works have more combinations than `possessions.max_combinations`. Those not tried were "
    "estimated from pairs of works."
)


def propose_windows(study: Study, tables: Tables) -> tuple[list[Plan], Tables]:
    """A plan for each window that is used, and `proposed_windows`."""
    allowed = allowed_windows(tables)
    if not allowed:
        return [], Tables()
    rows = {work: rows_of(tables[Possession], [work]) for work in allowed}
    given = tables[PossessionWindow].rows(named=True)
    windows = [_window(row, allowed, fixed_in_time(tables), rows) for row in given]

    def plan(name: str, works: Works) -> Plan:
        return Plan(name, pl.concat(frame for work, frame in rows.items() if work in works))

    def trial(combinations: Sequence[Works]) -> list[float]:
        study.runtime.progress(0, f"Trying {len(combinations)} combinations of works")
        return [one.harm for one in study.estimate([plan("", works) for works in combinations])]

    trains = {work: _trains_at(tables, closed) for work, closed in rows.items()}
    chosen, all_tried, outcome = best_windows(
        windows, trains, trial, study.settings.possessions.max_combinations
    )
    plans, proposed = [], []
    for row, window, works in zip(given, windows, chosen, strict=True):
        if works:
            times = {name: pl.lit(row[name], pl.Datetime) for name in ("starts", "ends")}
            plans.append(
                Plan(window.name, plan("", works | window.fixed).rows.with_columns(**times))
            )
            proposed += [
                {"possession_id": work, "window_id": window.name} for work in sorted(works)
            ]
    doubts = [] if all_tried else [_NOT_ALL_TRIED]
    if outcome.status != "optimal":
        doubts.append(f"HiGHS did not prove its choice the best (status: {outcome.status}).")
    message = " ".join([*doubts, "A better choice of windows may exist."])
    notes = [{"subject": "proposed_windows", "kind": "estimated", "message": message}]
    runs = [outcome.row("choice of windows")]
    return plans, Tables(
        {ProposedWindow: proposed, Assumption: notes * bool(doubts), SolverRun: runs}
    )


def _window(
    row: dict[str, Any],
    allowed: dict[str, list[str]],
    dated: pl.DataFrame,
    rows: dict[str, pl.DataFrame],
) -> Window:
    """The dated closures that fall in the window join `rows`, as one work that cannot move."""
    name, fixed = row["window_id"], []
    if (
        row["starts"]
        and row["ends"]
        and (anyway := in_force(dated, row["starts"], row["ends"])).height
    ):
        fixed = [unused_name(name, rows)]
        rows[fixed[0]] = anyway
    candidates = tuple(work for work, windows in allowed.items() if name in windows)
    factor = 1.0 if row["demand_factor"] is None else row["demand_factor"]
    return Window(name, factor, row["max_possessions"], candidates, frozenset(fixed))


def _trains_at(tables: Tables, rows: pl.DataFrame) -> set[str]:
    stations = pl.concat([rows["station_id"], rows["to_station_id"]]).drop_nulls()
    return set(
        tables[NetworkCall].filter(pl.col("station_id").is_in(stations.implode()))["train_id"]
    )
