"""A station's main connections, and how often each is missed."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import polars as pl

from models.schema.evaluation import SimulatedTransfer
from models.schema.flows import TransferLoad
from pipelines.formats.printed.edition import Edition, Run, Stop

_FREQUENT = 4  # trains of a service in a period
_TRANSFER = ["from_train_id", "from_sequence", "to_train_id", "to_sequence"]


class Connection(NamedTuple):
    """One transfer, or all between two frequent services: then the trains are the busiest's."""

    feeder: Run
    arrival: Stop
    onward: Run
    departure: Stop  # at another station after a walk
    transfer_s: int
    passengers: float
    missed_share: float
    missed_before: float | None = None  # if it is made in the published timetable too
    transfers: int = 1


class Connections(NamedTuple):
    main: list[Connection]  # the busiest first
    total: int
    share: float  # of the passengers who change here, on the main ones
    are_simulated: bool  # or else the shares are the formula's


def connections(edition: Edition, station: str, most: int) -> Connections:
    """There are none under a possession plan, for which no flows are kept."""
    taken = edition.tables[TransferLoad].filter(pl.lit(edition.plan is None), station_id=station)
    simulated = edition.tables[SimulatedTransfer].select("timetable", *_TRANSFER, "missed_share")
    if are_simulated := not simulated.is_empty():
        taken = taken.join(simulated, ["timetable", *_TRANSFER])
    else:
        taken = taken.with_columns(missed_share="miss_chance")
    now = _grouped(edition, taken.filter(timetable=edition.timetable))
    before = _grouped(edition, taken.filter(timetable="published")) if edition.set_against else {}
    main = [
        now[key]._replace(missed_before=before[key].missed_share if key in before else None)
        for key in sorted(now, key=lambda key: -now[key].passengers)[:most]
    ]
    everyone = sum(each.passengers for each in now.values())
    share = sum(each.passengers for each in main) / (everyone or 1)
    return Connections(main, len(now), share, are_simulated)


def _grouped(edition: Edition, transfers: pl.DataFrame) -> dict[object, Connection]:
    calls = {(run.train_id, at.sequence): (run, at) for run in edition.runs for at in run.calls}
    groups: dict[object, list[Connection]] = defaultdict(list)
    ranked = transfers.filter(pl.col("passengers") > 0).sort(-pl.col("passengers"), *_TRANSFER)
    for row in ranked.select(*_TRANSFER, "transfer_s", "passengers", "missed_share").iter_rows():
        each = Connection(*calls[row[:2]], *calls[row[2:4]], *row[4:])
        services = each.feeder.service, each.onward.service
        are_frequent = all(edition.trains_by_service[own] >= _FREQUENT for own in services)
        groups[(services, each.departure.station_id) if are_frequent else row[:4]].append(each)
    return {
        key: group[0]._replace(
            passengers=sum(each.passengers for each in group),
            missed_share=fmean([c.missed_share for c in group], [c.passengers for c in group]),
            transfers=len(group),
        )
        for key, group in groups.items()
    }
