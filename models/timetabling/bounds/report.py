"""A timetable beside its lower bounds: in total, by OD pair and as a histogram."""

from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Bools, Floats
from models.flows.objective import Evaluation, Objective
from models.schema.reports import Measure
from models.timetabling.bounds.combinations import route_combinations
from models.timetabling.bounds.parameters import BoundParameters
from models.timetabling.bounds.slices import OdPairs, proven_bounds

_ESTIMATE, _BEST = "route_combinations", "lower_bound"
_DESCRIPTIONS = {
    "shortest_route": "Everyone takes the shortest route at its minimum times, without waiting.",
    "even_departures": "All departures are as good as the shortest route, and evenly spread.",
    "departure_slices": "Each departure has its own shortest route, and they are spread at best.",
    "arrival_slices": "Each arrival has its own shortest route, and they are spread at best.",
    _BEST: "For each OD pair, the best of its proven bounds.",
    _ESTIMATE: "Likely routes that share no train, spread at best; or the proven bound.",
}


class BoundReport(NamedTuple):
    totals: pl.DataFrame
    pairs: pl.DataFrame
    histogram: pl.DataFrame
    measures: pl.DataFrame


def report_bounds(
    objective: Objective, evaluation: Evaluation, timetable: str, *, with_estimate: bool = False
) -> BoundReport:
    """The bounds over the trips that have a route. At least one trip must have one."""
    pairs = OdPairs(*np.nonzero((objective.trips > 0) & np.isfinite(evaluation.loads.pair_cost)))
    trips, proven = objective.trips[pairs], proven_bounds(objective, pairs)
    seconds = proven._asdict() | {_BEST: proven.best}
    if with_estimate and objective.settings.wait_weight <= 1:
        large, estimate = largest(trips, BoundParameters.combined_trip_share), proven.best
        combined = route_combinations(
            objective, OdPairs(pairs.origin[large], pairs.destination[large])
        )
        estimate[large] = np.fmax(estimate[large], combined)
        seconds[_ESTIMATE] = estimate
    minutes = {name: values / 60 for name, values in seconds.items() if not np.isnan(values).any()}
    ids = pl.Series(objective.network.stations.ids)
    by_pair = pl.DataFrame(
        {
            "origin_station_id": ids.gather(pairs.origin),
            "destination_station_id": ids.gather(pairs.destination),
            "trips": trips,
            "minutes": evaluation.loads.pair_cost[pairs] / 60,
        }
        | {f"{name}_minutes": values for name, values in minutes.items()}
    )
    means = {name: float(np.average(values, weights=trips)) for name, values in minutes.items()}
    totals = _totals(means, evaluation.minutes_per_passenger)
    return BoundReport(totals, by_pair, _histogram(by_pair), _measures(totals, timetable))


def largest(trips: Floats, share: float) -> Bools:
    """The fewest pairs that together hold this share of the trips."""
    order = np.argsort(-trips, kind="stable")
    kept = np.zeros(len(trips), bool)
    kept[order] = np.cumsum(trips[order]) - trips[order] < share * trips.sum()
    return kept


def _totals(means: dict[str, float], value: float) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "bound": name,
            "minutes_per_passenger": mean,
            "gap": value / mean - 1 if mean else 0.0,
            "proven": name != _ESTIMATE,
            "description": _DESCRIPTIONS[name],
        }
        for name, mean in means.items()
    )


def _histogram(by_pair: pl.DataFrame) -> pl.DataFrame:
    distance = (pl.col("minutes") - pl.col("lower_bound_minutes")).round(6).clip(0)
    return (
        by_pair.group_by(from_minutes=distance.floor().cast(pl.Int64))
        .agg(pl.col("trips").sum(), od_pairs=pl.len())
        .with_columns(share=pl.col("trips") / pl.col("trips").sum())
        .sort("from_minutes")
    )


def _measures(totals: pl.DataFrame, timetable: str) -> pl.DataFrame:
    names = {_BEST: "lower_bound", _ESTIMATE: "estimated_bound"}
    return Measure.frame(
        {
            "timetable": timetable,
            "kpi": f"{names[row['bound']]}_{kpi}",
            "value": value,
            "unit": unit,
        }
        for row in totals.filter(pl.col("bound").is_in(list(names))).iter_rows(named=True)
        for kpi, value, unit in (
            ("minutes", row["minutes_per_passenger"], "minutes"),
            ("gap", row["gap"], "share"),
        )
    )
