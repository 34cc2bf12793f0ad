"""The routes and agencies that the user takes or leaves out."""

from collections.abc import Collection
from pathlib import Path

import polars as pl

from models.problems import InputError, Problem, nearest_names
from pipelines.formats.importing.dated.options import ImportOptions

_ROUTE_NAMES = ["route_id", "route_name", "line_id"]


def with_routes_chosen(rows: pl.DataFrame, options: ImportOptions, path: Path) -> pl.DataFrame:
    """Trips or routes, with a reason in `left_out` for those that the options do not take."""
    for option, names, columns, taken in (
        ("--agency", options.agencies, ["agency_id"], True),
        ("--route", options.routes, _ROUTE_NAMES, True),
        ("--without-route", options.without_routes, _ROUTE_NAMES, False),
    ):
        if names:
            known = {name for column in columns for name in rows[column].drop_nulls().unique()}
            _check_known(option, names, known, path)
            named = pl.any_horizontal(pl.col(columns).is_in(list(names))).fill_null(False)
            reason = pl.when(named != taken).then(pl.lit(f"by your choice of {option}"))
            rows = rows.with_columns(pl.col("left_out").fill_null(reason))
    return rows


def _check_known(option: str, names: Collection[str], known: set[str], path: Path) -> None:
    for name in sorted(set(names) - known):
        likely = nearest_names(name, known) or sorted(known)[:10]
        cure = f"Try one of: {', '.join(likely)}." if likely else "It names none: omit the option."
        raise InputError(Problem(f"No route matches {option} {name}.", cure, file=str(path)))


def reasons(left_out: pl.DataFrame) -> str:
    """Such as `12 by bus (route type 3), 1 by ferry (route type 4)`."""
    counts = left_out["left_out"].value_counts().sort("left_out").rows()
    return ", ".join(f"{count:,} {reason}" for reason, count in counts)
