"""The input tables for `possessions rank` and `propose`, made from those of a scenario."""

import itertools
from collections.abc import Mapping, Sequence
from math import comb

import polars as pl

from models.possessions.checks.inputs import window_problems
from models.possessions.problem.plans import fixed_in_time, rows_of, works_to_schedule
from models.problems import InputError, Problem, suggestion
from models.schema.possessions import (
    Possession,
    PossessionCandidate,
    PossessionWindow,
)
from models.schema.tables import Tables

MOST_ALTERNATIVES = 500


def alternatives(tables: Tables, combinations: Sequence[str], choose: int = 1) -> Tables:
    """A plan for every way to take `choose` of the combinations, such as `A1+A2`, together."""
    possessions = _given(tables)
    parts = list(dict.fromkeys(combinations or possessions["possession_id"]))
    if not 0 < (ways := comb(len(parts), choose)) <= MOST_ALTERNATIVES:
        message = f"There are {ways:,} ways to choose {choose} of {len(parts)}."
        raise InputError(Problem(message, f"Ask for 1 to {MOST_ALTERNATIVES} alternatives."))
    plans = (
        rows_of(possessions, _ids(possessions, chosen)).with_columns(plan=pl.lit("+".join(chosen)))
        for chosen in itertools.combinations(parts, choose)
    )
    return Tables({Possession: pl.concat(plans), PossessionWindow: [], PossessionCandidate: []})


def scheduling(
    tables: Tables,
    names: Sequence[str] = (),
    demand_factors: Mapping[str, float] | None = None,
    at_most: int | None = None,
) -> Tables:
    """These works waiting for these windows, or else for those of the scenario."""
    possessions = _given(tables)
    works = (
        _ids(possessions, names)
        or works_to_schedule(tables)
        or possessions["possession_id"].to_list()
    )
    is_work = pl.col("possession_id").is_in(works)
    windows, candidates = tables[PossessionWindow], tables[PossessionCandidate].filter(is_work)
    rows = pl.concat([rows_of(possessions, works), fixed_in_time(tables).filter(~is_work)])
    if demand_factors:
        columns = {
            "window_id": list(demand_factors),
            "demand_factor": list(demand_factors.values()),
        }
        windows, candidates = PossessionWindow.frame(columns), PossessionCandidate.frame()
        rows = rows.filter(is_work)
    if windows.is_empty():
        cure = "Name some with --window, or add the table possession_windows."
        raise InputError(Problem("There are no candidate windows.", cure))
    if at_most is not None:
        windows = windows.with_columns(max_possessions=at_most)
    question = Tables(
        {Possession: rows, PossessionWindow: windows, PossessionCandidate: candidates}
    )
    if problems := window_problems(question):
        raise InputError(*problems)
    return question


def _given(tables: Tables) -> pl.DataFrame:
    if tables[Possession].is_empty():
        cure = "Add the table possessions, and run the scenario again."
        raise InputError(Problem("The scenario has no possessions.", cure))
    return tables[Possession]


def _ids(possessions: pl.DataFrame, texts: Sequence[str]) -> list[str]:
    """The possessions that the texts name, by their id or their plan's name, joined by `+`."""
    plans = possessions.drop_nulls("plan").group_by("plan").agg("possession_id").rows()
    known = dict(plans) | {name: [name] for name in possessions["possession_id"]}
    names = [name for text in texts for name in ([text] if text in known else text.split("+"))]
    for name in names:
        if name not in known:
            cure = suggestion(name, sorted(known)) + "Join ids from possessions by `+`."
            raise InputError(Problem(f"There is no possession or plan {name!r}.", cure))
    return [possession for name in names for possession in known[name]]
