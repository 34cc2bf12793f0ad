"""What the calibration tells the user: what became of each record, and how good the fit is."""

import polars as pl

from models.flows.calibration.records import LEVELS, usable
from models.flows.calibration.source import given_incidents
from models.network.assumptions import Assumptions
from models.network.network import Network
from models.schema.railway import NetworkTrain
from models.settings import Settings
from models.wording import counted, listing

TOLERANCES = {3: 0.03, 6: 0.015}
"""By minutes late: how far the simulated share may lie from the measured one."""

_PLURALS = {"category": "categories", "station": "stations"}


def note_too_few(said: Assumptions, records: pl.DataFrame, least: int) -> None:
    message = (
        f"delay_records is not used: {usable(records).height} of its "
        f"{counted(records.height, 'row')} say how late a train came, and a fit needs {least}."
    )
    said.note("delay_records", records.height, message, "left out")


def note_records(said: Assumptions, records: pl.DataFrame, network: Network) -> None:
    """Every record is fitted, or is counted here with the reason why not."""
    arrivals, cancelled = usable(records), int(records["cancelled"].sum())
    message = (
        f"{counted(cancelled, 'delay record')} ({cancelled / records.height:.1%}) of cancelled "
        "trains: the simulation cancels none, so real passengers fare worse than simulated ones."
    )
    said.note("delay_records.cancelled", cancelled, message, "left out")
    empty = records.height - cancelled - arrivals.height
    message = f"{counted(empty, 'delay record')} with no arrival, as at a train's first station."
    said.note("delay_records.arrival_delay_s", empty, message, "left out")
    delay = arrivals["arrival_delay_s"]
    early = int((delay < 0).sum())
    said.note("delay_records.early", early, "Early arrivals in delay_records count as on time.")
    if (delay % 60 == 0).all() and (delay != 0).any():
        message = "Measured delays are whole minutes, taken as cut off: 5 is anything less than 6."
        said.note("delay_records.whole_minutes", arrivals.height, message)
    categories = network.tables[NetworkTrain]["category"].to_list()
    known = {"category": categories, "station": network.stations.ids}
    for level, column in LEVELS.items():
        ids = pl.Series(known[level], dtype=pl.String).drop_nulls()
        strange = arrivals[column].filter(~arrivals[column].is_in(ids.implode())).drop_nulls()
        names = strange.sort().value_counts().sort("count", column, descending=[True, False])
        cure = "Match them in station_aliases" if level == "station" else "Use them in trains"
        message = (
            f"{len(strange):,} of {counted(arrivals.height, 'measured arrival')} name a {level} "
            f"that the scenario lacks ({listing(names[column], 4)}). They count for the railway "
            f"as a whole. {cure}, or leave them out with `rows` under "
            "[files.tables.delay_records]."
        )
        said.note(f"delay_records.{column}", len(strange), message, "estimated")


def agreement(arrivals: pl.DataFrame, lateness: pl.DataFrame, rates: pl.DataFrame) -> str:
    """The two shares that the fit is held to, the days covered, and who has own rates."""
    (_, *at_3), (_, *at_6) = _held(lateness.filter(level="railway")).rows()
    text = (
        f"At least 3 minutes late: {at_3[0]:.1%} measured, {at_3[1]:.1%} simulated. "
        f"At least 6: {at_6[0]:.1%} and {at_6[1]:.1%}."
    )
    days = arrivals.select(pl.coalesce("date", pl.col("planned_arrival").dt.date()))["date"]
    if days.count():
        text += f" The records run from {days.min()!s} to {days.max()!s}."
    own = [
        counted(count, level, plural)
        for level, plural in _PLURALS.items()
        if (count := rates.filter(level=level).height)
    ]
    return text + f" Own rates: {' and '.join(own)}." * bool(own)


def note_fit(
    said: Assumptions, lateness: pl.DataFrame, network: Network, settings: Settings
) -> None:
    """Say where the fit misses its tolerances, and where it rests on little."""
    railway = lateness.filter(level="railway")
    if missed := _held(_missed(railway)).rows():
        told = " and ".join(
            f"{simulated:.1%} for the measured {measured:.1%} at {minutes} minutes"
            for minutes, measured, simulated in missed
        )
        reason = "No rates of incidents were found that give this timetable such delays."
        if given := given_incidents(settings):
            reason = f"Your {', '.join(given)} under [delays] stand: remove them to fit freely."
        elif all(simulated > measured for _, measured, simulated in missed):
            reason += " Check delay_share, and the rules that the published timetable breaks."
        message = f"The delay model does not match the records: it gives {told}. {reason}"
        said.note("delays.fit", len(missed), message, "estimated")
    for level, plural in _PLURALS.items():
        off = _missed(lateness.filter(level=level), beyond_chance=True)["subject_id"].unique()
        if level == "station":
            off = off.replace(dict(zip(network.stations.ids, network.stations.names, strict=True)))
        message = (
            f"The delay model misses the records of {counted(len(off), level, plural)} "
            f"({listing(off.sort(), 4)}) by more than chance: trains pass their delays on, and "
            "the whole railway is matched first. See the table `lateness`."
        )
        said.note(f"delays.fit.{level}", len(off), message, "estimated")
    records, margin = railway.filter(minutes=6).select("records", _margin()).row(0)
    if margin > TOLERANCES[6]:
        message = (
            f"{counted(records, 'measured arrival')} fix the share that is 6 minutes late only to "
            f"{100 * margin:.1f} points either way. Give more records."
        )
        said.note("delays.records", records, message, "estimated")
    if network.published is None:
        message = (
            "A line plan has no timetable to fit delays on, so each train was run alone. Delays "
            "that trains pass on then count twice: expect less punctuality than was measured."
        )
        said.note("delays.line_plan", records, message, "estimated")


def _held(lateness: pl.DataFrame) -> pl.DataFrame:
    rows = lateness.filter(pl.col("minutes").is_in(list(TOLERANCES))).sort("minutes")
    return rows.select("minutes", "measured_share", "simulated_share")


def _missed(lateness: pl.DataFrame, *, beyond_chance: bool = False) -> pl.DataFrame:
    allowed = pl.col("minutes").replace_strict(TOLERANCES, default=None, return_dtype=pl.Float64)
    off = (pl.col("simulated_share") - pl.col("measured_share")).abs()
    return lateness.filter(off > allowed + _margin() * beyond_chance)


def _margin() -> pl.Expr:
    """Half the 95% interval of a measured share, by Agresti and Coull."""
    records = pl.col("records") + 4
    share = (pl.col("measured_share") * pl.col("records") + 2) / records
    return (1.96 * (share * (1 - share) / records).sqrt()).alias("margin")
