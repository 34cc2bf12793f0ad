"""Which possessions are in force together."""

from collections.abc import Collection, Iterator
from datetime import datetime
from itertools import count
from typing import NamedTuple

import polars as pl

from models.problems import InputError, Problem, suggestion
from models.schema.possessions import (
    Possession,
    PossessionCandidate,
    PossessionPlan,
    PossessionWindow,
)
from models.schema.tables import Tables
from models.wording import listing

_IDS_IN_A_NAME = 4

_STARTS, _ENDS = pl.col("starts").fill_null(datetime.min), pl.col("ends").fill_null(datetime.max)


class Plan(NamedTuple):
    name: str
    rows: pl.DataFrame  # of `possessions`

    @property
    def possession_ids(self) -> list[str]:
        return self.rows["possession_id"].unique(maintain_order=True).to_list()

    @property
    def times(self) -> tuple[datetime | None, datetime | None]:
        """When all of its rows are in force."""
        starts, ends = self.rows.select(pl.col("starts").max(), pl.col("ends").min()).row(0)
        return (None, None) if starts and ends and starts >= ends else (starts, ends)


def plans_of(tables: Tables) -> list[Plan]:
    """The named plans, and the largest sets of other rows that overlap in time.

    Works that wait for a window are in none of the latter.
    """
    named = tables[Possession].drop_nulls("plan").partition_by("plan")
    plans = [Plan(rows["plan"][0], rows) for rows in named]
    taken = {plan.name for plan in plans} | set(tables[PossessionWindow]["window_id"])
    for rows in _overlapping(fixed_in_time(tables)):
        ids = Plan("", rows).possession_ids
        if len(ids) > _IDS_IN_A_NAME:
            ids[_IDS_IN_A_NAME - 1 :] = [f"{len(ids) - _IDS_IN_A_NAME + 1} more"]
        plans.append(Plan(unused_name("+".join(ids), taken), rows))
        taken.add(plans[-1].name)
    return plans


def works_to_schedule(tables: Tables) -> list[str]:
    """The possessions that have candidate windows, or else neither a plan nor times."""
    if tables[PossessionWindow].is_empty():
        return []
    unplanned = pl.all_horizontal(pl.col("plan", "starts", "ends").is_null())
    listed = pl.col("possession_id").is_in(tables[PossessionCandidate]["possession_id"].implode())
    rows = tables[Possession].filter(unplanned | listed)
    return rows["possession_id"].unique(maintain_order=True).to_list()


def allowed_windows(tables: Tables) -> dict[str, list[str]]:
    """The windows that each work may take."""
    every, candidates = tables[PossessionWindow]["window_id"].to_list(), tables[PossessionCandidate]
    return {
        work: candidates.filter(possession_id=work)["window_id"].to_list() or every
        for work in works_to_schedule(tables)
    }


def fixed_in_time(tables: Tables) -> pl.DataFrame:
    """The rows that have no plan and need no window."""
    waiting = pl.col("possession_id").is_in(works_to_schedule(tables))
    return tables[Possession].filter(pl.col("plan").is_null() & ~waiting)


def in_force(rows: pl.DataFrame, starts: datetime, ends: datetime) -> pl.DataFrame:
    """The rows that are in force at some time between these."""
    return rows.filter(_STARTS.lt(ends), _ENDS.gt(starts))


def rows_of(possessions: pl.DataFrame, ids: Collection[str]) -> pl.DataFrame:
    """What these possessions close, taken out of their plans and times."""
    rows = possessions.filter(pl.col("possession_id").is_in(list(ids)))
    return Possession.frame(rows.drop("plan", "starts", "ends").unique(maintain_order=True))


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return next(other for other in numbered if other not in taken) if name in taken else name


def _overlapping(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """The maximal sets of rows that are in force at one moment."""
    moments = rows.select(_STARTS.unique().sort()).to_series().to_list()
    for moment, following in zip(moments, [*moments[1:], datetime.max], strict=False):
        together = rows.filter(_STARTS.le(moment), _ENDS.gt(moment))
        if together.select(_ENDS.le(following).any()).item():
            yield together


def known_plan(tables: Tables, name: str) -> str:
    """The name, if the results have a plan of that name."""
    if name not in (plans := tables[PossessionPlan]["plan"].sort().to_list()):
        choice = f"Choose from {listing(map(repr, plans), 20)}." if plans else "Add possessions."
        message = f"There is no possession plan {name!r}."
        raise InputError(Problem(message, suggestion(name, plans) + choice))
    return name
